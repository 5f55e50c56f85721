-- Run under AddressSanitizer, which finds the leaks: make check-allocations.
local Guest = require("support.guest")
local scratch = require("support.scratch")
local tour = require("support.tour")

-- Each allocation of C code fails in turn, be it from malloc or from Lua's heap. Plain Lua code
-- owns nothing and allocates far more often, so there the gap between failures grows.
local GROWTH = { malloc = 0, binding = 0, lua = 0.2 }

---A script for a guest. Every run, all in one state, must give an error about memory or else the
---right answer. Returns how many gave an error.
local function fail_each(host, kind, growth, script, folder)
  local mdiv = host.open()
  local function run()
    return script(mdiv, folder)
  end
  local expected, errors, nth = run(), 0, 1
  repeat
    local reached, returned, answer = host.failing(kind, nth, run)
    if returned then
      assert(answer == expected, ("allocation %d changed the answer"):format(nth))
    else
      answer = tostring(answer)
      local says_why = answer:find("memory") or answer:find("stack overflow") -- it could not grow
      assert(says_why, ("allocation %d: %s"):format(nth, answer))
      errors = errors + 1
    end
    nth = nth + 1 + math.floor(nth * growth)
  until not reached
  return errors
end

describe("a failed allocation is an error, with no leak or crash #allocations", function()
  local folder

  lazy_setup(function()
    folder = scratch()
    tour.prepare(folder)
  end)

  lazy_teardown(function()
    folder:remove()
  end)

  for name, script in pairs(tour.scripts) do
    for kind, growth in pairs(GROWTH) do
      it(("in %s: %s"):format(name, kind), function()
        local guest <close> = Guest.open()
        local files = #folder:files()
        assert.is_true(guest:run(fail_each, kind, growth, script, folder.root) > 0)
        assert.is_true(#folder:files() <= files + 1, "a half-written file was left behind")
      end)
    end
  end
end)
