---Text from the data, made safe to show, measured in terminal columns and wrapped.
local unicode = {}

local BYTES_PER_COLUMN = 32 -- enough for a letter with a dozen accents

-- Pairs of first and last code points.
-- stylua: ignore start
---Controls, line separators, and the marks that reorder the text around them.
local CONTROLS = {
  0x00, 0x1F, 0x7F, 0x9F, 0x61C, 0x61C, 0x200E, 0x200F, 0x2028, 0x202E, 0x2066, 0x2069,
  0xFFFE, 0xFFFF,
}
local ZERO_WIDTH = {
  0x300, 0x36F, 0x1AB0, 0x1AFF, 0x1DC0, 0x1DFF, 0x200B, 0x200D, 0x20D0, 0x20FF, 0xFE00, 0xFE0F,
  0xFE20, 0xFE2F,
}
---East Asian scripts and emoji.
local DOUBLE_WIDTH = {
  0x1100, 0x115F, 0x2E80, 0xA4CF, 0xAC00, 0xD7A3, 0xF900, 0xFAFF, 0xFE30, 0xFE6F, 0xFF00, 0xFF60,
  0xFFE0, 0xFFE6, 0x1F300, 0x1FAFF, 0x20000, 0x3FFFD,
}
-- stylua: ignore end

local NAMED_CONTROLS = { ["\n"] = "\\n", ["\r"] = "\\r", ["\t"] = "\\t" }
local REPLACEMENT = "\u{FFFD}"

---@param ranges integer[]
---@param code integer
---@return boolean
local function within(ranges, code)
  for i = 1, #ranges, 2 do
    if code >= ranges[i] and code <= ranges[i + 1] then
      return true
    end
  end
  return false
end

---@param text string
---@return boolean
local function is_plain(text)
  return not text:find("[^ -~]")
end

---Replaces each byte that is not part of a UTF-8 character.
---@param text string
---@return string
function unicode.valid(text)
  local pieces, from = {}, 1
  while true do
    local length, bad = utf8.len(text, from)
    pieces[#pieces + 1] = text:sub(from, length and -1 or bad - 1)
    if length then
      return table.concat(pieces, REPLACEMENT)
    end
    from = bad + 1
  end
end

---Calls `change(character, code)` for each character; where it returns text, that replaces it.
---@param text string valid UTF-8
---@param change fun(character: string, code: integer): string?
---@return string
function unicode.map(text, change)
  return (
    text:gsub(utf8.charpattern, function(character)
      return change(character, utf8.codepoint(character))
    end)
  )
end

---Runs of capitals: the first, the last, how far on their small letters lie, and the step.
-- stylua: ignore
local CAPITALS = {
  { 0x41, 0x5A, 32 }, { 0xC0, 0xD6, 32 }, { 0xD8, 0xDE, 32 }, { 0x100, 0x12E, 1, 2 },
  { 0x139, 0x147, 1, 2 }, { 0x14A, 0x176, 1, 2 }, { 0x179, 0x17D, 1, 2 }, { 0x391, 0x3AB, 32 },
  { 0x400, 0x40F, 80 }, { 0x410, 0x42F, 32 },
}

---The text with small letters for its Latin, Greek and Cyrillic capitals, in any locale.
---@param text string
---@return string
function unicode.fold(text)
  return unicode.map(unicode.valid(text), function(_, code)
    for _, run in ipairs(CAPITALS) do
      if code >= run[1] and code <= run[2] and (code - run[1]) % (run[4] or 1) == 0 then
        return utf8.char(code + run[3])
      end
    end
  end)
end

---@param code integer
---@return boolean
function unicode.is_control(code)
  return within(CONTROLS, code)
end

---Valid UTF-8 on one line, with each control character spelt out, as \n or \u001B.
---@param text string
---@return string
function unicode.printable(text)
  if is_plain(text) then
    return text
  end
  return unicode.map(unicode.valid(text), function(character, code)
    return unicode.is_control(code) and (NAMED_CONTROLS[character] or ("\\u%04X"):format(code))
  end)
end

---@param code integer
---@return integer
local function columns_of(code)
  return within(ZERO_WIDTH, code) and 0 or within(DOUBLE_WIDTH, code) and 2 or 1
end

---@param text string printable
---@return integer columns that it takes on a terminal
function unicode.width(text)
  if is_plain(text) then
    return #text
  end
  local width = 0
  for _, code in utf8.codes(text) do
    width = width + columns_of(code)
  end
  return width
end

---Cuts `text` into pieces of at most `width` columns.
---@param text string printable
---@param width integer at least 2
---@return string[]
function unicode.chop(text, width)
  local pieces, from, used = {}, 1, 0
  for at, code in utf8.codes(text) do
    if used + columns_of(code) > width then
      pieces[#pieces + 1] = text:sub(from, at - 1)
      from, used = at, 0
    end
    used = used + columns_of(code)
  end
  pieces[#pieces + 1] = text:sub(from)
  return pieces
end

---`text`, or its start and "..." if it is wider than `width`.
---@param text string printable
---@param width integer
---@return string
function unicode.shorten(text, width)
  if unicode.width(text) <= width then
    return text
  end
  return unicode.chop(text, math.max(width - 3, 2))[1] .. "..."
end

---The start of any text, printable and at most `width` wide. Its cost does not grow with the text.
---@param text string
---@param width integer
---@return string
function unicode.excerpt(text, width)
  return unicode.shorten(unicode.printable(text:sub(1, BYTES_PER_COLUMN * width)), width)
end

---Breaks `text` into lines at spaces, and inside a word only if it is wider than a line.
---@param text string printable
---@param width integer at least 2
---@return string[]
function unicode.wrap(text, width)
  if unicode.width(text) <= width then
    return { text }
  end
  local lines, used = {}, width
  for word in text:gmatch("[^ ]+") do
    for _, piece in ipairs(unicode.chop(word, width)) do
      local size = unicode.width(piece)
      if used + 1 + size <= width then
        lines[#lines], used = lines[#lines] .. " " .. piece, used + 1 + size
      else
        lines[#lines + 1], used = piece, size
      end
    end
  end
  return #lines > 0 and lines or { "" }
end

return unicode
