---`make bench`: times mdiv beside its baselines, checks the answers, and prints the ratios.
local here = arg[0]:match("^(.*)/") or "."
package.path = here .. "/?.lua;" .. package.path

local check = require("mdiv.check")
local inputs = require("inputs")
local measure = require("measure")
local output = require("mdiv.output")
local peers = require("peers")

local MDIV = here .. "/../mdiv"
local CENSUS = {
  ak_180 = "lwage ~ 1 | yob + sob | education ~ qob*factor(yob) + qob*sob",
  ak_1530 = "lwage ~ 1 | yob^sob | education ~ qob:factor(yob):sob",
}
local PATENTS = "ln_total_patents_appl ~ 1 | ind_year | dallowed ~ factor(examiner)"
local COURTS = "y ~ w1 + w2 + w3 + w4 + w5 | court^year | x ~ factor(judge)"
local EXAMINERS = "y ~ 1 | unit_year | x ~ factor(examiner)"
local ORDER = { "census", "bootstrap", "courts", "examiners", "dense", "loop", "peers" }

local parser = require("argparse")("make bench ARGS=")
parser:argument("names", "Any of " .. table.concat(ORDER, ", ") .. "; all by default"):args("*")
parser:option("--data", "The folder with ak80.csv.gz and fhl.csv.gz", "../shared/data")
parser:option("--folder", "Where the inputs are kept", "build/bench")
local args = parser:parse({ ... })
assert(output.make_folder(args.folder))

local LINE = "%-24s %8s %9s  %-17s %7s %7s  %s"

---@param met boolean?
---@return string
local function verdict(met)
  return met == nil and "" or met and "met" or "MISSED"
end

---@param name string
---@param run { seconds: number, megabytes: number }
---@param baseline number seconds
---@param target { ratio: number?, of: string, megabytes: number? }
local function report(name, run, baseline, target)
  local ratio = run.seconds / baseline
  local met = target.ratio
    and ratio <= target.ratio
    and run.megabytes <= (target.megabytes or 1 / 0)
  print(
    LINE:format(
      name,
      ("%.3f"):format(run.seconds),
      ("%.2f"):format(ratio),
      target.ratio and ("%g x %s"):format(target.ratio, target.of) or "x " .. target.of,
      ("%.0f"):format(run.megabytes),
      target.megabytes and ("%.0f"):format(target.megabytes) or "",
      verdict(met)
    )
  )
end

---@param what string
---@param found number
---@param expected number
---@param tolerance number
local function check_agreement(what, found, expected, tolerance)
  assert(
    math.abs(found - expected) <= tolerance,
    ("%s: %s against %s"):format(what, found, expected)
  )
end

---@param path string
---@param formula string
---@param ... string
---@return string[]
local function fit(path, formula, ...)
  return { MDIV, "fit", path, formula, "--estimators", "all", "--format", "json", ... }
end

---@param run bench.Run
---@param estimator string
---@return number estimate
---@return number se
local function estimate_in(run, estimator)
  local row = run.output:match(('"estimator": "%s"(.-)}'):format(estimator))
  return tonumber(row:match('"estimate": ([^,]+)')), tonumber(row:match('"se": ([^,]+)'))
end

---Times a fit beside md5sum, and checks that one thread gives the same output.
---@param rounds integer
---@param hashed string the file for md5sum
---@param path string
---@param formula string
---@return bench.Run run
---@return number md5sum
local function time_fit(rounds, hashed, path, formula)
  local hashing, run = measure.in_turn(rounds, { "md5sum", hashed }, fit(path, formula))
  local alone = measure.in_turn(0, fit(path, formula, "--threads", "1"))
  assert(alone.output == run.output, "one thread gives another result for " .. path)
  return run, hashing.seconds
end

---@param path string
---@param formula string
---@return bench.Run run
---@return number md5sum
local function time_simulated(path, formula)
  local run, hashing = time_fit(5, path, path, formula)
  local liml, se = estimate_in(run, "liml")
  check_agreement("LIML and the true effect", liml, inputs.effect, 5 * se)
  return run, hashing
end

