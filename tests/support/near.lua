local matrix = require("mdiv.matrix")

---Asserts that two numbers, or two matrices, agree to a relative `tolerance`. A matrix's error is
---measured against its norm.
return function(expected, found, tolerance, what)
  assert(found ~= nil, ("%s: no value"):format(what or "near"))
  local gap, size
  if type(expected) == "number" then
    gap, size = math.abs(found - expected), math.abs(expected)
  else
    expected, found = matrix(expected), matrix(found)
    gap, size = (found - expected):norm(), expected:norm()
  end
  if not (gap <= tolerance * size) then -- luacheck: ignore 581 (NaN must fail)
    error(
      ("%s: expected %s, found %s (off by %.1e)"):format(
        what or "near",
        expected,
        found,
        gap / size
      ),
      2
    )
  end
end
