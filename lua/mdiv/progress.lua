---Progress of a loop that runs in Lua. While it runs, the work inside it reports as the loop does,
---so that a host sees one stage whose fraction only rises.
local core = require("mdiv.core")
local failure = require("mdiv.failure")

local progress = {}

---@class mdiv.Progress
---@field stage string
local Loop = {}
Loop.__index = Loop

---@type mdiv.Progress?
local outermost = nil

---Keep the result in a variable that is marked `<close>`.
---@param stage string
---@return mdiv.Progress
function progress.loop(stage)
  local loop = setmetatable({ stage = stage }, Loop)
  if not outermost then
    core.hold_progress(stage, 0)
    outermost = loop
  end
  return loop
end

---Throws a failure if the host cancels.
---@param fraction number of the loop that is done
function Loop:reach(fraction)
  if outermost == self then
    core.hold_progress(self.stage, fraction)
  end
  failure.unless(core.progress(self.stage, fraction))
end

function Loop:__close()
  if outermost == self then
    outermost = nil
    core.hold_progress()
  end
end

return progress
