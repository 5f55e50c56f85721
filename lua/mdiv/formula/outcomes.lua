---Reads what stands before a formula's first ~: one outcome, or a list of them.
local expression = require("mdiv.formula.expression")
local parser = require("mdiv.formula.parser")
local place = require("mdiv.formula.place")
local terms = require("mdiv.formula.terms")
local variable = require("mdiv.formula.variable")

local outcomes = {}

---@param node mdiv.Node
---@return boolean
local function picks_columns(node)
  return node.kind == "range" or parser.is_call(node, "starts")
end

---@param node mdiv.Node
---@return mdiv.Variable
local function read_one(node)
  if node.kind ~= "name" and node.kind ~= "call" then
    place.fail(node, "the outcome is one column, or a call such as log(y) or I(a - b)")
  end
  local outcome = variable.from(node)
  if outcome.as_factor or outcome.degree or #outcome.expression.columns == 0 then
    place.fail(node, "the outcome must be one column of numbers")
  end
  return outcome
end

---@param node mdiv.Node
---@param state mdiv.Expansion
---@return mdiv.Variable[]
---@return boolean listed whether they were written as a list
function outcomes.read(node, state)
  node = parser.unwrap(node)
  local is_list, found, seen = parser.is_list(node), {}, {}
  local function add(outcome)
    if seen[outcome.key] then
      place.fail(outcome.at, "the outcome %s is listed twice", outcome.name)
    end
    found[#found + 1], seen[outcome.key] = outcome, true
  end
  if is_list then
    expression.check_arguments(node)
  end
  for _, entry in ipairs(is_list and node.operands or { node }) do
    entry = parser.unwrap(entry)
    if picks_columns(entry) then
      for _, term in ipairs((terms.expand(entry, state))) do
        add(term.variables[1])
      end
    else
      add(read_one(entry))
    end
  end
  if #found == 0 then
    place.fail(node, "there is no outcome")
  end
  return found, is_list or picks_columns(node)
end

return outcomes
