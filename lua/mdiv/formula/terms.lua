---Reads a tree as a list of terms, by R's algebra of +, -, :, * and ^.
local arithmetic = require("mdiv.formula.hint.arithmetic")
local expression = require("mdiv.formula.expression")
local hint = require("mdiv.formula.hint")
local lexer = require("mdiv.formula.lexer")
local limits = require("mdiv.formula.limits")
local list = require("mdiv.list")
local parser = require("mdiv.formula.parser")
local place = require("mdiv.formula.place")
local powers = require("mdiv.formula.hint.powers")
local variable = require("mdiv.formula.variable")

---@class mdiv.Term
---@field variables mdiv.Variable[] in the order typed
---@field key string equal for a:b and b:a
---@field width integer its columns, counting a factor as one
---@field is_crossed boolean? whether a * made it
---@field joined_at mdiv.Node? the a:b that made it

---@class mdiv.SelfCrossing such as age*age, which has no square
---@field at mdiv.Node
---@field variable mdiv.Variable

---@class mdiv.Expansion what the parts of one formula share
---@field as_factor boolean? true while reading fixed effects
---@field is_after_bar boolean? true while reading the second part of the two-part form
---@field ids table<string, integer> a short stand-in for each variable's key
---@field mentions mdiv.Variable[]
---@field repeated mdiv.Variable? one that the entry being read has joined with itself
---@field self_crossed mdiv.SelfCrossing[]
---@field made integer
---@field prefixes integer

local terms = {}

---@return mdiv.Expansion
function terms.new_expansion()
  return { ids = {}, mentions = {}, self_crossed = {}, made = 0, prefixes = 0 }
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
  table.insert(state.mentions, member)
  return new_term({ member }, state)
end

---@param a mdiv.Term
---@param b mdiv.Term
---@param at mdiv.Place
---@param state mdiv.Expansion
---@return mdiv.Term
local function join(a, b, at, state)
  local variables, repeated = list.unique(list.join(a.variables, b.variables), "key")
  state.repeated = repeated and not repeated.as_factor and repeated or state.repeated
  if #variables > limits.interaction then
    place.fail(at, "a term joins more than %d variables, which is the limit", limits.interaction)
  end
  local term = new_term(variables, state)
  charge(term.width - 1, at, state)
  return term
end

---The terms of all these lists, each once, in the order in which they come.
---@param ... mdiv.Term[]
---@return mdiv.Term[]
local function union(...)
  return (list.unique(list.join(...), "key"))
end

