---Reads the options that are written in the language of formulas.
local check = require("mdiv.check")
local expression = require("mdiv.formula.expression")
local header = require("mdiv.formula.header")
local list = require("mdiv.list")
local parser = require("mdiv.formula.parser")
local place = require("mdiv.formula.place")
local terms = require("mdiv.formula.terms")
local variable = require("mdiv.formula.variable")

local settings = {}

local cluster_rule = check.rule("a column's name, or a list of two", function(value)
  return type(value) == "string" or check.is_list_of(value, check.string.accepts) and #value > 0
end)

---@type table<string, mdiv.Rule>
settings.rules = {
  where = check.string,
  weights = check.string,
  frequency_weights = check.string,
  cluster = cluster_rule,
}

---@param text string
---@return mdiv.Expression
function settings.where(text)
  return expression.compile(parser.expression(text, "where"))
end

---What a text lists with commas. A column's exact name needs no backticks here, and fixest's
---leading ~ is passed over.
---@param text string
---@param what string
---@param columns table<string, integer> by name
---@return mdiv.Node[]
local function read_list(text, what, columns)
  local source, nodes = { text = text, what = what }, {}
  for from, piece in (text .. ","):gmatch(columns[text] and "()(.+)," or "%s*()(.-)%s*,") do
    if not columns[piece] then
      return parser.list(text:gsub("^~", " "), what)
    end
    nodes[#nodes + 1] =
      { kind = "name", value = piece, source = source, from = from, to = from + #piece - 1 }
  end
  return nodes
end

---@param text string a column's name, or an expression such as "1/v"
---@param what string
---@param columns table<string, integer> by name
---@return mdiv.Variable
function settings.weights(text, what, columns)
  local nodes = read_list(text, what, columns)
  local weights = variable.from(nodes[#nodes])
  if #nodes > 1 or weights.as_factor or weights.degree or #weights.expression.columns == 0 then
    place.fail(weights.at, "the weights must be one column of numbers")
  end
  return weights
end

---@param node mdiv.Node a column, or a crossing such as state^year
---@return mdiv.Variable[] factors to cross
local function read_crossing(node)
  node = parser.unwrap(node)
  local crossed, factors = node.level == "power" or node.level == "colon", {}
  for i, part in ipairs(crossed and node.operands or { node }) do
    part = parser.unwrap(part)
    if part.kind ~= "name" and part.kind ~= "call" then
      place.fail(part, "expected a column, a crossing such as a^b, or arithmetic inside I()")
    end
    factors[i] = variable.from(part, true)
    if #factors[i].expression.columns == 0 then
      place.fail(part, "this uses no column")
    end
  end
  return factors
end

---@param node mdiv.Node
---@return boolean
local function only_adds(node)
  return node.level == "sum" and #list.where(node.operators, "value", "-") == 0
end

---Groupings of the rows, listed as "a,b", or as fixest's "~a + b" or Stata's "a b".
---@param text string
---@param what string
---@param columns table<string, integer> by name
---@return mdiv.Variable[][] for each, the factors to cross
function settings.groupings(text, what, columns)
  local first, second = text:match("^%s*([^,;%s]+)[;%s]+([^,;%s]+)%s*$")
  if not columns[text] and columns[first] and columns[second] then
    text = first .. "," .. second
  end
  local groupings = {}
  for _, node in ipairs(read_list(text, what, columns)) do
    node = parser.unwrap(node)
    for _, part in ipairs((only_adds(node) or parser.is_list(node)) and node.operands or { node }) do
      groupings[#groupings + 1] = read_crossing(part)
    end
  end
  return groupings
end

---@param given string|string[]
---@param columns table<string, integer> by name
---@return mdiv.Variable[][] for each of one or two ways, the factors to cross
function settings.cluster(given, columns)
  local ways = {}
  for _, text in ipairs(type(given) == "string" and { given } or given) do
    list.append(ways, settings.groupings(text, "cluster", columns))
  end
  if #ways == 0 or #ways > 2 then
    check.fail("errors are clustered in one way or two, not %d; a^b is one way, by cells", #ways)
  end
  return ways
end

---@param text string a column, or a crossing of several
---@param columns table<string, integer> by name
---@return mdiv.Variable[] factors to cross
function settings.split(text, columns)
  local groupings = settings.groupings(text, "split", columns)
  if #groupings ~= 1 then
    check.fail("split takes one column; a^b makes a subsample of each pair")
  end
  return groupings[1]
end

---Terms that are not in the formula, with commas or + between them.
---@param given string|string[]
---@param what string
---@param names string[]
---@return mdiv.Term[]
function settings.terms(given, what, names)
  local known, nodes = header.new(names), {}
  for _, text in ipairs(type(given) == "string" and { given } or given) do
    list.append(nodes, read_list(text, what, known.position))
  end
  return terms.of_nodes(nodes, terms.new_expansion(known))
end

return settings
