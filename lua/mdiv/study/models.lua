---A list of fits and regressions, which prints as one table.
local check = require("mdiv.check")
local failure = require("mdiv.failure")
local list = require("mdiv.list")

---@class mdiv.Models
---@field [integer] mdiv.Fit|mdiv.Regression
local Models = {}

local metatable = { __index = Models, __name = "mdiv.Models" }

---@return table[]? tables each model's `to_table()`
---@return string? message
---@return string? code
function Models:to_table()
  return failure.catch(function()
    local tables = {}
    for i, model in ipairs(self) do
      tables[i] = failure.unless(model:to_table())
    end
    return tables
  end)
end

---Each fit's `rows`, side by side. Subsamples share their columns. With several models, a
---result's name ends in its outcome's, or in its model's number if outcomes repeat.
---@param estimator string? for the residuals and fitted values; "liml" unless named
---@return mdiv.Data? rows, string? message, string? code
function Models:rows(estimator)
  if #list.where(self, "kind", "regression") == #self then
    check.fail("only a fit with instruments has values for each row")
  end
  return failure.catch(require("mdiv.fit.rows").of_fits, self, estimator)
end

---Frees the fits now, with the designs that they share.
function Models:close()
  for _, model in ipairs(self) do
    if model.design then
      model:close()
      model.design:close()
    end
  end
end

check.methods(Models, metatable, "fits")
metatable.__close = Models.close

function metatable:__tostring()
  local text, message = require("mdiv.report").render(self, { format = "text" })
  return text or error(message, 0)
end

---@param models (mdiv.Fit|mdiv.Regression)[]
---@return mdiv.Models
return function(models)
  return setmetatable(models, metatable)
end
