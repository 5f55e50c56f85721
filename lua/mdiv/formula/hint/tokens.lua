---Errors for a token that cannot stand where it does.
local hint = require("mdiv.formula.hint")
local lexer = require("mdiv.formula.lexer")
local list = require("mdiv.list")
local place = require("mdiv.formula.place")

local tokens = {}

local is_symbol = lexer.is_symbol

local MISPLACED = {
  ["~"] = "a condition is negated with !",
  [")"] = "it closes no bracket",
  ["]"] = "it closes no bracket",
  [".."] = "it stands between two column names, as in z1..z9",
  ["."] = "a name that holds it needs `backticks`",
  ["#"] = "it is Stata's way to join terms, where a formula has : and *",
}
MISPLACED["##"] = MISPLACED["#"]

---By symbol: why it cannot follow a complete expression, and what may have been meant.
---@type table<string, fun(reader: mdiv.Reader, at: mdiv.Token): string, mdiv.Choice?>
local AFTER_EXPRESSION = {}

AFTER_EXPRESSION["="] = function(reader, at)
  local following = reader:peek(1)
  if reader:expects_terms() then
    return "the sides of a formula are divided by ~", hint.replacing(at, "~")
  elseif is_symbol(following, "<") or is_symbol(following, ">") then
    return "it comes last in <= and >=",
      hint.replacing(place.span(at, following), following.value .. "=")
  end
  return "compare with ==", hint.replacing(at, "==")
end

AFTER_EXPRESSION[","] = function(reader, at)
  if reader.is_formula then
    return "join terms with +, and give options apart from the formula", hint.replacing(at, " +")
  end
  return "join conditions with &", hint.replacing(at, " &")
end

AFTER_EXPRESSION["%"] = function(_, at)
  local problem = "the operators with % are %in%, %% (remainder) and %/% (whole division)"
  return problem, hint.replacing(at, "%%")
end

AFTER_EXPRESSION["$"] = function(reader, at)
  local choice = hint.replacing(place.span(reader:peek(-1), at), "")
  return "name a column by itself, without its data set", choice
end

---Python's and SQL's x in (1, 2).
---@param at mdiv.Token
local function refuse_in(at)
  local rest = { source = at.source, from = at.from, to = #at.source.text }
  local text = place.text(rest):gsub("^in%s*[(%[](.-)[)%]]", "%%in%% c(%1)"):gsub("^in", "%%in%%")
  hint.offer(at, "unexpected 'in'; the test is x %in% c(1, 2)", hint.replacing(rest, text))
end

---Stata's if, after a formula.
---@param at mdiv.Token
local function refuse_if(at)
  local text = at.source.text
  local purpose = ("with --where '%s'"):format(text:match("^%s*(.-)%s*$", at.to + 1))
  local choice = { text = text:sub(1, at.from - 1):match("^(.*%S)"), purpose = purpose }
  hint.offer(at, "unexpected 'if'; a condition on the rows is the option where", choice)
end

---Two operands in a row are a list without its plus signs, or one name with spaces in it.
---@param reader mdiv.Reader
---@param at mdiv.Token
---@return mdiv.Choice ...
local function joinings(reader, at)
  local first, ahead, choices = reader:peek(-1), 0, {}
  if reader:expects_terms() then
    choices[1] = hint.replacing(at, "+ " .. place.text(at), "for separate terms")
  end
  while reader:peek(ahead).kind == "name" or reader:peek(ahead).kind == "number" do
    ahead = ahead + 1
  end
  if first.kind == "name" and ahead > 0 then
    local name = place.span(first, reader:peek(ahead - 1))
    choices[#choices + 1] = hint.replacing(name, lexer.spell(place.text(name)), "for one name")
  end
  return table.unpack(choices)
end

---Refuses the next token, which follows a complete expression.
---@param reader mdiv.Reader
function tokens.refuse_after_expression(reader)
  local at, symbol = reader:peek(), reader:symbol()
  local unexpected = ("unexpected '%s'; "):format(place.quote(at))
  if AFTER_EXPRESSION[symbol] then
    local problem, choice = AFTER_EXPRESSION[symbol](reader, at)
    hint.offer(at, unexpected .. problem, choice)
  elseif MISPLACED[symbol] then
    place.fail(at, "%s", unexpected .. MISPLACED[symbol])
  elseif at.kind == "name" and at.value == "in" then
    refuse_in(at)
  elseif at.kind == "name" and at.value == "if" and reader.is_formula then
    refuse_if(at)
  end
  local problem = "an operator is missing before it, or a name with spaces needs `backticks`"
  hint.offer(at, unexpected .. problem, joinings(reader, at))
end

---What Stata's comparisons with its missing value ask.
local MISSING_TESTS =
  { ["=="] = "is.na(%s)", [">="] = "is.na(%s)", ["!="] = "!is.na(%s)", ["<"] = "!is.na(%s)" }

---A dot is Stata's missing value, or the regressors again in R's two-part form.
---@param reader mdiv.Reader
---@param dot mdiv.Token
local function refuse_dot(reader, dot)
  local subject, before = reader:peek(-2), reader:peek(-1)
  local test = subject and subject.kind == "name" and MISSING_TESTS[before.value]
  if test then
    local choice = hint.replacing(place.span(subject, dot), test:format(place.text(subject)))
    hint.offer(dot, "test for a missing value with is.na()", choice)
  end
  local problem = "unexpected '.'; name each column, or use a..b or starts()"
  local regressors = dot.source.text:sub(1, dot.from - 1):match("^[^~]*~%s*([^~|]-)%s*|%s*$")
  if regressors and #list.where(reader.tokens, "value", "~") == 1 then
    hint.replace(dot, problem, regressors)
  end
  place.fail(dot, "%s", problem)
end

---Refuses the next token, a symbol that stands where an operand should.
---@param reader mdiv.Reader
function tokens.refuse_as_operand(reader)
  local at = reader:peek()
  local problem = ("a column or a value should come before '%s'"):format(place.text(at))
  if at.value == "." then
    refuse_dot(reader, at)
  elseif at.value == "~" and not reader:expects_terms() then
    hint.replace(at, MISPLACED["~"], "!")
  end
  place.fail(at, "%s", problem)
end

return tokens
