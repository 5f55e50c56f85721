---What a table calls variables and terms: the user's names, else the file's labels, else their own.
local check = require("mdiv.check")
local list = require("mdiv.list")
local note = require("mdiv.note")
local outermost = require("mdiv.outermost")
local record = require("mdiv.record")

local names = {}

local TIMES = " \u{D7} "
local TABLES = { "coefficients", "controls", "first_stage", "reduced_form", "terms", "balance" }

---@alias mdiv.Namer fun(term: string): string

---A coefficient's term without its level: "court" for "court[C2]".
---@param term string
---@return string
---@return string? level
function names.without_level(term)
  local base, level = term:match("^(.-.)%[(.*)%]$")
  return base or term, level
end

---@param text string one variable, or a call
---@param labels table<string, string>
---@return string
local function name_variable(text, labels)
  local call, inside = text:match("^([%a.]+)(%b())$")
  if not labels[text] and list.position({ "I", "i", "factor", "as.factor" }, call) then
    text = inside:sub(2, -2)
  end
  local bare = text:match("^`([^`]*)`$")
  if labels[bare or text] or bare then
    return labels[bare or text] or bare
  end
  return (
    text:gsub("([%w_.\128-\255]+)(%(?)", function(word, opens)
      return opens == "" and not word:find("^[%d.]") and labels[word] or nil
    end)
  )
end

---Every name that could be renamed: the terms, and the words in them.
---@param results table[]
---@return table<string, true>
local function names_in(results)
  local known = {}
  for _, result in ipairs(results) do
    local terms = list.join({ result.outcome, result.treatment }, result.endogenous or {})
    for _, field in ipairs({ "weights", "frequency_weights", "cluster", "where" }) do
      terms[#terms + 1] = result[field]
    end
    terms[#terms + 1] = result.split and result.split.column
    for _, role in pairs(result.roles or {}) do
      list.append(terms, role)
    end
    for _, part in ipairs(TABLES) do
      for _, row in ipairs(result[part] or {}) do
        terms[#terms + 1] = row.term
      end
    end
    for _, term in ipairs(terms) do
      known[term] = true
      for _, pattern in ipairs({ "[%w_.\128-\255]+", "`([^`]*)`" }) do
        for word in term:gmatch(pattern) do
          known[word] = true
        end
      end
    end
    if result.split then
      known[result.split.level] = true
    end
  end
  return known
end

---Spaces do not count in a term, so that I(y>0) renames I(y > 0).
---@param name string
---@param known string[]
---@return string
function names.find(name, known)
  for _, term in ipairs(list.position(known, name) and { name } or known) do
    if term:gsub(" ", "") == name:gsub(" ", "") then
      return term
    end
  end
  local hint = check.suggestion(name, known)
  hint = hint ~= "" and hint or "; it has " .. note.some_of(known, 12)
  check.fail("the table has no '%s'%s", name, hint)
end

---@param results table[]
---@param options mdiv.ReportOptions
---@return mdiv.Namer
function names.namer(results, options)
  local labels = {}
  for _, result in ipairs(options.variable_labels ~= false and results or {}) do
    labels = record.merge(labels, result.variable_labels or {})
  end
  local known = options.rename and record.sorted_keys(names_in(results))
  for _, name in ipairs(record.sorted_keys(options.rename or {})) do
    labels[names.find(name, known)] = options.rename[name]
  end
  local function name_term(term)
    local base, level = names.without_level(term)
    if labels[term] or term == "(constant)" then
      return labels[term] or "Constant"
    elseif level then
      return ("%s: %s"):format(name_term(base), level)
    end
    local factors = outermost.split(term, ":^")
    for i, factor in ipairs(factors) do
      factors[i] = name_variable(factor, labels)
    end
    return table.concat(factors, TIMES)
  end
  return name_term
end

return names
