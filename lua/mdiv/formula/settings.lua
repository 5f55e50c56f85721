---Reads the options `where`, `weights` and `cluster`.
local check = require("mdiv.check")
local expression = require("mdiv.formula.expression")
local parser = require("mdiv.formula.parser")
local place = require("mdiv.formula.place")
local variable = require("mdiv.formula.variable")

local settings = {}

local ONE_CLUSTER = "only one cluster column is supported, and two-way clustering is not; "
  .. "a^b makes a cluster of each pair"

---A list of two is refused for what it means, rather than for its type.
local cluster_rule = check.rule("a column's name", function(value)
  if type(value) == "table" and #value > 1 then
    check.fail("%s", ONE_CLUSTER)
  end
  return type(value) == "string"
end)

---@type table<string, mdiv.Rule>
settings.rules = { where = check.string, weights = check.string, cluster = cluster_rule }

---@param text string
---@return mdiv.Expression
function settings.where(text)
  return expression.compile(parser.expression(text, "where"))
end

---A column's exact name needs no backticks here. Any other text is parsed, less fixest's leading ~.
---@param text string
---@param what string
---@param columns table<string, integer> by name
---@return mdiv.Node
local function read(text, what, columns)
  if columns[text] then
    return {
      kind = "name",
      value = text,
      source = { text = text, what = what },
      from = 1,
      to = #text,
    }
  end
  return parser.unwrap(parser.expression(text:gsub("^~", " "), what))
end

---@param text string a column's name, or an expression such as "1/v"
---@param columns table<string, integer> by name
---@return mdiv.Variable
function settings.weights(text, columns)
  local weights = variable.from(read(text, "weights", columns))
  if weights.as_factor or weights.degree or #weights.expression.columns == 0 then
    place.fail(weights.at, "the weights must be one column of numbers")
  end
  return weights
end

---Whether `text` lists columns, as "a, b" and "a b" do.
---@param text string
---@param columns table<string, integer> by name
---@return boolean
local function is_list(text, columns)
  local first, second = text:match("^[~%s]*([^,;%s]+)[,;%s]+([^,;%s]+)")
  return not columns[text] and first and columns[first] and columns[second]
end

---@param text string a column's name, or a crossing such as "state^year"
---@param columns table<string, integer> by name
---@return mdiv.Variable[] factors to cross
function settings.cluster(text, columns)
  if is_list(text, columns) then
    check.fail("%s", ONE_CLUSTER)
  end
  local node, factors = read(text, "cluster", columns), {}
  local crossed = node.level == "power" or node.level == "colon"
  for i, part in ipairs(crossed and node.operands or { node }) do
    part = parser.unwrap(part)
    if part.level == "sum" or part.kind == "range" or part.kind == "call" and part.value == "c" then
      place.fail(part, "%s", ONE_CLUSTER)
    elseif part.kind ~= "name" and part.kind ~= "call" then
      place.fail(part, "a cluster is a column, a crossing such as a^b, or arithmetic inside I()")
    end
    factors[i] = variable.from(part, true)
    if #factors[i].expression.columns == 0 then
      place.fail(part, "this uses no column")
    end
  end
  return factors
end

return settings
