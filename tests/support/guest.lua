---A separate Lua state with the static library in it: `local guest <close> = Guest.open()`.
---A script is a function with no upvalue but the globals. It is called there with the `host` table
---of tests/native/guest.c, and its arguments; these and its results are plain values or scripts.
if not package.searchpath("test_host", package.cpath) then -- busted was run by hand, after `make`
  require("support.shell").output("make build/lua/test_host.so")
end
local test_host = require("test_host")

local Guest = {}
Guest.__index = Guest

---Values as Lua source. %q writes a number exactly, under any locale.
local function literals(...)
  local sources = table.pack(...)
  for i = 1, sources.n do
    local value = sources[i]
    sources[i] = type(value) == "function" and ("load(%q)"):format(string.dump(value))
      or ("%q"):format(value)
  end
  return table.concat(sources, ", ")
end

local function chunk(script, ...)
  local arguments = select("#", ...) > 0 and ", " .. literals(...) or ""
  return ("return %s(%s((...)%s))"):format(literals(literals), literals(script), arguments)
end

local function results(source)
  return assert(load("return " .. source))()
end

---@param options { extras: boolean? }? `extras` adds the debug and package libraries
function Guest.open(options)
  return setmetatable({ state = test_host.open(options and options.extras) }, Guest)
end

function Guest:run(script, ...)
  return results(test_host.run(chunk(script, ...), self.state))
end

---Runs a script in `count` new guests at once, each on its own thread. Returns their first results.
function Guest.run_together(count, script, ...)
  local states = {}
  for i = 1, count do
    states[i] = test_host.open()
  end
  local answers = { test_host.run(chunk(script, ...), table.unpack(states)) }
  for i, state in ipairs(states) do
    test_host.close(state)
    answers[i] = results(answers[i])
  end
  return answers
end

---Withdraws the arrays that were lent, and frees them. Returns the name of the status.
function Guest:withdraw()
  return test_host.withdraw(self.state)
end

function Guest:__close()
  test_host.close(self.state)
end

return Guest
