---The names of a data set's columns, in file order: look-up, ranges and prefixes.
local check = require("mdiv.check")
local lexer = require("mdiv.formula.lexer")
local place = require("mdiv.formula.place")

local header = {}

local NAMES_SHOWN = 10

---What a name means in R or Stata, when it is not a column.
local IDIOMS = {
  { "^i%.(.+)", "write Stata's i.%s as factor(%s)" },
  { "^c%.(.+)", "write Stata's c.%s as %s" },
  { "^[LFD]%d*%.(.+)", "there are no lags or differences; add one of %s as a column" },
  { "^NA$", "test for a missing value with is.na()" },
  { "^nil$", "test for a missing value with is.na()" },
  { "^Inf$", "test for an infinite value with is.finite()" },
  { "^[TF]$", "write TRUE and FALSE in full" },
}

---@param name string
---@param names string[]
---@param advice string? in place of a list of the columns
---@return string
local function hint(name, names, advice)
  for _, idiom in ipairs(IDIOMS) do
    local rest = name:match(idiom[1])
    if rest then
      return "; " .. idiom[2]:format(rest, rest)
    end
  end
  local suggestion, shown = check.suggestion(name, names), {}
  for i, other in ipairs(names) do
    if suggestion == "" and other:sub(1, #name) == name and lexer.spell(other) ~= other then
      suggestion = ("; did you mean %s?"):format(lexer.spell(other))
    end
    shown[i] = i <= NAMES_SHOWN and place.clip(lexer.spell(other), 40) or nil
  end
  if advice then
    return "; " .. advice .. suggestion
  elseif suggestion ~= "" or #names == 0 then
    return suggestion
  end
  local rest = #names > #shown and (" and %d more"):format(#names - #shown) or ""
  return ("; the columns are %s%s"):format(table.concat(shown, ", "), rest)
end

---Raises for a name that is not among `names`, and offers the nearest.
---@param node mdiv.Node
---@param names string[]
function header.refuse(node, names)
  local name = place.clip(node.value)
  local advice = node.may_be_text and "if it is text, put it in quotes" or nil
  place.fail(node, "there is no column '%s'%s", name, hint(name, names, advice))
end

---@class mdiv.Header
---@field names string[]
---@field position table<string, integer>
local Header = {}
Header.__index = Header

---@param names string[]
---@return mdiv.Header
function header.new(names)
  local position = {}
  for i, name in ipairs(names) do
    position[name] = i
  end
  return setmetatable({ names = names, position = position }, Header)
end

---@param node mdiv.Node a name
---@return integer
function Header:find(node)
  return self.position[node.value] or header.refuse(node, self.names)
end

---@param node mdiv.Node
---@return string[]
function Header:range(node)
  local whole = place.text(node)
  if self.position[whole] then
    place.fail(
      node,
      "this reads as a range of columns; for the column of that name write `%s`",
      whole
    )
  end
  local first, last = node.operands[1], node.operands[2]
  local from, to = self:find(first), self:find(last)
  if from > to then
    place.fail(node, "'%s' comes after '%s' in the data", first.value, last.value)
  end
  return table.move(self.names, from, to, 1, {})
end

---@param prefix mdiv.Node a string
---@return string[]
function Header:starting(prefix)
  local found = {}
  for _, name in ipairs(self.names) do
    if name:sub(1, #prefix.value) == prefix.value then
      found[#found + 1] = name
    end
  end
  if #found == 0 then
    place.fail(prefix, "no column's name starts with %s", place.quote(prefix))
  end
  return found
end

return header
