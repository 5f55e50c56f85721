---Reads a tree as arithmetic and logic. All that can be checked without the data is checked here;
---scope.lua evaluates the result.
local check = require("mdiv.check")
local limits = require("mdiv.formula.limits")
local number = require("mdiv.number")
local parser = require("mdiv.formula.parser")
local place = require("mdiv.formula.place")

---@class mdiv.Step
---@field kind "column"|"constant"|"apply"|"fold"|"compare"|"member"
---@field at mdiv.Node
---@field value string|number? a column's name, a constant or an operation
---@field operands mdiv.Step[]?
---@field operators string[]? of a fold, which applies them from the left
---@field set mdiv.Step[]? of a test of membership: constants

---@class mdiv.Expression
---@field root mdiv.Step
---@field key string the same for texts that differ only in spaces, brackets or spelling
---@field columns mdiv.Node[] the first use of each column
---@field uses table<string, boolean> those columns' names

local expression = {}

---Each function's number of arguments.
local ARITY =
  { I = 1, ["as.numeric"] = 1, ["is.na"] = 1, ["is.finite"] = 1, pmin = 2, pmax = 2, ifelse = 3 }
for name in ("abs sqrt exp log log2 log10 log1p asinh floor ceiling"):gmatch("%S+") do
  ARITY[name] = 1
end

---Stata's names.
local ALIASES = { ln = "log", ceil = "ceiling", missing = "is.na", cond = "ifelse" }

local TERMS_ONLY = { factor = true, ["as.factor"] = true, i = true, poly = true, starts = true }

---@class mdiv.Compilation
---@field key string[]
---@field columns mdiv.Node[]
---@field uses table<string, boolean>
---@field set_size integer

---@type table<string, fun(node: mdiv.Node, state: mdiv.Compilation): mdiv.Step>
local COMPILE = {}

---@param node mdiv.Node
---@param state mdiv.Compilation
---@return mdiv.Step
local function compile(node, state)
  return COMPILE[node.kind](node, state)
end

---@param label string what the key calls the operation
---@param nodes mdiv.Node[]
---@param state mdiv.Compilation
---@return mdiv.Step[]
local function compile_operands(label, nodes, state)
  local steps = {}
  table.insert(state.key, label .. "(")
  for i, node in ipairs(nodes) do
    steps[i] = compile(node, state)
    table.insert(state.key, ",")
  end
  table.insert(state.key, ")")
  return steps
end

---@param value string|number
---@param at mdiv.Node
---@param state mdiv.Compilation
---@return mdiv.Step
local function constant(value, at, state)
  table.insert(
    state.key,
    type(value) == "string" and ("%q"):format(value) or number.text(value) .. ";"
  )
  return { kind = "constant", at = at, value = value }
end

function COMPILE.number(node, state)
  return constant(node.value, node, state)
end

COMPILE.string = COMPILE.number

function COMPILE.name(node, state)
  if not state.uses[node.value] then
    state.uses[node.value] = true
    table.insert(state.columns, node)
  end
  table.insert(state.key, ("$%q"):format(node.value))
  return { kind = "column", at = node, value = node.value }
end

function COMPILE.range(node)
  place.fail(node, "a range of columns cannot be used here; a name with '..' needs `backticks`")
end

function COMPILE.group(node, state)
  return compile(node.operands[1], state)
end

function COMPILE.prefix(node, state)
  local level = node.operands[1].level
  if node.value == "+" then
    return compile(node.operands[1], state)
  elseif node.value == "!" and (level == "sum" or level == "product") then
    place.fail(node, "R and Stata differ on how much this negates; add brackets, as in (!a) * b")
  end
  local operation = node.value == "-" and "negate" or "!"
  local operands = compile_operands(operation, node.operands, state)
  return { kind = "apply", at = node, value = operation, operands = operands }
end