---Every term of `left` joined with every term of `right`.
---@param left mdiv.Term[]
---@param right mdiv.Term[]
---@param at mdiv.Place
---@param state mdiv.Expansion
---@return mdiv.Term[]
local function interact(left, right, at, state)
  charge(#left * #right, at, state)
  local joined = {}
  for _, a in ipairs(left) do
    for _, b in ipairs(right) do
      joined[#joined + 1] = join(a, b, at, state)
    end
  end
  return union(joined)
end

---By a chain's level, or else by a node's kind.
---@type table<string, fun(node: mdiv.Node, state: mdiv.Expansion): mdiv.Term[]>
local EXPAND = {}

---@param node mdiv.Node
---@param state mdiv.Expansion
---@return mdiv.Term[]
local function expand(node, state)
  return (EXPAND[node.level or node.kind] or arithmetic.refuse)(node, state)
end

---The terms of all these nodes, each once.
---@param nodes mdiv.Node[]
---@param state mdiv.Expansion
---@return mdiv.Term[]
function terms.of_nodes(nodes, state)
  local found = {}
  for _, node in ipairs(nodes) do
    list.append(found, expand(node, state))
  end
  return union(found)
end

function EXPAND.name(node, state)
  return { single(variable.from(node, state.as_factor), state) }
end

function EXPAND.string(node)
  hint.replace(
    node,
    "quotes make text; an unusual name goes in `backticks`",
    lexer.spell(node.value)
  )
end

function EXPAND.stage(node)
  place.fail(node, "the instruments come last, as in y ~ w | x ~ z")
end

local CONDITIONS = { comparison = true, ["and"] = true, special = true }

---A condition in brackets is a variable, as it is in R.
function EXPAND.group(node, state)
  local inner = node.operands[1]
  return (CONDITIONS[inner.level] and EXPAND.name or expand)(inner, state)
end

---@param names string[]?
---@param at mdiv.Node
---@param state mdiv.Expansion
---@return mdiv.Term[]
local function of_columns(names, at, state)
  local found = {}
  for i, name in ipairs(names or { place.text(at) }) do
    found[i] = single(variable.of_column(name, at, state.as_factor), state)
  end
  return found
end

function EXPAND.range(node, state)
  local header = node.source.header
  return of_columns(header and header:range(node), node, state)
end

---@param node mdiv.Node
---@param state mdiv.Expansion
---@return mdiv.Term[]
local function expand_prefix(node, state)
  expression.check_arguments(node, 1)
  local prefix, header = node.operands[1], node.source.header
  state.prefixes = state.prefixes + 1
  if prefix.kind ~= "string" then
    hint.replace(prefix, "starts() takes quoted text", lexer.quote(place.text(prefix)))
  elseif state.prefixes > limits.prefixes then
    place.fail(node, "starts() is used more than %d times, which is the limit", limits.prefixes)
  end
  return of_columns(header and header:starting(prefix), node, state)
end

function EXPAND.call(node, state)
  if node.value == "starts" then
    return expand_prefix(node, state)
  elseif parser.is_list(node) then
    expression.check_arguments(node)
    return terms.of_nodes(node.operands, state)
  elseif node.value ~= "i" or #node.operands < 2 then
    return EXPAND.name(node, state)
  end
  local factor, other = variable.interaction(node)
  local term = single(factor, state)
  return { other and join(term, single(other, state), node, state) or term }
end

---fixest's g[x] is an effect and a slope for each level, and g[[x]] is only the slope.
function EXPAND.index(node, state)
  local as_factor = state.as_factor
  expression.check_arguments({ value = "g[x]", operands = node.operands })
  state.as_factor = true
  local groups = expand(node.operands[1], state)
  state.as_factor = nil
  local slopes = terms.of_nodes(table.move(node.operands, 2, #node.operands, 1, {}), state)
  state.as_factor = as_factor
  for _, member in ipairs(terms.variables(slopes)) do
    member.is_slope = true
  end
  return union(node.value == "[" and groups or {}, interact(groups, slopes, node, state))
end

function EXPAND.colon(node, state)
  local found = expand(node.operands[1], state)
  for i = 2, #node.operands do
    found = interact(found, expand(node.operands[i], state), node, state)
  end
  for _, term in ipairs(node.level == "colon" and found or {}) do
    term.joined_at = node
  end
  return found
end

function EXPAND.product(node, state)
  arithmetic.check_product(node, state.as_factor)
  local found = expand(node.operands[1], state)
  for i = 2, #node.operands do
    local right = expand(node.operands[i], state)
    found = union(found, right, interact(found, right, node, state))
  end
  for _, term in ipairs(found) do
    term.is_crossed = true
  end
  return found
end

function EXPAND.power(node, state)
  local base, exponent = node.operands[1], node.operands[2]
  if exponent.kind ~= "number" and state.as_factor then
    return EXPAND.colon(node, state)
  end
  local order = exponent.kind == "number" and #node.operands == 2 and exponent.value
  if not order or order % 1 ~= 0 or order < 1 then
    arithmetic.refuse_power(node, state.is_after_bar)
  end
  local terms_of_base = expand(base, state)
  if #terms_of_base < 2 and node.source.header then
    arithmetic.refuse_power(node, state.is_after_bar)
  end
  local found, repeated = terms_of_base, state.repeated
  for _ = 2, math.min(order, #terms_of_base) do
    found = union(found, interact(found, terms_of_base, node, state))
  end
  state.repeated = repeated
  return found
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

---The terms of an entry that is added. A hint must not cross a number with itself.
---@param entry mdiv.Node
---@param state mdiv.Expansion
---@return mdiv.Term[]
local function expand_entry(entry, state)
  local outer = state.repeated
  state.repeated = nil
  local found = expand(entry, state)
  local spelled = state.repeated and entry.source.is_draft and powers.spell(entry)
  if spelled and spelled ~= place.text(entry) then
    hint.replace(entry, "a number is crossed with itself", spelled)
  elseif state.repeated then
    table.insert(state.self_crossed, { at = entry, variable = state.repeated })
  end
  state.repeated = outer
  return found
end

---The terms of one part of a formula, and what it says of the constant.
---@param node mdiv.Node
---@param state mdiv.Expansion
---@return mdiv.Term[]
---@return boolean? constant nil when it says nothing
---@return mdiv.Node? said_at
function terms.expand(node, state)
  local entries, signs = parser.entries(node)
  local added, present, constant, said_at = {}, {}, nil, nil
  for i, entry in ipairs(entries) do
    local wish = constant_wish(entry, signs[i])
    if wish ~= nil and constant == not wish then
      place.fail(entry, "the constant is both kept and removed")
    elseif wish ~= nil then
      constant, said_at = wish, entry
    elseif signs[i] == "+" then
      for _, term in ipairs(expand_entry(entry, state)) do
        added[#added + 1], present[term.key] = term, present[term.key] or term
      end
    else
      for _, term in ipairs(expand(entry, state)) do
        if not present[term.key] and node.source.header then
          arithmetic.refuse_difference(entries[i - 1], entry, terms.name(term))
        end
        present[term.key] = nil
      end
    end
  end
  local kept = {}
  for _, term in ipairs(added) do
    kept[#kept + 1] = present[term.key] == term and term or nil
  end
  return kept, constant, said_at
end

function EXPAND.sum(node, state)
  local found, _, said_at = terms.expand(node, state)
  if said_at then
    place.fail(said_at, "1 and 0 cannot be inside brackets; arithmetic goes inside I()")
  end
  return found
end

---@param all mdiv.Term[]
---@return mdiv.Variable[] with repeats
function terms.variables(all)
  local variables = {}
  for _, term in ipairs(all) do
    list.append(variables, term.variables)
  end
  return variables
end

---Whether a term is dummies that add up to the constant.
---@param term mdiv.Term
---@return boolean
function terms.spans_constant(term)
  for _, member in ipairs(term.variables) do
    if not member.as_factor or member.selections then
      return false
    end
  end
  return true
end

---@param variables mdiv.Variable[]
---@param field "name"|"text"
---@param separator string
---@return string
function terms.joined(variables, field, separator)
  local words = {}
  for i, member in ipairs(variables) do
    words[i] = member[field]
  end
  return table.concat(words, separator)
end

---@param term mdiv.Term
---@return string
function terms.name(term)
  return terms.joined(term.variables, "name", ":")
end

---Such as "state^year", or "state[year]" for slopes.
---@param term mdiv.Term a fixed effect
---@return string
function terms.effect_name(term)
  local cells = terms.joined(list.where(term.variables, "as_factor", true), "name", "^")
  local slope = terms.joined(list.where(term.variables, "as_factor", nil), "name", ":")
  return slope == "" and cells or ("%s[%s]"):format(cells, slope)
end

---The terms as a formula spells them outside its fixed effects, such as "a + b:c".
---@param all mdiv.Term[]
---@return string
function terms.spell(all)
  local texts = {}
  for i, term in ipairs(all) do
    texts[i] = terms.joined(term.variables, "text", ":")
  end
  return table.concat(texts, " + ")
end

---@param all mdiv.Term[]
---@return table<string, mdiv.Term>
function terms.by_key(all)
  local by_key = {}
  for _, term in ipairs(all) do
    by_key[term.key] = term
  end
  return by_key
end

---The terms, or variables, of `all` that are in `other`, and those that are not.
---@generic T: mdiv.Term|mdiv.Variable
---@param all T[]
---@param other T[]
---@return T[] shared
---@return T[] own
function terms.split(all, other)
  local present, shared, own = terms.by_key(other), {}, {}
  for _, term in ipairs(all) do
    table.insert(present[term.key] and shared or own, term)
  end
  return shared, own
end

return terms
