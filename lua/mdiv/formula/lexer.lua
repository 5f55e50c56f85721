---Splits a formula or an expression into tokens.
local check = require("mdiv.check")
local dates = require("mdiv.data.dates")
local hint = require("mdiv.formula.hint")
local limits = require("mdiv.formula.limits")
local lpeg = require("lpeg")
local number = require("mdiv.number")
local place = require("mdiv.formula.place")

---@class mdiv.Token: mdiv.Place
---@field kind "name"|"number"|"string"|"symbol"|"end"
---@field value string|number a symbol has the one spelling that stands for all its others

local lexer = {}

local P, R, S, C, Cc, Cp, Cs = lpeg.P, lpeg.R, lpeg.S, lpeg.C, lpeg.Cc, lpeg.Cp, lpeg.Cs

local SPELLINGS = {
  ["&&"] = "&",
  ["and"] = "&",
  ["||"] = "|",
  ["or"] = "|",
  ["not"] = "!",
  ["~="] = "!=",
  ["<>"] = "!=",
  ["**"] = "^",
}

local TRUTHS = { TRUE = 1.0, ["true"] = 1.0, FALSE = 0.0, ["false"] = 0.0 }

---What a word processor or a PDF made of plain characters.
-- stylua: ignore
local PLAIN = {
  ["\u{2018}"] = "'", ["\u{2019}"] = "'", ["\u{201C}"] = '"', ["\u{201D}"] = '"',
  ["\u{2212}"] = "-", ["\u{2013}"] = "-", ["\u{223C}"] = "~", ["\u{2DC}"] = "~",
  ["\u{2217}"] = "*", ["\u{D7}"] = "*", ["\u{2223}"] = "|",
}

local no_break_space = P("\u{A0}")
local space = S(" \t\r\n") + no_break_space
local continuation = R("\128\191")
-- What a word processor or a PDF makes of quotes, minus signs, tildes and stars.
local typographic = P("\226") * S("\128\129\136") * continuation + P("\u{D7}") + P("\u{2DC}")
local digit = R("09")
local letter = R("az", "AZ", "__")
  + (R("\194\244") - typographic - no_break_space) * continuation ^ 1
local dot = P(".") - P("..")
local name = dot ^ -1 * letter * (letter + digit + dot) ^ 0
local decimal = (digit ^ 1 * (dot * digit ^ 0) ^ -1 + dot * digit ^ 1)
  * (S("eE") * S("+-") ^ -1 * digit ^ 1) ^ -1

local symbol = P("%in%")
  + "%/%"
  + "%%"
  + ".."
  + "&&"
  + "||"
  + "**"
  + "<>"
  + "##"
  + S("=!~<>") * "="
  + S("~|&!<>=+-*/^:(),[]#$%.")

-- Dates that lack their quotes, such as 2012-01-31, 1/31/2012 and 31.1.2012.
local short, year, between = digit * digit ^ -1, digit * digit * digit * digit, S("-/.")
local time_of_day = S(" T") * short * (":" * short) ^ 1
local bare_date = (
  year * between * short * between * short + short * between * short * between * year
)
  * time_of_day ^ -1
  * -(letter + digit + ".")

---@param text string
---@return boolean
local function is_date(text)
  local days, reason = dates.parse(text)
  return days ~= nil or reason == "ambiguous"
end

---The numbers in seconds/7/24/3600 or 2000/12/4*x are arithmetic, and no date.
local function accept_date(subject, position, text)
  local before = position - #text - 1
  while subject:find("^%s", math.max(before, 1)) and before > 0 do
    before = before - 1
  end
  local is_multiplied = before > 0 and subject:find("^[*/^]", before)
    or subject:find("^%s*[*/^]", position)
  local century = tonumber(text:match("(%d%d)%d%d"))
  return not is_multiplied and century >= 17 and century <= 21 and is_date(text) and position, text
end

---A backslash escapes the quote or a backslash, and is otherwise itself.
---@param quote string
local function quoted(quote)
  return quote * Cs((P("\\") / "" * S(quote .. "\\") + (1 - P(quote))) ^ 0) * quote
end

