---Reads a tree as arithmetic and logic. All that can be checked without the data is checked here;
---data/scope evaluates the result.
local calls = require("mdiv.formula.hint.calls")
local check = require("mdiv.check")
local hint = require("mdiv.formula.hint")
local lexer = require("mdiv.formula.lexer")
local limits = require("mdiv.formula.limits")
local list = require("mdiv.list")
local number = require("mdiv.number")
local parser = require("mdiv.formula.parser")
local place = require("mdiv.formula.place")
local record = require("mdiv.record")

---@class mdiv.Step
---@field kind "column"|"constant"|"apply"|"fold"|"compare"|"member"|"date_part"
---@field at mdiv.Node
---@field value string|number? a column's name, a constant or an operation
---@field is_date boolean? of a constant that was given as a date
---@field operands mdiv.Step[]?
---@field operators string[]? of a fold, which applies them from the left
---@field set mdiv.Step[]? of a test of membership: constants

---@class mdiv.Expression
---@field root mdiv.Step
---@field key string the same for texts that differ only in spaces, brackets or spelling
---@field columns mdiv.Node[] the first use of each column
---@field uses table<string, boolean> those columns' names
---@field measures table<string, boolean> those that are used for more than tests of equality
---@field has_steps boolean whether a small change in a column can make its value jump

local expression = {}

---Each function's number of arguments.
local ARITY =
  { I = 1, ["as.numeric"] = 1, ["is.na"] = 1, ["is.finite"] = 1, pmin = 2, pmax = 2, ifelse = 3 }
for name in ("abs sqrt exp log log2 log10 log1p asinh floor ceiling float"):gmatch("%S+") do
  ARITY[name] = 1
end

local DATE_PARTS = {}
for name in ("as.Date year quarter month week day yday weekday hour"):gmatch("%S+") do
  ARITY[name], DATE_PARTS[name] = 1, true
end

---Stata's and Python's names.
-- stylua: ignore
local ALIASES = {
  ln = "log", ceil = "ceiling", missing = "is.na", mi = "is.na", cond = "ifelse", doy = "yday",
  mday = "day", td = "as.Date", tm = "as.Date", tq = "as.Date", ["np.log"] = "log",
  ["np.exp"] = "exp", ["np.sqrt"] = "sqrt",
}

local STEPPED = { floor = true, ceiling = true }

---R's, fixest's and Python's names for factor().
expression.FACTOR_CALLS =
  { factor = true, ["as.factor"] = true, ["as.character"] = true, i = true, C = true }

---Whether a function makes terms, rather than a number for each row.
---@param name string
---@return boolean
function expression.makes_terms(name)
  return expression.FACTOR_CALLS[name] or name == "poly" or name == "starts"
end

---@class mdiv.Compilation: mdiv.Expression
---@field pieces string[] of its key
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
  table.insert(state.pieces, label .. "(")
  for i, node in ipairs(nodes) do
    steps[i] = compile(node, state)
    table.insert(state.pieces, ",")
  end
  table.insert(state.pieces, ")")
  return steps
end

---@param value string|number
---@param at mdiv.Node
---@param state mdiv.Compilation
---@return mdiv.Step
local function constant(value, at, state)
  table.insert(
    state.pieces,
    type(value) == "string" and ("%q"):format(value) or number.text(value) .. ";"
  )
  return { kind = "constant", at = at, value = value }
end

function COMPILE.number(node, state)
  return constant(node.value, node, state)
end

COMPILE.string = COMPILE.number

function COMPILE.name(node, state)
  local header = node.source.header
  local name = header and header:resolve(node) or node.value
  if not state.uses[name] then
    state.uses[name] = true
    table.insert(state.columns, name == node.value and node or record.merge(node, { value = name }))
  end
  state.measures[name] = state.measures[name] or not node.tested_in
  table.insert(state.pieces, ("$%q"):format(name))
  return { kind = "column", at = node, value = name }
end

function COMPILE.index(node)
  place.fail(node, "square brackets give a term its slopes, and cannot be used in an expression")
end

function COMPILE.stage(node)
  place.fail(node, "instruments cannot stand here")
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
    local first, whole = place.span(node, node.operands[1].operands[1]), node.operands[1]
    hint.offer(
      node,
      "R and Stata differ on how much this negates; add brackets",
      hint.replacing(first, ("(%s)"):format(place.text(first)), "for Stata's meaning"),
      hint.replacing(whole, ("(%s)"):format(place.text(whole)), "for R's")
    )
  end
  local operation = node.value == "-" and "negate" or "!"
  local operands = compile_operands(operation, node.operands, state)
  return { kind = "apply", at = node, value = operation, operands = operands }
end

