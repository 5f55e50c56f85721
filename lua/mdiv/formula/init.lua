---The text of a model, read through lexer, parser, terms and model. No data is needed but the
---columns' names, and no text is ever run as Lua.
local check = require("mdiv.check")
local exogeneity = require("mdiv.formula.exogeneity")
local header = require("mdiv.formula.header")
local list = require("mdiv.list")
local model = require("mdiv.formula.model")
local parser = require("mdiv.formula.parser")
local record = require("mdiv.record")

---@class mdiv.ParsedFormula shared between callers, who must not change it
---@field text string
---@field nodes mdiv.Node[]
---@field marks string
---@field model mdiv.Model as last expanded
---@field names string[]? the header that it was expanded for, if it needs one
---@field checked boolean? whether that model's exogenous side has been checked

local formula = {}

---A loop of fits repeats a few formulas. The cache starts afresh when it is full.
local CACHE_SIZE = 16
local cache, cached = {}, 0

---Checks all that can be checked without data. An error points at its place.
---@param text string
---@return mdiv.ParsedFormula
function formula.parse(text)
  local parsed = cache[check.value("the formula", text, check.string)]
  if not parsed then
    local nodes, marks = parser.formula(text)
    parsed = { text = text, nodes = nodes, marks = marks, model = model.read(nodes, marks) }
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
---@return mdiv.ParsedFormula
local function expanded(text, names)
  local parsed = formula.parse(text)
  if parsed.model.needs_header and not same_names(names, parsed.names) then
    parsed.model = model.read(parsed.nodes, parsed.marks, header.new(names))
    parsed.names, parsed.checked = list.copy(names), false
  end
  return parsed
end

---The variables of a formula, for data with these columns.
---@param text string
---@param names string[]
---@return mdiv.Variable[]
function formula.variables(text, names)
  return expanded(text, names).model.variables
end

---The model of a formula, for data with these columns. Refuses one that cannot be fitted.
---@param text string
---@param names string[]
---@return mdiv.Model
function formula.model(text, names)
  local parsed = expanded(text, names)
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
  return record.copy(expanded(text, names).model.parts)
end

---The formula that has these parts.
---@type fun(parts: mdiv.FormulaParts): string
formula.compose = model.compose

return formula
