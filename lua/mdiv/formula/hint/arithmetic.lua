---Errors for arithmetic or a comparison that stands where a term should.
local hint = require("mdiv.formula.hint")
local parser = require("mdiv.formula.parser")
local place = require("mdiv.formula.place")

local arithmetic = {}

local NOT_A_TERM = "this is not a term; arithmetic and comparisons go inside I()"

---@param at mdiv.Place
---@param purpose string?
---@return mdiv.Choice
function arithmetic.protected(at, purpose)
  return hint.replacing(at, ("I(%s)"):format(place.text(at)), purpose)
end

---The term at one end of a condition. In a + w > 3, the author added a to a comparison of w.
---@param node mdiv.Node
---@param last boolean whether it is the operand's last term, rather than its first
---@return mdiv.Node
local function nearest_term(node, last)
  return node.level == "sum" and node.operands[last and #node.operands or 1] or node
end

---@param node mdiv.Node
---@return mdiv.Place
local function condition_in(node)
  if node.level ~= "comparison" and node.level ~= "and" then
    return node
  end
  local first, last = node.operands[1], node.operands[#node.operands]
  if node.level == "and" then
    return place.span(condition_in(first), condition_in(last))
  end
  return place.span(nearest_term(first, true), nearest_term(last, false))
end

---@param node mdiv.Node
function arithmetic.refuse(node)
  if node.kind == "number" then
    place.fail(node, "%s", NOT_A_TERM)
  end
  hint.offer(node, NOT_A_TERM, arithmetic.protected(condition_in(node)))
end

---Raises if a product has a number in it, or a division.
---@param node mdiv.Node
function arithmetic.check_product(node)
  local a, b = node.operands[1], node.operands[2]
  for _, operand in ipairs(node.operands) do
    if operand.kind == "number" then
      hint.offer(operand, NOT_A_TERM, arithmetic.protected(node))
    end
  end
  for _, operator in ipairs(node.operators) do
    if operator.value == "/" then
      local nested = ("(%s + %s:%s)"):format(place.text(a), place.text(a), place.text(b))
      local nesting = #node.operands == 2 and hint.replacing(node, nested, "for nesting") or nil
      local problem = "a/b could be a ratio, I(a/b), or b nested in a, a + a:b"
      hint.offer(operator, problem, arithmetic.protected(node, "for a ratio"), nesting)
    end
  end
end

---@param node mdiv.Node a chain of ^ that is not a sum to a whole power
function arithmetic.refuse_power(node)
  local exponent, factors = node.operands[2], {}
  if exponent.kind ~= "name" and exponent.kind ~= "call" then
    local problem = "a power goes inside I(), since only (a + b)^2 means interactions"
    hint.offer(node, problem, arithmetic.protected(node))
  end
  for i, operand in ipairs(node.operands) do
    local text = place.text(operand)
    factors[i] = parser.is_call(operand, "factor") and text or ("factor(%s)"):format(text)
  end
  local cells = hint.replacing(node, table.concat(factors, ":"), "for the cells of factors")
  local problem = "a^b crosses factors only among the fixed effects"
  hint.offer(node, problem, cells, arithmetic.protected(node, "for a power"))
end

---@param before mdiv.Node the entry before the minus sign
---@param entry mdiv.Node
---@param name string of the term that is not there to take away
function arithmetic.refuse_difference(before, entry, name)
  local both, range = place.span(before, entry), nil
  if before.kind == "name" and entry.kind == "name" then
    local text = place.text(before) .. ".." .. place.text(entry)
    range = hint.replacing(both, text, "for a range of columns")
  end
  local problem = ("'-' takes away a term, and %s is not there"):format(name)
  hint.offer(entry, problem, arithmetic.protected(both, "for a difference"), range)
end

return arithmetic
