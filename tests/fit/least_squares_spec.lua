local agree = require("support.agree")
local fails = require("support.fails")
local list = require("mdiv.list")
local matrix = require("mdiv.matrix")
local mdiv = require("mdiv")
local raises = require("support.raises")
local textbook = require("support.textbook")

local N, GROUPS, A_LEVELS, B_LEVELS = 200, 5, 20, 16

local v = { y = {}, x = {}, kind = {}, g = {}, w = {}, a = {}, b = {}, ab = {} }
math.randomseed(5)
for i = 1, N do
  v.a[i], v.b[i], v.g[i] = i % A_LEVELS, (i * 7 // 3) % B_LEVELS, math.random(GROUPS)
  v.ab[i], v.kind[i], v.w[i] = 100 * v.a[i] + v.b[i], i % 3 == 0 and "q" or "p", 0.5 + math.random()
  v.x[i] = math.random() + math.sin(v.a[i]) + math.cos(v.b[i])
  v.y[i] = v.x[i] + v.g[i] + math.sin(3 * v.a[i]) + math.cos(2 * v.b[i]) + v.x[i] * math.random()
end
local data = assert(mdiv.data(v))

local roots = matrix(v.w):sqrt()
local effects = textbook.dummies(v.g):mul(roots)
local X = matrix.cbind(v.x, textbook.dummies(v.kind):col(2)):mul(roots):cbind(effects)
local y, K = matrix(v.y):mul(roots), 2 + GROUPS
local beta = X:least_squares(y)
local e, bread = y - X * beta, X:crossprod():inverse()

local function squares(values)
  return values:crossprod():scalar()
end

local function sandwich(codes)
  local scores = X:mul(e)
  return bread * (codes and textbook.dummies(codes):crossprod(scores) or scores):crossprod() * bread
end

local function cluster_factor(clusters)
  return (N - 1) / (N - K) * clusters / (clusters - 1)
end

describe("least squares", function()
  for name, case in pairs({
    conventional = { { inference = "conventional" }, bread * (squares(e) / (N - K)), N - K },
    robust = { {}, sandwich() * (N / (N - K)), N - K },
    clustered = { { cluster = "a" }, sandwich(v.a) * cluster_factor(A_LEVELS), A_LEVELS - 1 },
    ["two-way"] = {
      { cluster = "a,b" },
      (sandwich(v.a) + sandwich(v.b) - sandwich(v.ab)) * cluster_factor(B_LEVELS),
      B_LEVELS - 1,
    },
  }) do
    it(("equals the dense formulas, with %s errors"):format(name), function()
      local options, variance, df = table.unpack(case)
      options.weights = "w"
      local result = assert(mdiv.regress("y ~ x + kind | g", data, options))
      for j, term in ipairs({ "x", "kind[q]" }) do
        agree(beta:get(j), result:coefficient(term).estimate)
        agree(math.sqrt(variance:get(j, j)), result:coefficient(term).se, 1e-10)
      end
      local slopes = beta:slice(1, 2)
      local wald = slopes:crossprod(variance:slice(1, 2, 1, 2):solve(slopes)):scalar()
      agree(wald / 2, result.joint_f.statistic, 1e-10)
      assert.same({ N, K, 2, df }, { result.n, result.rank, result.joint_f.df, result.joint_f.df2 })
    end)
  end

  it("measures the fit about the mean, and within the fixed effects", function()
    local result = assert(mdiv.regress("y ~ x + kind | g", data, { weights = "w" }))
    local mean = roots:least_squares(y)
    agree(mean:scalar(), result.outcome_mean)
    agree(1 - squares(e) / squares(y - roots * mean), result.r_squared)
    agree(1 - squares(e) / squares(y - effects * effects:least_squares(y)), result.within_r_squared)
    assert.is_nil(assert(mdiv.regress("y ~ x", data)).within_r_squared)
  end)

  it("agrees with a fit's OLS and first stage, under two-way clusters too", function()
    local options = { cluster = "a,b", weights = "w" }
    local fit = assert(mdiv.fit("y ~ kind | g | x ~ I(a > 9)", data, options))
    local result = assert(mdiv.regress("y ~ x + kind | g", data, options))
    agree(fit:se("ols", "cluster"), result:coefficient("x").se, 1e-10)
    agree(fit:controls("ols")[1].se, result:coefficient("kind[q]").se, 1e-10)
    local stage = assert(mdiv.regress("x ~ kind + I(a > 9) | g", data, options))
    agree(fit:first_stage()[2].se, stage.coefficients[2].se, 1e-10)
  end)

  it("with frequency weights equals the regression on repeated rows", function()
    local repeated = {}
    for i = 1, N do
      for _ = 1, v.g[i] do
        repeated[#repeated + 1] = i
      end
    end
    for _, options in ipairs({ {}, { inference = "conventional" }, { cluster = "a" } }) do
      local expected = assert(mdiv.regress("y ~ x + kind | b", data:take(repeated), options))
      options.frequency_weights = "g"
      local found = assert(mdiv.regress("y ~ x + kind | b", data, options))
      for _, field in ipairs({ "n", "outcome_mean", "r_squared", "within_r_squared" }) do
        agree(expected[field], found[field])
      end
      agree(expected.coefficients[1].se, found.coefficients[1].se, 1e-10)
      agree(expected.joint_f.statistic, found.joint_f.statistic, 1e-10)
    end
  end)

  it("gives a mean and its error from a constant alone", function()
    local row = assert(mdiv.regress("y ~ 1", data)):coefficient("(constant)")
    agree(matrix(v.y):mean(), row.estimate)
    agree(math.sqrt(squares(matrix(v.y) - row.estimate) / (N - 1) / N), row.se)
  end)

  it("says what it dropped, and why an error is absent", function()
    local result = assert(mdiv.regress("y ~ x + g | g", data))
    assert.matches(
      "regressors: g%.",
      list.where(result.notes, "code", "controls_dropped")[1].message
    )
    result = assert(mdiv.regress("y ~ factor(g)", data, { cluster = "g" }))
    assert.is_nil(result.coefficients[2].se)
    assert.matches("No standard error", list.where(result.notes, "code", "undefined")[1].message)
  end)

  it("refuses what it cannot do", function()
    raises("use mdiv fit", mdiv.regress, "y ~ 1 | x ~ kind", data)
    raises("need the option cluster", mdiv.regress, "y ~ x", data, { inference = "cluster" })
    raises("would ignore", mdiv.regress, "y ~ x", data, { inference = "robust", cluster = "a" })
    raises("unknown option 'estimators'", mdiv.regress, "y ~ x", data, { estimators = "all" })
    fails("data", "too few rows", mdiv.regress("y ~ x", data:head(2)))
  end)
end)
