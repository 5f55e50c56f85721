local assert = require("luassert")
local matrix = require("mdiv.matrix")

---Asserts that two numbers, or two matrices, agree to a relative `tolerance`. The default allows
---for the rounding of a few hundred operations.
return function(expected, found, tolerance, label)
  local gap, size
  if matrix.is(expected) then
    gap, size = (expected - assert(found)):norm(), expected:norm()
  else
    gap, size = expected == found and 0 or math.abs(expected - assert(found)), math.abs(expected)
  end
  local message = ("%s: expected %s, found %s"):format(label or "value", expected, found)
  assert.is_true(gap == 0 or gap / size <= (tolerance or 1e-11), message)
end
