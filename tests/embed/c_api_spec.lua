-- The calls and their assertions are in tests/native/api.c.
require("support.guest") -- builds test_host if need be
local api = require("test_host").api
local shell = require("support.shell")

describe("the C API", function()
  it("refuses a null context or object, in every call", api.null_objects)
  it("refuses a null array or output", api.null_arrays)
  it("refuses a value that an enumeration does not have", api.unknown_values)
  it("lets threads share a design #threads", api.shared_design)

  it("has one version, as text and as a number", function()
    local text, number = api.version()
    assert.equal(text, ("%d.%d.%d"):format(number // 10000, number // 100 % 100, number % 100))
  end)

  it("has headers that strict C99 accepts, each by itself", function()
    for _, header in ipairs({ "mdiv.h", "mdiv_lua.h", "mdiv_session.h" }) do
      local compile = "${CC:-cc} -std=c99 -pedantic -Wall -Wextra -Werror -fsyntax-only -x c "
      assert.equal("", shell.output(compile .. "native/include/" .. header))
    end
  end)
end)

describe("after a failed allocation, the same C call works #allocations", function()
  it("and gives the same answer", function()
    assert.is_true(api.retry_each_allocation() > 100)
  end)

  it("also where the moments' sums are sampled", function()
    local failures, sampling_error = api.retry_sampled_moments()
    assert.is_true(failures > 20 and sampling_error > 0 and sampling_error <= 1e-3)
  end)
end)
