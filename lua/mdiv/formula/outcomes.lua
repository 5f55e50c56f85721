---Reads what stands before a formula's first ~: one outcome, or a list of them.
local arithmetic = require("mdiv.formula.hint.arithmetic")
local expression = require("mdiv.formula.expression")
local hint = require("mdiv.formula.hint")
local list = require("mdiv.list")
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
local function refuse_arithmetic(node)
  local problem = "the outcome is one column, or a call such as log(y) or I(a - b)"
  if not parser.only_adds(node) then
    hint.offer(node, problem, arithmetic.protected(node))
  end
  local texts = {}
  for i, entry in ipairs(node.operands) do
    texts[i] = place.text(entry)
  end
  local several =
    hint.replacing(node, ("c(%s)"):format(table.concat(texts, ", ")), "for a fit of each")
  hint.offer(node, problem, several, arithmetic.protected(node, "for their sum"))
end

---@param node mdiv.Node
---@return mdiv.Variable
local function read_one(node)
  if node.kind ~= "name" and node.kind ~= "call" then
    refuse_arithmetic(node)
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
  local is_list, found = parser.is_list(node), {}
  if is_list then
    expression.check_arguments(node)
  end
  for _, entry in ipairs(is_list and node.operands or { node }) do
    entry = parser.unwrap(entry)
    if picks_columns(entry) then
      list.append(found, terms.variables(terms.of_nodes({ entry }, state)))
    else
      found[#found + 1] = read_one(entry)
    end
  end
  local _, repeated = list.unique(found, "key")
  if repeated then
    place.fail(repeated.at, "the outcome %s is listed twice", repeated.name)
  elseif #found == 0 then
    place.fail(node, "there is no outcome")
  end
  return found, is_list or picks_columns(node)
end

return outcomes
