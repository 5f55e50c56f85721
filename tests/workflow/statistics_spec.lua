-- The quick part of docs/validation.md. Each bound is three simulation errors.
local mdiv = require("mdiv")
local record = require("mdiv.record")
local shell = require("support.shell")

---Each method's coverage, each test's rejections and each statistic's mean, by name.
local function shares(options)
  local result, found = assert(mdiv.simulate(options)), {}
  for _, row in ipairs(result.estimates) do
    found[row.estimator .. " " .. row.inference] = row.coverage
  end
  for _, row in ipairs(result.tests) do
    found[row.test] = row.rejection
  end
  for _, row in ipairs(result.statistics) do
    found[row.name] = row.mean
  end
  return found
end

local function assert_nominal(expected, found, reps)
  assert.near(expected, found, 3 * math.sqrt(0.05 * 0.95 / reps))
end

describe("in simulated samples", function()
  it("md errors and the modified test hold with many instruments and skewed errors", function()
    local found = shares({ errors = "skewed", estimators = "tsls,liml,emd,mbtsls", reps = 2000 })
    for _, name in ipairs({ "liml md", "liml re", "emd md", "mbtsls umd" }) do
      assert_nominal(0.95, found[name], 2000)
    end
    assert_nominal(0.05, found.modified_cd, 2000)
    assert.is_true(found["tsls conventional"] < 0.01 and found["liml lil"] < 0.9)
    assert.is_true(found.sargan > 0.15 and found.cragg_donald > 0.08)
  end)

  it("umd covers under direct effects, where LIML fails", function()
    local found = shares({ direct_sd = 0.5, estimators = "liml,mbtsls,psd", reps = 1000 })
    assert_nominal(0.95, found["mbtsls umd"], 1000)
    assert_nominal(0.95, found["psd boundary"], 1000)
    assert.is_true(found["liml md"] < 0.1)
  end)

  it("UJIVE covers under heteroskedasticity, where LIML fails", function()
    local found = shares({ errors = "heteroskedastic", reps = 1000 })
    assert_nominal(0.95, found["ujive hte"], 1000)
    assert.is_true(found["liml md"] < 0.5)
  end)

  it("Anderson-Rubin and CLR keep their size with a few weak instruments", function()
    local found = shares({ k = 5, first_stage_f = 2, endogeneity = 0.9, reps = 2000 })
    assert_nominal(0.05, found.anderson_rubin, 2000)
    assert_nominal(0.05, found.clr, 2000)
  end)

  it("the residual bootstrap covers with many instruments and skewed errors", function()
    local function covers(fit, replicate)
      local result = mdiv.bootstrap(fit, { reps = 99, seed = 1000 + replicate }) or {}
      return result.ci_low ~= nil and result.ci_low <= 0.5 and 0.5 <= result.ci_high
    end
    local found = shares({
      courts = 25,
      strength = 0.12,
      errors = "skewed",
      reps = 600,
      estimators = "ols",
      statistic = covers,
    })
    assert_nominal(0.95, found.statistic, 600)
  end)

  it("the cluster bootstraps cover when clusters share their errors, and md does not", function()
    local function covers(fit, replicate)
      local found = {}
      for _, method in ipairs({ "wild", "cluster" }) do
        local result = mdiv.bootstrap(fit, { method = method, reps = 39, seed = 100 + replicate })
        found[method] = result.ci_low <= 0.5 and 0.5 <= result.ci_high
      end
      return found
    end
    local design = { n = 200, k = 2, l = 1, blocks = 40, cluster = "block", shared = 0.5 }
    local options = { strength = 2, reps = 300, estimators = "liml:md", statistic = covers }
    local found = shares(record.merge(design, options))
    assert_nominal(0.95, found.wild, 300)
    assert_nominal(0.95, found.cluster, 300)
    assert.is_true(found["liml md"] < 0.85)
  end)

  it("CUJIVE's resamples leave out clusters, though most judges are then left with one", function()
    local function bias(fit)
      local term = assert(mdiv.bootstrap(fit, { estimator = "cujive", reps = 19 })).terms[1]
      return term.median_bias / term.sample_se
    end
    local design = { courts = 20, shifts = 2, rate_sd = 0.3, selection = 4 }
    local options = record.merge(design, { reps = 15, estimators = "ols", statistic = bias })
    assert.near(0, assert(mdiv.simulate(options)).statistics[1].median, 0.5)
  end)

  local function validate(...)
    return shell.output({ shell.root .. "/scripts/mdiv", "run", "scripts/validate.lua", ... })
  end

  it("the advice covers in each usual design, or the validation script would fail", function()
    local _, designs = validate(0.1, "usual"):gsub("%*%*[01]%.%d+%*%*", "")
    assert.equal(15, designs)
  end)

  it("the rest of that script runs, and agrees with its reference", function()
    assert.matches("| CUJIVE | cluster |", validate(0.003))
  end)
end)
