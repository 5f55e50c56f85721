---`mdiv.configure`: the settings of every later call in this Lua state.
local check = require("mdiv.check")
local core = require("mdiv.core")
local record = require("mdiv.record")

---`false` is the default of each.
---@class mdiv.Settings
---@field threads (integer|false)? at most so many; by default, one for each core
---@field memory_limit (integer|false)? in bytes, for any one step; by default, what is free
---@field progress (false|fun(stage: string, fraction: number): false?)? returns false to cancel

---@param rule mdiv.Rule
---@return mdiv.Rule
local function or_false(rule)
  return check.rule(rule.expects .. " or false", function(value)
    return value == false or rule.accepts(value)
  end)
end

local OPTIONS = {
  threads = or_false(check.count),
  memory_limit = or_false(check.rule("a positive whole number of bytes", function(value)
    return check.integer.accepts(value) and value >= 1
  end)),
  progress = or_false(check.callback),
}

---@type mdiv.Settings
local current = { threads = false, memory_limit = false, progress = false }

---Changes the settings that are named. A host's bounds hold whatever is set here.
---@param changes mdiv.Settings?
---@return mdiv.Settings previous to be passed back, to restore them
local function configure(changes)
  local settings, previous = record.merge(current, check.options(changes, OPTIONS)), current
  core.configure(settings.threads or 0, settings.memory_limit or 0, settings.progress or nil)
  current = settings
  return previous
end

return configure
