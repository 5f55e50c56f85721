local mdiv = require("mdiv")
local messages = require("support.messages")
local raises = require("support.raises")

local judges = assert(mdiv.read("examples/judges.csv"))

local function simulate(options)
  return assert(mdiv.simulate(options))
end

---Checks the mean of each of a statistic's values to four simulation errors.
local function assert_means(expected, options)
  options.reps, options.estimators = 300, "ols"
  local statistics = simulate(options).statistics
  assert.equal(#expected, #statistics)
  for i, row in ipairs(statistics) do
    assert.near(expected[i], row.mean, 4 * row.mean_error)
  end
end

local function second_moments(fit)
  local xi, s = fit:quantity("xi_umd"), fit:quantity("s")
  return { xi:get(1, 1), xi:get(1, 2), xi:get(2, 2), s:get(1, 1), s:get(1, 2), s:get(2, 2) }
end

describe("a simulation's data", function()
  for _, errors in ipairs({ "normal", "skewed", "heavy_tailed" }) do
    it(("has the strength, endogeneity and direct effects asked for: %s"):format(errors), function()
      assert_means({ 0.3 ^ 2, 0, 0.2, 1, -0.4, 1 }, {
        courts = 20,
        beta = 0,
        strength = 0.2,
        endogeneity = -0.4,
        direct_sd = 0.3,
        errors = errors,
        statistic = second_moments,
      })
    end)
  end

  it("has them in the weighted metric on a user's design", function()
    local design = assert(mdiv.design("y ~ age | court | x ~ judge", judges, { weights = "w" }))
    assert_means(
      { 2, 1, 0.5, 7.4, 2.6, 1 },
      { design = design, beta = 2, statistic = second_moments }
    )
  end)

  it("has the skewness of chi-squared with three degrees of freedom", function()
    local function third(fit)
      return fit:quantity("psi3"):get(1, 1)
    end
    assert_means(
      { math.sqrt(8 / 3) },
      { courts = 20, beta = 0, errors = "skewed", statistic = third }
    )
  end)

  it("keeps beta as the estimand when the effect varies", function()
    local function moment(fit)
      local xi = fit:quantity("xi_umd")
      return xi:get(1, 2) - 0.5 * xi:get(2, 2)
    end
    assert_means({ 0 }, { sizes = { 5, 5, 5 }, courts = 20, effect_sd = 1, statistic = moment })
  end)

  it("takes the strength and endogeneity of a fit", function()
    local fit = assert(mdiv.fit("y ~ age | court | x ~ judge", judges, { level = 0.9 }))
    local result = simulate({ design = fit, reps = 1 })
    local v =
      fit.design:residuals(mdiv.matrix.cbind(fit:residuals("liml"), judges:column("x"))):crossprod()
    assert.near(fit.first_stage_f, result.first_stage_f, 1e-12)
    assert.near(v:get(1, 2) / math.sqrt(v:get(1, 1) * v:get(2, 2)), result.endogeneity, 1e-12)
    assert.same({ 600, 90, 31, 0.9 }, { result.n, result.k, result.l, result.level })
  end)

  it("has the sizes asked for", function()
    local groups, dense =
      simulate({ courts = 7, sizes = { 2, 9 }, reps = 1 }), simulate({ k = 4, l = 3, reps = 1 })
    assert.same(
      { 77, 7, 7, 500, 4, 3 },
      { groups.n, groups.k, groups.l, dense.n, dense.k, dense.l }
    )
  end)
end)

describe("mdiv.simulate", function()
  it("summarises the same replicates that a script's function sees", function()
    local estimates = {}
    local result = simulate({
      courts = 10,
      reps = 199,
      estimators = "emd",
      statistic = function(fit, replicate)
        local low, high = fit:ci("emd")
        estimates[replicate] = fit:estimate("emd")
        return { covers = low <= 0.5 and 0.5 <= high, rejects = fit:test("sargan").p < 0.05 }
      end,
    })
    table.sort(estimates)
    local row, covers = result.estimates[1], result.statistics[1].mean
    assert.equal(estimates[100] - 0.5, row.median_bias)
    assert.near((estimates[150] - estimates[50]) / 1.3489795003921634, row.spread, 1e-14)
    assert.same({ covers, result.statistics[2].mean }, { row.coverage, result.tests[1].rejection })
    assert.near(math.sqrt(covers * (1 - covers) / 199), row.coverage_error, 1e-15)
  end)

  it("gives the simulation errors that normal draws would have", function()
    local row = simulate({ n = 100, k = 2, l = 1, reps = 8000, estimators = "ols" }).estimates[1]
    local unit = row.spread / math.sqrt(8000)
    assert.near(math.sqrt(math.pi / 2), row.median_bias_error / unit, 0.15)
    assert.near(1.166, row.spread_error / unit, 0.15) -- sqrt(1/4) / (0.3178 x 1.349)
  end)

  it("gives the same result for any threads #threads", function()
    local function with(threads)
      return simulate({
        courts = 5,
        strength = 0.05,
        reps = 60,
        estimators = "all",
        threads = threads,
      }):to_table()
    end
    local one = with(1)
    assert.is_true(#one.failures > 0)
    assert.same(one, with(5))
  end)

  it("shows which estimator survives heteroskedasticity", function()
    local result = simulate({ courts = 40, errors = "heteroskedastic", reps = 200 })
    assert.matches(
      "or more: UJIVE %(hte%), CUJIVE %(adjusted%)%.",
      (tostring(result):gsub("%s+", " "))
    )
  end)

  it("has several regressors where there is theory", function()
    local result = simulate({ beta = { 1, -1 }, courts = 20, reps = 100 })
    assert.equal(14, #result.estimates)
    assert.same({ "x2", "liml" }, { result.estimates[6].term, result.estimates[6].estimator })
    assert.near(0, result.estimates[6].median_bias, 4 * result.estimates[6].median_bias_error)
    for _, options in ipairs({ { estimators = "ijive" }, { effect_sd = 1 } }) do
      options.beta = { 1, -1 }
      assert.equal("unsupported", select(3, mdiv.simulate(options)))
    end
  end)

  it(
    "warns when a fit lends no first stage, and says which intervals are often undefined",
    function()
      local fit = assert(mdiv.fit("y ~ 1 | age ~ w", judges))
      assert.is_true(fit.first_stage_f < 1)
      local result = simulate({ design = fit, reps = 100 })
      assert.matches("no stronger than noise", messages(result).simulation_no_first_stage)
      local table_alone = mdiv.report(result, { compact = true }):gsub("%s+", " ")
      assert.matches("over a tenth have none for LIML (md)", table_alone, 1, true)
      local stronger = simulate({ design = fit, reps = 1, first_stage_f = 20 })
      assert.is_nil(messages(stronger).simulation_no_first_stage)
    end
  )

  it("writes the whole scenario on each line of CSV", function()
    local fit = assert(mdiv.fit("y ~ age | court | x ~ judge", judges, { weights = "w" }))
    local result = simulate({ design = fit, reps = 2, endogeneity = 0.25, direct_sd = 0.5 })
    local csv = mdiv.report(result, { format = "csv" })
    assert.matches(",endogeneity,errors,effect_sd,direct_sd,weights,formula,", csv, 1, true)
    assert.matches(",0.25,normal,0,0.5,w,", csv, 1, true)
  end)

  it("refuses what the instruments cannot carry", function()
    assert.equal("not_identified", select(3, mdiv.simulate({ k = 1, direct_sd = 1 })))
    assert.equal("not_identified", select(3, mdiv.simulate({ k = 1, beta = { 1, 2 } })))
    assert.equal("limit", select(3, mdiv.simulate({ courts = 2000000000 })))
  end)

  it("raises for a wrong call", function()
    raises("courts is for the groups design", mdiv.simulate, { k = 3, courts = 2 })
    raises("n must be more than k + l", mdiv.simulate, { n = 20 })
    raises("give one", mdiv.simulate, { strength = 1, first_stage_f = 2 })
    raises("did you mean 'skewed'", mdiv.simulate, { errors = "skewd" })
    raises("endogeneity must be", mdiv.simulate, { endogeneity = 1 })
    raises("first_stage must be 2000x1", mdiv.simulate, { first_stage = { 1, 2 } })
  end)
end)
