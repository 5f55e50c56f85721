---What kind of instruments a frame has.
local list = require("mdiv.list")

local instruments = {}

---@param frame mdiv.Frame
---@return mdiv.FrameTerm? the factor with the most levels, such as the judges; never slopes
function instruments.largest_factor(frame)
  local largest
  for _, term in ipairs(list.where(frame.terms, "role", "instrument")) do
    if not term.values and (not largest or term.factor:levels() > largest.factor:levels()) then
      largest = term
    end
  end
  return largest
end

return instruments
