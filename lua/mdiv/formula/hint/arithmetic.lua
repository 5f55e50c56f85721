---Errors for arithmetic or a comparison that stands where a term should.
local hint = require("mdiv.formula.hint")
local list = require("mdiv.list")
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
  local is_in = node.level == "special" and node.operators[1].value == "%in%"
  if node.kind == "number" then
    place.fail(node, "%s", NOT_A_TERM)
  elseif is_in and node.operands[2].kind == "name" then
    local joined = place.text(node.operands[1]) .. ":" .. place.text(node.operands[2])
    hint.replace(
      node,
      "a %in% b is a:b as a term, and a test of membership goes inside I()",
      joined
    )
  end
  hint.offer(node, NOT_A_TERM, arithmetic.protected(condition_in(node)))
end

---@param node mdiv.Node a chain with a / in it
---@param at mdiv.Token
---@param among_effects boolean?
local function refuse_division(node, at, among_effects)
  local a, b = place.text(node.operands[1]), place.text(node.operands[2])
  local is_removed = node.source.text:sub(1, node.from - 1):find("%-%s*$")
  local nested = (is_removed and "(%s + %s%s%s)" or "%s + %s%s%s"):format(
    a,
    a,
    among_effects and "^" or ":",
    b
  )
  local nesting = #node.operands == 2 and hint.replacing(node, nested, "for nesting") or nil
  local problem = "a/b could be a ratio, I(a/b), or b nested in a, a + a:b"
  if among_effects then
    hint.offer(at, problem, nesting)
  end
  hint.offer(at, problem, arithmetic.protected(node, "for a ratio"), nesting)
end

---Raises if a product has a number in it, or a division.
---@param node mdiv.Node
---@param among_effects boolean?
function arithmetic.check_product(node, among_effects)
  local numeral = list.where(node.operands, "kind", "number")[1]
  local division = list.where(node.operators, "value", "/")[1]
  if numeral then
    hint.offer(numeral, NOT_A_TERM, arithmetic.protected(node))
  elseif division then
    refuse_division(node, division, among_effects)
  end
end

---@param node mdiv.Node a chain of ^ that is not a sum to a whole power
---@param is_after_bar boolean? in the two-part form, which may be meant as least squares
function arithmetic.refuse_power(node, is_after_bar)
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
  if is_after_bar then
    problem = problem .. " (least squares, with fixed effects after the |, is mdiv regress)"
  end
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
