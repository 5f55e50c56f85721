local mdiv = require("mdiv")
local raises = require("support.raises")

local matrix = mdiv.matrix
local judges = assert(mdiv.read("examples/judges.csv"))
local FORMULA = "y ~ age | court | x ~ judge"

local function fit_of(options, formula)
  return assert(mdiv.fit(formula or FORMULA, judges, options))
end

local function run(fit, options)
  return assert(mdiv.bootstrap(fit, options))
end

local function note(result, code)
  for _, each in ipairs(result.notes) do
    if each.code == code then
      return each
    end
  end
end

local function mean(values)
  return matrix(values):mean()
end

describe("the bootstrap's intervals", function()
  local fit = fit_of()
  local result = run(fit, { reps = 199, seed = 3 })
  local term, draws = result.terms[1], result:draws()

  it("are order statistics of the draws", function()
    local sorted, ratios, beta = draws:column("estimate"):to_table(), {}, fit:estimate("liml")
    for i, estimate in ipairs(sorted) do
      ratios[i] = math.abs(estimate - beta) / draws:column("se")[i]
    end
    table.sort(sorted)
    table.sort(ratios)
    local reach = ratios[190] * fit:se("liml", "re")
    local expected = {
      symmetric_t = { beta - reach, beta + reach },
      basic = { 2 * beta - sorted[195], 2 * beta - sorted[5] },
      percentile = { sorted[5], sorted[195] },
    }
    assert.equal(3, #term.intervals)
    for _, interval in ipairs(term.intervals) do
      assert.near(expected[interval.interval][1], interval.ci_low, 1e-14)
      assert.near(expected[interval.interval][2], interval.ci_high, 1e-14)
    end
    assert.same(
      { beta, 199, 0, 1 / 200 },
      { result.estimate, result.reps, result.failed, result.p }
    )
    assert.equal(term.intervals[1].ci_low, result.ci_low)
  end)

  it("measure another estimator's draws from LIML, which is their truth", function()
    local tsls = run(fit, { reps = 39, estimator = "tsls" }).terms[1]
    table.sort(tsls.draws)
    local lowest = tsls.draws[1] - fit:estimate("liml")
    assert.near(tsls.estimate - lowest, tsls.intervals[2].ci_high, 1e-14)
    assert.near(tsls.estimate + lowest, tsls.intervals[3].ci_low, 1e-14)
  end)

  it("come with the draws' standard deviation", function()
    local centred = matrix(term.draws) - mean(term.draws)
    assert.near(math.sqrt(centred:crossprod():scalar() / 198), result.se, 1e-14)
  end)

  it("follow the options for the one to report, and the fit's level", function()
    assert.equal(
      term.intervals[2].ci_low,
      run(fit, { reps = 199, seed = 3, interval = "basic" }).ci_low
    )
    local narrower = run(fit_of({ level = 0.8 }), { reps = 199, seed = 3 })
    assert.equal(narrower.ci_low, run(fit, { reps = 199, seed = 3, level = 0.8 }).ci_low)
    assert.is_true(narrower.ci_low > result.ci_low)
  end)

  it("are absent when the replicates cannot reach the quantile", function()
    local few = run(fit, { reps = 18 })
    assert.is_nil(few.ci_low)
    assert.truthy(note(few, "too_few_replicates"))
    assert.is_number(run(fit, { reps = 19 }).ci_low)
  end)
end)

describe("the bootstrap's world", function()
  -- The mean of T - (k/n)S over replicates should be the random-effects Xi, of rank one.
  local function signal(replicate)
    local xi = replicate:quantity("xi_umd")
    return { xi:get(1, 2), xi:get(2, 2), replicate:quantity("s"):get(2, 2) }
  end

  for _, options in ipairs({ {}, { weights = "w" } }) do
    it(("has the first stage less its noise, with weights %s"):format(options.weights), function()
      local fit = fit_of(options)
      local result, xi = run(fit, { statistic = signal, reps = 400 }), fit:quantity("xi_re")
      for i, expected in ipairs({ xi:get(1, 2), xi:get(2, 2), fit:quantity("s"):get(2, 2) }) do
        assert.near(expected, mean(result.terms[i].draws), 4 * result.terms[i].se / math.sqrt(400))
      end
    end)
  end

  -- With wild errors the noise is not (k/n)S, but T should still match the sample's along S^-1 a.
  for name, options in pairs({
    rows = {},
    weights = { weights = "w" },
    courts = { cluster = "court" },
    ages = { cluster = "age" },
  }) do
    it("has the sample's strength under wild errors, with " .. name, function()
      local fit = fit_of(options)
      local along = fit:quantity("s"):solve(matrix({ fit:estimate("liml"), 1 }))
      local function strength(replicate)
        return (along:t() * replicate:quantity("t") * along):scalar()
      end
      local result = run(fit, { method = "wild", statistic = strength, reps = 200 })
      local error = result.se * math.sqrt(1 / 200 + 1 / 32) -- the noise is measured on 32 draws
      assert.near(result.estimate, mean(result.terms[1].draws), 3 * error)
    end)
  end

  it("draws the scaled residuals under weights", function()
    local n, draws = 400, matrix.normal(400, 4, { seed = 5 })
    local weights = matrix.ones(n // 2, 1):rbind(1e4 * matrix.ones(n // 2, 1))
    local scale = weights:map(math.sqrt)
    local x = draws:col(1) + draws:col(2):div(scale)
    local y = x + draws:col(3):div(scale)
    local fit = assert(mdiv.fit({ y = y, x = x, z = draws:col(1), weights = weights }))
    for _, method in ipairs({ "residual", "wild", "pairs" }) do
      assert.near(
        1,
        run(fit, { method = method, reps = 300 }).se / fit:se("liml", "conventional"),
        0.25
      )
    end
  end)

  it("keeps the controls' coefficients", function()
    local result = run(fit_of(), {
      reps = 200,
      statistic = function(replicate)
        return replicate:controls("liml")[1].estimate
      end,
    })
    assert.near(result.estimate, mean(result.terms[1].draws), 4 * result.se / math.sqrt(200))
  end)

  it("is the same when x explains nearly all of y", function()
    local plain = run(fit_of(), { reps = 39 })
    local steep = run(fit_of(nil, "I(y + 1e5 * x) ~ age | court | x ~ judge"), { reps = 39 })
    assert.near(plain.ci_low, steep.ci_low - 1e5, 1e-9)
  end)

  it("moves the estimate when judges nest in the clusters", function()
    local fit = fit_of({ cluster = "court" })
    local result = run(fit, { reps = 199 })
    assert.same({ "wild", "cluster" }, { result.method, result.inference })
    assert.near(1, result.se / fit:se("liml", "md"), 0.3)
  end)

  it("makes two courts, with their own judges, of one that is drawn twice", function()
    local result = run(fit_of({ cluster = "court" }), {
      method = "cluster",
      reps = 20,
      statistic = function(replicate)
        return { replicate.clusters, replicate.k, replicate.l }
      end,
    })
    for i, expected in ipairs({ 30, 90, 31 }) do
      assert.same({ expected, 0 }, { mean(result.terms[i].draws), result.terms[i].se })
    end
  end)
end)

describe("mdiv.bootstrap", function()
  it("gives the same draws for any threads, and others for another seed #threads", function()
    local fit = fit_of({ weights = "w" })
    for _, method in ipairs({ "residual", "wild", "pairs" }) do
      local one = run(fit, { method = method, reps = 40, threads = 1 }):to_table()
      assert.same(one, run(fit, { method = method, reps = 40, threads = 4 }):to_table())
      assert.equal(one.terms[1].draws[7], run(fit, { method = method, reps = 7 }).terms[1].draws[7])
      assert.are_not.equal(one.se, run(fit, { method = method, reps = 40, seed = 2 }).se)
    end
  end)

  it("gives a script's function the same replicates, with the fit's options", function()
    local fit = fit_of({ fuller_c = 4, kappa = 0.5, small = true, md_weight = matrix.identity(3) })
    for _, estimator in ipairs(require("mdiv.fit.catalog").estimators) do
      -- cujive leaves out a row's copies together, as a script cannot. cjive needs clusters.
      local methods = ({ cujive = { "residual", "wild" }, cjive = {} })[estimator]
      for _, method in ipairs(methods or { "residual", "wild", "pairs" }) do
        local own = run(fit, { estimator = estimator, method = method, reps = 3 })
        local scripted = run(fit, {
          method = method,
          reps = 3,
          statistic = function(replicate)
            return replicate:estimate(estimator)
          end,
          statistic_se = function(replicate)
            return replicate:se(estimator, own.inference)
          end,
        })
        assert.equal(fit:estimate(estimator), own.estimate)
        assert.equal(own:draws():to_csv(), scripted:draws():to_csv())
      end
    end
  end)

  it("gives those replicates too by its shortcut for rows that pool into cells", function()
    local rows = {}
    for i = 1, 12 * #judges do
      rows[i] = i % #judges + 1
    end
    local repeated = assert(judges:take(rows))
    for _, options in ipairs({ {}, { weights = "w" } }) do
      local fit = assert(mdiv.fit("I(y + 1e6) ~ 1 | court | x ~ judge", repeated, options))
      local full = run(fit, {
        reps = 5,
        statistic = function(replicate)
          return { replicate:estimate("liml"), (replicate:se("liml", "re")) }
        end,
      })
      local pooled = run(fit, { reps = 5 }):draws()
      -- They differ in rounding, which shows that the shortcut was taken.
      assert.are_not.same(full.terms[1].draws, pooled:column("estimate"):to_table())
      for i = 1, 5 do
        assert.near(full.terms[1].draws[i], pooled:column("estimate")[i], 1e-9)
        assert.near(full.terms[2].draws[i], pooled:column("se")[i], 1e-10)
      end
    end
  end)

  it("has a row for each of several regressors", function()
    local fit = fit_of(nil, "y2 ~ age | court | x + x2 ~ judge")
    local result = run(fit, { reps = 199 })
    for j, term in ipairs({ "x", "x2" }) do
      assert.equal(fit:estimate("liml", term), result.terms[j].estimate)
      assert.near(1, result.terms[j].spread / fit:se("liml", "md", term), 0.35)
    end
    assert.same(
      { "replicate", "estimate_x", "se_x", "estimate_x2", "se_x2" },
      result:draws():names()
    )
    assert.equal("unsupported", select(3, mdiv.bootstrap(fit, { estimator = "ijive" })))
  end)

  it("counts failures by reason, and gives no interval past a tenth", function()
    local function failing_one_in(period)
      local calls = -1
      return run(fit_of(), {
        reps = 100,
        statistic = function(replicate)
          calls = calls + 1
          if calls % period == 1 then
            return nil, "no luck"
          end
          return replicate:estimate()
        end,
      })
    end
    local some, many = failing_one_in(10), failing_one_in(9)
    assert.same({ { reason = "no luck", count = 10 } }, some.failures)
    assert.same({ 10, 90 }, { some.failed, #some.terms[1].draws })
    assert.is_nil(some:draws():column("estimate")[1])
    assert.is_number(some.ci_low)
    assert.matches("In 10: no luck", tostring(some))
    assert.is_nil(many.ci_low)
    assert.equal("warning", note(many, "too_many_failures").severity)
  end)

  it("counts the core's failures, and refuses a first stage that is all noise", function()
    local draws = matrix.normal(200, 22, { seed = 4 })
    local z, v = draws:slice(1, 200, 1, 20), draws:col(21)
    local function fit_with(x)
      return assert(mdiv.fit({ y = x + draws:col(22), x = x, z = z }))
    end
    local weak = run(fit_with(v + 0.25 * z:col(1)), { reps = 200, estimator = "mbtsls" })
    assert.is_true(weak.failed > 0)
    assert.matches("no better than noise", weak.failures[1].reason)
    local design = assert(mdiv.design({ z = z }))
    local none = design:residuals(draws:slice(1, 200, 21, 22)) + 0.01 * z:slice(1, 200, 1, 2)
    local _, message, code =
      mdiv.bootstrap(assert(design:fit({ y = none:col(1), x = none:col(2) })))
    assert.equal("undefined", code)
    assert.matches("use a confidence set", message)
  end)

  it("says where theory does not back a method", function()
    local plain, clustered = fit_of(), fit_of({ cluster = "court" })
    assert.is_nil(note(run(plain, { reps = 1 }), "bootstrap_theory"))
    assert.equal(
      "warning",
      note(run(plain, { reps = 1, method = "pairs" }), "bootstrap_theory").severity
    )
    assert.truthy(note(run(plain, { reps = 1, method = "wild" }), "bootstrap_theory"))
    assert.truthy(note(run(plain, { reps = 1, estimator = "tsls" }), "bootstrap_bias"))
    assert.truthy(
      note(run(clustered, { reps = 1, method = "residual" }), "bootstrap_ignores_clusters")
    )
  end)

  it("warns of the wild bootstrap with many instruments, and of a doubled bias", function()
    local function severity(code, options, formula)
      options.reps = 1
      return note(run(fit_of(nil, formula), options), code).severity
    end
    assert.equal("warning", severity("bootstrap_theory", { method = "wild" }))
    assert.equal("note", severity("bootstrap_theory", { method = "wild" }, "y ~ 1 | x ~ y2 + w"))
    assert.equal("note", severity("bootstrap_bias", { estimator = "tsls", interval = "basic" }))
    assert.equal(
      "warning",
      severity("bootstrap_bias", { estimator = "tsls", interval = "percentile" })
    )
  end)

  it("says so when statistic_se has no error for one of the statistic's values", function()
    local result = run(fit_of(), {
      reps = 39,
      statistic = function(replicate)
        return { effect = replicate:estimate() }
      end,
      statistic_se = function(replicate)
        return replicate:se()
      end,
    })
    assert.is_nil(result.ci_low)
    assert.matches(
      "statistic_se gave no positive error for effect",
      note(result, "undefined").message
    )
  end)

  it("stops when the progress function says so", function()
    local fit = fit_of()
    local previous = mdiv.configure({
      progress = function(stage)
        return stage ~= "bootstrapping"
      end,
    })
    finally(function()
      mdiv.configure(previous)
    end)
    for _, method in ipairs({ "residual", "pairs" }) do
      assert.equal("cancelled", select(3, mdiv.bootstrap(fit, { method = method, threads = 1 })))
    end
  end)

  it("raises for a wrong call", function()
    local fit = fit_of()
    raises("needs a fit", mdiv.bootstrap, FORMULA)
    raises("did you mean 'reps'", mdiv.bootstrap, fit, { rep = 9 })
    raises("reps must be", mdiv.bootstrap, fit, { reps = 0 })
    raises("needs the option cluster", mdiv.bootstrap, fit, { method = "cluster" })
    raises(
      "needs a standard error",
      mdiv.bootstrap,
      fit,
      { estimator = "psd", inference = "boundary" }
    )
    raises("one or the other", mdiv.bootstrap, fit, { estimator = "liml", statistic = print })
    raises(
      "needs statistic_se",
      mdiv.bootstrap,
      fit,
      { interval = "symmetric_t", statistic = print }
    )
    raises("must give a number", mdiv.bootstrap, fit, { statistic = tostring })
  end)
end)
