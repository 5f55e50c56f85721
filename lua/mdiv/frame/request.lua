---All that a frame reads, from formulas and options, before any row is looked at.
local check = require("mdiv.check")
local column = require("mdiv.data.column")
local formula = require("mdiv.formula")
local header = require("mdiv.formula.header")
local list = require("mdiv.list")
local record = require("mdiv.record")
local settings = require("mdiv.formula.settings")
local terms = require("mdiv.formula.terms")

---@class mdiv.FrameOptions
---@field method mdiv.Method? "iv" unless given
---@field where string?
---@field weights string?
---@field frequency_weights string?
---@field cluster string|string[]|nil
---@field same_sample_as string[]? other formulas, whose columns must be complete too
---@field complete string|string[]|nil further terms, whose columns must be complete too
---@field among mdiv.Column? true in the data's rows that count at all; no note speaks of the others
---@field exclude mdiv.Column? the numbers of data rows to leave out; the caller says why

---@class mdiv.Request
---@field variables mdiv.Variable[] those that must be finite in a row for it to be used
---@field where mdiv.Expression?
---@field weights mdiv.Variable?
---@field frequencies mdiv.Variable?
---@field clusters mdiv.Variable[][] for each way, the factors to cross
---@field among mdiv.Column?
---@field exclude mdiv.Column?

local request = {}

local column_rule = check.rule("a column", column.is)

request.texts_rule = check.rule("a list of formulas", function(value)
  return type(value) == "table" and (#value > 0 or next(value) == nil)
end)

request.rules = record.merge(settings.rules, {
  method = check.string,
  same_sample_as = request.texts_rule,
  complete = check.any,
  among = column_rule,
  exclude = column_rule,
})

---@param model mdiv.Model
---@param outcomes mdiv.Variable[] those of its outcomes that must be complete
---@param options mdiv.FrameOptions
---@param names string[]
---@return mdiv.Request
function request.new(model, outcomes, options, names)
  local variables, known = list.join(outcomes, model.variables), header.new(names)
  for _, text in ipairs(options.same_sample_as or {}) do
    local other = formula.expand(text, names, options.method)
    list.append(list.append(variables, other.outcomes), other.variables)
  end
  list.append(
    variables,
    terms.variables(settings.terms(options.complete or {}, "the covariates", known))
  )
  local frequencies = options.frequency_weights
  local self = {
    variables = variables,
    where = options.where and settings.where(options.where, known),
    weights = options.weights and settings.weights(options.weights, known),
    frequencies = frequencies and settings.weights(frequencies, known, "frequency weights"),
    clusters = settings.cluster(options.cluster, known, model.shape.cluster),
    among = options.among,
    exclude = options.exclude,
  }
  list.append(
    variables,
    list.join({ self.weights }, { self.frequencies }, table.unpack(self.clusters))
  )
  return self
end

---@param self mdiv.Request
---@param wanted? fun(variable: mdiv.Variable): boolean
---@return mdiv.Expression[] the filter's among them
function request.expressions(self, wanted)
  local expressions = {}
  for _, variable in ipairs(self.variables) do
    expressions[#expressions + 1] = (not wanted or wanted(variable)) and variable.expression or nil
  end
  return list.append(expressions, { self.where })
end

---The names of the columns that a request reads, in the order of their first use.
---@param self mdiv.Request
---@return string[]
function request.columns(self)
  local nodes = {}
  for _, expression in ipairs(request.expressions(self)) do
    list.append(nodes, expression.columns)
  end
  return list.distinct(nodes, function(node)
    return node.value
  end)
end

return request
