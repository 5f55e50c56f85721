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
---formulas and options use. It raises for a fault in them, before any row is read.
---Its second result is the set of columns in which the first formula would refuse a stray word.
---@param texts string[]|string
---@param options mdiv.FrameOptions|{ split: string? }|nil `split` is a text for `framing.groups`
---@return fun(names: string[]): string[], table<string, true>
function framing.columns(texts, options)
  texts = type(texts) == "string" and { texts } or texts
  check.value("the formulas", texts, request.texts_rule)
  options = check.options(options, READ_RULES)
  return function(names)
    local wanted, chosen, strict = {}, {}, {}
    for i, text in ipairs(texts) do
      local model = formula.expand(text, names, options.method)
      local asked = request.new(model, model.outcomes, options, names)
      list.append(
        asked.variables,
        options.split and settings.split(options.split, header.new(names))
      )
      list.append(wanted, request.columns(asked))
      for _, variable in ipairs(i == 1 and list.join(model.outcomes, model.variables) or {}) do
        if variable.column and not variable.as_factor then
          strict[variable.column] = true
        end
      end
    end
    wanted = list.positions(wanted)
    for _, name in ipairs(names) do
      chosen[#chosen + 1] = wanted[name] and name or nil
    end
    return chosen, strict
  end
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
  local names, frames, lead = origin.header(data), {}, ""
  local done, message, code = failure.catch(function()
    local model = formula.model(text, names, options.method)
    for i, own in ipairs(formula.split(text, names, options.method)) do
      local outcome = model.outcomes[i]
      lead = model.outcomes[2] and ("for %s, "):format(outcome.name) or ""
      frames[i] = assemble.frame(
        model,
        outcome,
        data,
        request.new(model, { outcome }, options, names),
        frames
      )
      frames[i].formula = own
    end
    return frames
  end)
  if not done then
    return nil, lead .. message, code
  end
  return frames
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
  options = check.options(options, request.rules)
  formula.with_one_outcome(formula.expand(text, origin.header(data), options.method))
  local frames, message, code = framing.for_each_outcome(text, data, options)
  if not frames then
    return nil, message, code
  end
  return frames[1]
end

framing.evaluate, framing.groups, framing.condition =
  further.evaluate, further.groups, further.condition

return framing
