---A fit's values for each row of its input. These functions throw a failure.
local catalog = require("mdiv.fit.catalog")
local column = require("mdiv.data.column")
local data = require("mdiv.data")
local failure = require("mdiv.failure")

local rows = {}

local KINDS =
  { "residual", "fitted", "leverage", "first_stage", "reduced_form", "leave_out", "leniency" }

---One kind of value, as columns that are missing in the input's rows that were not used.
---@param fit mdiv.Fit
---@param kind string
---@param estimator string?
---@return mdiv.Column[]
function rows.lined_up(fit, kind, estimator)
  local columns = failure.unless(fit.handle:rows(kind, catalog.check_estimator(fit, estimator)))
  if fit.frame.rows then
    for j, values in ipairs(columns) do
      columns[j] = failure.unless(values:scatter(fit.frame.rows, fit.frame.input_rows))
    end
  end
  return columns
end

---The row's number, each fit's results, and then the data's columns that the models read. One of
---those that has a result's name gets "data_" before it.
---@param models (mdiv.Fit|mdiv.Regression)[] of one data set; a regression has no such values
---@param estimator string?
---@return mdiv.Data
function rows.of_fits(models, estimator)
  local names, columns, taken, inputs = {}, {}, {}, {}
  local function add(name, values)
    while taken[name] do
      name = "data_" .. name
    end
    names[#names + 1], columns[#names + 1], taken[name] = name, values, true
  end
  for place, fit in ipairs(models) do
    for _, kind in ipairs(fit.handle and KINDS or {}) do
      local values = rows.lined_up(fit, kind, estimator)
      if not taken.row then
        add("row", column.complete_rows(#values[1], {}))
      end
      for j = 1, #values do
        local name = #values > 1 and kind .. "_" .. fit.endogenous[j] or kind
        add(#models > 1 and name .. "_" .. place or name, values[j])
      end
    end
  end
  for _, fit in ipairs(models) do
    for _, input in ipairs(fit.frame and fit.frame.inputs or {}) do
      if not inputs[input.name] then
        inputs[input.name] = true
        add(input.name, input.values)
      end
    end
  end
  return data.from_columns(names, columns)
end

return rows
