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

---@param texts string[]
---@param options mdiv.FrameOptions
---@param names string[]
---@return mdiv.Request
function request.new(texts, options, names)
  local variables, columns = {}, header.new(names).position
  for _, text in ipairs(list.join(texts, options.same_sample_as or {})) do
    list.append(variables, formula.variables(text, names, options.method))
  end
  list.append(
    variables,
    terms.variables(settings.terms(options.complete or {}, "the terms", names))
  )
  local self = {
    variables = variables,
    where = options.where and settings.where(options.where),
    weights = options.weights and settings.weights(options.weights, "weights", columns),
    frequencies = options.frequency_weights
      and settings.weights(options.frequency_weights, "frequency weights", columns),
    clusters = options.cluster and settings.cluster(options.cluster, columns) or {},
    among = options.among,
    exclude = options.exclude,
  }
  list.append(variables, { self.weights })
  list.append(variables, { self.frequencies })
  list.append(variables, list.join(table.unpack(self.clusters)))
  return self
end

---The first use of each column that a request reads.
---@param self mdiv.Request
---@return mdiv.Node[]
function request.columns(self)
  local nodes, listed = {}, {}
  local function add(expression)
    for _, node in ipairs(expression.columns) do
      if not listed[node.value] then
        nodes[#nodes + 1], listed[node.value] = node, true
      end
    end
  end
  for _, variable in ipairs(self.variables) do
    add(variable.expression)
  end
  if self.where then
    add(self.where)
  end
  return nodes
end

return request
