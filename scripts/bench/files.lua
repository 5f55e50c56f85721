---The benchmarks that time the command on a file.
local inputs = require("inputs")
local measure = require("measure")
local peers = require("peers")
local scoreboard = require("scoreboard")

local files = {}

local CENSUS = "lwage ~ 1 | yob + sob | education ~ qob*factor(yob) + qob*sob"
local CENSUS_1530 = "lwage ~ 1 | yob^sob | education ~ qob:factor(yob):sob"
local PATENT_DESIGN = " ~ 1 | ind_year | dallowed ~ factor(examiner)"
local PATENTS = "ln_total_patents_appl" .. PATENT_DESIGN
local BAIL = "guilt ~ black + white | date | jail3 ~ factor(judge)"
local COURTS = "y ~ w1 + w2 + w3 + w4 + w5 | court^year | x ~ factor(judge)"
local EXAMINERS = "y ~ 1 | unit_year | x ~ factor(examiner)"
local HEARINGS = "y ~ w1 + w2 | day + %s | x ~ factor(judge)"

local ALL = { "--estimators", "all", "--format", "json" }
local CLUSTERED = { ratio = 3, of = "unclustered" }

---@param words string[]
---@param ... string
---@return string[]
local function with(words, ...)
  return table.move({ ... }, 1, select("#", ...), #words + 1, { table.unpack(words) })
end

---@param path string
---@param formula string
---@param ... string
---@return string[]
local function fit(path, formula, ...)
  return { measure.mdiv, "fit", path, formula, ... }
end

---@param json string
---@param estimator string
---@return number estimate
---@return number se
local function estimate_in(json, estimator)
  local row = json:match(('"estimator": "%s"(.-)}'):format(estimator))
  return tonumber(row:match('"estimate": ([^,]+)')), tonumber(row:match('"se": ([^,]+)'))
end

---Checks that one thread gives every digit that all of them do.
---@param words string[]
---@return string json
local function check_threads(words)
  words = with(words, "--format", "json")
  local all, alone = measure.in_turn(0, words, with(words, "--threads", "1"))
  assert(alone.output == all.output, "one thread gives another result: " .. measure.command(words))
  return all.output
end

---@param words string[] a fit of simulated data
local function check_effect(words)
  local estimate, se = estimate_in(check_threads(words), "cujive")
  measure.check_agreement("CUJIVE and the true effect", estimate, inputs.effect, 5 * se)
end

---Times a command beside md5sum of a file.
---@param name string
---@param rounds integer
---@param hashed string
---@param words string[]
---@param target bench.Target
---@return bench.Run
local function against_md5sum(name, rounds, hashed, words, target)
  local hashing, run = measure.in_turn(rounds, { "md5sum", hashed }, words)
  target.of = target.of or "md5sum"
  scoreboard.add(name, run, hashing.seconds, target)
  return run
end

---Times a fit with each of some clusters, beside the fit without.
---@param name string
---@param rounds integer
---@param words string[]
---@param ... string
---@return bench.Run ...
local function against_unclustered(name, rounds, words, ...)
  local columns, commands = { ... }, {}
  for i, cluster in ipairs(columns) do
    commands[i] = with(words, "--cluster", cluster)
  end
  local runs = { measure.in_turn(rounds, words, table.unpack(commands)) }
  for i, cluster in ipairs(columns) do
    local row = ("%s, clustered by %s"):format(name, cluster)
    scoreboard.add(row, runs[i + 1], runs[1].seconds, CLUSTERED)
  end
  return table.unpack(runs, 2)
end

---@param name string
---@param large bench.Run
---@param small bench.Run with a tenth of the rows or clusters
local function against_a_tenth(name, large, small)
  local target = { ratio = 12, of = "a tenth", megabytes = 12 * small.megabytes }
  scoreboard.add(name, large, small.seconds, target)
end

function files.census()
  local path = inputs.real("ak80")
  local words = fit(path, CENSUS)
  check_threads(words)
  against_md5sum("Census", 15, path, words, { ratio = 1.5, megabytes = 50 })
  against_unclustered("Census", 15, words, "sob", "yob^sob")
  local every = with(words, table.unpack(ALL))
  against_md5sum("Census, every estimator", 15, path, every, { ratio = 3, megabytes = 100 })
  every = fit(path, CENSUS_1530, table.unpack(ALL))
  against_md5sum("Census, 1,523 instruments", 15, path, every, { ratio = 6, megabytes = 150 })
  every = with(words, "--estimators", "all,gmm,hlim,hful", "--show", "diagnostics")
  local name = "Census, GMM, HFUL and every test"
  against_md5sum(name, 5, path, every, { ratio = 15, megabytes = 300 })
end

function files.patents()
  local words = fit(inputs.real("fhl"), PATENTS)
  check_threads(words)
  local every, target = with(words, table.unpack(ALL)), { ratio = 20, megabytes = 200, of = "U" }
  against_md5sum("Patents, every estimator", 15, inputs.real("ak80"), every, target)
  against_unclustered("Patents", 5, words, "ind_year", "state_num")
  local path = inputs.patents_with_more()
  local one, outcomes, audit = measure.in_turn(
    9,
    fit(path, PATENTS),
    fit(path, "v1..v20" .. PATENT_DESIGN),
    { measure.mdiv, "audit", path, PATENTS, "--covariates", "v1..v20" }
  )
  target = { ratio = 3, of = "one fit" }
  scoreboard.add("Patents, 20 outcomes", outcomes, one.seconds, target)
  scoreboard.add("Patents, audit of 20 covariates", audit, one.seconds, target)
end

function files.bail()
  local path = inputs.real("bail")
  local words = fit(path, BAIL, "--cluster", "date^shift")
  check_threads(words)
  against_md5sum("Bail, the study of the README", 15, path, words, { ratio = 8, megabytes = 100 })
  against_unclustered("Bail", 15, fit(path, BAIL), "date^shift", "judge")
end

function files.bootstrap()
  local function time(name, rounds, path, target, ...)
    local words = with({ measure.mdiv, "bootstrap", path, ... }, "--format", "json")
    local run = against_md5sum(name, rounds, path, words, target)
    assert(run.output:find('"failed": 0'), "some replicates failed")
  end
  time("Census, 999 residual replicates", 5, inputs.real("ak80"), { ratio = 75 }, CENSUS)
  local cujive = { BAIL, "--cluster", "date^shift", "--method", "cluster", "--estimator", "cujive" }
  local name, target = "Bail, 999 cluster replicates of CUJIVE", { ratio = 400, megabytes = 250 }
  time(name, 3, inputs.real("bail"), target, table.unpack(cujive))
end

---@param name string
---@param effect string
---@param target bench.Target
---@param ... string clusters, with the person first
local function hearings(name, effect, target, ...)
  local path, formula = inputs.hearings(1000000), HEARINGS:format(effect)
  local words, tenth = fit(path, formula), fit(inputs.hearings(100000), formula)
  check_effect(with(words, "--cluster", "person"))
  against_md5sum(name, 3, path, words, target)
  local clustered = against_unclustered(name, 1, words, ...)
  local small = measure.in_turn(1, with(tenth, "--cluster", "person"))
  against_a_tenth(name .. ", ten times the clusters", clustered, small)
end

function files.postcodes()
  local target = { ratio = 50, megabytes = 600 }
  hearings("Days and postcodes", "postcode", target, "person", "postcode", "judge")
end

function files.persons()
  hearings("Days and persons", "person", { ratio = 70, megabytes = 800 }, "person", "judge")
end

---Thousands of clusters, each of hundreds of rows that reach all over the tangled levels.
function files.days()
  local path = inputs.hearings(1000000)
  against_unclustered("Days and postcodes", 0, fit(path, HEARINGS:format("postcode")), "day")
  against_unclustered("Days and persons", 0, fit(path, HEARINGS:format("person")), "day")
end

function files.courts()
  local name, path = "10 million rows", inputs.courts(10000000)
  local words = fit(path, COURTS)
  check_effect(words)
  local large = against_md5sum(name, 3, path, words, { ratio = 3, megabytes = 1200 })
  local small = measure.in_turn(5, fit(inputs.courts(1000000), COURTS))
  against_a_tenth(name .. ", against a tenth", large, small)
  against_unclustered(name, 1, words, "judge^year", "court")
end

function files.examiners()
  local path = inputs.examiners()
  local words = fit(path, EXAMINERS, "--estimators", "all")
  check_effect(words)
  against_md5sum("Crossed examiners", 5, path, words, { ratio = 40, megabytes = 1000 })
end

function files.peers()
  local path = inputs.real("ak80")
  local own = measure.in_turn(5, fit(path, CENSUS, table.unpack(ALL)))
  for _, case in ipairs({
    { name = "Census in gretl, LIML alone", estimator = "liml", run = peers.gretl_census },
    { name = "Census in R's AER, TSLS alone", estimator = "tsls", run = peers.aer_census },
  }) do
    local run, estimate = case.run(path)
    if run then
      measure.check_agreement(case.name, estimate_in(own.output, case.estimator), estimate, 1e-8)
      scoreboard.add(case.name, run, own.seconds, { of = "mdiv" })
    else
      print(case.name .. ": not installed")
    end
  end
end

return files
