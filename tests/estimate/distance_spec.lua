local agree = require("support.agree")
local judges = require("support.judges")
local mdiv = require("mdiv")
local paper = require("support.paper")
local raises = require("support.raises")

local matrix = mdiv.matrix

for count, formula in ipairs({ judges.ONE, judges.TWO }) do
  describe(("minimum distance with %d regressor(s):"):format(count), function()
    local fit = judges.fit(formula)
    local s, t, n, noise = fit:quantity("s"), fit:quantity("t"), fit.n, fit.k / fit.n
    local mu = fit:quantity("mu")
    local efficient = fit:quantity("moment_vcov"):inverse()
    local identity = matrix.identity((efficient:size()))

    local function weighted(weight)
      return judges.fit(formula, { md_weight = weight })
    end

    it("the random-effects estimates come from all roots but the smallest", function()
      local roots, vectors = t:eigen(s)
      local xi = matrix.zeros(count + 1, count + 1)
      for j = 1, count + 1 do
        local loading = s * vectors:col(j)
        if roots:get(j) > roots:range() then
          xi = xi + (roots:get(j) - noise) * loading * loading:t()
        end
      end
      agree(roots:range(), fit:quantity("roots"):get(1))
      agree(xi, fit:quantity("xi_re"))
      agree(((n - fit.k - fit.l) * s + n * (t - xi)) / (n - fit.l), fit:quantity("omega_re"))
    end)

    it("Delta is Lemma 2's", function()
      local mean = paper.a(paper.beta(fit, "liml")) * mu:slice(2)
      local delta = paper.delta(fit, fit:quantity("xi_re"), fit:quantity("omega_re"), mean)
      agree(delta, fit:quantity("moment_vcov"))
    end)

    it("the random-effects weight gives LIML, and J_md as the distance", function()
      local beta = paper.beta(weighted(paper.weight(s)), "md")
      agree(paper.beta(fit, "liml"), beta)
      local excess = fit:quantity("roots"):get(1) - noise
      agree(excess ^ 2, paper.distance(fit, paper.weight(s), beta), 1e-10)
      agree(math.max(excess, 0) ^ 2, fit:quantity("j_md"))
    end)

    it("the weight Delta^-1 gives EMD", function()
      agree(paper.beta(fit, "emd"), paper.beta(weighted(efficient), "md"))
    end)

    it("EMD, and the estimate for any other weight, is the minimiser", function()
      for weight, beta in pairs({
        [efficient] = paper.beta(fit, "emd"),
        [identity] = paper.beta(weighted(identity), "md"),
      }) do
        local least, gradient = paper.distance(fit, weight, beta)
        assert.is_true(gradient:norm() < 1e-12)
        for seed = 1, 30 do
          local step = matrix.normal(count, 1, { seed = seed }) * 10 ^ (1 - seed / 6)
          assert.is_true(paper.distance(fit, weight, beta + step) > least)
        end
      end
    end)

    it("md errors are the sandwich", function()
      agree(
        paper.sandwich(fit, paper.weight(fit:quantity("omega_re"))),
        fit:covariance("liml", "md")
      )
      agree(paper.sandwich(fit, efficient), fit:covariance("emd", "md"))
      agree(paper.sandwich(fit, identity), weighted(identity):covariance("md", "md"))
    end)

    it("MBTSLS's errors are the delta method's, with and without proportionality", function()
      local beta, xi = paper.beta(fit, "mbtsls"), t - noise * s
      local A, xi_xx, D = paper.a(beta), paper.x_block(xi), paper.operators(count + 1)
      local b, x_rows = matrix.rbind({ 1 }, -beta), matrix.identity(count + 1):slice(2)
      local influence = xi_xx:solve(b:t():kron(x_rows) * D)
      for inference, delta in pairs({
        md = paper.delta(fit, A * xi_xx * A:t(), s, A * mu:slice(2)),
        umd = paper.delta(fit, xi, s, mu),
      }) do
        agree(influence * delta * influence:t() / n, fit:covariance("mbtsls", inference))
      end
    end)
  end)
end

