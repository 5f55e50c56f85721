---Reads the options that are written in the language of formulas. Each is checked as far as it can
---be if there is no header yet.
local check = require("mdiv.check")
local expression = require("mdiv.formula.expression")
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

---@generic T
---@param what string how a message names the text
---@param read fun(source: mdiv.Source): T
---@return fun(text: string, header: mdiv.Header?, what: string?): T
local function reading(what, read)
  return function(text, header, own_name)
    return read(place.source(text, own_name or what, header, read))
  end
end

---A condition on the rows.
---@type fun(text: string, header: mdiv.Header?): mdiv.Expression
settings.where = reading("where", function(source)
  return expression.compile(parser.expression(source))
end)

---A column, an expression, or factor() of one.
---@type fun(text: string, header: mdiv.Header): mdiv.Variable
settings.expression = reading("the expression", function(source)
  return variable.from(parser.expression(source))
end)

---The names in a text that has nothing else but what `piece` passes over.
---@param source mdiv.Source
---@param piece string a pattern that captures a position and a name, in the text and a comma
---@return mdiv.Node[]?
local function names_in(source, piece)
  local nodes = {}
  for from, name in (source.text .. ","):gmatch(piece) do
    if #source.header:matches(name) == 0 then
      return nil
    end
    nodes[#nodes + 1] =
      { kind = "name", value = name, source = source, from = from, to = from + #name - 1 }
  end
  return nodes[1] and nodes
end

---What a text lists, with commas. A list of nothing but columns needs no backticks, or may have
---spaces in place of its commas.
---@param source mdiv.Source
---@return mdiv.Node[]
local function read_list(source)
  return names_in(source, "()(.+),")
    or names_in(source, "%s*()(.-)%s*,")
    or names_in(source, "()([^,;%s]+)")
    or parser.list(source)
end

---A column's name, or an expression such as "1/v".
---@type fun(text: string, header: mdiv.Header, what: string?): mdiv.Variable
settings.weights = reading("weights", function(source)
  local nodes = read_list(source)
  local weights = variable.from(nodes[#nodes])
  if #nodes > 1 or weights.as_factor or weights.degree or #weights.expression.columns == 0 then
    place.fail(weights.at, "the weights must be one column of numbers")
  end
  if weights.at.level or weights.at.kind == "prefix" then
    weights.name = place.quote(weights.at) -- here it needs no I()
  end
  return weights
end)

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

---Ways to group the rows, listed as "a, b", as "c(a, b)" or as "a + b".
---@param nodes mdiv.Node[]
---@return mdiv.Variable[][] for each, the factors to cross
local function groupings_of(nodes)
  local groupings = {}
  for _, node in ipairs(nodes) do
    node = parser.unwrap(node)
    local is_several = parser.only_adds(node) or parser.is_list(node)
    for _, part in ipairs(is_several and node.operands or { node }) do
      groupings[#groupings + 1] = read_crossing(part)
    end
  end
  return groupings
end

---@type fun(text: string, header: mdiv.Header, what: string?): mdiv.Variable[][]
local read_groupings = reading("cluster", function(source)
  return groupings_of(read_list(source))
end)

---@param given string|string[]|nil
---@param header mdiv.Header
---@param in_formula mdiv.Node? the last part of felm's form
---@return mdiv.Variable[][] for each of up to two ways, the factors to cross
function settings.cluster(given, header, in_formula)
  if given and in_formula then
    place.fail(in_formula, "the clusters are given here and as an option too; leave out one")
  end
  local ways = groupings_of({ in_formula })
  for _, text in ipairs(type(given) == "string" and { given } or given or {}) do
    list.append(ways, read_groupings(text, header))
  end
  if #ways > 2 or given and #ways == 0 then
    check.fail("errors are clustered in one way or two, not %d; a^b is one way, by cells", #ways)
  end
  return ways
end

---@param text string a column, or a crossing of several
---@param header mdiv.Header
---@return mdiv.Variable[] factors to cross
function settings.split(text, header)
  local groupings = read_groupings(text, header, "split")
  if #groupings ~= 1 then
    check.fail("split takes one column; a^b makes a subsample of each pair")
  end
  return groupings[1]
end

---Terms that are not in the formula, with commas or + between them.
---@param given string|string[]
---@param what string
---@param header mdiv.Header
---@return mdiv.Term[]
function settings.terms(given, what, header)
  local state, found = terms.new_expansion(), {}
  local read = reading(what, function(source)
    return terms.of_nodes(read_list(source), source.is_draft and terms.new_expansion() or state)
  end)
  for _, text in ipairs(type(given) == "string" and { given } or given) do
    list.append(found, read(text, header))
  end
  return list.unique(found, "key")
end

return settings
