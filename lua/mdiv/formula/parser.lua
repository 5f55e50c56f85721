---Builds a tree from tokens, with R's precedence. Terms and arithmetic share this one grammar;
---terms.lua and expression.lua give a tree its meaning.
local hint = require("mdiv.formula.hint")
local lexer = require("mdiv.formula.lexer")
local limits = require("mdiv.formula.limits")
local list = require("mdiv.list")
local place = require("mdiv.formula.place")
local stata = require("mdiv.formula.hint.stata")
local stata_command = require("mdiv.formula.hint.stata_command")
local token_hints = require("mdiv.formula.hint.tokens")

---A run of operators of one precedence is a single chain, so that a long sum is not a deep tree.
---An index is g[x] or g[[x]], and a stage is (x ~ z) or [x ~ z].
---@class mdiv.Node: mdiv.Place
---@field kind "name"|"number"|"string"|"range"|"group"|"call"|"prefix"|"chain"|"index"|"stage"
---@field value string|number? a leaf's value, a function's name, a prefix or an opening bracket
---@field operands mdiv.Node[]?
---@field operators mdiv.Token[]? of a chain: operators[i] stands before operands[i + 1]
---@field level string? of a chain: its precedence, from LEVELS
---@field keyword mdiv.Token? of an argument given as `keyword = value`
---@field tested_in mdiv.Node? the ==, != or %in% that it is an operand of
---@field is_picked boolean? of a name that a range or a prefix stands for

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

local CLOSING = { ["("] = ")", ["["] = "]" }

---@class mdiv.Reader
---@field tokens mdiv.Token[]
---@field position integer
---@field depth integer
---@field calls integer how many are open
---@field is_formula boolean?
local Reader = {}
Reader.__index = Reader

---@param source mdiv.Source
---@return mdiv.Reader
local function new_reader(source)
  return setmetatable({ tokens = lexer.tokens(source), position = 1, depth = 0, calls = 0 }, Reader)
end

---@return boolean
function Reader:expects_terms()
  return self.is_formula and self.calls == 0 or false
end

---The symbol that comes next, or `ahead` tokens later; nil for any other token.
---@param ahead integer?
---@return string?
function Reader:symbol(ahead)
  local token = self.tokens[self.position + (ahead or 0)]
  return token.kind == "symbol" and token.value or nil
end

---@param ahead integer? -1 for the token last read
---@return mdiv.Token
function Reader:peek(ahead)
  return self.tokens[self.position + (ahead or 0)]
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

---@param opening mdiv.Token
function Reader:close(opening)
  if self:peek().kind == "end" then
    place.fail(opening, "this bracket is never closed")
  elseif self:symbol() == "~" and self.is_formula then
    place.fail(opening, "this bracket is still open at the ~")
  elseif self:symbol() ~= CLOSING[opening.value] then
    token_hints.refuse_after_expression(self)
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

---Reads from an opening bracket through its closing one.
---@return mdiv.Node[]
function Reader:arguments()
  local opening, arguments = self:advance(), {}
  local more = self:symbol() ~= ")"
  self.calls = self.calls + 1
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
  self.calls = self.calls - 1
  return arguments
end

---@param subject mdiv.Node
---@return mdiv.Node
function Reader:index(subject)
  local outer = self:symbol(1) == "[" and self:advance()
  local operands = list.append({ subject }, self:arguments())
  if outer then
    self:close(outer)
  end
  return self:node(subject, { kind = "index", value = outer and "[[" or "[", operands = operands })
end

---@param opening mdiv.Token
---@return mdiv.Node
function Reader:bracketed(opening)
  local node = { kind = "group", value = opening.value, operands = { self:nested(opening, 1) } }
  if self:symbol() == "~" and self:expects_terms() then
    node.kind, node.operands[2] = "stage", self:nested(self:advance(), 1)
  elseif opening.value == "[" then
    place.fail(opening, "square brackets give slopes, as in g[x], and a set is c(1, 2)")
  end
  self:close(opening)
  return self:node(opening, node)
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
  local symbol = self:symbol()
  if symbol and not PREFIX[symbol] and not CLOSING[symbol] then
    token_hints.refuse_as_operand(self)
  end
  local token = self:advance()
  if token.kind == "end" then
    place.fail(token, "the text ends where a column or a value should be")
  elseif token.kind == "name" and self:symbol() == "(" then
    return self:node(token, { kind = "call", value = token.value, operands = self:arguments() })
  elseif token.kind == "name" and self:symbol() == ".." then
    return self:range(token)
  elseif PREFIX[symbol] then
    local operand = self:nested(token, PREFIX[symbol])
    return self:node(token, { kind = "prefix", value = symbol, operands = { operand } })
  end
  return symbol and self:bracketed(token) or token
