---From a formula and a data set to a frame: the model's columns, on one sample.
local assemble = require("mdiv.frame.assemble")
local check = require("mdiv.check")
local data_object = require("mdiv.data")
local failure = require("mdiv.failure")
local formula = require("mdiv.formula")
local further = require("mdiv.frame.further")
local header = require("mdiv.formula.header")
local list = require("mdiv.list")
local origin = require("mdiv.data.origin")
local record = require("mdiv.record")
local request = require("mdiv.frame.request")
local settings = require("mdiv.formula.settings")

local framing = {}

local READ_RULES = record.merge(request.rules, { split = check.string })

---A function for `mdiv.read`'s option `columns`, which picks out of a header the columns that these
---formulas and options use. It raises for a name that is not there, before any row is read.
---Its second result is the set of columns in which the first formula would refuse a stray word.
---@param texts string[]|string
---@param options mdiv.FrameOptions|{ split: string? }|nil `split` is a text for `framing.groups`
---@return fun(names: string[]): string[], table<string, true>
function framing.columns(texts, options)
  texts = type(texts) == "string" and { texts } or texts
  check.value("the formulas", texts, request.texts_rule)
  options = check.options(options, READ_RULES)
  for _, text in ipairs(texts) do
    formula.parse(text, options.method)
  end
  if options.where then
    settings.where(options.where)
  end
  return function(names)
    local known, wanted, chosen, strict = header.new(names), {}, {}, {}
    local asked = request.new(texts, options, names)
    list.append(asked.variables, options.split and settings.split(options.split, known.position))
    for _, node in ipairs(request.columns(asked)) do
      wanted[known:find(node)] = true
    end
    for position, name in ipairs(names) do
      chosen[#chosen + 1] = wanted[position] and name or nil
    end
    local first = texts[1] and formula.variables(texts[1], names, options.method)
    for _, variable in ipairs(first or {}) do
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
---@param built mdiv.Frame[]? frames that differ from this one only in their outcomes
---@return mdiv.Frame
local function build(text, data, options, built)
  local names = origin.header(data)
  local model = formula.model(text, names, options.method)
  return assemble.frame(text, model, data, request.new({ text }, options, names), built)
end

---The columns of a model with one outcome, on one sample.
---@param text string
---@param data mdiv.Data
---@param options mdiv.FrameOptions?
---@return mdiv.Frame? frame
---@return string? message
---@return string? code
function framing.from_formula(text, data, options)
  check.value("the data", data, data_object.rule)
  return failure.catch(build, text, data, check.options(options, request.rules))
end

---A frame for each outcome of a formula, each on its own complete rows. Frames that have the same
---rows have the very same `terms`, and so can share a design.
---@param text string
---@param data mdiv.Data
---@param options mdiv.FrameOptions? with `same_sample_as = { text }`, all have the same rows
---@return mdiv.Frame[]? frames
---@return string? message
---@return string? code
function framing.for_each_outcome(text, data, options)
  check.value("the data", data, data_object.rule)
  options = check.options(options, request.rules)
  local frames, texts = {}, formula.split(text, origin.header(data), options.method)
  for i, single in ipairs(texts) do
    local frame, message, code = failure.catch(build, single, data, options, frames)
    if not frame then
      local outcome = formula.variables(single, origin.header(data), options.method)[1]
      return nil, (#texts > 1 and ("for %s, "):format(outcome.name) or "") .. message, code
    end
    frames[i] = frame
  end
  return frames
end

framing.evaluate, framing.groups = further.evaluate, further.groups

return framing
