---The stated limits of the formula language. docs/formulas.md lists them.
local native = require("mdiv.core").column

return {
  length = 500000, -- bytes of text
  nesting = 100, -- brackets, calls and signs inside one another
  terms = 50000, -- made while one formula is expanded, repeats included
  interaction = 16, -- variables in one term
  prefixes = 200, -- uses of starts(), each of which looks at every column
  set = 100000, -- values in all the sets of one expression
  degree = native.max_degree,
  endogenous = native.max_endogenous,
}