end

---Reads as far as the first operator that is looser than `loosest`.
---@param loosest integer
---@return mdiv.Node
function Reader:expression(loosest)
  local node = self:operand()
  node = self:symbol() == "[" and self:index(node) or node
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
    token_hints.refuse_after_expression(self)
  end
end

---@param source mdiv.Source
---@return mdiv.Node
function parser.expression(source)
  local reader = new_reader(source)
  local node = reader:expression(1)
  reader:finish()
  return node
end

---Expressions with commas between them, perhaps after fixest's ~.
---@param source mdiv.Source
---@return mdiv.Node[]
function parser.list(source)
  local reader, nodes = new_reader(source), {}
  if reader:symbol() == "~" then
    reader:advance()
  end
  repeat
    nodes[#nodes + 1] = reader:expression(1)
  until not (reader:symbol() == "," and reader:advance())
  reader:finish()
  return nodes
end

---A sum that was not typed in one piece. With no entries it is 1, the constant.
---@param entries mdiv.Node[]
---@param signs string[] before each entry, where that is not +
---@param at mdiv.Place
---@return mdiv.Node
function parser.sum(entries, signs, at)
  if #entries == 1 then
    return entries[1]
  end
  local node, texts = place.span(at, at), {}
  if #entries == 0 then
    node.kind, node.value, node.spelling = "number", 1.0, "1"
    return node
  end
  node.kind, node.level, node.operands, node.operators = "chain", "sum", entries, {}
  for i, entry in ipairs(entries) do
    node.operators[#node.operators + 1] = i > 1 and { value = signs[i] or "+" } or nil
    texts[i] = (i > 1 and (signs[i] or "+") .. " " or "") .. place.text(entry)
  end
  node.spelling = table.concat(texts, " ")
  return node
end

---The entries of a sum, or the node by itself, and the sign before each.
---@param node mdiv.Node
---@return mdiv.Node[]
---@return string[]
function parser.entries(node)
  local signs = { "+" }
  for i, operator in ipairs(node.level == "sum" and node.operators or {}) do
    signs[i + 1] = operator.value
  end
  return list.copy(node.level == "sum" and node.operands or { node }), signs
end

---@param node mdiv.Node
---@param entry mdiv.Node one of its entries
---@return mdiv.Node
function parser.without(node, entry)
  local entries, signs = parser.entries(node)
  local position = list.position(entries, entry)
  table.remove(entries, position)
  table.remove(signs, position)
  if signs[1] == "-" then
    table.insert(entries, 1, parser.sum({}, {}, entry))
    table.insert(signs, 1, "+")
  end
  return parser.sum(entries, signs, node)
end

---A part that is left empty, as the controls are in y ~ | g | x ~ z, counts as 1.
---@return mdiv.Node
function Reader:part()
  local is_empty = self:symbol() == "|" and self.position > 1
  return is_empty and parser.sum({}, {}, self:peek()) or self:expression(RANK["and"])
end

---The parts of a formula, and the marks between them, such as "~||~".
---@param source mdiv.Source
---@param method mdiv.Method
---@return mdiv.Node[] parts
---@return string marks
function parser.formula(source, method)
  if method == "iv" then
    stata_command.check(source)
  end
  local reader = new_reader(source)
  reader.is_formula = true
  stata.check(reader, method)
  local parts, marks = { reader:part() }, {}
  while reader:symbol() == "~" or reader:symbol() == "|" do
    local mark = reader:advance()
    if place.text(mark) ~= mark.value then
      local problem = "the parts of a formula are divided by one |, and a condition goes in I()"
      hint.offer(mark, problem, place.text(mark) == "||" and hint.replacing(mark, "|") or nil)
    end
    marks[#marks + 1], parts[#parts + 1] = mark.value, reader:part()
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

---Whether a node is a sum with no minus sign.
---@param node mdiv.Node
---@return boolean
function parser.only_adds(node)
  return node.level == "sum" and #list.where(node.operators, "value", "-") == 0
end

return parser
