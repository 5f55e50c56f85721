---A variable is what terms are made of: a column or an expression, perhaps as a factor or a
---polynomial.
local expression = require("mdiv.formula.expression")
local lexer = require("mdiv.formula.lexer")
local limits = require("mdiv.formula.limits")
local parser = require("mdiv.formula.parser")
local place = require("mdiv.formula.place")

---@class mdiv.Variable
---@field at mdiv.Place
---@field name string for tables and messages
---@field text string as a formula spells it
---@field key string equal for variables that mean the same
---@field expression mdiv.Expression
---@field column string? the column's name, when the expression is no more than that
---@field as_factor boolean? text is a factor even without this
---@field degree integer? of a polynomial
---@field raw boolean? whether a polynomial is plain powers

local variable = {}

local FACTOR = { factor = true, ["as.factor"] = true, i = true }

---@param node mdiv.Node
---@return mdiv.Node
local function factor_argument(node)
  if #node.operands > 1 then
    place.fail(
      node,
      "%s() takes one column; write factor(g):x for slopes, and factor(g):factor(h) for cells",
      node.value
    )
  end
  expression.check_arguments(node, 1)
  return node.operands[1]
end

---Reads poly(v, d), where d may be `degree = d`, and `raw = TRUE` may follow.
---@param node mdiv.Node
---@return mdiv.Node argument
---@return integer degree
---@return boolean raw
local function polynomial_arguments(node)
  local argument, degree, raw = table.unpack(node.operands, 1, 3)
  local fits = #node.operands <= 3
    and degree
    and not argument.keyword
    and (not degree.keyword or degree.keyword.value == "degree")
    and (not raw or raw.keyword and raw.keyword.value == "raw" and raw.kind == "number")
  if not fits then
    place.fail(node, "write poly(v, d), or poly(v, d, raw = TRUE) for plain powers")
  end
  local whole = degree.kind == "number" and math.tointeger(degree.value)
  if not whole or whole < 1 or whole > limits.degree then
    place.fail(degree, "the degree must be a whole number from 1 to %d", limits.degree)
  end
  return argument, whole, raw ~= nil and raw.value ~= 0
end

---@param node mdiv.Node
---@param as_factor boolean? true where every variable is a factor
---@return mdiv.Variable
function variable.from(node, as_factor)
  node = parser.unwrap(node)
  local self, argument = { at = node, as_factor = as_factor }, node
  if node.kind == "call" and FACTOR[node.value] then
    self.as_factor, argument = true, factor_argument(node)
  elseif node.kind == "call" and node.value == "poly" then
    argument, self.degree, self.raw = polynomial_arguments(node)
    if as_factor then
      place.fail(node, "a polynomial cannot be a factor; put it among the controls")
    end
  end
  self.expression = expression.compile(argument)
  local root = self.expression.root
  self.column = root.kind == "column" and root.value or nil
  self.text = node.kind == "name" and lexer.spell(node.value) or place.text(node)
  self.name = node.kind == "name" and node.value or place.clip(self.text:gsub("%s*\n%s*", " "), nil)
  local form = self.as_factor and "factor"
    or self.degree and (self.raw and "raw" or "poly") .. self.degree
  self.key = (form or "") .. " " .. self.expression.key
  return self
end

---The variable for a column that was named, or picked out, at a place.
---@param name string
---@param at mdiv.Place
---@param as_factor boolean?
---@return mdiv.Variable
function variable.of_column(name, at, as_factor)
  local node = { kind = "name", value = name, source = at.source, from = at.from, to = at.to }
  return variable.from(node, as_factor)
end

return variable
