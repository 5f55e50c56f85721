/* A host may lend its own arrays to a script, and later withdraw them. Whatever points into such
 * an array is on loan, and so is whatever points into something on loan. */
#ifndef MDIV_BINDING_LOAN_H
#define MDIV_BINDING_LOAN_H

#include "binding/base/binding.h"

/* The userdata at `index` points into a host's array. */
void mdiv_lua_note_loan(lua_State *L, int index);

/* The userdata at `borrower` keeps a pointer that it got from the value at `lender`. Call it
 * before the borrower is given the pointer, since it may raise. */
void mdiv_lua_note_borrower(lua_State *L, int borrower, int lender);

/* Closes all that is on loan, by its __withdraw metamethod or else its __gc. Either must leave an
 * object that raises when used, and be harmless when run twice. */
void mdiv_lua_close_loans(lua_State *L);

#endif
