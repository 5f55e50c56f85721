---Builds a tree from tokens, with R's precedence. Terms and arithmetic share this one grammar;
---terms.lua and expression.lua give a tree its meaning.
local lexer = require("mdiv.formula.lexer")
local limits = require("mdiv.formula.limits")
local place = require("mdiv.formula.place")

---A run of operators of one precedence is a single chain, so that a long sum is not a deep tree.
---@class mdiv.Node: mdiv.Place
---@field kind "name"|"number"|"string"|"range"|"group"|"call"|"prefix"|"chain"
---@field value string|number? a leaf's value, a function's name or a prefix operator
---@field operands mdiv.Node[]?
---@field operators mdiv.Token[]? of a chain: operators[i] stands before operands[i + 1]
---@field level string? of a chain: its precedence, from LEVELS
---@field keyword mdiv.Token? of an argument given as `keyword = value`
---@field may_be_text boolean? after == or !=, where a name may be a text that lacks its quotes

local parser = {}

local LEVELS = { "or", "and", "comparison", "sum", "product", "special", "colon", "power" }
local RANK = {}
for rank, level in ipairs(LEVELS) do
  RANK[level] = rank
end

local INFIX = {
  ["|"] = RANK["or"],
  ["&"] = RANK["and"],
  ["=="] = RANK.comparison,
  ["!="] = RANK.comparison,
  ["<"] = RANK.comparison,
  ["<="] = RANK.comparison,
  [">"] = RANK.comparison,
  [">="] = RANK.comparison,
  ["+"] = RANK.sum,
  ["-"] = RANK.sum,
  ["*"] = RANK.product,
  ["/"] = RANK.product,
  ["%in%"] = RANK.special,
  ["%%"] = RANK.special,
  ["%/%"] = RANK.special,
  [":"] = RANK.colon,
  ["^"] = RANK.power,
}

---The loosest operator that each prefix takes into its operand.
local PREFIX = { ["!"] = RANK.comparison, ["-"] = RANK.power, ["+"] = RANK.power }

local MISPLACED = {
  ["="] = "compare with ==",
  ["~"] = "a condition is negated with !",
  [")"] = "it closes no bracket",
  [","] = "join terms with +, and conditions with &",
  [".."] = "it stands between two column names, as in z1..z9",
}

---@class mdiv.Reader
---@field tokens mdiv.Token[]
---@field position integer
---@field depth integer
local Reader = {}
Reader.__index = Reader

---@param text string
---@param what string
---@return mdiv.Reader
local function new_reader(text, what)
  local tokens = lexer.tokens({ text = text, what = what })
  return setmetatable({ tokens = tokens, position = 1, depth = 0 }, Reader)
end

---The symbol that comes next, or `ahead` tokens later; nil for any other token.
---@param ahead integer?
---@return string?
function Reader:symbol(ahead)
  local token = self.tokens[self.position + (ahead or 0)]
  return token.kind == "symbol" and token.value or nil
end

---@return mdiv.Token
function Reader:peek()
  return self.tokens[self.position]
end

---@return mdiv.Token
function Reader:advance()
  self.position = self.position + 1
  return self.tokens[self.position - 1]
end

---Completes a node that starts at `first` and ends at the token last read.
---@param first mdiv.Place
---@param node table
---@return mdiv.Node
function Reader:node(first, node)
  node.source, node.from, node.to = first.source, first.from, self.tokens[self.position - 1].to
  return node
end

---Refuses the next token, which follows a complete expression.
function Reader:refuse_next()
  local token, hint = self:peek(), MISPLACED[self:symbol()]
  if token.value == "in" then
    hint = "write x %in% c(1, 2)"
  end
  hint = hint or "an operator is missing before it, or a name with spaces needs `backticks`"
  place.fail(token, "unexpected '%s'; %s", place.quote(token), hint)
end

---@param opening mdiv.Token
function Reader:close(opening)
  if self:peek().kind == "end" then
    place.fail(opening, "this bracket is never closed")
  elseif self:symbol() == "~" then
    place.fail(opening, "this bracket is still open at the ~, which must be outside all brackets")
  elseif self:symbol() ~= ")" then
    self:refuse_next()
  end
  self:advance()
end

---@param opening mdiv.Token
---@param loosest integer
---@return mdiv.Node
function Reader:nested(opening, loosest)
  self.depth = self.depth + 1
  if self.depth > limits.nesting then
    place.fail(opening, "this is nested more than %d deep, which is the limit", limits.nesting)
  end
  local node = self:expression(loosest)
  self.depth = self.depth - 1
  return node
