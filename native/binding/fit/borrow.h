/* Designs and fits read their arrays in place. Each keeps what it borrowed from in a list, its
 * user value 1, so that the collector leaves those alone. */
#ifndef MDIV_BINDING_BORROW_H
#define MDIV_BINDING_BORROW_H

#include "binding/base/binding.h"
#include "table/column.h"

/* Pushes a zeroed userdata of `type`, with an empty list and room for a second user value. */
void *mdiv_lua_new_borrower(lua_State *L, size_t size, const char *type);

/* The entries of the numeric column or the matrix at `index`, which must have `rows` rows. */
const double *mdiv_lua_borrow_numbers(lua_State *L, int borrower, int index, size_t rows,
                                      size_t *cols);

const mdiv_column *mdiv_lua_borrow_factor(lua_State *L, int borrower, int index, size_t rows);

/* Y = (y x), as mdiv_fit_new takes it. */
typedef struct {
    const double *columns[1 + MDIV_MAX_ENDOGENOUS];
    const char *names[1 + MDIV_MAX_ENDOGENOUS];
    int endogenous; /* may be past the limit, which the core then reports */
} mdiv_lua_outcomes;

/* From the lists at `columns` and `names`, whose entries it leaves on the stack. */
mdiv_lua_outcomes mdiv_lua_borrow_outcomes(lua_State *L, int borrower, int columns, int names,
                                           size_t rows);

/* Raises if a column in the list has been collected, as a script's own finaliser can arrange. */
void mdiv_lua_check_lenders(lua_State *L, int borrower);

#endif
