---The options of a fit, by the step that uses them.
local catalog = require("mdiv.fit.catalog")
local check = require("mdiv.check")
local list = require("mdiv.list")
local matrix = require("mdiv.matrix")
local record = require("mdiv.record")

---@class mdiv.FitOptions
---@field estimators string|string[]? "all", or those for the table
---@field where string?
---@field weights string?
---@field cluster string?
---@field level number? 0.95 unless set
---@field moments "auto"|"exact"?
---@field threads integer?
---@field small boolean? Stata's small-sample factors, and t intervals
---@field fuller_c number?
---@field kappa number?
---@field md_weight mdiv.MatrixLike?
---@field beta0 number? the effect for the table's weak-instrument tests
---@field show string[]? any of "controls", "first_stage", "reduced_form" and "diagnostics"

local options = {}

local names = check.rule("a name or a list of names", function(value)
  return type(value) == "string" or type(value) == "table" and #value > 0
end)

options.sample = { where = check.any, weights = check.any, cluster = check.any }
options.design = { moments = check.string, threads = check.count }

---Those that change a fit's estimates or their errors.
options.estimator =
  { small = check.boolean, kappa = check.number, fuller_c = check.number, md_weight = check.any }

options.summary_results =
  record.merge(options.estimator, { estimators = names, level = check.level, beta0 = check.number })
options.results = record.merge(options.summary_results, { show = names })

---@param what string
---@param value string|string[] a list, or names with commas between them
---@param choices string[]
---@return table<string, true>
local function set_of(what, value, choices)
  local set = {}
  for _, item in ipairs(type(value) == "string" and { value } or value) do
    for name in (tostring(item) .. ","):gmatch("%s*(.-)%s*,") do
      set[check.one_of(what, name, choices)] = true
    end
  end
  return set
end

local ESTIMATOR_CHOICES = list.join({ "all" }, catalog.estimators)
local TABLES = { "controls", "first_stage", "reduced_form", "diagnostics" }

---@class mdiv.ResultOptions: mdiv.FitOptions
---@field named table<string, true> the estimators that were asked for by name, or by their option
---@field others "all"|"default"|nil the estimators to add where they apply
---@field tables table<string, true>

---Checks what the rules cannot, before any work is done, and settles the estimators to show.
---@param given mdiv.FitOptions
---@return mdiv.ResultOptions
function options.for_results(given)
  local settled = record.select(given, options.results)
  settled.level = given.level or 0.95
  settled.md_weight = given.md_weight and matrix(given.md_weight)
  settled.tables = given.show and set_of("table", given.show, TABLES) or {}
  local named = given.estimators and set_of("estimator", given.estimators, ESTIMATOR_CHOICES) or {}
  if named.all then
    settled.others, named.all = "all", nil
  elseif not given.estimators then
    settled.others = "default"
  end
  for estimator, option in pairs(catalog.own_option) do
    if given[option] then
      named[estimator] = true
    elseif named[estimator] and catalog.needs_option[estimator] then
      check.fail("the estimator %s needs the option %s", estimator, option)
    end
  end
  settled.named = named
  return settled
end

return options
