/* write_sample FORMAT [VERSION]: a small Stata, SPSS or SAS file, on standard output.
 *
 *     WAGE   EDUC (labelled)   JUDGE    ZIP
 *     1.5    12                Núñez    007
 *     .      16                NA       7
 *     -2.25  special missing   (empty)  12
 *
 * write_sample FORMAT VERSION TYPE DISPLAY VALUE... has one variable instead, X, which is a "float"
 * or a "double" and has that display format.
 */
#include <readstat.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ROWS = 3, REFUSED = 99, FIRST_VALUE = 5 };

static const struct {
    const char *name;
    readstat_error_t (*begin)(readstat_writer_t *, void *, long);
    bool spss, ascii;
} formats[] = {{"dta", readstat_begin_writing_dta, false, false},
               {"sav", readstat_begin_writing_sav, true, false},
               {"zsav", readstat_begin_writing_sav, true, false},
               {"por", readstat_begin_writing_por, true, true},
               {"sas7bdat", readstat_begin_writing_sas7bdat, false, false},
               {"xpt", readstat_begin_writing_xport, false, true}};

static ssize_t put(const void *bytes, size_t count, void *file) {
    return (ssize_t)fwrite(bytes, 1, count, file);
}

static void must(readstat_error_t error) {
    if (error == READSTAT_OK) return;
    fprintf(stderr, "%s\n", readstat_error_message(error));
    exit(EXIT_FAILURE);
}

static void declare(readstat_writer_t *writer, bool stata, bool spss) {
    readstat_variable_t *wage = readstat_add_variable(writer, "WAGE", READSTAT_TYPE_DOUBLE, 8);
    readstat_variable_t *educ = readstat_add_variable(writer, "EDUC", READSTAT_TYPE_DOUBLE, 8);
    readstat_add_variable(writer, "JUDGE", READSTAT_TYPE_STRING, 8);
    readstat_add_variable(writer, "ZIP", READSTAT_TYPE_STRING, 8);
    readstat_variable_set_label(wage, "Hourly wage");
    if (spss) must(readstat_variable_add_missing_double_value(educ, REFUSED));
    if (!stata && !spss) return; /* SAS keeps value labels in another file */
    readstat_label_set_t *labels = readstat_add_label_set(
        writer, stata ? READSTAT_TYPE_INT32 : READSTAT_TYPE_DOUBLE, "school");
    if (stata) readstat_label_int32_value(labels, 12, "High school");
    if (spss) readstat_label_double_value(labels, 12, "High school");
    readstat_variable_set_label_set(educ, labels);
}

static void write_rows(readstat_writer_t *writer, const char *first_judge, bool stata, bool spss) {
    const double wages[ROWS] = {1.5, 0, -2.25}, years[ROWS] = {12, 16, REFUSED};
    const char *judges[ROWS] = {first_judge, "NA", ""}, *zips[ROWS] = {"007", "7", "12"};
    const readstat_variable_t *wage = readstat_get_variable(writer, 0);
    const readstat_variable_t *educ = readstat_get_variable(writer, 1);
    for (int row = 0; row < ROWS; row++) {
        must(readstat_begin_row(writer));
        must(row == 1 ? readstat_insert_missing_value(writer, wage)
                      : readstat_insert_double_value(writer, wage, wages[row]));
        must(years[row] == REFUSED && !spss
                 ? readstat_insert_tagged_missing_value(writer, educ, stata ? 'b' : 'B')
                 : readstat_insert_double_value(writer, educ, years[row]));
        must(readstat_insert_string_value(writer, readstat_get_variable(writer, 2), judges[row]));
        must(readstat_insert_string_value(writer, readstat_get_variable(writer, 3), zips[row]));
        must(readstat_end_row(writer));
    }
}

static void write_values(readstat_writer_t *writer, bool single, char **words) {
    const readstat_variable_t *x = readstat_get_variable(writer, 0);
    for (; *words; words++) {
        const double value = strtod(*words, NULL);
        must(readstat_begin_row(writer));
        must(single ? readstat_insert_float_value(writer, x, (float)value)
                    : readstat_insert_double_value(writer, x, value));
        must(readstat_end_row(writer));
    }
}

int main(int count, char **words) {
    for (size_t i = 0; count > 1 && i < sizeof formats / sizeof *formats; i++) {
        if (strcmp(words[1], formats[i].name) != 0) continue;
        const long version = count > 2 ? strtol(words[2], NULL, 10) : 0;
        const bool stata = i == 0, code_page = stata && version < 118;
        readstat_writer_t *writer = readstat_writer_init();
        readstat_set_data_writer(writer, put);
        if (version) readstat_writer_set_file_format_version(writer, (uint8_t)version);
        if (strcmp(words[1], "zsav") == 0)
            readstat_writer_set_compression(writer, READSTAT_COMPRESS_BINARY);
        if (count > FIRST_VALUE) {
            const bool single = strcmp(words[3], "float") == 0;
            const readstat_type_t type = single ? READSTAT_TYPE_FLOAT : READSTAT_TYPE_DOUBLE;
            readstat_variable_set_format(readstat_add_variable(writer, "X", type, 8), words[4]);
            must(formats[i].begin(writer, stdout, count - FIRST_VALUE));
            write_values(writer, single, words + FIRST_VALUE);
        } else {
            declare(writer, stata, formats[i].spss);
            must(formats[i].begin(writer, stdout, ROWS));
            const char *accented = code_page ? "N\372\361ez" : "Núñez";
            write_rows(writer, formats[i].ascii ? "Nunez" : accented, stata, formats[i].spss);
        }
        must(readstat_end_writing(writer));
        readstat_writer_free(writer);
        return EXIT_SUCCESS;
    }
    return EXIT_FAILURE;
}