end

---@param name mdiv.Token
---@return mdiv.Node
function Reader:call(name)
  local opening, arguments = self:advance(), {}
  local more = self:symbol() ~= ")"
  while more do
    local keyword = self:peek().kind == "name" and self:symbol(1) == "=" and self:advance() or nil
    if keyword then
      self:advance()
    end
    arguments[#arguments + 1] = self:nested(opening, 1)
    arguments[#arguments].keyword = keyword
    more = self:symbol() == "," and self:advance()
  end
  self:close(opening)
  return self:node(name, { kind = "call", value = name.value, operands = arguments })
end

---@param first mdiv.Token
---@return mdiv.Node
function Reader:range(first)
  local dots = self:advance()
  if self:peek().kind ~= "name" then
    place.fail(
      dots,
      "'..' needs a column name on each side; a name that holds it needs `backticks`"
    )
  end
  return self:node(first, { kind = "range", operands = { first, self:advance() } })
end

---@return mdiv.Node
function Reader:operand()
  local symbol, token = self:symbol(), self:advance()
  if token.kind == "end" then
    place.fail(token, "the text ends where a column or a value should be")
  elseif token.kind == "name" and self:symbol() == "(" then
    return self:call(token)
  elseif token.kind == "name" and self:symbol() == ".." then
    return self:range(token)
  elseif not symbol then
    return token
  elseif PREFIX[symbol] then
    local operand = self:nested(token, PREFIX[symbol])
    return self:node(token, { kind = "prefix", value = symbol, operands = { operand } })
  elseif symbol ~= "(" then
    place.fail(token, "a column or a value should come before '%s'", place.text(token))
  end
  local inner = self:nested(token, 1)
  self:close(token)
  return self:node(token, { kind = "group", operands = { inner } })
end

---Reads as far as the first operator that is looser than `loosest`.
---@param loosest integer
---@return mdiv.Node
function Reader:expression(loosest)
  local node = self:operand()
  while (INFIX[self:symbol()] or 0) >= loosest do
    local rank, operands, operators = INFIX[self:symbol()], { node }, {}
    while INFIX[self:symbol()] == rank do
      operators[#operators + 1] = self:advance()
      operands[#operands + 1] = self:expression(rank + 1)
    end
    node = self:node(node, { kind = "chain", level = LEVELS[rank], operands = operands })
    node.operators = operators
  end
  return node
end

function Reader:finish()
  if self:peek().kind ~= "end" then
    self:refuse_next()
  end
end

---@param text string
---@param what string how a message names the text
---@return mdiv.Node
function parser.expression(text, what)
  local reader = new_reader(text, what)
  local node = reader:expression(1)
  reader:finish()
  return node
end

---Expressions with commas between them.
---@param text string
---@param what string
---@return mdiv.Node[]
function parser.list(text, what)
  local reader, nodes = new_reader(text, what), {}
  repeat
    nodes[#nodes + 1] = reader:expression(1)
  until not (reader:symbol() == "," and reader:advance())
  reader:finish()
  return nodes
end

---The parts of a formula, and the marks between them, such as "~||~".
---@param text string
---@return mdiv.Node[] parts
---@return string marks
function parser.formula(text)
  local reader = new_reader(text, "the formula")
  local parts, marks = { reader:expression(RANK["and"]) }, {}
  while reader:symbol() == "~" or reader:symbol() == "|" do
    local mark = reader:advance()
    if place.text(mark) ~= mark.value then
      place.fail(mark, "the parts of a formula are divided by one |, and a condition goes in I()")
    end
    marks[#marks + 1] = mark.value
    parts[#parts + 1] = reader:expression(RANK["and"])
  end
  reader:finish()
  return parts, table.concat(marks)
end

---A node without the brackets around it.
---@param node mdiv.Node
---@return mdiv.Node
function parser.unwrap(node)
  while node.kind == "group" do
    node = node.operands[1]
  end
  return node
end

---@param node mdiv.Node
---@param name string
---@return boolean
function parser.is_call(node, name)
  return node.kind == "call" and node.value == name
end

---Whether a node is c(a, b) or cbind(a, b).
---@param node mdiv.Node
---@return boolean
function parser.is_list(node)
  return parser.is_call(node, "c") or parser.is_call(node, "cbind")
end

return parser
