---Frequency weights for the workflows that draw for each observation, and so need a row for each.
local fit_design = require("mdiv.fit.design")
local fit_result = require("mdiv.fit.result")
local frame_rows = require("mdiv.frame.rows")

---A fit or design like `model`, with each row repeated as its frequency weight says. Anything
---else, and one without such weights, is returned as it is. Throws a failure.
---@generic T
---@param model T
---@return T
return function(model)
  local is_fit = fit_result.is(model)
  if not ((is_fit or fit_design.is(model)) and model.frame and model.frame.frequencies) then
    return model
  end
  local frame = frame_rows.repeated(model.frame)
  local design = fit_design.new(frame, (is_fit and model.design or model).options)
  return is_fit and fit_result.new(design, frame, model.options) or design
end
