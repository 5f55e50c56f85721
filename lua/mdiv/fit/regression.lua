---The methods of a fit that give the rest of a regression's output.
local catalog = require("mdiv.fit.catalog")
local check = require("mdiv.check")
local coefficients = require("mdiv.fit.coefficients")
local failure = require("mdiv.failure")
local fit_rows = require("mdiv.fit.rows")

---@class mdiv.Fit
local Fit = {}

---@param fit mdiv.Fit
---@param kind string
---@param estimator string?
---@param position integer?
---@return mdiv.Column? values, string? message, string? code
local function one_column(fit, kind, estimator, position)
  return failure.catch(function()
    return fit_rows.lined_up(fit, kind, estimator)[position or 1]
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

---All the values for each row of the input, as a data set, and then the model's own columns.
---@param estimator string? for the residuals and fitted values; "liml" unless named
---@return mdiv.Data? rows, string? message, string? code
function Fit:rows(estimator)
  return failure.catch(fit_rows.of_fits, { self }, estimator)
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
  return columns[1], columns[1 + position], require("mdiv.frame.rows").weights(self.frame)
end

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
  return coefficients.name(rows, fit.design, fields)
end

---@param fit mdiv.Fit
---@param inference string?
---@return string
local function check_inference(fit, inference)
  inference = inference or fit.clusters and "cluster" or "robust"
  return check.one_of("inference", inference, coefficients.ERRORS)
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
