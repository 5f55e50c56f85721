local assert = require("luassert")

---Asserts that `action(...)` raises an error that contains `text`.
return function(text, action, ...)
  local ok, message = pcall(action, ...)
  assert.is_false(ok, "expected an error with: " .. text)
  assert.matches(text, tostring(message), 1, true)
end
