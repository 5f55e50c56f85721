---The options of a journal's table, and when a report is one.
local check = require("mdiv.check")
local list = require("mdiv.list")
local outermost = require("mdiv.outermost")

local options = {}

local USUAL_STARS = { 0.1, 0.05, 0.01 }

-- stylua: ignore
options.STATS = {
  "controls", "fixed_effects", "mean", "instruments", "f", "effective_f", "jackknife_t", "overid",
  "r2", "within_r2", "joint_f", "clusters", "n",
}

---@class mdiv.JournalOptions
---@field rename table<string, string>? what to call a variable, a term or a subsample
---@field variable_labels boolean? false to ignore a Stata, SPSS or SAS file's labels
---@field keep (string|string[])? the coefficients to show, in order
---@field stats (string|string[])? the rows under the estimates, in order
---@field stars (boolean|number[])? true, or the levels of one star, two, and so on
---@field intervals boolean? confidence intervals in place of standard errors
---@field note string? the start of the table's note

options.stars = check.rule("true, or up to four levels such as 0.05", function(value)
  return type(value) == "boolean"
    or check.is_list_of(value, check.level.accepts) and #value >= 1 and #value <= 4
end)

local texts = check.rule("a name or a list of names", function(value)
  return type(value) == "string" or check.is_list_of(value, check.string.accepts)
end)

local renaming = check.rule("a table of new names by old name", function(value)
  for old, new in pairs(type(value) == "table" and value or { false }) do
    if type(old) ~= "string" or type(new) ~= "string" then
      return false
    end
  end
  return true
end)

options.rules = {
  rename = renaming,
  variable_labels = check.boolean,
  keep = texts,
  stats = texts,
  stars = options.stars,
  intervals = check.boolean,
  note = check.string,
}

---@param given mdiv.ReportOptions
---@param but_naming boolean? to pass over those that name variables, which an audit takes too
---@return string? the name of an option that only such a table has
function options.first_given(given, but_naming)
  for _, name in ipairs({ "keep", "stats", "stars", "intervals", "note" }) do
    if given[name] then
      return name
    end
  end
  local naming = given.rename and "rename" or given.variable_labels == false and "variable_labels"
  return not but_naming and naming or nil
end

---Puts each option in the one form that the table reads. Doing so twice changes nothing.
---@param given mdiv.ReportOptions already checked against the rules
function options.settle(given)
  if given.stars then
    given.stars = list.copy(given.stars == true and USUAL_STARS or given.stars)
    table.sort(given.stars, function(a, b)
      return a > b
    end)
  end
  given.keep = type(given.keep) == "string" and outermost.split(given.keep, ",") or given.keep
  local stats = type(given.stats) == "string" and outermost.split(given.stats, ",") or given.stats
  given.stats = stats and {}
  for _, name in ipairs(stats or {}) do
    name = check.one_of("row", name:gsub("%-", "_"), list.join(options.STATS, { "none" }))
    if name ~= "none" and not list.position(given.stats, name) then
      table.insert(given.stats, name)
    end
  end
end

---Whether these results are set as a journal's table, and not in their own kind's report.
---@param kinds string[] of each result
---@param given mdiv.ReportOptions
---@return boolean
function options.applies(kinds, given)
  local has_model = false
  for _, kind in ipairs(kinds) do
    if kind == "fit" or kind == "regression" then
      has_model = true
    elseif kind ~= "bootstrap" then
      return false
    end
  end
  local is_wanted = #kinds > 1 or given.compact or given.labels
  is_wanted = is_wanted or kinds[1] == "regression" and given.format == "latex"
  return options.first_given(given) ~= nil or has_model and is_wanted or false
end

---Whether the table stands alone, as it must to go into a paper.
---@param given mdiv.ReportOptions
---@return boolean
function options.is_bare(given)
  if given.compact ~= nil then
    return given.compact
  end
  return given.format == "latex" and not given.explain
end

return options
