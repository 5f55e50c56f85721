---The options of a fit, by the step that uses them.
local catalog = require("mdiv.fit.catalog")
local check = require("mdiv.check")
local coefficients = require("mdiv.fit.coefficients")
local list = require("mdiv.list")
local matrix = require("mdiv.matrix")
local record = require("mdiv.record")

---@class mdiv.FitOptions
---@field estimators string|string[]? "all", or those for the table, as in "tsls,ujive:hte"
---@field where string?
---@field weights string?
---@field frequency_weights string?
---@field cluster string?
---@field split string? a column, for a fit to each of its values
---@field common_sample boolean? the same rows for every model and estimator
---@field regress (string|string[])? least-squares formulas, whose results come before the fits
---@field level number? 0.95 unless set
---@field moments "auto"|"exact"?
---@field leave_out "auto"|"clusters"? whether cujive may fall back on leaving out rows
---@field threads integer?
---@field small boolean? Stata's small-sample factors, and t intervals
---@field fuller_c number?
---@field kappa number?
---@field md_weight mdiv.MatrixLike?
---@field sets (string|string[])? confidence sets to show, such as "robust_ar"
---@field advice boolean? false spares the work of the advice, the jackknife t and the robust sets
---@field beta0 number? the effect for the table's weak-instrument tests
---@field explain boolean? whether its report is the long one, unless the report is told otherwise
---@field show string[]? any of "controls", "first_stage", "reduced_form" and "diagnostics"; the
---first three may name their errors, as in "first_stage:conventional"

local options = {}

local names = check.names

options.formulas = check.rule("a formula or a list of them", function(value)
  return type(value) == "string" or check.is_list_of(value, check.string.accepts) and #value > 0
end)

options.sample =
  { where = check.any, weights = check.any, frequency_weights = check.any, cluster = check.any }
options.study = { split = check.string, common_sample = check.boolean }
options.design = { moments = check.string, leave_out = check.string, threads = check.count }

---Those that change a fit's estimates or their errors.
options.estimator =
  { small = check.boolean, kappa = check.number, fuller_c = check.number, md_weight = check.any }

options.summary_results = record.merge(
  options.estimator,
  { estimators = names, sets = names, level = check.level, beta0 = check.number }
)
options.results = record.merge(
  options.summary_results,
  { advice = check.boolean, show = names, explain = check.boolean }
)

---Reads items such as "ujive" and "ujive:hte".
---@param what string
---@param value string|string[]|nil a list, or items with commas between them
---@param choices string[]
---@param errors_of fun(name: string): string[] those that may follow a name
---@return table<string, true> names
---@return table<string, string[]> errors of those that name some
---@return string[] order
local function read_items(what, value, choices, errors_of)
  local set, errors, order = {}, {}, {}
  for _, items in ipairs(type(value) == "string" and { value } or value or {}) do
    for item in (tostring(items) .. ","):gmatch("%s*(.-)%s*,") do
      local name, inference = item:match("^([^:]-)%s*:%s*(.*)$")
      name = check.one_of(what, name or item, choices)
      order[#order + 1], set[name] = name, true
      if inference then
        local offered = errors_of(name)
        if not offered[1] then
          check.fail("%s takes no kind of error after it, got '%s'", name, item)
        elseif
          not list.position(offered, check.one_of("inference", inference, catalog.inferences))
        then
          check.fail("%s has no %s error; it has %s", name, inference, table.concat(offered, ", "))
        end
        errors[name] = list.distinct(list.join(errors[name] or {}, { inference }))
      end
    end
  end
  return set, errors, order
end

---@param estimator string
---@return string[]
local function errors_of_estimator(estimator)
  return estimator ~= "all" and catalog.estimator[estimator].errors or {}
end

---@param name string
---@return string[]
local function errors_of_table(name)
  return name ~= "diagnostics" and coefficients.ERRORS or {}
end

local ESTIMATOR_CHOICES = list.join({ "all" }, catalog.estimators)
local TABLES = { "controls", "first_stage", "reduced_form", "diagnostics" }

---@class mdiv.ResultOptions: mdiv.FitOptions
---@field named table<string, true> the estimators that were asked for by name, or by their option
---@field others "all"|"default"|nil the estimators to add where they apply
---@field order string[] the named estimators, as they were given
---@field errors table<string, string[]> by estimator, for those that name their errors
---@field sets table<string, true>
---@field tables table<string, true>
---@field table_errors table<string, string[]> likewise

---Checks what the rules cannot, before any work is done, and settles the estimators to show.
---@param given mdiv.FitOptions
---@return mdiv.ResultOptions
function options.for_results(given)
  local settled = record.select(given, options.results)
  settled.level = given.level or 0.95
  settled.md_weight = given.md_weight and matrix(given.md_weight)
  settled.tables, settled.table_errors = read_items("table", given.show, TABLES, errors_of_table)
  settled.sets = read_items("set", given.sets, catalog.weak_tests, function()
    return {}
  end)
  local named, errors, order =
    read_items("estimator", given.estimators, ESTIMATOR_CHOICES, errors_of_estimator)
  if named.all then
    settled.others, named.all = "all", nil
  elseif not given.estimators then
    settled.others = "default"
  end
  for _, estimator in ipairs(catalog.estimators) do
    local option = catalog.own_option[estimator]
    if given[option] then
      named[estimator], order[#order + 1] = true, estimator
    elseif named[estimator] and catalog.needs_option[estimator] then
      check.fail("the estimator %s needs the option %s", estimator, option)
    end
  end
  settled.named, settled.errors, settled.order = named, errors, order
  return settled
end

return options
