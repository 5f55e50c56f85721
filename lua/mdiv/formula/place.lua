---Errors that point at a place in a formula or an expression.
local check = require("mdiv.check")
local unicode = require("mdiv.unicode")

---@class mdiv.Source
---@field text string
---@field what string how a message names it, such as "the formula"
---@field header mdiv.Header? the data's columns, once they are known
---@field read fun(source: mdiv.Source) reads a text of this kind, and raises if it cannot
---@field recased string[] such as "Y as y", for each name in another case; also true by that name
---@field is_draft boolean? true for a rewriting that is being tried as a hint

---@class mdiv.Place
---@field source mdiv.Source
---@field from integer its first byte
---@field to integer its last byte
---@field spelling string? its text, if that was not typed in one piece

local place = {}

local MARGIN, LONGEST_WHOLE, LONGEST_QUOTE = 22, 76, 200

---@param text string
---@param what string
---@param header mdiv.Header?
---@param read fun(source: mdiv.Source)
---@return mdiv.Source
function place.source(text, what, header, read)
  return { text = text, what = what, header = header, read = read, recased = {} }
end

---From the start of one place to the end of another.
---@param first mdiv.Place
---@param last mdiv.Place
---@return mdiv.Place
function place.span(first, last)
  return { source = first.source, from = first.from, to = last.to }
end

---The start of the character that holds byte `at`.
---@param text string
---@param at integer
---@return integer
local function boundary(text, at)
  while at > 1 and at <= #text and text:byte(at) & 0xC0 == 0x80 do
    at = at - 1
  end
  return at
end

---`text`, shortened if it is too long for a message or a table.
---@param text string
---@param longest integer?
---@return string
function place.clip(text, longest)
  longest = longest or LONGEST_QUOTE
  return #text > longest and text:sub(1, boundary(text, longest + 1) - 1) .. "..." or text
end

---The text at a place, as it was typed.
---@param at mdiv.Place
---@return string
function place.text(at)
  return at.spelling or at.source.text:sub(at.from, at.to)
end

---@param at mdiv.Place
---@return string
function place.quote(at)
  return place.clip(place.text(at))
end

---@param text string
---@return string
local function on_one_line(text)
  return unicode.printable((text:gsub("[\t\r\n]", " ")))
end

---Two lines: the text around a place, and a mark under it.
---@param at mdiv.Place
---@return string
local function excerpt(at)
  local text = at.source.text
  local margin = #text <= LONGEST_WHOLE and LONGEST_WHOLE or MARGIN
  local first = boundary(text, math.max(at.from - margin, 1))
  local before = (first > 1 and "..." or "") .. on_one_line(text:sub(first, at.from - 1))
  local marked = on_one_line(place.clip(text:sub(at.from, at.to), margin))
  local after = on_one_line(place.clip(text:sub(at.to + 1), margin))
  local mark = (" "):rep(unicode.width(before)) .. ("^"):rep(math.max(unicode.width(marked), 1))
  return ("  %s%s%s\n  %s"):format(before, marked, after, mark)
end

---Raises a caller's mistake, and shows where it is.
---@param at mdiv.Place
---@param format string
---@param ... any
function place.fail(at, format, ...)
  local character = (utf8.len(at.source.text, 1, at.from - 1) or at.from - 1) + 1
  local problem = on_one_line(format:format(...))
  check.fail("in %s, at character %d: %s\n%s", at.source.what, character, problem, excerpt(at))
end

return place