---@param node mdiv.Node
local function refuse_function(node)
  if TERMS_ONLY[node.value] then
    place.fail(node, "%s() makes terms, and cannot be used inside an expression", node.value)
  elseif node.value == "c" or node.value == "inlist" then
    place.fail(node, "write a test of membership as x %%in%% c(1, 2)")
  end
  local known = { "factor", "poly", "starts" }
  for name in pairs(ARITY) do
    known[#known + 1] = name
  end
  table.sort(known)
  local hint = #node.value > 1 and check.suggestion(node.value, known) or ""
  hint = hint ~= "" and hint or "; the functions are " .. table.concat(known, ", ")
  place.fail(node, "unknown function '%s'%s", place.clip(node.value), hint)
end

---Refuses a call unless it has `count` arguments, none of them named.
---@param node mdiv.Node
---@param count integer?
function expression.check_arguments(node, count)
  for _, argument in ipairs(node.operands) do
    if argument.keyword then
      place.fail(argument.keyword, "%s() has no named arguments; compare with ==", node.value)
    end
  end
  if count and #node.operands ~= count then
    local plural = count == 1 and "" or "s"
    place.fail(node, "%s() takes %d argument%s, not %d", node.value, count, plural, #node.operands)
  end
end

function COMPILE.call(node, state)
  local name = ALIASES[node.value] or node.value
  expression.check_arguments(node, ARITY[name] or refuse_function(node))
  if name == "I" then
    return compile(node.operands[1], state)
  end
  local operands = compile_operands(name, node.operands, state)
  if name == "as.numeric" then
    operands[2] = { kind = "constant", at = node, value = 1.0 }
    return { kind = "apply", at = node, value = "*", operands = operands }
  end
  return { kind = "apply", at = node, value = name, operands = operands }
end

---@param node mdiv.Node
---@return string|number
local function literal(node)
  node = parser.unwrap(node)
  local inner = node.kind == "prefix" and node.value == "-" and node.operands[1]
  if inner and inner.kind == "number" then
    return -inner.value
  elseif node.kind ~= "number" and node.kind ~= "string" then
    place.fail(node, 'a set holds numbers, ranges such as 1:5, or quoted text such as "AL"')
  end
  return node.value
end

---@param node mdiv.Node a value, or a range of whole numbers
---@param set mdiv.Step[]
---@param state mdiv.Compilation
local function add_to_set(node, set, state)
  node = parser.unwrap(node)
  if node.level ~= "colon" then
    return table.insert(set, constant(literal(node), node, state))
  end
  local first, last = literal(node.operands[1]), literal(node.operands[2])
  if #node.operands > 2 or not check.integer.accepts(first) or not check.integer.accepts(last) then
    place.fail(node, "a range in a set runs between two whole numbers, as in 1930:1935")
  end
  local span = math.abs(last - first)
  state.set_size = state.set_size + span + 1
  if state.set_size > limits.set then
    place.fail(node, "ranges may hold %d values in all; use >= and <=", limits.set)
  end
  for offset = 0, span do
    table.insert(set, constant(math.min(first, last) + offset, node, state))
  end
end

---@param node mdiv.Node
---@param state mdiv.Compilation
---@return mdiv.Step
local function membership(node, state)
  local last = #node.operators
  local operands = compile_operands("in", { node.operands[1] }, state)
  local right, set = parser.unwrap(node.operands[last + 1]), {}
  if last > 1 then
    place.fail(node, "put brackets around what %%in%% tests")
  elseif right.kind == "call" and right.value == "c" then
    expression.check_arguments(right)
    for _, member in ipairs(right.operands) do
      add_to_set(member, set, state)
    end
  else
    add_to_set(right, set, state)
  end
  return { kind = "member", at = node, operands = operands, set = set }
end

function COMPILE.chain(node, state)
  local operators = {}
  for i, operator in ipairs(node.operators) do
    operators[i] = operator.value
    if operator.value == "%in%" then
      return membership(node, state)
    end
  end
  if node.level == "colon" then
    place.fail(node.operators[1], "':' joins terms, and cannot be used here; multiply with *")
  elseif node.level == "comparison" and #operators > 1 then
    place.fail(node.operators[2], "comparisons cannot be chained; write a < x & x < b")
  elseif node.level == "power" and #operators > 1 then
    place.fail(node.operators[2], "R and Stata differ on a^b^c; write a^(b^c) or (a^b)^c")
  end
  local operands = compile_operands(table.concat(operators, " "), node.operands, state)
  if node.level == "comparison" then
    operands[2].at.may_be_text = operators[1] == "==" or operators[1] == "!="
    return { kind = "compare", at = node, value = operators[1], operands = operands }
  end
  return { kind = "fold", at = node, operators = operators, operands = operands }
end

---@param node mdiv.Node
---@return mdiv.Expression
function expression.compile(node)
  local state = { key = {}, columns = {}, uses = {}, set_size = 0 }
  local root = compile(node, state)
  return { root = root, key = table.concat(state.key), columns = state.columns, uses = state.uses }
end

return expression
