---The kilobytes that `action` takes from Lua's heap, and then its result.
return function(action)
  collectgarbage("stop")
  local before = collectgarbage("count")
  local result = action()
  local growth = collectgarbage("count") - before
  collectgarbage("restart")
  return growth, result
end
