local catalog = require("mdiv.fit.catalog")
local list = require("mdiv.list")
local mdiv = require("mdiv")
local messages = require("support.messages")
local raises = require("support.raises")

local cases = assert(mdiv.read("examples/cases.csv"))
local FORMULA = "convicted ~ age | court | detained ~ judge"

---One replicate's fit, whose frame is the simulation's.
local function frame_of(options)
  local frame
  options.reps, options.estimators = 1, "ols"
  options.statistic = function(fit)
    frame = fit.frame
    return 0
  end
  return assert(mdiv.simulate(options)) and frame
end

---Checks the mean of each of a statistic's values to four simulation errors.
local function assert_means(expected, options)
  options.reps, options.estimators = options.reps or 200, "ols"
  local result = assert(mdiv.simulate(options))
  assert.equal(#expected, #result.statistics)
  for i, row in ipairs(result.statistics) do
    assert.near(expected[i], row.mean, 4 * row.mean_error + 1e-12)
  end
  return result
end

local function columns_of(fit)
  return mdiv.matrix(fit.frame.outcome.values), mdiv.matrix(fit.frame.endogenous[1].values)
end

local function least_and_most(counts)
  return { math.min(table.unpack(counts)), math.max(table.unpack(counts)) }
end

---For each group of `outer`, how many groups of `inner` it meets.
local function meetings(outer, inner)
  local seen, counts = {}, {}
  for row = 1, #outer do
    local group, pair = tonumber(outer[row]), outer[row] .. " " .. inner[row]
    counts[group], seen[pair] = (counts[group] or 0) + (seen[pair] and 0 or 1), true
  end
  return counts
end

describe("a built-in design", function()
  it("gives each judge whole shifts, which are the clusters", function()
    local frame = frame_of({ courts = 20, judges = 3, shifts = { 2, 4 }, cases = { 2, 6 } })
    local judge, court, shift = frame.terms[1].factor, frame.terms[2].factor, frame.cluster.factor
    assert.same({ 3, 3 }, least_and_most(meetings(court, judge)))
    assert.same({ 2, 4 }, least_and_most(meetings(judge, shift)))
    assert.same({ 1, 1 }, least_and_most(meetings(shift, judge)))
    assert.same({ 2, 6 }, least_and_most(shift:counts()))
  end)

  it("has different judges share each day, and periods that cross them", function()
    local frame = frame_of({ days = 12, sitting = 4, periods = 3, cluster = "day,judge" })
    local judge, period, day = frame.terms[1].factor, frame.terms[2].factor, frame.cluster.factor
    assert.same({ 4, 4 }, least_and_most(meetings(day, judge)))
    assert.same({ 4, 4 }, least_and_most(meetings(period, day)))
    assert.same({ 75, 125 }, { period:levels(), frame.second_cluster.factor:levels() })
  end)

  it("makes a dense design's blocks its fixed effects or its clusters", function()
    local effects = assert(mdiv.simulate({ n = 90, k = 1, l = 1, blocks = 30, reps = 1 }))
    local clustered = assert(mdiv.simulate({ k = 3, blocks = 12, cluster = "block", reps = 1 }))
    assert.same({ 30, 0 }, { effects.l, effects.shared })
    assert.same({ 5, 12, 0.4 }, { clustered.l, clustered.clusters, clustered.shared })
  end)
end)

describe("shared shocks", function()
  ---With no effect and no first stage y and x are the errors. Each four rows are one shift.
  local function products(fit)
    local y, x = columns_of(fit)
    local function mean(a, b, gap)
      local sum = 0
      for row = 1, fit.n, 4 do
        sum = sum + a:get(row) * b:get(row + gap)
      end
      return 4 * sum / fit.n
    end
    return { mean(y, y, 0), mean(x, x, 0), mean(y, x, 0), mean(x, x, 3), mean(y, x, 3) }
  end

  it("have the share and the correlations asked for", function()
    assert_means({ 1, 1, 0.7 * 0.6 - 0.3 * 0.5, 0.3, -0.3 * 0.5 }, {
      design = "shifts",
      courts = 10,
      beta = 0,
      strength = 0,
      errors = "skewed",
      shared = 0.3,
      shared_endogeneity = -0.5,
      statistic = products,
    })
  end)

  it("are split between two ways of clustering", function()
    local function of_first_judge(fit)
      local x = select(2, columns_of(fit))
      return { x:get(1) ^ 2, x:get(1) * x:get(4), x:get(1) * x:get(5), x:get(1) * x:get(fit.n) }
    end
    assert_means({ 1, 0.8, 0.4, 0 }, {
      courts = 2,
      shifts = 3,
      cluster = "shift,judge",
      strength = 0,
      shared = 0.8,
      reps = 1000,
      statistic = of_first_judge,
    })
  end)

  it("follow a user's clusters only when asked, and say so", function()
    local fit = assert(mdiv.fit(FORMULA, cases, { cluster = "shift" }))
    local plain = assert(mdiv.simulate({ design = fit, reps = 30, estimators = "ols" }))
    assert.matches("--shared 0.4", messages(plain).simulation_ignores_clusters, 1, true)
    assert.matches("--treatment binary", messages(plain).simulation_continuous, 1, true)
    local options = { design = fit, reps = 30, estimators = "ols", treatment = "binary" }
    local independent = assert(mdiv.simulate(options)).estimates[1]
    options.shared = 0.4
    local shared = assert(mdiv.simulate(options))
    assert.is_nil(messages(shared).simulation_ignores_clusters)
    assert.is_nil(messages(shared).simulation_continuous)
    assert.is_true(shared.estimates[1].spread > independent.spread)
    assert.near(cases:column("detained"):summary().mean, shared.rate[1], 1e-12)
  end)
end)

describe("a simulation of a clustered fit", function()
  it("does not take the shocks that it adds for the strength of the instruments", function()
    local function lent(fit)
      local function strength(shared)
        local options = { design = fit, shared = shared, reps = 1, estimators = "ols" }
        return assert(mdiv.simulate(options)).strength
      end
      return { strength(0.4), strength(0) }
    end
    local options = { design = "shifts", courts = 10, strength = 0.2, reps = 60, statistic = lent }
    local found = assert(mdiv.simulate(options)).statistics
    -- The shifts take up some of the residual variance, so the strength is a few percent high.
    assert.near(0.2, found[1].mean, 0.025)
    assert.is_true(found[2].mean > 0.24)
  end)
end)

describe("a yes-or-no treatment", function()
  it("is given at each judge's rate", function()
    local function shares(fit)
      local x, treated = select(2, columns_of(fit)), { 0, 0 }
      for row = 1, fit.n do
        local judge = (row - 1) // 5 % 2 + 1
        assert(x:get(row) == 0 or x:get(row) == 1)
        treated[judge] = treated[judge] + 2 * x:get(row) / fit.n
      end
      return treated
    end
    -- The courts' shifts, of up to 0.05, average within 0.005 of zero.
    local options = { courts = 200, sizes = { 5, 5 }, rate = { 0.5, 0.1 }, statistic = shares }
    options.reps, options.estimators = 50, "ols"
    local found = assert(mdiv.simulate(options)).statistics
    assert.near(0.5, found[1].mean, 0.01)
    assert.near(0.1, found[2].mean, 0.01)
  end)

  ---The product of two independent samples' x and y - 0.5 x, through P, has the mean
  ---mu_x'P(mu_y - 0.5 mu_x), and that of their two x has mu_x'P mu_x.
  local function moments_across_samples()
    local earlier
    return function(fit)
      local y, x = columns_of(fit)
      local leniency, before =
        fit.design:residuals(x, "controls") - fit.design:residuals(x), earlier
      earlier = leniency
      return before and { (before:t() * (y - 0.5 * x)):scalar() }
    end
  end

  it("keeps beta as the target, however people select and effects vary", function()
    assert_means({ 0 }, {
      courts = 10,
      shifts = 6,
      rate_sd = 0.3,
      selection = 8,
      effect_sd = 1,
      direct_sd = 0.2,
      controls_sd = 1,
      statistic = moments_across_samples(),
    })
    local design = assert(mdiv.design(FORMULA, cases, { cluster = "shift" }))
    local own = { design = design, rate = 0.1, selection = -8, shared = 0.5, reps = 100 }
    own.statistic = moments_across_samples()
    assert_means({ 0 }, own)
  end)

  it("gives the willing the larger gains", function()
    local function gap(fit)
      local y, x = columns_of(fit)
      return { x:mean(), y:mul(x):mean() / x:mean() }
    end
    -- At a rate of 0.5 the marginal case gains beta, and the treated 4 x 0.25 more on average.
    assert_means({ 0.5, 1.5 }, {
      k = 2,
      rate = 0.5,
      rate_sd = 0,
      selection = 4,
      endogeneity = 0,
      statistic = gap,
    })
  end)

  it("has the strength asked for", function()
    local result = assert(mdiv.simulate({ treatment = "binary", first_stage_f = 1.1, reps = 1 }))
    assert.near(1.1, result.first_stage_f, 1e-9)
  end)
end)

describe("mdiv.simulate", function()
  it("draws what the first release drew from a seed", function()
    local stored = assert(mdiv.merge({ "tests/workflow/shards/simulation-1.shard" }))
    local options = { courts = 3, strength = 0.05, estimators = "mbtsls", reps = 3, seed = 2 }
    local today = assert(mdiv.simulate(options))
    assert.near(stored.estimates[1].median_bias, today.estimates[1].median_bias, 1e-10)
    assert.near(stored.estimates[1].median_se, today.estimates[1].median_se, 1e-10)
  end)

  it("gives a named test's set, which covers just when the test does not reject", function()
    local result = assert(mdiv.simulate({ k = 3, first_stage_f = 3, tests = "clr", reps = 200 }))
    assert.same({ 1, "clr" }, { #result.tests, result.sets[1].method })
    assert.near(1 - result.tests[1].rejection, result.sets[1].coverage, 1e-12)
    assert.is_true(result.sets[1].unbounded > 0.2 and result.sets[1].unbounded < 0.8)
  end)

  it("gives an estimator only the error that is named after it", function()
    local rows = assert(mdiv.simulate({ k = 3, estimators = "tsls:adjusted", reps = 2 })).estimates
    assert.same({ 1, "adjusted" }, { #rows, rows[1].inference })
    assert.equal("unsupported", select(3, mdiv.simulate({ estimators = "tsls:cluster" })))
  end)

  it("runs every estimator, error, test and set in the table of methods", function()
    local tests = list.join(catalog.overid_tests, catalog.weak_tests, catalog.diagnostics)
    local options = { k = 3, l = 2, blocks = 50, cluster = "block", reps = 3, tests = tests }
    options.estimators, options.kappa, options.md_weight =
      catalog.estimators, 1, mdiv.matrix.identity(3)
    local result = assert(mdiv.simulate(options))
    assert.equal(#catalog.estimators, #list.group(result.estimates, "estimator"))
    assert.equal(#catalog.inferences, #list.group(result.estimates, "inference"))
    assert.equal(#tests, #result.tests + #result.diagnostics)
    assert.equal(#catalog.weak_tests, #result.sets)
    assert.same({}, result.failures)
  end)

  it("tests the true effects with each regressor's diagnostics", function()
    local options = { beta = { 1, -2 }, k = 4, reps = 400, tests = "diagnostics" }
    local rows = assert(mdiv.simulate(options)).diagnostics
    assert.equal("x2", list.where(rows, "test", "sanderson_windmeijer_f")[2].term)
    assert.near(0.05, list.where(rows, "test", "anderson_rubin_wald")[1].rejection, 0.035)
  end)

  it("names what does not go together", function()
    raises("needs a cluster", mdiv.simulate, { shared = 0.2 })
    raises("needs shared", mdiv.simulate, { shared_endogeneity = 0 })
    raises("selection is for a binary", mdiv.simulate, { treatment = "continuous", selection = 1 })
    raises("say the same thing", mdiv.simulate, { rate_sd = 0.1, strength = 1 })
    raises("a list of rates needs sizes", mdiv.simulate, { rate = { 0.1, 0.2 } })
    raises("unknown cluster 'day'", mdiv.simulate, { shifts = 3, cluster = "day" })
    raises("needs blocks", mdiv.simulate, { k = 3, cluster = "block" })
    raises("sitting must be at most", mdiv.simulate, { sitting = 6 })
    raises("the least and the most", mdiv.simulate, { shifts = { 8, 3 } })
    assert.equal("unsupported", select(3, mdiv.simulate({ beta = { 1, 2 }, rate = 0.5 })))
    assert.equal("unsupported", select(3, mdiv.simulate({ k = 1, tests = "sargan" })))
    assert.equal("limit", select(3, mdiv.simulate({ days = 2000000000 })))
  end)
end)
