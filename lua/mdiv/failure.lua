---Carries a failure that comes from the data up to the public call, which returns it as
---nil, message, code. Anything else that is raised on the way is raised again.
local failure = {}

local metatable = {
  __tostring = function(self)
    return self.message
  end,
}

---@param code string
---@param format string
---@param ... any
function failure.throw(code, format, ...)
  error(setmetatable({ code = code, message = format:format(...) }, metatable))
end

---Passes on a call's results, or throws its nil, message, code.
---@generic T
---@param result T?
---@param ... any
---@return T, ...
function failure.unless(result, ...)
  if result == nil then
    local message, code = ...
    failure.throw(code, "%s", message)
  end
  return result, ...
end

---@generic T
---@param work fun(...): T
---@param ... any
---@return T?, string? message, string? code
function failure.catch(work, ...)
  local ok, result = pcall(work, ...)
  if ok then
    return result
  elseif getmetatable(result) == metatable then
    return nil, result.message, result.code
  end
  error(result, 0)
end

return failure
