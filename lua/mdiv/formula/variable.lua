---A variable is what terms are made of: a column or an expression, perhaps as a factor or a
---polynomial.
local expression = require("mdiv.formula.expression")
local lexer = require("mdiv.formula.lexer")
local limits = require("mdiv.formula.limits")
local list = require("mdiv.list")
local parser = require("mdiv.formula.parser")
local place = require("mdiv.formula.place")
local record = require("mdiv.record")

---@class mdiv.Variable
---@field at mdiv.Node
---@field name string for tables and messages
---@field text string as it would be spelled among the controls
---@field key string equal for variables that mean the same
---@field expression mdiv.Expression
---@field column string? the column's name, when the expression is no more than that
---@field as_factor boolean? text is a factor even without this
---@field is_slope boolean? as x in g[x], which must be numbers
---@field degree integer? of a polynomial
---@field raw boolean? whether a polynomial is plain powers
---@field selections mdiv.Selection[]? of a factor that has only some of its levels

---@class mdiv.Selection fixest's `ref` or `keep`
---@field at mdiv.Node
---@field keep boolean whether these levels are kept, rather than left out
---@field levels mdiv.Expression? true in their rows; `ref = TRUE` has none, and means the first
---@field beside mdiv.Variable? for `ref = TRUE`: if this is a factor too, the first cell is meant

local variable = {}

---A call's arguments by name. Those that were given with none take the first names that are free.
---@param node mdiv.Node
---@param names string[]
---@param positional integer how many may be given with no name
---@param form string how to write the call
---@return table<string, mdiv.Node>
local function match_arguments(node, names, positional, form)
  local matched, unnamed = {}, {}
  for _, argument in ipairs(node.operands) do
    local name = argument.keyword and argument.keyword.value
    if not name then
      unnamed[#unnamed + 1] = argument
    elseif matched[name] or not list.position(names, name) then
      place.fail(argument.keyword, "the form is %s", form)
    else
      matched[name] = argument
    end
  end
  for i = 1, positional do
    matched[names[i]] = matched[names[i]] or table.remove(unnamed, 1)
  end
  if unnamed[1] or not matched[names[1]] then
    place.fail(node, "the form is %s", form)
  end
  return matched
end

local TRUTHS =
  { T = true, TRUE = true, ["true"] = true, F = false, FALSE = false, ["false"] = false }
local POLY = "poly(v, d), or poly(v, d, raw = TRUE) for plain powers"

---@param node mdiv.Node
---@return mdiv.Node argument
---@return integer degree
---@return boolean raw
local function polynomial_arguments(node)
  local given = match_arguments(node, { "x", "degree", "raw" }, 2, POLY)
  local degree, raw = given.degree, given.raw and TRUTHS[place.text(given.raw)]
  if not degree or given.raw and raw == nil and given.raw.kind ~= "number" then
    place.fail(node, "the form is %s", POLY)
  end
  local whole = degree.kind == "number" and math.tointeger(degree.value)
  if not whole or whole < 1 or whole > limits.degree then
    place.fail(degree, "the degree must be a whole number from 1 to %d", limits.degree)
  end
  return given.x, whole, raw or raw == nil and given.raw ~= nil and given.raw.value ~= 0
end

---@param node mdiv.Node
---@param as_factor boolean? true where every variable is a factor
---@return mdiv.Variable
function variable.from(node, as_factor)
  node = parser.unwrap(node)
  local self, argument = { at = node, as_factor = as_factor }, node
  local is_factor_call = node.kind == "call" and expression.FACTOR_CALLS[node.value]
  if is_factor_call then
    expression.check_arguments(node, 1)
    self.as_factor, argument = true, node.operands[1]
  elseif parser.is_call(node, "poly") then
    argument, self.degree, self.raw = polynomial_arguments(node)
    if as_factor then
      place.fail(node, "a polynomial cannot be a factor; put it among the controls")
    end
  end
  self.expression = expression.compile(argument)
  local root = self.expression.root
  self.column = root.kind == "column" and root.value or nil
  local text = node.kind == "name" and lexer.spell(self.column) or place.text(node)
  text = (node.level or node.kind == "prefix") and ("I(%s)"):format(text) or text
  self.name = node.kind == "name" and self.column or place.clip(text:gsub("%s*\n%s*", " "), nil)
  self.text = as_factor and not is_factor_call and ("factor(%s)"):format(text) or text
  local form = self.as_factor and "factor"
    or self.degree and (self.raw and "raw" or "poly") .. self.degree
  self.key = (form or "") .. " " .. self.expression.key
  return self
end

---The variable for a column that a range or a prefix has picked out.
---@param name string
---@param at mdiv.Node
---@param as_factor boolean?
---@return mdiv.Variable
function variable.of_column(name, at, as_factor)
  local node = record.merge(place.span(at, at), { kind = "name", value = name, is_picked = true })
  local self = variable.from(node, as_factor)
  self.text = at.source.header and self.text or place.text(at)
  return self
end

---@param subject mdiv.Node
---@param given table<string, mdiv.Node> its `ref` and `keep`, where it has them
---@return mdiv.Variable
local function selected_factor(subject, given)
  local self, texts = variable.from(subject, true), { place.text(subject) }
  for _, name in ipairs({ "ref", "keep" }) do
    local at = given[name]
    if at then
      local truth = TRUTHS[place.text(at)]
      local values = truth == nil and at
        or record.merge(at, { kind = "number", value = truth and 1.0 or 0.0 })
      local is_first = truth and name == "ref" and given.factor_var
      local levels = not is_first and expression.membership(self.expression.root.at, values) or nil
      local selection = { at = at, keep = name == "keep", levels = levels }
      self.selections = list.append(self.selections or {}, { selection })
      self.key = ("%s %s %s"):format(self.key, name, levels and levels.key or "first")
      texts[#texts + 1] = name .. " = " .. place.text(at)
    end
  end
  self.text = self.selections and ("i(%s)"):format(table.concat(texts, ", ")) or self.text
  self.name = place.clip(self.text)
  return self
end

local INTERACTION = { "factor_var", "var", "ref", "keep", "ref2", "keep2" }

---fixest's i(g, x, ref, keep, ref2, keep2), where i.x makes a factor of x.
---@param node mdiv.Node
---@return mdiv.Variable factor
---@return mdiv.Variable? other
function variable.interaction(node)
  local given = match_arguments(node, INTERACTION, 4, "i(g), or i(g, x), with ref = or keep =")
  local other = given.var
  if other and not given.ref and (other.kind == "number" or other.kind == "string") then
    other, given.ref = nil, other
  end
  local factor = selected_factor(given.factor_var, given)
  local marked = other and other.kind == "name" and place.text(other):match("^i%.(.+)")
  if marked then
    other = record.merge(other, { value = marked, from = other.from + 2 })
  end
  if not other and (given.ref2 or given.keep2) then
    place.fail(node, "ref2 and keep2 choose among the levels of a second factor, as in i(g, i.h)")
  end
  local is_factor = marked or given.ref2 or given.keep2
  local second = is_factor and selected_factor(other, { ref = given.ref2, keep = given.keep2 })
    or other and variable.from(other)
  for _, selection in ipairs(factor.selections or {}) do
    selection.beside = second
  end
  return factor, second
end

return variable