-- stylua: ignore
local kind_and_value = Cc("word") * C(name)
  + Cc("date") * lpeg.Cmt(bare_date, accept_date)
  + Cc("digit_first") * C(decimal * name)
  + Cc("number") * C(decimal)
  + Cc("symbol") * C(symbol)
  + Cc("name") * quoted("`")
  + Cc("string") * (quoted('"') + quoted("'"))
  + Cc("end") * C(P(-1))
  + Cc("typographic") * C(typographic)
  + Cc("stray") * C(1)

local token = space ^ 0 * Cp() * kind_and_value * Cp()

---Each finishes a token of one kind, or refuses it.
---@type table<string, fun(token: table)>
local FINISH = {}

function FINISH.word(word)
  local text = word.value
  word.kind = SPELLINGS[text] and "symbol" or TRUTHS[text] and "number" or "name"
  word.value = SPELLINGS[text] or TRUTHS[text] or text
end

function FINISH.symbol(operator)
  operator.value = SPELLINGS[operator.value] or operator.value
end

function FINISH.number(numeral)
  numeral.value = number.parse(numeral.value)
  if not numeral.value or numeral.value == math.huge then
    place.fail(numeral, "this number is too large")
  end
end

function FINISH.date(date)
  local problem = "a date needs quotes, or it would be arithmetic"
  if not dates.parse(date.value) then
    hint.offer(date, problem, lexer.date_readings(date, date.value))
  end
  hint.replace(date, problem, lexer.quote(date.value))
end

---A column's name, a date such as 31dec2012, or Stata's dummy 2.g.
function FINISH.digit_first(word)
  local text = place.text(word)
  local level, factor = text:match("^(%d+)%.(.+)")
  local other = level and hint.replacing(word, ("I(%s == %s)"):format(factor, level), "for a dummy")
    or is_date(text) and hint.replacing(word, lexer.quote(text), "for a date")
  local as_name = hint.replacing(word, lexer.spell(text), other and "for a column" or nil)
  local problem = "a name that starts with a digit needs `backticks`, and a date needs quotes"
  hint.offer(word, problem, other or as_name, other and as_name or nil)
end

function FINISH.typographic(character)
  local problem = "%s is a typographic character; type the plain one, or use `backticks` for a name"
  local plain = character.source.text:gsub(utf8.charpattern, PLAIN)
  local choice = PLAIN[character.value] and { text = plain }
  hint.offer(character, problem:format(character.value), choice)
end

function FINISH.stray(character)
  local text = character.value
  if text:find("[`'\"]") then
    place.fail(character, "this %s is never closed", text)
  elseif not text:find("[!-~]") then
    place.fail(character, "unexpected byte 0x%02X; the text must be UTF-8", text:byte())
  end
  place.fail(character, "unexpected '%s'; a name that holds it needs `backticks`", text)
end

---The tokens of a text, the last being of kind "end".
---@param source mdiv.Source
---@return mdiv.Token[]
function lexer.tokens(source)
  if #source.text > limits.length then
    check.fail("%s is %d bytes long, and the limit is %d", source.what, #source.text, limits.length)
  end
  local tokens, position = {}, 1
  repeat
    local from, kind, value, after = token:match(source.text, position)
    local found = { source = source, from = from, to = after - 1, kind = kind, value = value }
    if FINISH[kind] then
      FINISH[kind](found)
    end
    tokens[#tokens + 1], position = found, after
  until kind == "end"
  return tokens
end

local plain_name = name * -1

---A column's name as a formula must spell it.
---@param text string
---@return string
function lexer.spell(text)
  if plain_name:match(text) and not SPELLINGS[text] and not TRUTHS[text] then
    return text
  end
  return "`" .. text:gsub("[`\\]", "\\%0") .. "`"
end

---A text as a formula must spell it.
---@param text string
---@return string
function lexer.quote(text)
  return '"' .. text:gsub('["\\]', "\\%0") .. '"'
end

---The two dates that a text such as 7/1/2012 may be.
---@param at mdiv.Place
---@param text string
---@return mdiv.Choice
---@return mdiv.Choice
function lexer.date_readings(at, text)
  local function read_as(order, purpose)
    return hint.replacing(
      at,
      lexer.quote(dates.text((dates.parse(text, { given = order })))),
      purpose
    )
  end
  return read_as("mdy", "if the month is first"), read_as("dmy", "if the day is")
end

---@param found mdiv.Token?
---@param text string
---@return boolean
function lexer.is_symbol(found, text)
  return found ~= nil and found.kind == "symbol" and found.value == text
end

return lexer
