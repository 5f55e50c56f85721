/* All of mdiv for a program in any language: formulas, missing values, advice and reports. Link
 * with `pkg-config --libs mdiv-session`, or load libmdiv-session.so.0. The library carries its own
 * Lua. Only numbers, pointers and UTF-8 text cross this interface.
 *
 *     mdiv_session *session = mdiv_session_new();
 *     if (mdiv_session_read(session, "cases.csv", NULL) ||
 *         mdiv_session_run(session, "fit", "y ~ 1 | court | x ~ judge", "{\"cluster\": \"day\"}"))
 *         puts(mdiv_session_message(session));
 *     else
 *         puts(mdiv_session_text(session));
 *     mdiv_session_free(session);
 *
 * A function that returns an int gives the command's exit status: 0 for success, 2 for a wrong
 * call, and 1 for any other failure. The session can be used again after each. `options` is a JSON
 * object with the options of the Lua function of the same name, or NULL for none.
 *
 * A session serves one thread at a time, and separate sessions may run on separate threads. The
 * library never prints, exits or installs a signal handler. */
#ifndef MDIV_SESSION_H
#define MDIV_SESSION_H

#include "mdiv.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mdiv_session mdiv_session;

/* NULL when there is no memory. */
MDIV_API mdiv_session *mdiv_session_new(void);
/* Accepts NULL. Not to be called while the session is at work. */
MDIV_API void mdiv_session_free(mdiv_session *session);

/* ---- The data -------------------------------------------------------------------------------- */

/* Each adds a column, which reads your array in place. Keep the array unchanged until the session
 * is cleared or freed. Names and labels are copied. */

/* NaN is missing. */
MDIV_API int mdiv_session_lend_numbers(mdiv_session *session, const char *name,
                                       const double *values, size_t rows);
/* Codes are from 0 to levels - 1, or -1 for missing. There is a different label for each level, or
 * `labels` is NULL, for "1", "2" and so on. */
MDIV_API int mdiv_session_lend_factor(mdiv_session *session, const char *name, const int32_t *codes,
                                      size_t rows, int32_t levels, const char *const *labels);

/* Makes a file the data, in place of any that there was. */
MDIV_API int mdiv_session_read(mdiv_session *session, const char *path, const char *options);

/* Forgets the data and the last result, and gives your arrays back. */
MDIV_API int mdiv_session_clear(mdiv_session *session);

/* ---- The work -------------------------------------------------------------------------------- */

/* Runs "fit", "regress", "audit", "search" or "bootstrap" on a formula. A bootstrap takes the
 * options of its fit too. The text is then the result as JSON, as the command gives it.
 *
 * For "script", `formula` is Lua source, which gets the data and the options as `...`. The text is
 * then the JSON of what it returns or, if it returns nothing, what it printed. */
MDIV_API int mdiv_session_run(mdiv_session *session, const char *task, const char *formula,
                              const char *options);

/* Makes the text a report of the last result, with options such as {"format": "latex"}. */
MDIV_API int mdiv_session_report(mdiv_session *session, const char *options);

/* ---- What the last call gave. Never NULL, and valid until the next call with a status ends ----
 */

MDIV_API const char *mdiv_session_text(const mdiv_session *session);
/* Why it failed, in plain words; "" if it did not. */
MDIV_API const char *mdiv_session_message(const mdiv_session *session);
/* "ok", or a fixed word such as "argument", "not_identified", "memory" or "cancelled". */
MDIV_API const char *mdiv_session_code(const mdiv_session *session);

/* ---- Progress and cancelling ----------------------------------------------------------------- */

/* `int progress(void *user, const char *stage, double fraction)` is called during long work, on the
 * calling thread, and cancels it by returning nonzero. It must return, and cannot use the session.
 */
MDIV_API void mdiv_session_set_progress(mdiv_session *session, mdiv_progress_fn progress,
                                        void *user);

/* Stops the call that is under way, if there is one. Safe on any thread, and in a signal handler.
 */
MDIV_API void mdiv_session_cancel(mdiv_session *session);

#ifdef __cplusplus
}
#endif

#endif
