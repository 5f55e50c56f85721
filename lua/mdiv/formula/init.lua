---The text of a model, read through lexer, parser, terms and model. No data is needed but the
---columns' names, and no text is ever run as Lua.
local check = require("mdiv.check")
local exogeneity = require("mdiv.formula.exogeneity")
local header = require("mdiv.formula.header")
local list = require("mdiv.list")
local model = require("mdiv.formula.model")
local parser = require("mdiv.formula.parser")
local place = require("mdiv.formula.place")
local record = require("mdiv.record")

---@class mdiv.ParsedFormula shared between callers, who must not change it
---@field text string
---@field nodes mdiv.Node[]
---@field marks string
---@field method mdiv.Method
---@field model mdiv.Model as last expanded
---@field names string[]? the header that it was expanded for, if it needs one
---@field checked boolean? whether that model's exogenous side has been checked

local formula = {}

---A loop of fits repeats a few formulas. The cache starts afresh when it is full.
local CACHE_SIZE = 16
local cache, cached = {}, 0

---Checks all that can be checked without data. An error points at its place.
---@param text string
---@param method mdiv.Method? "iv" unless given
---@return mdiv.ParsedFormula
function formula.parse(text, method)
  local parsed = cache[check.value("the formula", text, check.string)]
  method = method or "iv"
  if not parsed or parsed.method ~= method then
    local nodes, marks = parser.formula(text)
    parsed = { text = text, nodes = nodes, marks = marks, method = method }
    parsed.model = model.read(nodes, marks, method)
    if cached == CACHE_SIZE then
      cache, cached = {}, 0
    end
    cache[text], cached = parsed, cached + 1
  end
  return parsed
end

---@param a string[]
---@param b string[]?
---@return boolean
local function same_names(a, b)
  for i = 1, #a + 1 do
    if not b or a[i] ~= b[i] then
      return false
    end
  end
  return true
end

---A formula, with its ranges and prefixes filled in from `names`.
---@param text string
---@param names string[]
---@param method mdiv.Method?
---@return mdiv.ParsedFormula
local function expanded(text, names, method)
  local parsed = formula.parse(text, method)
  if parsed.model.needs_header and not same_names(names, parsed.names) then
    parsed.model = model.read(parsed.nodes, parsed.marks, parsed.method, header.new(names))
    parsed.names, parsed.checked = list.copy(names), false
  end
  return parsed
end

---The variables of a formula, for data with these columns.
---@param text string
---@param names string[]
---@param method mdiv.Method?
---@return mdiv.Variable[]
function formula.variables(text, names, method)
  return expanded(text, names, method).model.variables
end

---A formula for each outcome, which is otherwise as it was typed.
---@param text string
---@param names string[]
---@param method mdiv.Method?
---@return string[]
function formula.split(text, names, method)
  local parsed, texts = expanded(text, names, method), {}
  for i, outcome in ipairs(parsed.model.outcomes) do
    texts[i] = parsed.model.listed and outcome.text .. text:sub(parsed.nodes[1].to + 1) or text
  end
  return texts
end

---Whether the outcomes are written as a list, even of one.
---@param text string
---@param method mdiv.Method?
---@return boolean
function formula.lists_outcomes(text, method)
  return formula.parse(text, method).model.listed
end

---@param parsed mdiv.ParsedFormula
---@return mdiv.ParsedFormula
local function with_one_outcome(parsed)
  local count = #parsed.model.outcomes
  if count > 1 then
    place.fail(parsed.nodes[1], "this takes one outcome, not %d; call it for each", count)
  end
  return parsed
end

---The model of a formula with one outcome, for data with these columns. Refuses one that cannot be
---fitted.
---@param text string
---@param names string[]
---@param method mdiv.Method?
---@return mdiv.Model
function formula.model(text, names, method)
  local parsed = with_one_outcome(expanded(text, names, method))
  if not parsed.checked then
    exogeneity.check(parsed.model)
    parsed.checked = true
  end
  return parsed.model
end

---The texts of a formula's parts, in mdiv's own form even when it was typed in R's.
---@param text string
---@param names string[]
---@return mdiv.FormulaParts
function formula.parts(text, names)
  return record.copy(with_one_outcome(expanded(text, names)).model.parts)
end

---The formula that has these parts.
---@type fun(parts: mdiv.FormulaParts): string
formula.compose = model.compose

return formula
