---Rewrites Stata's way to list variables: i.g, c.x#c.w, a##b, spaces for plus signs, and (x = z).
local hint = require("mdiv.formula.hint")
local lexer = require("mdiv.formula.lexer")
local limits = require("mdiv.formula.limits")
local list = require("mdiv.list")
local place = require("mdiv.formula.place")

---@alias mdiv.StataKind "factor"|"number"

---@class mdiv.StataOperand
---@field kind mdiv.StataKind? as its prefix says
---@field text string? a name, or something that is already in mdiv's form
---@field is_name boolean?
---@field items mdiv.StataItem[]? in brackets
---@field joiner string? the # or ## before it

---@alias mdiv.StataItem mdiv.StataOperand[]|string operands that are crossed, or a sign

local stata = {}

local is_symbol = lexer.is_symbol

local JOINERS = { ["#"] = ":", ["##"] = "*" }

---What the prefix of a name such as i.g, ib2.g or c.x says, and the rest of the name.
---@param name string
---@return mdiv.StataKind?
---@return string rest
function stata.prefix(name)
  local prefix, rest = name:match("^(%w+)%.(.*)")
  if prefix == "c" then
    return "number", rest
  elseif prefix and (prefix == "i" or prefix:find("^i?b%d+$") or prefix:find("^i?bn$")) then
    return "factor", rest
  end
  return nil, name
end

---@param token mdiv.Token
---@return boolean
local function is_joiner(token)
  return token.kind == "symbol" and JOINERS[token.value] ~= nil
end

---Whether the next token is `symbol`, with no space before it.
---@param reader mdiv.Reader
---@param symbol string
---@return boolean
local function touches(reader, symbol)
  return reader:symbol() == symbol and reader:peek().from == reader:peek(-1).to + 1
end

---Passes over a call's arguments.
---@param reader mdiv.Reader
local function skip_brackets(reader)
  local depth = 0
  repeat
    depth = depth + (({ ["("] = 1, [")"] = -1 })[reader:symbol()] or 0)
    reader:advance()
  until depth == 0 or reader:peek().kind == "end"
end

---Stata's z* and z1-z9, where the whole formula is Stata's.
---@param reader mdiv.Reader
---@param name string
---@return string?
local function read_abbreviation(reader, name)
  local after = reader:peek(1)
  if touches(reader, "-") and after.kind == "name" then
    reader:advance()
    return name .. ".." .. place.text(reader:advance())
  elseif touches(reader, "*") and (after.kind ~= "name" or after.from > reader:peek().to + 1) then
    reader:advance()
    return ('starts("%s")'):format(name)
  end
end

local read_items

---@param reader mdiv.Reader
---@param depth integer
---@return mdiv.StataOperand
local function read_operand(reader, depth)
  local token = reader:advance()
  local kind, name = stata.prefix(place.text(token))
  if is_symbol(token, "(") or name == "" and reader:symbol() == "(" and reader:advance() then
    return { kind = kind, items = read_items(reader, depth + 1) }
  elseif token.kind ~= "name" then
    return { text = place.text(token) }
  elseif touches(reader, "(") then
    skip_brackets(reader)
    return { text = place.text(place.span(token, reader:peek(-1))) }
  end
  local abbreviated = reader.is_all_stata and read_abbreviation(reader, name)
  return { kind = kind, text = abbreviated or name, is_name = not abbreviated }
end

