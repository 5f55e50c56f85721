local agree = require("support.agree")
local distribution = require("mdiv.core").distribution
local judges = require("support.judges")
local mdiv = require("mdiv")
local paper = require("support.paper")

local matrix = mdiv.matrix

describe("the k-class", function()
  it("has OLS, TSLS, LIML and Fuller at their kappas", function()
    local fit = judges.fit(judges.TWO, { fuller_c = 4 })
    local nu = fit.n - fit.k - fit.l
    local liml = 1 + fit.n * fit:quantity("roots"):get(1) / nu
    for estimator, kappa in pairs({ ols = 0, tsls = 1, liml = liml, fuller = liml - 4 / nu }) do
      local chosen = judges.fit(judges.TWO, { kappa = kappa })
      agree(paper.beta(fit, estimator), paper.beta(chosen, "kclass"), nil, estimator)
    end
  end)

  it("has LIML equal to TSLS, and no test, when exactly identified", function()
    local fit = judges.fit("y2 ~ 1 | x + x2 ~ age + w")
    assert.equal(0, fit:quantity("roots"):get(1))
    agree(paper.beta(fit, "tsls"), paper.beta(fit, "liml"))
    assert.equal("unsupported", select(3, fit:test("sargan")))
  end)
end)

describe("TSLS's errors, from the full matrices,", function()
  local n, clusters, columns = 60, 12, 4
  local draws = matrix.normal(n, 9, { seed = 5 })
  local z, w, noise = draws:slice(1, n, 1, 5), draws:col(6), draws:slice(1, n, 7, 9)
  local x = z:slice(1, n, 1, 2) + noise:slice(1, n, 1, 2)
  local y = x:row_sums() + w + noise:row_sums()
  local group, membership = {}, matrix.zeros(n, clusters)
  for i = 1, n do
    group[i] = i % clusters + 1
    membership:set(i, group[i], 1)
  end

  local X, Z = matrix.cbind(x, w, matrix.ones(n)), matrix.cbind(z, w, matrix.ones(n))
  local fitted = Z * Z:least_squares(X)
  local bread, e = fitted:crossprod():inverse(), y - X * fitted:least_squares(y)
  local scores = matrix.diagonal(e) * fitted * bread
  local plain = {
    conventional = bread * e:crossprod():scalar() / n,
    robust = scores:crossprod(),
    cluster = membership:crossprod(scores):crossprod(),
  }

  local function fit_with(small)
    return assert(mdiv.fit({ y = y, x = x, z = z, w = w, cluster = group, small = small }))
  end

  for inference, covariance in pairs(plain) do
    local clustered, block = inference == "cluster", covariance:slice(1, 2, 1, 2)

    it("match for " .. inference .. ", with a normal interval", function()
      local fit = fit_with(false)
      local interval = fit:interval("tsls", inference, fit.endogenous[1])
      agree(block, fit:covariance("tsls", inference))
      agree(1.959963984540054, (interval.ci_high - interval.estimate) / interval.se)
    end)

    it("take Stata's factor and t under `small` for " .. inference, function()
      local fit = fit_with(true)
      local factor = (clustered and (n - 1) * clusters / (clusters - 1) or n) / (n - columns)
      local df = clustered and clusters - 1 or n - columns
      local interval = fit:interval("tsls", inference, fit.endogenous[2])
      agree(factor * block, fit:covariance("tsls", inference))
      agree(0.025, distribution("t_tail", (interval.ci_high - interval.estimate) / interval.se, df))
      agree(2 * distribution("t_tail", interval.estimate / interval.se, df), interval.p)
      agree(fit_with(false):covariance("ols", inference), fit:covariance("ols", inference))
    end)
  end
end)

describe("`small`", function()
  it("leaves alone the errors that Stata does not have", function()
    local plain, small = judges.fit(), judges.fit(nil, { small = true })
    for estimator, inference in pairs({ tsls = "hte", liml = "md", ujive = "robust" }) do
      assert.same(plain:interval(estimator, inference), small:interval(estimator, inference))
    end
  end)
end)

describe("Donald and Newey's criterion", function()
  local largest, candidate = judges.fit("y ~ age | x ~ judge"), judges.fit("y ~ age | x ~ court")

  it("follows its formulas", function()
    local s, b = largest:quantity("s"), matrix({ 1, -largest:estimate("liml") })
    local var_e, var_u, cov = (b:t() * s * b):scalar(), s:get(2, 2), (s * b):get(2)
    local k, rows = candidate.k, candidate.n - candidate.l
    local mallows = ((rows - k) * candidate:quantity("s"):get(2, 2) + 2 * var_u * k) / rows
    for estimator, expected in pairs({
      tsls = cov ^ 2 * k ^ 2 / rows + var_e * (mallows - var_u * k / rows),
      liml = var_e * mallows - cov ^ 2 * k / rows,
      mbtsls = var_e * mallows + cov ^ 2 * k / rows,
      cujive = var_e * mallows + cov ^ 2 * k / rows,
    }) do
      agree(expected, candidate.handle:approximate_mse(estimator, largest.handle), nil, estimator)
    end
  end)

  it("does not exist for the other jackknives", function()
    assert.equal(
      "unsupported",
      select(3, candidate.handle:approximate_mse("ujive", largest.handle))
    )
  end)
end)