---@param script string
---@param ... string
---@return number ... what it prints
local function numbers_from(script, ...)
  local command = measure.command({ MDIV, "run", here .. "/" .. script, ... })
  local path = measure.quote(here .. "/?.lua;;")
  local numbers = {}
  for word in assert(measure.output(("LUA_PATH_5_4=%s %s"):format(path, command))):gmatch("%S+") do
    numbers[#numbers + 1] = tonumber(word)
  end
  return table.unpack(numbers)
end

local census = inputs.real(args.folder, args.data, "ak80")
local benchmarks, needs_census = {}, { census = true, bootstrap = true, peers = true }

function benchmarks.census()
  local patents = assert(inputs.real(args.folder, args.data, "fhl"), "fhl.csv.gz is missing")
  for _, case in ipairs({
    { "ak_180", census, CENSUS.ak_180, ratio = 3, megabytes = 100, of = "U" },
    { "ak_1530", census, CENSUS.ak_1530, ratio = 6, megabytes = 150, of = "U" },
    { "patents", patents, PATENTS, ratio = 20, megabytes = 200, of = "U" },
  }) do
    local run, hashing = time_fit(15, census, case[2], case[3])
    report(case[1], run, hashing, case)
  end
end

function benchmarks.bootstrap()
  local words = { MDIV, "bootstrap", census, CENSUS.ak_180, "--reps", "999", "--format", "json" }
  local hashing, run = measure.in_turn(5, { "md5sum", census }, words)
  assert(run.output:find('"failed": 0'), "some replicates failed")
  report("ak_180, 999 replicates", run, hashing.seconds, { ratio = 75, of = "U" })
end

function benchmarks.courts()
  local rows, columns = 10000000, 10
  local small = time_simulated(inputs.courts(args.folder, rows // 10), COURTS)
  local large, hashing = time_simulated(inputs.courts(args.folder, rows), COURTS)
  local data = 8 * rows * columns / 1e6
  report("10 million rows", large, hashing, { ratio = 10, of = "md5sum", megabytes = 3 * data })
  local growth = { ratio = 12, of = "a tenth", megabytes = 12 * small.megabytes }
  report("  against a tenth", large, small.seconds, growth)
end

function benchmarks.examiners()
  local run, hashing = time_simulated(inputs.examiners(args.folder), EXAMINERS)
  report("crossed examiners", run, hashing, { ratio = 40, of = "md5sum", megabytes = 1000 })
end

function benchmarks.dense()
  local seconds, dsyrk, peak, input, tsls, textbook = numbers_from("dense.lua")
  check_agreement("TSLS and its textbook formula", tsls, textbook, 1e-9)
  local target = { ratio = 4, of = "dsyrk", megabytes = 2 * input }
  report("dense matrices", { seconds = seconds, megabytes = peak }, dsyrk, target)
end

---gretl gives the conventional error. The md error has no peer, and so no target.
function benchmarks.loop()
  local path = args.folder .. "/loop.csv"
  local seconds, early, peak, liml = numbers_from("loop.lua", path, "conventional")
  local gretl, expected = peers.gretl_loop(path)
  check_agreement("LIML and gretl's", liml, expected or liml, 1e-9)
  local baseline, of = gretl and gretl.seconds or 1, gretl and "gretl" or "1 s"
  local target = { ratio = gretl and 0.2, of = of, megabytes = 1.1 * early }
  report("10,000 small fits", { seconds = seconds, megabytes = peak }, baseline, target)
  seconds, early, peak = numbers_from("loop.lua", path, "md")
  target = { of = of, megabytes = 1.1 * early }
  report("  with the md error", { seconds = seconds, megabytes = peak }, baseline, target)
end

function benchmarks.peers()
  local own = measure.in_turn(5, fit(census, CENSUS.ak_180))
  for _, case in ipairs({
    { name = "gretl, LIML alone", estimator = "liml", run = peers.gretl_census },
    { name = "AER, TSLS alone", estimator = "tsls", run = peers.aer_census },
  }) do
    local run, estimate = case.run(census)
    if run then
      check_agreement(case.name, estimate_in(own, case.estimator), estimate, 1e-8)
      report(case.name, run, own.seconds, { of = "ak_180" })
    else
      print(case.name .. ": not installed")
    end
  end
end

io.stdout:setvbuf("line")
print(
  "U is md5sum of the census CSV. Times are medians, of the whole process where there is a file."
)
print(LINE:format("", "seconds", "ratio", "at most", "MB", "at most", ""))
for _, name in ipairs(#args.names > 0 and args.names or ORDER) do
  if needs_census[check.one_of("benchmark", name, ORDER)] and not census then
    print(("%s: skipped, as %s has no ak80.csv.gz"):format(name, args.data))
  else
    benchmarks[name]()
  end
end
