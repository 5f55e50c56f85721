---From a formula and a data set to a model frame. The text goes through lexer, parser, terms and
---model; the data through scope, sample, builder and frame. No text is ever run as Lua.
local check = require("mdiv.check")
local data_object = require("mdiv.data")
local exogeneity = require("mdiv.formula.exogeneity")
local failure = require("mdiv.data.failure")
local frame = require("mdiv.formula.frame")
local header = require("mdiv.formula.header")
local model = require("mdiv.formula.model")
local origin = require("mdiv.data.origin")
local parser = require("mdiv.formula.parser")
local settings = require("mdiv.formula.settings")

---@class mdiv.ParsedFormula shared between callers, who must not change it
---@field text string
---@field nodes mdiv.Node[]
---@field marks string
---@field model mdiv.Model as last expanded
---@field names string[]? the header that it was expanded for, if it needs one
---@field checked boolean? whether that model's exogenous side has been checked

---@class mdiv.FrameOptions
---@field where string?
---@field weights string?
---@field cluster string?
---@field same_sample_as string[]? other formulas, whose columns must be complete too

local formula = {}

local texts_rule = check.rule("a list of formulas", function(value)
  return type(value) == "table" and (#value > 0 or next(value) == nil)
end)

local FRAME_RULES = { same_sample_as = texts_rule }
for name, rule in pairs(settings.rules) do
  FRAME_RULES[name] = rule
end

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
    parsed.names, parsed.checked = table.move(names, 1, #names, 1, {}), false
  end
  return parsed
end

---@param texts string[]
---@param options mdiv.FrameOptions
---@param names string[]
---@return mdiv.Request
local function new_request(texts, options, names)
  local request, variables = {}, {}
  local function include(list)
    table.move(list, 1, #list, #variables + 1, variables)
  end
  for _, text in ipairs(texts) do
    include(expanded(text, names).model.variables)
  end
  if options.weights or options.cluster then
    local columns = header.new(names).position
    request.weights = options.weights and settings.weights(options.weights, columns)
    request.cluster = options.cluster and settings.cluster(options.cluster, columns)
    include({ request.weights })
    include(request.cluster or {})
  end
  request.where, request.variables = options.where and settings.where(options.where), variables
  return request
end

---A function for `mdiv.read`'s option `columns`, which picks out of a header the columns that these
---formulas and options use. It raises for a name that is not there, before any row is read.
---Its second result is the set of columns in which the first formula would refuse a stray word.
---@param texts string[]|string
---@param options { where: string?, weights: string?, cluster: string? }?
---@return fun(names: string[]): string[], table<string, true>
function formula.columns(texts, options)
  texts = type(texts) == "string" and { texts } or check.value("the formulas", texts, texts_rule)
  options = check.options(options, settings.rules)
  for _, text in ipairs(texts) do
    formula.parse(text)
  end
  if options.where then
    settings.where(options.where)
  end
  return function(names)
    local known, wanted, chosen, strict = header.new(names), {}, {}, {}
    for _, node in ipairs(frame.columns_used(new_request(texts, options, names))) do
      wanted[known:find(node)] = true
    end
    for position, name in ipairs(names) do
      chosen[#chosen + 1] = wanted[position] and name or nil
    end
    for _, variable in ipairs(texts[1] and expanded(texts[1], names).model.variables or {}) do
      if variable.column and not variable.as_factor then
        strict[variable.column] = true
      end
    end
    return chosen, strict
  end
end

---@param text string
---@param data mdiv.Data
---@param options mdiv.FrameOptions
---@return mdiv.Frame
local function build(text, data, options)
  local names, others = origin.header(data), options.same_sample_as or {}
  local parsed = expanded(text, names)
  if not parsed.checked then
    exogeneity.check(parsed.model)
    parsed.checked = true
  end
  local request = new_request(table.move(others, 1, #others, 2, { text }), options, names)
  request.model = parsed.model
  return frame.build(text, data, request)
end

---The columns of a model, on one sample.
---@param text string
---@param data mdiv.Data
---@param options mdiv.FrameOptions?
---@return mdiv.Frame? frame
---@return string? message
---@return string? code
function formula.frame(text, data, options)
  check.value("the data", data, data_object.rule)
  return failure.catch(build, text, data, check.options(options, FRAME_RULES))
end

---The texts of a formula's parts, in mdiv's own form even when it was typed in R's.
---@param text string
---@param data mdiv.Data
---@return mdiv.FormulaParts
function formula.parts(text, data)
  local parts, names = {}, origin.header(check.value("the data", data, data_object.rule))
  for name, part in pairs(expanded(text, names).model.parts) do
    parts[name] = part
  end
  return parts
end

---The formula that has these parts.
---@type fun(parts: mdiv.FormulaParts): string
formula.compose = model.compose

return formula
