---Reads a tree as a list of terms, by R's algebra of +, -, :, * and ^.
local expression = require("mdiv.formula.expression")
local limits = require("mdiv.formula.limits")
local place = require("mdiv.formula.place")
local variable = require("mdiv.formula.variable")

---@class mdiv.Term
---@field variables mdiv.Variable[] in the order typed
---@field key string equal for a:b and b:a
---@field width integer its columns, counting a factor as one

---@class mdiv.Expansion what the parts of one formula share
---@field header mdiv.Header? without one, a range or a prefix is left as a stand-in
---@field needs_header boolean whether there was such a range or prefix
---@field as_factor boolean? true while reading fixed effects
---@field ids table<string, integer> a short stand-in for each variable's key
---@field made integer
---@field prefixes integer

local terms = {}

---@param header mdiv.Header?
---@return mdiv.Expansion
function terms.new_expansion(header)
  return { header = header, needs_header = false, ids = {}, made = 0, prefixes = 0 }
end

---Counts terms before they are made, so that a refusal is quick.
---@param count integer
---@param at mdiv.Place
---@param state mdiv.Expansion
local function charge(count, at, state)
  state.made = state.made + count
  if state.made > limits.terms then
    place.fail(at, "this expands to more than %d terms, which is the limit", limits.terms)
  end
end

---@param variables mdiv.Variable[]
---@param state mdiv.Expansion
---@return mdiv.Term
local function new_term(variables, state)
  local ids, width = {}, 1
  for i, member in ipairs(variables) do
    state.ids[member.key] = state.ids[member.key] or state.made
    ids[i], width = state.ids[member.key], width * (member.degree or 1)
  end
  table.sort(ids)
  return { variables = variables, key = table.concat(ids, ":"), width = width }
end

---@param member mdiv.Variable
---@param state mdiv.Expansion
---@return mdiv.Term
local function single(member, state)
  if #member.expression.columns == 0 then
    place.fail(member.at, "this term uses no column")
  end
  charge(member.degree or 1, member.at, state)
  return new_term({ member }, state)
end

