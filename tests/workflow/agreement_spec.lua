-- A bootstrap and a search carry the fit's advice, and say how to follow it.
local list = require("mdiv.list")
local mdiv = require("mdiv")
local messages = require("support.messages")
local raises = require("support.raises")
local record = require("mdiv.record")
local shell = require("support.shell")

local cases = assert(mdiv.read("examples/cases.csv"))
local JUDGES = "convicted ~ age | court | detained ~ judge"
local ONE_INSTRUMENT = "convicted ~ age | detained ~ priors"
local FEW_CASES = { where = "shift < 120", cluster = "shift" }

local function report_of(words)
  return (shell.output(list.join({ shell.root .. "/scripts/mdiv" }, words)):gsub("%s+", " "))
end

---Runs a command, and then again with the flags that its warning gives.
---@return string first, string second
local function follow(words)
  local first = report_of(words)
  for flag, value in assert(first:match("For that, use (.-)%."), first):gmatch("(%S+) (%S+)") do
    local place = list.position(words, flag) or #words + 1
    words[place], words[place + 1] = flag, value
  end
  return first, report_of(words)
end

local function assert_carries_advice(fit, found)
  local advice = assert(fit:recommendation())
  for _, field in ipairs({ "estimator", "inference", "set", "reason" }) do
    assert.equal(advice[field], found[field])
  end
  assert.equal(fit:estimate(advice.estimator), found.estimates[1].estimate)
  assert.same(advice.set and fit:confidence_set(advice.set), found.intervals)
  assert.equal(
    advice.inference and fit:ci(advice.estimator, advice.inference),
    found.estimates[1].ci_low
  )
end

describe("a bootstrap", function()
  it("carries the fit's interval or set, through its shards too", function()
    for _, options in ipairs({ { cluster = "shift" }, FEW_CASES }) do
      local fit = assert(mdiv.fit(JUDGES, cases, options))
      local shard = assert(mdiv.bootstrap(fit, { reps = 2, shard = "1/1" }))
      local result = assert(mdiv.merge(shard:text()))
      assert_carries_advice(fit, result.recommendation)
      assert.equal(options == FEW_CASES, result.recommendation.set ~= nil)
      assert.matches("What to report%s+CUJIVE", tostring(result))
    end
  end)

  it("names flags that give the advised estimator", function()
    local command = { "bootstrap", "examples/cases.csv", JUDGES, "--reps", "39" }
    for _, flags in ipairs({ {}, { "--cluster", "shift", "--inference", "cluster" } }) do
      local first, second = follow(list.join(command, flags))
      assert.matches("bootstrap of LIML, but the estimator to report is CUJIVE", first)
      assert.matches(flags[1] and "^Cluster bootstrap of CUJIVE" or "^Pairs boot", second)
      assert.no_matches("Warnings", second)
    end
  end)

  it("takes LIML for TSLS where they are the same number", function()
    local fit = assert(mdiv.fit(ONE_INSTRUMENT, cases))
    assert.is_nil(messages(assert(mdiv.bootstrap(fit, { reps = 2 }))).not_advised)
    local ols = assert(mdiv.bootstrap(fit, { reps = 2, estimator = "ols" }))
    assert.matches("use --estimator tsls.", messages(ols).not_advised, 1, true)
  end)

  it("takes one outcome, as a simulation does", function()
    for _, command in ipairs({ "bootstrap", "simulate" }) do
      local run =
        shell.mdiv({ command, "examples/cases.csv", "c(age, priors) ~ 1 | detained ~ judge" })
      assert.matches("this takes one outcome, not 2", run.stderr)
    end
  end)

  it("refuses two-way clusters, or says that it ignores them", function()
    local fit = assert(mdiv.fit(JUDGES, cases, { cluster = "shift,charge" }))
    for _, estimator in ipairs({ "liml", "cujive" }) do
      raises("cannot draw two-way clusters", mdiv.bootstrap, fit, { estimator = estimator })
    end
    local pairs = assert(mdiv.bootstrap(fit, { method = "pairs", reps = 2 }))
    assert.matches("No bootstrap here", messages(pairs).bootstrap_ignores_clusters)
  end)
end)

describe("a search", function()
  it("carries the advice for its best model", function()
    for _, options in ipairs({ { cluster = "shift,charge" }, FEW_CASES }) do
      local search =
        assert(mdiv.search(JUDGES, cases, record.merge(options, { controls = "female" })))
      local fit = assert(mdiv.fit(search.best, cases, options))
      assert_carries_advice(fit, search.recommendation)
      assert.equal(fit:se("liml", "cluster"), search.specifications[2].se)
    end
  end)

  it("names flags that give the advised estimate, and then still chooses", function()
    for _, case in ipairs({
      { "CUJIVE", JUDGES, "--instruments", "judge:female", "--cluster", "shift" },
      { "CUJIVE", JUDGES, "--estimator", "tsls", "--inference", "robust" },
      { "TSLS", ONE_INSTRUMENT, "--controls", "female" },
    }) do
      local first, second = follow({ "search", "examples/cases.csv", table.unpack(case, 2) })
      assert.matches("What to report " .. case[1], first)
      assert.matches("Estimator " .. case[1] .. " (adjusted)", second, 1, true)
      assert.matches("The chosen model", second)
      assert.no_matches("For that, use", second)
      assert.no_matches("errors of %a+ ignore the clusters", second)
    end
  end)
end)