---@param node mdiv.Node
local function refuse_function(node)
  if expression.makes_terms(node.value) then
    place.fail(node, "%s() makes terms, and cannot be used inside an expression", node.value)
  end
  calls.refuse(node, record.sorted_keys(record.merge(ARITY, { factor = 1, poly = 2, starts = 1 })))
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
  state.has_steps = state.has_steps or STEPPED[name] or false
  if
    name == "as.Date"
    and type(operands[1].value) == "string"
    and operands[1].kind == "constant"
  then
    return record.merge(operands[1], { is_date = true })
  elseif DATE_PARTS[name] then
    return { kind = "date_part", at = node, value = name, operands = operands }
  elseif name == "as.numeric" then
    operands[2] = { kind = "constant", at = node, value = 1.0 }
    return { kind = "apply", at = node, value = "*", operands = operands }
  end
  return { kind = "apply", at = node, value = name, operands = operands }
end

---@param node mdiv.Node
---@return string|number
local function literal(node)
  node = parser.unwrap(node)
  node = parser.is_call(node, "as.Date") and #node.operands == 1 and node.operands[1] or node
  local inner = node.kind == "prefix" and node.value == "-" and node.operands[1]
  if inner and inner.kind == "number" then
    return -inner.value
  elseif node.kind ~= "number" and node.kind ~= "string" then
    local problem = 'a set holds numbers, ranges such as 1:5, or quoted text such as "AL"'
    local is_column = node.source.header and node.source.header.position[node.value]
    local quoted = node.kind == "name"
      and not is_column
      and hint.replacing(node, lexer.quote(node.value))
    hint.offer(node, problem, quoted or nil)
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

---@param node mdiv.Node the whole test
---@param subject mdiv.Node
---@param values mdiv.Node
---@param state mdiv.Compilation
---@return mdiv.Step
local function membership(node, subject, values, state)
  subject.tested_in, state.has_steps = node, true
  local operands, set = compile_operands("in", { subject }, state), {}
  values = parser.unwrap(values)
  if parser.is_call(values, "as.Date") and #values.operands == 1 then
    values = values.operands[1]
  end
  if parser.is_call(values, "c") then
    expression.check_arguments(values)
  end
  for _, member in ipairs(parser.is_call(values, "c") and values.operands or { values }) do
    add_to_set(member, set, state)
  end
  return { kind = "member", at = node, operands = operands, set = set }
end

---Raises for a chain that has no meaning in an expression, or more than one.
---@param node mdiv.Node
local function check_chain(node)
  local a, b, c = table.unpack(node.operands, 1, 3)
  local function bracketed(first, last, purpose)
    local at = place.span(first, last)
    return hint.replacing(at, ("(%s)"):format(place.text(at)), purpose)
  end
  if node.level == "colon" then
    hint.replace(
      node.operators[1],
      "':' joins terms, and cannot be used here; multiply with *",
      "*"
    )
  elseif node.level == "comparison" and c then
    local choice = hint.replacing(b, ("%s & %s"):format(place.text(b), place.text(b)))
    hint.offer(node.operators[2], "comparisons cannot be chained; join them with &", choice)
  elseif node.level == "power" and c then
    local by_r, by_stata = bracketed(b, c, "for R's meaning"), bracketed(a, b, "for Stata's")
    hint.offer(node.operators[2], "R and Stata differ on a^b^c; add brackets", by_r, by_stata)
  elseif c and list.where(node.operators, "value", "%in%")[1] then
    place.fail(node, "put brackets around what %%in%% tests")
  end
end

function COMPILE.chain(node, state)
  check_chain(node)
  local operators, a, b = {}, node.operands[1], node.operands[2]
  for i, operator in ipairs(node.operators) do
    operators[i] = operator.value
  end
  if operators[1] == "%in%" then
    return membership(node, a, b, state)
  elseif operators[1] == "==" or operators[1] == "!=" then
    a.tested_in, b.tested_in = node, node
  end
  state.has_steps = state.has_steps or node.level == "comparison" or node.level == "special"
  local operands = compile_operands(table.concat(operators, " "), node.operands, state)
  if node.level == "comparison" then
    return { kind = "compare", at = node, value = operators[1], operands = operands }
  end
  return { kind = "fold", at = node, operators = operators, operands = operands }
end

---@param compile_root fun(state: mdiv.Compilation): mdiv.Step
---@return mdiv.Expression
local function new_expression(compile_root)
  local self =
    { pieces = {}, set_size = 0, columns = {}, uses = {}, measures = {}, has_steps = false }
  self.root = compile_root(self)
  self.key, self.pieces = table.concat(self.pieces), nil
  return self
end

---@param node mdiv.Node
---@return mdiv.Expression
function expression.compile(node)
  return new_expression(function(state)
    return compile(node, state)
  end)
end

---The test of whether `subject` is among `values`, which is what may follow %in%.
---@param subject mdiv.Node
---@param values mdiv.Node
---@return mdiv.Expression
function expression.membership(subject, values)
  local test = record.merge(place.span(subject, values), { operands = { subject } })
  return new_expression(function(state)
    return membership(test, subject, values, state)
  end)
end

return expression
