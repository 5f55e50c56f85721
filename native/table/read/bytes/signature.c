#include "table/read/bytes/signature.h"

#define BYTES(literal)                                                                             \
    { (literal), sizeof(literal) - 1 }

typedef struct {
    size_t offset;
    mdiv_text magic;
    const char *also; /* text that must come somewhere in the head, or NULL */
} signature;

static const struct {
    signature signature;
    mdiv_format format;
} readable[] = {
    {{0, BYTES("<stata_dta>"), NULL}, MDIV_FORMAT_STATA},
    {{0, BYTES("$FL2"), NULL}, MDIV_FORMAT_SPSS},
    {{0, BYTES("$FL3"), NULL}, MDIV_FORMAT_SPSS},
    {{40, BYTES("ASCII SPSS PORT FILE"), NULL}, MDIV_FORMAT_SPSS_PORTABLE},
    {{12, BYTES("\xc2\xea\x81\x60\xb3\x14\x11\xcf"), NULL}, MDIV_FORMAT_SAS},
    {{0, BYTES("HEADER RECORD*******LIB"), NULL}, MDIV_FORMAT_SAS_TRANSPORT},
};

static const char save_sheet[] = "save it as .xlsx or as CSV";
static const char unpack[] = "unpack it first, or pack it with gzip";
static const char from_r[] =
    "load it in R and save it as CSV, with write.csv(table, \"table.csv\", row.names = FALSE)";
static const char save_table[] = "save the table as CSV or as a Stata file";

static const struct {
    signature signature;
    const char *kind, *advice;
} unreadable[] = {
    {{0, BYTES("PK\3\4"), "opendocument.spreadsheet"}, "an OpenDocument workbook", save_sheet},
    {{0, BYTES("\xd0\xcf\x11\xe0"), NULL},
     "an old Excel workbook (.xls) or one that is encrypted",
     "save it as .xlsx without a password, or as CSV"},
    {{0, BYTES("<?xml"), "office:spreadsheet"}, "a workbook in XML", save_sheet},
    {{0, BYTES("<?xml"), NULL}, "an XML document", save_table},
    {{0, BYTES("<!DOCTYPE "), NULL}, "a web page", save_table},
    {{0, BYTES("<!doctype "), NULL}, "a web page", save_table},
    {{0, BYTES("<html"), NULL}, "a web page", save_table},
    {{0, BYTES("{\""), NULL}, "JSON", save_table},
    {{0, BYTES("{\n"), NULL}, "JSON", save_table},
    {{0, BYTES("[{"), NULL}, "JSON", save_table},
    {{0, BYTES("[\n"), NULL}, "JSON", save_table},
    {{0, BYTES("%PDF-"), NULL}, "a PDF document", save_table},
    {{0, BYTES("X\n\0\0\0"), NULL}, "an RDS file", from_r},
    {{0, BYTES("RDX2\n"), NULL}, "an RData file", from_r},
    {{0, BYTES("RDX3\n"), NULL}, "an RData file", from_r},
    {{0, BYTES("RDA2\nA"), NULL}, "an RData file", from_r},
    {{0, BYTES("RDA3\nA"), NULL}, "an RData file", from_r},
    {{0, BYTES("PAR1\x15"), NULL}, "a Parquet file", save_table},
    {{0, BYTES("ARROW1\0"), NULL}, "a Feather (Arrow) file", save_table},
    {{0, BYTES("FEA1\0"), NULL}, "a Feather file", save_table},
    {{0, BYTES("SQLite format 3\0"), NULL}, "an SQLite database", save_table},
    {{0, BYTES("\x89HDF"), NULL}, "an HDF5 file", save_table},
    {{0, BYTES("MATLAB "), "MAT-file"}, "a MATLAB file", save_table},
    {{0, BYTES("\x93NUMPY"), NULL}, "a NumPy array", save_table},
    {{0, BYTES("\x80\4\x95"), NULL}, "a Python pickle", save_table},
    {{0, BYTES("\x80\5\x95"), NULL}, "a Python pickle", save_table},
    {{12, BYTES("\xc2\xea\x81\x63"), NULL}, "a SAS catalogue of formats", "give the sas7bdat file"},
    {{0, BYTES("**COMPRESSED**"), NULL}, "a SAS CPORT file", "save it as sas7bdat or CSV"},
    {{0, BYTES("\xfd\x37zXZ\0"), NULL}, "packed with xz", unpack},
    {{4, BYTES("1AY&SY"), "BZh"}, "packed with bzip2", unpack},
    {{0, BYTES("\x28\xb5\x2f\xfd"), NULL}, "packed with zstd", unpack},
    {{0, BYTES("\x04\x22\x4d\x18"), NULL}, "packed with lz4", unpack},
    {{0, BYTES("7z\xbc\xaf"), NULL}, "a 7-Zip archive", unpack},
    {{0, BYTES("Rar!\x1a"), NULL}, "a RAR archive", unpack},
    {{0, BYTES("\x1f\x8b"), NULL}, "packed with gzip twice", "unpack it first"},
    {{257, BYTES("ustar\0"), NULL}, "a tar archive", "unpack it first"},
    {{257, BYTES("ustar  \0"), NULL}, "a tar archive", "unpack it first"},
    {{0, BYTES("version https://git-lfs"), NULL}, "a Git LFS pointer", "run 'git lfs pull'"},
};

