---What a result says of how it was reached. A program reads the code, and a person the message.
local number = require("mdiv.number")

---@class mdiv.Note
---@field code string
---@field message string
---@field severity "note"|"warning"

local note = {}

---@param severity "note"|"warning"
---@param code string
---@param format string
---@param ... any
---@return mdiv.Note
function note.new(severity, code, format, ...)
  return { code = code, severity = severity, message = number.format(format, ...) }
end

---Such as "1 row" and "2 rows".
---@param count integer
---@param noun string
---@return string
function note.counted(count, noun)
  return ("%d %s%s"):format(count, noun, count == 1 and "" or "s")
end

---Such as "a, b and 3 more".
---@param items (string|integer)[]
---@param most integer how many to name
---@return string
function note.some_of(items, most)
  local named = table.concat(items, ", ", 1, math.min(#items, most))
  return #items > most and ("%s and %d more"):format(named, #items - most) or named
end

---@param noun string
---@return string such as "a fit" or "an audit"
function note.with_article(noun)
  return (noun:find("^[aeiou]") and "an " or "a ") .. noun
end

return note