---Reads to a closing bracket, which it takes, or to the end.
---@param reader mdiv.Reader
---@param depth integer
---@return mdiv.StataItem[]
function read_items(reader, depth)
  local items = {}
  while reader:peek().kind ~= "end" and reader:symbol() ~= ")" and depth <= limits.nesting do
    if reader:symbol() and reader:symbol() ~= "(" then
      items[#items + 1] = place.text(reader:advance())
    else
      local item = { read_operand(reader, depth) }
      while is_joiner(reader:peek()) and reader:peek(1).kind ~= "end" do
        local joiner = reader:advance().value
        item[#item + 1] = read_operand(reader, depth)
        item[#item].joiner = joiner
      end
      items[#items + 1] = item
    end
  end
  if reader:symbol() == ")" then
    reader:advance()
  end
  return items
end

local spell_items

---@param operands mdiv.StataOperand[]
---@param kind mdiv.StataKind? of a name with no prefix
---@return string
local function spell_crossing(operands, kind)
  local texts = {}
  for i, operand in ipairs(operands) do
    local own = operand.kind or kind
    local text = operand.items and ("(%s)"):format(spell_items(operand.items, own))
      or operand.is_name and own == "factor" and ("factor(%s)"):format(operand.text)
      or operand.text
    texts[i] = (i > 1 and JOINERS[operand.joiner] or "") .. text
  end
  return table.concat(texts)
end

---Among the fixed effects a number must be marked as a slope, or it would be a factor.
---@param item mdiv.StataOperand[]
---@return string
local function spell_effect(item)
  local factors, slopes = {}, {}
  for _, operand in ipairs(item) do
    table.insert(operand.kind == "number" and slopes or factors, operand)
  end
  if #slopes == 0 or #factors == 0 then
    return (
      spell_crossing(item, "factor"):gsub("%):factor%(", "^"):gsub("^factor%(([^()]*)%)$", "%1")
    )
  end
  local groups = spell_effect(factors)
  local format = #list.where(item, "joiner", "##") > 0 and "%s[%s]" or "%s[[%s]]"
  return format:format(#factors > 1 and "(" .. groups .. ")" or groups, spell_crossing(slopes))
end

local TIGHT =
  { [":"] = true, ["*"] = true, ["^"] = true, [".."] = true, ["["] = true, ["]"] = true }

---A name with no prefix is a number by itself, and a factor where it is crossed.
---@param items mdiv.StataItem[]
---@param kind mdiv.StataKind|"effect"|nil
---@return string
function spell_items(items, kind)
  local texts = {}
  for i, item in ipairs(items) do
    if type(item) == "string" then
      texts[i] = TIGHT[item] and item or " " .. item .. " "
    else
      local text = kind == "effect" and spell_effect(item)
        or spell_crossing(item, kind or #item > 1 and "factor" or nil)
      texts[i] = (type(items[i - 1]) == "table" and " + " or "") .. text
    end
  end
  return table.concat(texts)
end

---@param items mdiv.StataItem[]
---@param sign string
---@return mdiv.StataItem[][] the runs between the signs
local function split(items, sign)
  local runs = { {} }
  for _, item in ipairs(items) do
    if item == sign then
      runs[#runs + 1] = {}
    else
      table.insert(runs[#runs], item)
    end
  end
  return runs
end

---Turns y w (x = z) into y ~ w | x ~ z.
---@param items mdiv.StataItem[]
---@return mdiv.StataItem[]
local function with_instruments_last(items)
  local kept, stage = {}, {}
  for _, item in ipairs(items) do
    local sides = type(item) == "table" and item[1].items and split(item[1].items, "=")
    if sides and #sides == 2 then
      stage = list.join({ "|" }, sides[1], { "~" }, sides[2])
      kept[#kept] = kept[#kept] ~= "+" and kept[#kept] ~= "|" and kept[#kept] or nil
    else
      kept[#kept + 1] = item
    end
  end
  if #kept > 0 and kept[2] ~= "~" then
    table.insert(kept, 2, "~")
  end
  if #kept == 2 or kept[3] == "|" then
    table.insert(kept, 3, { { text = "1" } })
  end
  return list.join(kept, stage)
end

---Whether the tokens hold (x = z), in brackets that are not a call's.
---@param tokens mdiv.Token[]
---@return mdiv.Token? the equals sign
local function find_instruments(tokens)
  local is_group = false
  for i, token in ipairs(tokens) do
    local before = tokens[i - 1]
    if is_symbol(token, "(") then
      is_group = is_group or before and (before.kind ~= "name" or before.to + 1 < token.from)
    elseif is_group and is_symbol(token, "=") then
      return #list.where(tokens, "value", "~") < 2 and token or nil
    elseif is_symbol(token, ",") then
      is_group = false
    end
  end
end

---Raises if a formula has Stata's marks.
---@param reader mdiv.Reader at the start
---@param method mdiv.Method
function stata.check(reader, method)
  local equals = method == "iv" and find_instruments(reader.tokens)
  local at = equals
  for i, token in ipairs(reader.tokens) do
    local is_prefix = (token.value == "i." or token.value == "c.")
      and is_symbol(reader.tokens[i + 1], "(")
    at = at or (is_joiner(token) or is_prefix) and token
  end
  if not at then
    return
  end
  reader.is_all_stata = equals
  local items = read_items(reader, 0)
  local parts, texts = split(equals and with_instruments_last(items) or items, "|"), {}
  for i, part in ipairs(parts) do
    local is_effects = i == 2 and #parts == (method == "iv" and 3 or 2)
    texts[i] = spell_items(part, is_effects and "effect" or nil)
  end
  local problem = equals and "(x = z) is Stata's form, where a formula ends in | x ~ z"
    or "this is Stata's way; a formula has a:b and a*b, and factor(a) for numeric groups"
  local is_whole = reader:peek().kind == "end"
  hint.offer(at, problem, is_whole and { text = table.concat(texts, " | ") } or nil)
end

return stata
