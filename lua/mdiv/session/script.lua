---Runs a host's script. There is no standard output, so what it prints is kept.
local failure = require("mdiv.failure")

---@param source string
---@param data mdiv.Data?
---@param options table
---@return any result
---@return string printed
return function(source, data, options)
  local lines = {}
  local globals = setmetatable({}, { __index = _G })
  function globals.print(...)
    local values = table.pack(...)
    for i = 1, values.n do
      values[i] = tostring(values[i])
    end
    lines[#lines + 1] = table.concat(values, "\t") .. "\n"
  end

  local script, reason = load(source, "=script", "t", globals)
  if not script then
    failure.throw("script", "%s", reason)
  end
  local finished, result, message, code = pcall(script, data, options)
  if not finished then
    failure.throw("script", "%s", tostring(result))
  elseif result == nil and message then
    failure.throw(code or "script", "%s", tostring(message))
  end
  return result, table.concat(lines)
end