describe("the paper's closed forms", function()
  local fit = judges.fit()
  local share, delta, tau = fit.k / fit.n, fit:quantity("delta"), paper.tau(fit)
  local mu, psi3, psi4 = fit:quantity("mu"), fit:quantity("psi3"), fit:quantity("psi4")

  local function third(u, v, w)
    return (u:kron(v):t() * psi3 * w):scalar()
  end

  local function fourth(u, v, w, z)
    return (u:kron(v):t() * psi4 * w:kron(z)):scalar()
  end

  ---V_liml, V_emd and V_Delta. The errors b'v and u'v are uncorrelated.
  local function variances(beta, xi_22, omega)
    local a, b, x = matrix({ beta, 1 }), matrix({ 1, -beta }), matrix({ 0, 1 })
    local sigma2, precision = (b:t() * omega * b):scalar(), (a:t() * omega:solve(a)):scalar()
    local gamma, lambda = (b:t() * omega * x):scalar() / sigma2, xi_22 * precision
    local u, skew, heavy = x - gamma * b, math.sqrt(share) * mu:get(2), share * delta
    local liml = sigma2 * precision / lambda * (1 + tau / lambda)
      + (2 * skew * third(u, b, b) + heavy * (fourth(b, b, u, u) - omega:det())) / xi_22 ^ 2
    local spread = (2 * tau + heavy * (fourth(b, b, b, b) / sigma2 ^ 2 - 3)) * sigma2 ^ 2
    local link = skew * third(b, b, b) + heavy * fourth(u, b, b, b)
    local emd = liml - link ^ 2 / (spread * xi_22 ^ 2)
    return liml, emd, (spread * gamma + link) ^ 2 / (spread * xi_22 ^ 2)
  end

  it("give V_liml and V_emd", function()
    local xi_22 = fit:quantity("xi_re"):get(2, 2)
    local liml, emd = variances(fit:estimate("liml"), xi_22, fit:quantity("omega_re"))
    agree(liml, fit.n * fit:se("liml", "md") ^ 2)
    agree(emd, fit.n * fit:se("emd", "md") ^ 2)
  end)

  it("give V_umd", function()
    local beta, xi, s = fit:estimate("mbtsls"), fit:quantity("xi_umd"), fit:quantity("s")
    local xi_22, b, x = xi:get(2, 2), matrix({ 1, -beta }), matrix({ 0, 1 })
    local _, emd, loss = variances(beta, xi_22, s)
    local skew = 2 * math.sqrt(share) * mu:crossprod(b):scalar() * third(x, x, b)
    local full_rank = (xi:det() * s:get(2, 2) / xi_22 + skew) / xi_22 ^ 2
    agree(emd + loss, fit.n * fit:se("mbtsls", "md") ^ 2)
    agree(emd + loss + full_rank, fit.n * fit:se("mbtsls", "umd") ^ 2)
  end)

  it("give delta for group instruments", function()
    local grouped, reciprocals = judges.fit("y ~ 1 | x ~ judge"), 0
    for _, size in ipairs(judges.data():column("judge"):counts()) do
      reciprocals = reciprocals + 1 / size
    end
    local n, k = grouped.n, grouped.k
    local expected = (n - 1) ^ 2 / ((n - 1 - k) ^ 2 * k) * (reciprocals - (k + 1) ^ 2 / n)
    agree(expected, grouped:quantity("delta"))
  end)
end)

describe("with weak instruments and a smallest root far below k/n,", function()
  it("the descent for two regressors still finds LIML", function()
    local mix = matrix({ { 1, 0.9, 0.3 }, { 0.2, 1, -0.5 }, { 0.4, 0.1, 1 } })
    local s, t = mix:crossprod(), mix:t() * matrix.diagonal({ 0.01, 0.102, 0.11 }) * mix
    local fit = mdiv.from_summary({ s = s, t = t, n = 500, k = 50, l = 5 })
    assert(fit.handle:set_md_weight(paper.weight(s)))
    agree(paper.beta(fit, "liml"), matrix(assert(fit.handle:estimate("md"))), 1e-10)
  end)
end)

describe("a weight matrix", function()
  it("must be symmetric and positive definite", function()
    local skew, indefinite = matrix.identity(3):set(1, 2, 0.5), matrix.diagonal({ 1, -1, 1 })
    raises("must be symmetric", judges.fit, nil, { md_weight = skew })
    raises("must be positive definite", judges.fit, nil, { md_weight = indefinite })
    raises("not finite", judges.fit, nil, { md_weight = matrix.identity(3) * math.huge })
  end)
end)
