local assert = require("luassert")

---Asserts that a call gave nil, a message that contains `text`, and this code.
return function(expected_code, text, value, message, code)
  assert.is_nil(value)
  assert.matches(text, message, 1, true)
  assert.equal(expected_code, code)
  return message
end
