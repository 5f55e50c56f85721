---From a formula and a data set to a frame: the model's columns, on one sample.
local assemble = require("mdiv.frame.assemble")
local check = require("mdiv.check")
local data_object = require("mdiv.data")
local failure = require("mdiv.failure")
local formula = require("mdiv.formula")
local header = require("mdiv.formula.header")
local list = require("mdiv.list")
local origin = require("mdiv.data.origin")
local record = require("mdiv.record")
local settings = require("mdiv.formula.settings")

---@class mdiv.FrameOptions
---@field where string?
---@field weights string?
---@field cluster string?
---@field same_sample_as string[]? other formulas, whose columns must be complete too

local framing = {}

local texts_rule = check.rule("a list of formulas", function(value)
  return type(value) == "table" and (#value > 0 or next(value) == nil)
end)

local FRAME_RULES = record.merge(settings.rules, { same_sample_as = texts_rule })

---@param texts string[]
---@param options mdiv.FrameOptions
---@param names string[]
---@return mdiv.Request
local function new_request(texts, options, names)
  local request, variables = {}, {}
  for _, text in ipairs(texts) do
    list.append(variables, formula.variables(text, names))
  end
  if options.weights or options.cluster then
    local columns = header.new(names).position
    request.weights = options.weights and settings.weights(options.weights, columns)
    request.cluster = options.cluster and settings.cluster(options.cluster, columns)
    list.append(variables, { request.weights })
    list.append(variables, request.cluster)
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
function framing.columns(texts, options)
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
    for _, node in ipairs(assemble.columns_used(new_request(texts, options, names))) do
      wanted[known:find(node)] = true
    end
    for position, name in ipairs(names) do
      chosen[#chosen + 1] = wanted[position] and name or nil
    end
    for _, variable in ipairs(texts[1] and formula.variables(texts[1], names) or {}) do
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
  local names = origin.header(data)
  local model = formula.model(text, names)
  local request = new_request(list.append({ text }, options.same_sample_as), options, names)
  request.model = model
  return assemble.frame(text, data, request)
end

---The columns of a model, on one sample.
---@param text string
---@param data mdiv.Data
---@param options mdiv.FrameOptions?
---@return mdiv.Frame? frame
---@return string? message
---@return string? code
function framing.from_formula(text, data, options)
  check.value("the data", data, data_object.rule)
  return failure.catch(build, text, data, check.options(options, FRAME_RULES))
end

return framing