static bool matches(mdiv_text head, const signature *sought) {
    if (head.length < sought->offset) return false;
    const mdiv_text rest = {head.start + sought->offset, head.length - sought->offset};
    return mdiv_text_starts(rest, sought->magic) &&
           (!sought->also || memmem(head.start, head.length, sought->also, strlen(sought->also)));
}

/* Before Stata 13 a file began with its release, its byte order (1 or 2), and a 1. */
static bool is_old_stata(mdiv_text head) {
    const char *byte = head.start;
    return head.length >= 4 && byte[0] >= 102 && byte[0] <= 116 && (byte[1] == 1 || byte[1] == 2) &&
           byte[2] == 1;
}

/* R packs its files with xz, bzip2 or zstd too, and then only the name shows what is inside. */
static bool is_named_for_r(const char *path) {
    const char *dot = strrchr(path, '.');
    char ending[sizeof ".rdata "] = "";
    for (size_t i = 0; dot && dot[i] && i + 1 < sizeof ending; i++)
        ending[i] = (char)(dot[i] | ' ');
    return strcmp(ending, ".rda") == 0 || strcmp(ending, ".rds") == 0 ||
           strcmp(ending, ".rdata") == 0;
}

static mdiv_status refuse(mdiv_context *ctx, const char *kind, const char *advice) {
    return MDIV_FAIL(ctx, MDIV_ERR_DATA, "this is %s, which mdiv does not read; %s", kind, advice);
}

mdiv_status mdiv_recognise_format(mdiv_context *ctx, const char *path, mdiv_text head,
                                  mdiv_format *format) {
    *format = is_old_stata(head) ? MDIV_FORMAT_STATA : MDIV_FORMAT_TEXT;
    for (size_t i = 0; i < MDIV_COUNT(readable); i++)
        if (matches(head, &readable[i].signature)) *format = readable[i].format;
    if (*format != MDIV_FORMAT_TEXT) return MDIV_OK;
    const bool for_r = is_named_for_r(path);
    for (size_t i = 0; i < MDIV_COUNT(unreadable); i++) {
        if (!matches(head, &unreadable[i].signature)) continue;
        if (for_r && unreadable[i].advice == unpack) return refuse(ctx, "a file of R's", from_r);
        return refuse(ctx, unreadable[i].kind, unreadable[i].advice);
    }
    if (for_r && mdiv_text_starts(head, mdiv_text_of("A\n")))
        return refuse(ctx, "an RDS file", from_r);
    if (mdiv_text_starts(head, mdiv_text_of("PK\3\4"))) *format = MDIV_FORMAT_WORKBOOK;
    return MDIV_OK;
}

const char *mdiv_format_name(mdiv_format format) {
    static const char *const names[] = {
        [MDIV_FORMAT_TEXT] = "text",
        [MDIV_FORMAT_STATA] = "Stata",
        [MDIV_FORMAT_SPSS] = "SPSS",
        [MDIV_FORMAT_SPSS_PORTABLE] = "SPSS portable",
        [MDIV_FORMAT_WORKBOOK] = "Excel",
        [MDIV_FORMAT_SAS] = "SAS",
        [MDIV_FORMAT_SAS_TRANSPORT] = "SAS transport",
    };
    return names[format];
}
