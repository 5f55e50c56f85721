---The names of a data set's columns, in file order: look-up, ranges and prefixes. A name that is
---not among them stands for the one column that differs from it only in case.
local check = require("mdiv.check")
local hint = require("mdiv.formula.hint")
local lexer = require("mdiv.formula.lexer")
local list = require("mdiv.list")
local origin = require("mdiv.data.origin")
local place = require("mdiv.formula.place")
local stata = require("mdiv.formula.hint.stata")
local unicode = require("mdiv.unicode")

local header = {}

local NAMES_SHOWN = 10

---What a word means in R, Stata or Lua, where it is compared with something.
local CONSTANTS = { T = "TRUE", F = "FALSE", True = "TRUE", False = "FALSE" }
local MISSING = { NA = true, NaN = true, ["nil"] = true, NULL = true }

---@class mdiv.Header
---@field names string[]
---@field position table<string, integer>
---@field private folded table<string, string[]>? the names by their lower case
local Header = {}
Header.__index = Header

---@param names string[]
---@return mdiv.Header
function header.new(names)
  return setmetatable({ names = names, position = list.positions(names) }, Header)
end

---@param data mdiv.Data
---@return mdiv.Header
function header.of(data)
  return header.new(origin.header(data))
end

---The columns that a name may mean: itself, or else those that differ only in case.
---@param name string
---@return string[]
function Header:matches(name)
  if self.position[name] then
    return { name }
  elseif not self.folded then
    self.folded = {}
    for _, same in ipairs(list.group(self.names, unicode.fold)) do
      self.folded[same.key] = list.copy(same)
    end
  end
  return self.folded[unicode.fold(name)] or {}
end

---Raises if a name is a word of another language.
---@param node mdiv.Node
---@param problem string
local function refuse_idiom(node, problem)
  local name, test = node.value, node.tested_in
  local kind, rest = stata.prefix(name)
  if kind and rest ~= "" then
    problem = problem .. "; Stata's i.g is factor(g), and its c.x is x"
    hint.replace(node, problem, kind == "factor" and ("factor(%s)"):format(rest) or rest)
  elseif name:find("^[LFD]%d*%..") then
    place.fail(node, "%s; there are no lags or differences, so add one as a column", problem)
  elseif MISSING[name] then
    local subject = test and test.operands[2] == node and test.operands[1]
    local format = subject and test.operators[1].value == "==" and "is.na(%s)" or "!is.na(%s)"
    local choice = subject and hint.replacing(test, format:format(place.text(subject))) or nil
    hint.offer(node, problem .. "; test for a missing value with is.na()", choice)
  elseif name == "Inf" then
    place.fail(node, "%s; test for an infinite value with is.finite()", problem)
  elseif CONSTANTS[name] and test then
    local truth = hint.replacing(node, CONSTANTS[name], "for a truth value")
    hint.offer(node, problem, truth, hint.replacing(node, ('"%s"'):format(name), "for text"))
  end
end

---@param name string
---@return string such as "; did you mean 'court'?", or ""
function Header:suggestion(name)
  local suggestion = check.suggestion(name, self.names)
  for _, other in ipairs(suggestion == "" and self.names or {}) do
    if other:sub(1, #name) == name and lexer.spell(other) ~= other then
      return ("; did you mean %s?"):format(lexer.spell(other))
    end
  end
  return suggestion
end

---Raises for a name that is not among the columns, and offers the nearest.
---@param node mdiv.Node
function Header:refuse(node)
  local problem = ("there is no column '%s'"):format(place.clip(node.value))
  refuse_idiom(node, problem)
  local suggestion, shown = self:suggestion(place.clip(node.value)), {}
  if node.tested_in and node.tested_in.operands[2] == node then
    local nearest = suggestion:gsub("^; did you mean (.*)%?$", " (the nearest column is %1)")
    local quoted = hint.replacing(node, lexer.quote(node.value), "for text")
    hint.offer(node, problem .. "; if it is text, put it in quotes" .. nearest, quoted)
  end
  for i = 1, suggestion == "" and math.min(#self.names, NAMES_SHOWN) or 0 do
    shown[i] = place.clip(lexer.spell(self.names[i]), 40)
  end
  local rest = #self.names > #shown and (" and %d more"):format(#self.names - #shown) or ""
  local columns = shown[1] and ("; the columns are %s%s"):format(table.concat(shown, ", "), rest)
  place.fail(node, "%s", problem .. (columns or suggestion))
end

---@param source mdiv.Source
---@param typed string
---@param meant string
local function record_case(source, typed, meant)
  if typed ~= meant and not source.recased[typed] then
    source.recased[typed], source.recased[#source.recased + 1] = true, typed .. " as " .. meant
  end
end

---The column that a name stands for.
---@param node mdiv.Node
---@return string
function Header:resolve(node)
  local name = node.value
  local is_word = node.tested_in
    and node.tested_in.operands[2] == node
    and (CONSTANTS[name] or MISSING[name])
  local found = is_word and not self.position[name] and {} or self:matches(name)
  if #found == 0 then
    self:refuse(node)
  elseif #found > 1 then
    local format = "there is no column '%s', and it could be '%s', which differ only in case"
    place.fail(node, format, place.clip(name), place.clip(table.concat(found, "' or '")))
  end
  record_case(node.source, name, found[1])
  return found[1]
end

---@param node mdiv.Node
---@return string[]
function Header:range(node)
  local whole = place.text(node)
  if self.position[whole] then
    local problem =
      "this reads as a range of columns, and the column of that name needs `backticks`"
    hint.replace(node, problem, lexer.spell(whole))
  end
  local first, last = self:resolve(node.operands[1]), self:resolve(node.operands[2])
  if self.position[first] > self.position[last] then
    local problem = ("'%s' comes after '%s' in the data"):format(first, last)
    hint.replace(node, problem, lexer.spell(last) .. ".." .. lexer.spell(first))
  end
  return table.move(self.names, self.position[first], self.position[last], 1, {})
end

---@param prefix mdiv.Node a string
---@return string[]
function Header:starting(prefix)
  local wanted, spellings = unicode.fold(prefix.value), {}
  local groups = list.group(self.names, function(name)
    return name:sub(1, #prefix.value)
  end)
  for _, group in ipairs(groups) do
    if group.key == prefix.value then
      return list.copy(group)
    end
    spellings[#spellings + 1] = unicode.fold(group.key) == wanted and group or nil
  end
  if #spellings ~= 1 then
    place.fail(prefix, "no column's name starts with %s", place.quote(prefix))
  end
  record_case(prefix.source, prefix.value, spellings[1].key)
  return list.copy(spellings[1])
end

return header
