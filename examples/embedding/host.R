# mdiv from R, with no package. After `make install`:
#
#     Rscript host.R judges.csv
#
# or, in your own program:
#
#     source("host.R")
#     fit <- mdiv("fit", "y ~ age | court | x ~ judge", cases, cluster = "court")
#     cat(mdiv("fit", "y ~ age | court | x ~ judge", cases, report = list(format = "latex")))

# R can call only C that takes R's objects, so these lines are compiled at the first call.
mdiv_glue <- r"(
#include <Rinternals.h>
#include <mdiv_session.h>

static void check_interrupt(void *unused) { R_CheckUserInterrupt(); }

/* R's interrupt is a jump, which must not cross mdiv. */
static int is_interrupted(void *user, const char *stage, double fraction) {
    return !R_ToplevelExec(check_interrupt, NULL);
}

static const char *text_at(SEXP texts, R_xlen_t i) { return CHAR(STRING_ELT(texts, i)); }

static int lend(mdiv_session *session, const char *name, SEXP column) {
    if (isReal(column))
        return mdiv_session_lend_numbers(session, name, REAL(column), XLENGTH(column));
    SEXP levels = getAttrib(column, R_LevelsSymbol);
    const char **labels = (const char **)R_alloc(LENGTH(levels), sizeof *labels);
    for (int i = 0; i < LENGTH(levels); i++) labels[i] = text_at(levels, i);
    return mdiv_session_lend_factor(session, name, INTEGER(column), XLENGTH(column),
                                    LENGTH(levels), labels);
}

/* `call` is the task, the formula, the options and perhaps the report's options. */
SEXP run_mdiv(SEXP columns, SEXP names, SEXP call) {
    mdiv_session *session = mdiv_session_new();
    mdiv_session_set_progress(session, is_interrupted, NULL);
    int status = 0;
    for (int i = 0; !status && i < LENGTH(columns); i++)
        status = lend(session, text_at(names, i), VECTOR_ELT(columns, i));
    if (!status)
        status = mdiv_session_run(session, text_at(call, 0), text_at(call, 1), text_at(call, 2));
    if (!status && LENGTH(call) > 3) status = mdiv_session_report(session, text_at(call, 3));
    SEXP answer = PROTECT(allocVector(STRSXP, 2));
    const char *text = status ? mdiv_session_message(session) : mdiv_session_text(session);
    SET_STRING_ELT(answer, 0, mkChar(mdiv_session_code(session)));
    SET_STRING_ELT(answer, 1, mkCharCE(text, CE_UTF8));
    mdiv_session_free(session);
    UNPROTECT(1);
    return answer;
}
)"

mdiv_load <- function() {
  glue <- file.path(tempdir(), "mdiv_glue")
  writeLines(mdiv_glue, paste0(glue, ".c"))
  flags <- c("PKG_CPPFLAGS='`pkg-config --cflags mdiv-session`'",
             "PKG_LIBS='`pkg-config --libs mdiv-session`'")
  log <- system2(file.path(R.home("bin"), "R"), c("CMD SHLIB", shQuote(paste0(glue, ".c"))),
                 env = flags, stdout = TRUE, stderr = TRUE)
  if (!is.null(attr(log, "status"))) stop(paste(log, collapse = "\n"), call. = FALSE)
  dyn.load(paste0(glue, .Platform$dynlib.ext))
}

# Numbers as doubles. Anything else, dates too, as codes from 0, with -1 for missing.
mdiv_column <- function(values) {
  if ((is.numeric(values) || is.logical(values)) && !inherits(values, "integer64")) {
    return(as.double(values))
  }
  values <- factor(values)
  codes <- ifelse(is.na(values), -1L, as.integer(values) - 1L)
  structure(codes, levels = enc2utf8(levels(values)))
}

mdiv_to_json <- function(x) {
  join <- function(open, items, close) paste0(open, paste(items, collapse = ","), close)
  if (is.null(x)) return("null")
  if (!is.null(names(x)) || identical(x, list())) {
    members <- sprintf("%s:%s", sapply(names(x), mdiv_to_json), sapply(x, mdiv_to_json))
    return(join("{", members, "}"))
  }
  if (is.list(x) || length(x) != 1) return(join("[", sapply(x, mdiv_to_json), "]"))
  if (is.character(x)) return(join('"', gsub('(["\\\\])', "\\\\\\1", enc2utf8(x)), '"'))
  if (is.logical(x)) tolower(x) else sprintf("%.17g", as.double(x))
}

# Objects and lists become R's lists. JSON's scalars are written as R's are, but for three words.
mdiv_from_json <- function(text) {
  token <- r"("(?:[^"\\]|\\.)*+"|[-+.\w]+|[][{}])"
  tokens <- regmatches(text, gregexpr(token, text, perl = TRUE))[[1]]
  at <- 0
  next_value <- function() {
    token <- tokens[[at <<- at + 1]]
    if (!token %in% c("[", "{")) {
      return(switch(token, null = NULL, true = TRUE, false = FALSE,
                    if (startsWith(token, '"')) str2lang(token) else as.double(token)))
    }
    items <- list()
    while (!tokens[[at + 1]] %in% c("]", "}")) {
      key <- if (token == "{") next_value() else length(items) + 1
      items[key] <- list(next_value())
    }
    at <<- at + 1
    items
  }
  next_value()
}

# Runs "fit", "regress", "audit", "search" or "bootstrap" on a data frame, with the options in `...`.
# Returns its JSON as a list; or, given a list of options as `report`, the report's text.
mdiv <- function(task, formula, data, ..., report = NULL) {
  if (!is.loaded("run_mdiv")) mdiv_load()
  if (!is.character(formula)) formula <- deparse1(formula)
  call <- c(task, enc2utf8(formula), mdiv_to_json(list(...)),
            if (!is.null(report)) mdiv_to_json(report))
  answer <- .Call("run_mdiv", lapply(data, mdiv_column), enc2utf8(names(data)), call)
  if (answer[[1]] != "ok") stop(errorCondition(answer[[2]], code = answer[[1]], class = "mdiv"))
  if (is.null(report)) mdiv_from_json(answer[[2]]) else answer[[2]]
}

# The row of `estimates` that the recommendation names, or NULL.
advised_estimate <- function(fit) {
  advice <- fit$recommendation
  Find(function(row) {
    identical(row$estimator, advice$estimator) &&
      (is.null(advice$inference) || identical(row$inference, advice$inference))
  }, fit$estimates)
}

if (sys.nframe() == 0) { # run by Rscript, and not by source()
  path <- commandArgs(trailingOnly = TRUE)
  if (length(path) != 1) stop("usage: Rscript host.R FILE")
  cases <- read.csv(path, check.names = FALSE, na.strings = c("", "NA"), numerals = "no.loss")
  row <- advised_estimate(mdiv("fit", "y ~ age | court | x ~ judge", cases))
  if (is.null(row[["estimate"]])) stop("No estimate can be advised for these data.")
  cat(sprintf("Advised estimate (%s): %.6f\n", row$estimator, row[["estimate"]]))
}
