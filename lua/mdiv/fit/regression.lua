---The methods of a fit that give the rest of a regression's output.
local catalog = require("mdiv.fit.catalog")
local check = require("mdiv.check")
local column = require("mdiv.data.column")
local data = require("mdiv.data")
local failure = require("mdiv.failure")

---@class mdiv.Fit
local Fit = {}

local unless = failure.unless

---One kind of value, as columns that are missing in the input's rows that were not used.
---@param fit mdiv.Fit
---@param kind string
---@param estimator string?
---@return mdiv.Column[]
local function lined_up(fit, kind, estimator)
  local columns = unless(fit.handle:rows(kind, catalog.check_estimator(fit, estimator)))
  if fit.frame.rows then
    for j, values in ipairs(columns) do
      columns[j] = unless(values:scatter(fit.frame.rows, fit.frame.input_rows))
    end
  end
  return columns
end

---@param fit mdiv.Fit
---@param kind string
---@param estimator string?
---@param position integer?
---@return mdiv.Column? values, string? message, string? code
local function one_column(fit, kind, estimator, position)
  return failure.catch(function()
    return lined_up(fit, kind, estimator)[position or 1]
  end)
end

---y less its fit on x and the controls.
---@param estimator string? "liml" unless named
---@return mdiv.Column? residuals, string? message, string? code
function Fit:residuals(estimator)
  return one_column(self, "residual", estimator)
end

---@param estimator string? "liml" unless named
---@return mdiv.Column? fitted, string? message, string? code
function Fit:fitted(estimator)
  return one_column(self, "fitted", estimator)
end

---Each row's leverage in the controls and instruments.
---@return mdiv.Column? leverage, string? message, string? code
function Fit:leverage()
  return one_column(self, "leverage")
end

---What the instruments add to the first stage's fit of a row, when that row is left out.
---@param term string? needed with several endogenous regressors
---@return mdiv.Column? leniency, string? message, string? code
function Fit:leniency(term)
  return one_column(self, "leniency", nil, catalog.check_term(self, term))
end

local KINDS =
  { "residual", "fitted", "leverage", "first_stage", "reduced_form", "leave_out", "leniency" }

---All the values for each row of the input, as a data set.
---@param estimator string? for the residuals and fitted values; "liml" unless named
---@return mdiv.Data? rows, string? message, string? code
function Fit:rows(estimator)
  return failure.catch(function()
    local names, columns = { "row" }, {}
    for _, kind in ipairs(KINDS) do
      local values = lined_up(self, kind, estimator)
      for j = 1, #values do
        names[#names + 1] = #values > 1 and kind .. "_" .. self.endogenous[j] or kind
        columns[#names] = values[j]
      end
    end
    columns[1] = column.complete_rows(self.frame.input_rows, {})
    return data.from_columns(names, columns)
  end)
end

---The parts of y and of one regressor that the instruments explain, and the weights if there are
---any, for the rows in use. The slope of the first on the second is TSLS.
---@param term string? needed with several endogenous regressors
---@return mdiv.Column? outcome, mdiv.Column|string regressor, mdiv.Column|string|nil weights
function Fit:instrumented(term)
  local position = catalog.check_term(self, term)
  local columns, message, code = self.handle:rows("instrumented", "tsls")
  if not columns then
    return nil, message, code
  end
  return columns[1], columns[1 + position], self.frame.weights and self.frame.weights.values
end

---@class mdiv.Coefficient: mdiv.Interval
---@field term string such as "age" or "court[C2]"
---@field inference string
---@field estimator string? for a control
---@field response string? for the first stage and reduced form

---Names the rows of a table from the core, and adds `fields` to each.
---@param fit mdiv.Fit
---@param fields table
---@param rows table[]?
---@param ... any the message and code, when there are no rows
---@return mdiv.Coefficient[]? rows, string? message, string? code
local function named(fit, fields, rows, ...)
  if not rows then
    return nil, ...
  end
  local factors = {}
  for _, term in ipairs(fit.frame.terms) do
    factors[term.name] = term.factor
  end
  for _, row in ipairs(rows) do
    local name = fit.design.handle:term(row.term)
    row.term = row.level and ("%s[%s]"):format(name, factors[name]:label(row.level)) or name
    row.level = nil
    for field, value in pairs(fields) do
      row[field] = value
    end
  end
  return rows
end

---@param fit mdiv.Fit
---@param inference string?
---@return string
local function check_inference(fit, inference)
  inference = inference or fit.clusters and "cluster" or "robust"
  return check.one_of("inference", inference, { "conventional", "robust", "cluster" })
end

---The coefficients of the controls, but for the fixed effects, in a k-class fit.
---@param estimator string? "liml" unless named
---@param inference "conventional"|"robust"|"cluster"|nil
---@return mdiv.Coefficient[]? rows, string? message, string? code
function Fit:controls(estimator, inference)
  estimator, inference = catalog.check_estimator(self, estimator), check_inference(self, inference)
  local fields = { estimator = estimator, inference = inference }
  return named(self, fields, self.handle:controls(estimator, inference, self.level))
end

---The least-squares coefficients of a regressor on the instruments and controls.
---@param inference "conventional"|"robust"|"cluster"|nil
---@param term string? needed with several endogenous regressors
---@return mdiv.Coefficient[]? rows, string? message, string? code
function Fit:first_stage(inference, term)
  local position = catalog.check_term(self, term)
  local fields =
    { response = self.endogenous[position], inference = check_inference(self, inference) }
  return named(self, fields, self.handle:regression(position, fields.inference, self.level))
end

---The least-squares coefficients of the outcome on the instruments and controls.
---@param inference "conventional"|"robust"|"cluster"|nil
---@return mdiv.Coefficient[]? rows, string? message, string? code
function Fit:reduced_form(inference)
  local fields = { response = self.outcome, inference = check_inference(self, inference) }
  return named(self, fields, self.handle:regression(0, fields.inference, self.level))
end

return Fit
