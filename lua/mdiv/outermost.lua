---Finds marks in a term's text, but for those inside brackets and backticks.
local outermost = {}

---@param text string
---@return string
local function blank(text)
  return ("_"):rep(#text)
end

---@param text string
---@return string of the same length, with all that is enclosed blanked out
function outermost.mask(text)
  return (text:gsub("`[^`]*`", blank):gsub("%b()", blank):gsub("%b[]", blank))
end

---@param text string
---@param marks string the inside of a pattern's set, such as ":^"
---@return string[] the pieces between the marks, trimmed
function outermost.split(text, marks)
  local pieces = {}
  for first, after in outermost.mask(text):gmatch("()[^" .. marks .. "]+()") do
    pieces[#pieces + 1] = text:sub(first, after - 1):match("^%s*(.*%S)")
  end
  return pieces
end

return outermost