---@param a mdiv.Term
---@param b mdiv.Term
---@param at mdiv.Place
---@param state mdiv.Expansion
---@return mdiv.Term
local function join(a, b, at, state)
  local variables, present = {}, {}
  for _, term in ipairs({ a, b }) do
    for _, member in ipairs(term.variables) do
      if not present[member.key] then
        variables[#variables + 1], present[member.key] = member, true
      end
    end
  end
  if #variables > limits.interaction then
    place.fail(at, "a term joins more than %d variables, which is the limit", limits.interaction)
  end
  local term = new_term(variables, state)
  charge(term.width - 1, at, state)
  return term
end

---Terms in the order in which they were added, each once.
---@class mdiv.TermSet
---@field order mdiv.Term[]
---@field present table<string, mdiv.Term>
local Set = {}
Set.__index = Set

---@return mdiv.TermSet
local function new_set()
  return setmetatable({ order = {}, present = {} }, Set)
end

---@param list mdiv.Term[]
---@return mdiv.TermSet
function Set:add(list)
  for _, term in ipairs(list) do
    if not self.present[term.key] then
      self.order[#self.order + 1], self.present[term.key] = term, term
    end
  end
  return self
end

---@param list mdiv.Term[]
---@param at mdiv.Place
function Set:remove(list, at)
  for _, term in ipairs(list) do
    if not self.present[term.key] then
      local advice = "write a difference as I(a - b), and a range of columns as a..b"
      place.fail(at, "'-' takes away a term, and %s is not there; %s", terms.name(term), advice)
    end
    self.present[term.key] = nil
  end
end

---@return mdiv.Term[]
function Set:list()
  local list = {}
  for _, term in ipairs(self.order) do
    list[#list + 1] = self.present[term.key] == term and term or nil
  end
  return list
end

---Every term of `left` joined with every term of `right`.
---@param left mdiv.Term[]
---@param right mdiv.Term[]
---@param at mdiv.Place
---@param state mdiv.Expansion
---@return mdiv.Term[]
local function interact(left, right, at, state)
  charge(#left * #right, at, state)
  local list = {}
  for _, a in ipairs(left) do
    for _, b in ipairs(right) do
      list[#list + 1] = join(a, b, at, state)
    end
  end
  return new_set():add(list):list()
end

---By a chain's level, or else by a node's kind.
---@type table<string, fun(node: mdiv.Node, state: mdiv.Expansion): mdiv.Term[]>
local EXPAND = {}

---@param node mdiv.Node
---@param state mdiv.Expansion
---@return mdiv.Term[]
local function expand(node, state)
  local rule = EXPAND[node.level or node.kind]
  if not rule then
    place.fail(node, "this is not a term; arithmetic and comparisons go inside I()")
  end
  return rule(node, state)
end

function EXPAND.name(node, state)
  return { single(variable.from(node, state.as_factor), state) }
end

function EXPAND.string(node)
  place.fail(
    node,
    "quotes make text; a column's name goes in backticks: `%s`",
    place.clip(node.value)
  )
end

function EXPAND.group(node, state)
  return expand(node.operands[1], state)
end

---@param names string[]?
---@param at mdiv.Node
---@param state mdiv.Expansion
---@return mdiv.Term[]
local function of_columns(names, at, state)
  state.needs_header = true
  local list = {}
  for i, name in ipairs(names or { place.text(at) }) do
    list[i] = single(variable.of_column(name, at, state.as_factor), state)
  end
  return list
end

function EXPAND.range(node, state)
  return of_columns(state.header and state.header:range(node), node, state)
end

function EXPAND.call(node, state)
  if node.value ~= "starts" then
    return EXPAND.name(node, state)
  end
  expression.check_arguments(node, 1)
  local prefix = node.operands[1]
  state.prefixes = state.prefixes + 1
  if prefix.kind ~= "string" then
    place.fail(prefix, 'starts() takes quoted text, as in starts("z")')
  elseif state.prefixes > limits.prefixes then
    place.fail(node, "starts() is used more than %d times, which is the limit", limits.prefixes)
  end
  return of_columns(state.header and state.header:starting(prefix), node, state)
end

function EXPAND.colon(node, state)
  local list = expand(node.operands[1], state)
  for i = 2, #node.operands do
    list = interact(list, expand(node.operands[i], state), node, state)
  end
  return list
end

function EXPAND.product(node, state)
  local list = expand(node.operands[1], state)
  for i, operator in ipairs(node.operators) do
    if operator.value == "/" then
      place.fail(operator, "write a ratio as I(a/b), and b nested in a as a + a:b")
    end
    local right = expand(node.operands[i + 1], state)
    list = new_set():add(list):add(right):add(interact(list, right, node, state)):list()
  end
  return list
end

function EXPAND.power(node, state)
  local base, exponent = node.operands[1], node.operands[2]
  if exponent.kind ~= "number" and state.as_factor then
    return EXPAND.colon(node, state)
  elseif exponent.kind == "name" or exponent.kind == "call" then
    local advice = "write factor(a):factor(b), or I(a^b) for a power"
    place.fail(node, "a^b crosses factors only among the fixed effects; %s", advice)
  end
  local terms_of_base, order = expand(base, state), exponent.kind == "number" and exponent.value
  local several = #terms_of_base > 1 or state.needs_header and not state.header
  if not several or not order or order % 1 ~= 0 or order < 1 or #node.operands > 2 then
    place.fail(node, "write a power as I(%s); only (a + b)^2 means interactions", place.quote(node))
  end
  local list = terms_of_base
  for _ = 2, math.min(order, #terms_of_base) do
    list = new_set():add(list):add(interact(list, terms_of_base, node, state)):list()
  end
  return list
end

---Whether an entry of a sum asks for the constant; nil when it is not 1, 0 or -1.
---@param node mdiv.Node
---@param sign string
---@return boolean?
local function constant_wish(node, sign)
  if node.kind == "prefix" and node.value == "-" and sign == "+" then
    node, sign = node.operands[1], "-"
  end
  if node.kind == "number" and (node.value == 1 or node.value == 0 and sign == "+") then
    return node.value == 1 and sign == "+"
  end
end

---The terms of one part of a formula, and what it says of the constant.
---@param node mdiv.Node
---@param state mdiv.Expansion
---@return mdiv.Term[]
---@return boolean? constant nil when it says nothing
---@return mdiv.Node? said_at
function terms.expand(node, state)
  local set, constant, said_at = new_set(), nil, nil
  for i, entry in ipairs(node.level == "sum" and node.operands or { node }) do
    local sign = i > 1 and node.operators[i - 1].value or "+"
    local wish = constant_wish(entry, sign)
    if wish ~= nil and constant == not wish then
      place.fail(entry, "the constant is both kept and removed")
    elseif wish ~= nil then
      constant, said_at = wish, entry
    elseif sign == "+" then
      set:add(expand(entry, state))
    else
      local removed = expand(entry, state)
      set:remove(state.needs_header and not state.header and {} or removed, entry)
    end
  end
  return set:list(), constant, said_at
end

---The terms of all these nodes, each once.
---@param nodes mdiv.Node[]
---@param state mdiv.Expansion
---@return mdiv.Term[]
function terms.of_nodes(nodes, state)
  local set = new_set()
  for _, node in ipairs(nodes) do
    set:add(expand(node, state))
  end
  return set:list()
end

function EXPAND.sum(node, state)
  local list, _, said_at = terms.expand(node, state)
  if said_at then
    place.fail(said_at, "1 and 0 cannot be inside brackets; arithmetic goes inside I()")
  end
  return list
end

---@param list mdiv.Term[]
---@return mdiv.Variable[] with repeats
function terms.variables(list)
  local variables = {}
  for _, term in ipairs(list) do
    table.move(term.variables, 1, #term.variables, #variables + 1, variables)
  end
  return variables
end

---@param term mdiv.Term
---@param field "name"|"text"
---@param separator string
---@return string
local function joined(term, field, separator)
  local words = {}
  for i, member in ipairs(term.variables) do
    words[i] = member[field]
  end
  return table.concat(words, separator)
end

---@param term mdiv.Term
---@param separator string?
---@return string
function terms.name(term, separator)
  return joined(term, "name", separator or ":")
end

---The terms as a formula spells them, such as "a + b:c".
---@param list mdiv.Term[]
---@return string
function terms.spell(list)
  local texts = {}
  for i, term in ipairs(list) do
    texts[i] = joined(term, "text", ":")
  end
  return table.concat(texts, " + ")
end

---The terms of `list` that are in `other`, and those that are not.
---@param list mdiv.Term[]
---@param other mdiv.Term[]
---@return mdiv.Term[] shared
---@return mdiv.Term[] own
function terms.split(list, other)
  local present, shared, own = new_set():add(other).present, {}, {}
  for _, term in ipairs(list) do
    table.insert(present[term.key] and shared or own, term)
  end
  return shared, own
end

return terms
