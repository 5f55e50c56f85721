---A fit's values for each row of its input. These functions throw a failure.
local catalog = require("mdiv.fit.catalog")
local column = require("mdiv.data.column")
local data = require("mdiv.data")
local failure = require("mdiv.failure")
local list = require("mdiv.list")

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

---@param fits mdiv.Fit[] one model's, in subsamples that share no row
---@param kind string
---@param estimator string?
---@return mdiv.Column[]
local function overlaid(fits, kind, estimator)
  local columns = {}
  for _, fit in ipairs(fits) do
    for j, values in ipairs(rows.lined_up(fit, kind, estimator)) do
      columns[j] = columns[j]
          and column.compute("ifelse", column.compute("is.na", values), columns[j], values)
        or values
    end
  end
  return columns
end

---@param models (mdiv.Fit|mdiv.Regression)[]
---@return { suffix: string, [integer]: mdiv.Fit }[] each model's fits, and what ends its names
local function by_model(models)
  local fits = {}
  for _, model in ipairs(models) do
    fits[#fits + 1] = model.handle and model
  end
  local groups = list.group(fits, function(fit)
    return fit.frame
        and fit.frame.split
        and fit.formula .. "\0" .. table.concat(fit.endogenous, "\0")
      or fit
  end)
  local outcomes = list.distinct(groups, function(group)
    return group[1].outcome
  end)
  for i, group in ipairs(groups) do
    group.suffix = #groups == 1 and "" or "_" .. (#outcomes == #groups and outcomes[i] or i)
  end
  return groups
end

---The row's number, each model's results, and then the data's columns that the models read. One of
---those that has a result's name gets "data_" before it.
---@param models (mdiv.Fit|mdiv.Regression)[] of one data set; a regression has no such values
---@param estimator string?
---@return mdiv.Data
function rows.of_fits(models, estimator)
  local names, columns, taken, inputs = { "row" }, {}, { row = true }, {}
  local function add(name, values)
    while taken[name] do
      name = "data_" .. name
    end
    names[#names + 1], columns[#names + 1], taken[name] = name, values, true
  end
  for _, fits in ipairs(by_model(models)) do
    for _, kind in ipairs(KINDS) do
      local values = overlaid(fits, kind, estimator)
      for j = 1, #values do
        add(kind .. (#values > 1 and "_" .. fits[1].endogenous[j] or "") .. fits.suffix, values[j])
      end
    end
    list.append(inputs, fits[1].frame.inputs)
  end
  columns[1] = column.complete_rows(#columns[2], {})
  for _, same in ipairs(list.group(inputs, "name")) do
    add(same.key, same[1].values)
  end
  return data.from_columns(names, columns)
end

return rows
