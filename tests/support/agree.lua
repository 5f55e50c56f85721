local assert = require("luassert")
local matrix = require("mdiv.matrix")

---Asserts that two numbers agree to a relative `tolerance`; or two matrices, columns or lists,
---against their norm. The default allows for the rounding of a few hundred operations.
return function(expected, found, tolerance, label)
  assert.is_not_nil(found, label)
  local gap, size
  if type(expected) == "number" then
    gap, size = expected == found and 0 or math.abs(expected - found), math.abs(expected)
  else
    expected, found = matrix(expected), matrix(found)
    gap, size = (expected - found):norm(), expected:norm()
  end
  local close = gap == 0 or gap / size <= (tolerance or 1e-11)
  assert(close, close or ("%s: expected %s, found %s"):format(label or "value", expected, found))
end
