---Errors that point at a place in a formula or an expression.
local check = require("mdiv.check")

---@class mdiv.Source
---@field text string
---@field what string how a message names it, such as "the formula"

---@class mdiv.Place
---@field source mdiv.Source
---@field from integer its first byte
---@field to integer its last byte

local place = {}

local MARGIN, LONGEST_MARK, LONGEST_QUOTE = 30, 30, 200

---@param text string
---@return integer
local function width(text)
  return utf8.len(text) or #text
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
  return at.source.text:sub(at.from, at.to)
end

---@param at mdiv.Place
---@return string
function place.quote(at)
  return place.clip(place.text(at))
end

---Two lines: the text around a place, and a mark under it.
---@param at mdiv.Place
---@return string
local function excerpt(at)
  local text = at.source.text
  local margin = #text <= 76 and #text or MARGIN
  local first = boundary(text, math.max(at.from - margin, 1))
  local before = (first > 1 and "..." or "") .. text:sub(first, at.from - 1)
  local marked = place.clip(place.text(at), math.max(margin, LONGEST_MARK))
  local after = place.clip(text:sub(at.to + 1), margin)
  local line = (before .. marked .. after):gsub("[\0-\31\127]", " ")
  return ("  %s\n  %s%s"):format(
    line,
    (" "):rep(width(before)),
    ("^"):rep(math.max(width(marked), 1))
  )
end

---Raises a caller's mistake, and shows where it is.
---@param at mdiv.Place
---@param format string
---@param ... any
function place.fail(at, format, ...)
  local character = width(at.source.text:sub(1, at.from - 1)) + 1
  local problem = format:format(...)
  check.fail("in %s, at character %d: %s\n%s", at.source.what, character, problem, excerpt(at))
end

return place
