---The text of a model, read through lexer, parser, shape, terms and model. No data is needed but
---the columns' names, and no text is ever run as Lua.
local check = require("mdiv.check")
local exogeneity = require("mdiv.formula.exogeneity")
local header = require("mdiv.formula.header")
local hint = require("mdiv.formula.hint")
local list = require("mdiv.list")
local model = require("mdiv.formula.model")
local place = require("mdiv.formula.place")
local record = require("mdiv.record")
local shape = require("mdiv.formula.shape")

---@class mdiv.ParsedFormula shared between callers, who must not change it
---@field model mdiv.Model
---@field names string[] the header that it was read with; empty without one
---@field is_checked boolean? whether the model's exogenous side has been checked

local formula = {}

---A loop of fits repeats a few formulas. The cache starts afresh when it is full.
local CACHE_SIZE = 32
local cache, cached = {}, 0

---@param a string[]
---@param b string[]
---@return boolean
local function same_names(a, b)
  for i = 1, #a + 1 do
    if a[i] ~= b[i] then
      return false
    end
  end
  return true
end

---@param text string
---@param names string[]? the data's columns
---@param method mdiv.Method? "iv" unless given
---@return mdiv.ParsedFormula
local function read(text, names, method)
  method = method or "iv"
  local key = method .. (names and "+" or "-") .. check.value("the formula", text, check.string)
  if not cache[key] or not same_names(names or {}, cache[key].names) then
    local own = list.copy(names)
    local source = place.source(text, "the formula", names and header.new(own), function(draft)
      exogeneity.check(model.read(draft, method))
    end)
    local parsed = { model = model.read(source, method), names = own }
    if cached == CACHE_SIZE then
      cache, cached = {}, 0
    end
    cache[key], cached = parsed, cached + 1
  end
  return cache[key]
end

---Checks all that can be checked without data. An error points at its place.
---@param text string
---@param method mdiv.Method?
---@return mdiv.ParsedFormula
function formula.parse(text, method)
  return read(text, nil, method)
end

---The model of a formula, for data with these columns, whether or not it can be fitted.
---@param text string
---@param names string[]
---@param method mdiv.Method?
---@return mdiv.Model
function formula.expand(text, names, method)
  return read(text, names, method).model
end

---The model of a formula, for data with these columns. Refuses one that cannot be fitted.
---@param text string
---@param names string[]
---@param method mdiv.Method?
---@return mdiv.Model
function formula.model(text, names, method)
  local parsed = read(text, names, method)
  if not parsed.is_checked then
    exogeneity.check(parsed.model)
    parsed.is_checked = true
  end
  return parsed.model
end

---A formula for each outcome, which is otherwise as it was typed.
---@param text string
---@param names string[]
---@param method mdiv.Method?
---@return string[]
function formula.split(text, names, method)
  local expanded, texts = formula.expand(text, names, method), {}
  for i, outcome in ipairs(expanded.outcomes) do
    texts[i] = expanded.listed and hint.replacing(expanded.shape.outcome, outcome.text).text or text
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

---@param expanded mdiv.Model
---@return mdiv.Model
function formula.with_one_outcome(expanded)
  local count = #expanded.outcomes
  if count > 1 then
    place.fail(expanded.shape.outcome, "this takes one outcome, not %d; call it for each", count)
  end
  return expanded
end

---The texts of a formula's parts, in mdiv's own form even when it was typed in another.
---@param text string
---@param names string[]
---@return mdiv.FormulaParts
function formula.parts(text, names)
  return record.copy(formula.with_one_outcome(formula.expand(text, names)).parts)
end

---The formula that has these parts.
---@type fun(parts: mdiv.FormulaParts): string
formula.compose = shape.compose

return formula
