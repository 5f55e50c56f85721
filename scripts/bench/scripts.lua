---The benchmarks that time calls from Lua. Each runs a script of this folder as its own process.
local inputs = require("inputs")
local measure = require("measure")
local peers = require("peers")
local scoreboard = require("scoreboard")

local scripts = {}

---@param script string
---@param ... string
---@return string command
local function run(script, ...)
  local command = measure.command({ measure.mdiv, "run", measure.folder .. "/" .. script, ... })
  return ("LUA_PATH_5_4=%s %s"):format(measure.quote(measure.folder .. "/?.lua;;"), command)
end

---@param script string
---@param ... string
---@return number ... what it prints
local function numbers_from(script, ...)
  local numbers = {}
  for word in assert(measure.output(run(script, ...))):gmatch("%S+") do
    numbers[#numbers + 1] = tonumber(word)
  end
  return table.unpack(numbers)
end

function scripts.dense()
  local seconds, dsyrk, peak, input, tsls, textbook = numbers_from("dense.lua")
  measure.check_agreement("TSLS and its textbook formula", tsls, textbook, 1e-9)
  local target = { ratio = 4, of = "dsyrk", megabytes = 2 * input }
  scoreboard.add("Dense matrices", { seconds = seconds, megabytes = peak }, dsyrk, target)
end

function scripts.lasso()
  local seconds, dsyrk, peak, estimate, se = numbers_from("lasso.lua")
  measure.check_agreement("the lasso and the true effect", estimate, inputs.effect, 5 * se)
  local target = { ratio = 5, of = "dsyrk" }
  scoreboard.add("Lasso", { seconds = seconds, megabytes = peak }, dsyrk, target)
end

---gretl gives the conventional error. The md error has no peer, and so no target for its time.
function scripts.loop()
  local path = inputs.folder .. "/loop.csv"
  local seconds, early, peak, liml = numbers_from("loop.lua", path, "conventional")
  local gretl, expected = peers.gretl_loop(path)
  measure.check_agreement("LIML and gretl's", liml, expected or liml, 1e-9)
  local baseline, of = gretl and gretl.seconds or 1, gretl and "gretl" or "1 s"
  local target = { ratio = gretl and 0.2, of = of, megabytes = 1.1 * early }
  scoreboard.add("10,000 small fits", { seconds = seconds, megabytes = peak }, baseline, target)
  seconds, early, peak = numbers_from("loop.lua", path, "md")
  local name, result =
    "10,000 small fits, with the md error", { seconds = seconds, megabytes = peak }
  scoreboard.add(name, result, baseline, { of = of, megabytes = 1.1 * early })
end

function scripts.shapes()
  assert(os.execute("OPENBLAS_NUM_THREADS=1 " .. run("shapes.lua")))
end

return scripts
