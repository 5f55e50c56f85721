---Any text as TeX source that compiles with no package, under any engine and font encoding.
local unicode = require("mdiv.unicode")

local tex = {}

local SYMBOLS = {
  ["#"] = "\\#",
  ["$"] = "\\$",
  ["%"] = "\\%",
  ["&"] = "\\&",
  ["_"] = "\\_",
  ["{"] = "\\{",
  ["}"] = "\\}",
  ["\\"] = "\\textbackslash{}",
  ["^"] = "\\textasciicircum{}",
  ["~"] = "\\ensuremath{\\sim}",
  ["<"] = "\\textless{}",
  [">"] = "\\textgreater{}",
  ["|"] = "\\textbar{}",
  ["`"] = "\\textasciigrave{}",
  ['"'] = "\\texttt{\\char34}",
}

---Of the Latin letters up to U+017E, those that pdfLaTeX's default fonts lack.
local LATIN_FIRST, LATIN_LAST, LATIN_LACKING =
  0xC0, 0x17E, "ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲų"
local PUNCTUATION = "–—‘’“”£€°±§"

---The width, in ordinary characters, of a code such as [U+6559].
local CODE_WIDTH = 10

---A word longer than this may break anywhere, since TeX cannot hyphenate a name.
local LONG_WORD = 18

---@param character string
---@param code integer
---@return boolean
local function pdflatex_has(character, code)
  local is_latin = code >= LATIN_FIRST and code <= LATIN_LAST
  return code < 0x80
    or is_latin and not LATIN_LACKING:find(character, 1, true)
    or PUNCTUATION:find(character, 1, true) ~= nil
end

---Where pdfLaTeX would stop at a character, it prints the code; XeTeX and LuaTeX get it as it is.
---@param character string
---@param code integer
---@return string?
local function escape_character(character, code)
  if pdflatex_has(character, code) then
    return SYMBOLS[character]
  end
  return ("\\ifdefined\\Umathcode %s\\else{[U+%04X]}\\fi\\allowbreak{}"):format(character, code)
end

---@param text string printable
---@return integer about how many characters wide pdfLaTeX sets it
function tex.width(text)
  local width = 0
  for _, code in utf8.codes(text) do
    width = width + (pdflatex_has(utf8.char(code), code) and 1 or CODE_WIDTH)
  end
  return width
end

---@param word string
---@return string
local function escape_word(word)
  local is_words = word:find("^%(?[%a-]+%p*$") and not word:find(("%a"):rep(LONG_WORD + 1))
  local pieces = not is_words and tex.width(word) > LONG_WORD and unicode.chop(word, 4) or { word }
  for i, piece in ipairs(pieces) do
    pieces[i] = unicode.map(piece, escape_character)
  end
  word = table.concat(pieces, "\\allowbreak\n"):gsub("%-%-", "-{}-{}") -- not a dash
  word = word:gsub("^%(%-inf,$", "($-\\infty$,"):gsub("^inf%)", "$\\infty$)")
  return (word:gsub("^([%[(]?)%-(%d)", "%1$-$%2"))
end

---@param text string printable
---@return string
function tex.escape(text)
  return (text:gsub("[^ ]+", escape_word))
end

return tex
