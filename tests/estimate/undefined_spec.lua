local agree = require("support.agree")
local fails = require("support.fails")
local judges = require("support.judges")
local mdiv = require("mdiv")
local raises = require("support.raises")

describe("instruments that are no better than noise", function()
  local draws = mdiv.matrix.normal(80, 8, { seed = 5 })
  local fit = assert(mdiv.fit({ y = draws:col(1), x = draws:col(2), z = draws:slice(1, 80, 3, 8) }))

  it("leave the many-instrument errors undefined, for one stated reason", function()
    assert.is_true(fit:quantity("roots"):get(2) < fit.k / fit.n)
    local reason = fails("undefined", "no better than noise", fit:estimate("emd"))
    for _, pair in ipairs({
      { "liml", "re" },
      { "liml", "il" },
      { "liml", "md" },
      { "mbtsls", "conventional" },
      { "mbtsls", "umd" },
      { "psd", "boundary" },
    }) do
      assert.is_number(fit:estimate(pair[1]))
      fails("undefined", reason, fit:interval(table.unpack(pair)))
    end
    assert.is_number(fit:se("liml", "lil"))
  end)

  it("include those whose root passes k/n only by rounding", function()
    local t = { { 0, 0 }, { 0, 0.1 + 2e-17 } }
    local edge = mdiv.from_summary({ s = mdiv.matrix.identity(2), t = t, n = 10, k = 1, l = 0 })
    fails("undefined", "no better than noise", edge:se("liml", "re"))
  end)

  it("put lambda at zero", function()
    assert.same({ 0, 0 }, { fit:quantity("lambda_re"), (fit:quantity("lambda_il")) })
    assert.equal(0, fit:quantity("xi_re"):norm())
    agree(fit:quantity("omega_re"), fit:quantity("omega_il"))
  end)
end)

describe("two regressors with the same first stage", function()
  it("give a fit whose rank statistic is zero", function()
    local data = judges.data()
    local x = mdiv.matrix(data:column("x"))
    local design = mdiv.design({ z = data:column("judge") })
    local twin = x + design:residuals(mdiv.matrix(data:column("x2")), "all")
    local fit = assert(design:fit({ y = data:column("y"), x = x:cbind(twin) }))
    assert.is_true(fit.first_stage_f < 1e-12 and fit:quantity("regressor_f"):range() > 1)
    assert.is_number(fit:se("ols", "robust", fit.endogenous[1]))
    fails("undefined", "cannot be told apart", fit:estimate("tsls", fit.endogenous[1]))
    fails("undefined", "cannot be told apart", fit:test("sargan"))
  end)
end)

describe("a singular S", function()
  local function with_rest(noise)
    return judges.fit("y2 ~ 1 | court | x + rest ~ judge + age", nil, {
      rest = function(row)
        return row.age - row.x + noise * row.x2
      end,
    })
  end
  local fit = with_rest(0)

  it("has an infinite root, and no EMD", function()
    assert.equal(math.huge, fit:quantity("roots"):get(3))
    fails("undefined", "singular", fit:estimate("emd", "x"))
  end)

  it("has the tests and errors that a nearly singular one tends to", function()
    local near = with_rest(1e-4)
    agree(near:test("modified_cd").p, fit:test("modified_cd").p, 1e-3)
    agree(near:covariance("liml", "md"), fit:covariance("liml", "md"), 1e-3)
    agree(near:covariance("mbtsls", "umd"), fit:covariance("mbtsls", "umd"), 1e-3)
  end)
end)

describe("there is no number", function()
  it("for an outcome that the regressor fits exactly", function()
    local data = judges.data({
      y = function(row)
        return 2.1 * row.x + row.age
      end,
    })
    fails("exact_fit", "exact combination", mdiv.fit(judges.ONE, data))
  end)

  it("for the errors of a kappa that is too large", function()
    fails("undefined", "kappa is too large", judges.fit(nil, { kappa = 5 }):se("kclass"))
  end)

  it("for clustered errors when the instrument picks out a cluster", function()
    local fit = judges.fit("y ~ 1 | x ~ old", { cluster = "old" }, {
      old = function(row)
        return row.age > 40
      end,
    })
    fails("undefined", "not positive", fit:se("tsls", "cluster"))
    fails("undefined", "variance is zero", fit:quantity("effective_f"))
  end)

  it("for errors that need skewness, when no judge has more than two cases", function()
    local judge, draws = {}, mdiv.matrix.normal(120, 3, { seed = 1 })
    local x = draws:col(1):map(function(value, i)
      judge[i] = i <= 100 and (i + 1) // 2 or i
      return value + 2 * draws:get(judge[i], 2)
    end)
    local fit = assert(mdiv.fit({ y = x + draws:col(3), x = x, z = mdiv.factor(judge) }))
    fails("undefined", "skewness cannot be estimated", fit:se("liml", "md"))
    assert.is_number(fit:se("liml", "re"))
  end)

  it("for a pair with no theory", function()
    local one, two = judges.fit().handle, judges.fit(judges.TWO).handle
    fails("unsupported", "it has md", one:covariance("emd", "robust"))
    fails("unsupported", "need a cluster variable", one:covariance("tsls", "cluster"))
    fails("unsupported", "no standard error", one:covariance("psd", "boundary"))
    fails("unsupported", "several endogenous", two:covariance("liml", "re"))
    fails("unsupported", "one endogenous regressor", two:estimate("ijive"))
  end)
end)

describe("a fit from published numbers", function()
  local full = judges.fit()

  local function published(changes)
    local given = { s = full:quantity("s"), t = full:quantity("t"), n = 600, k = 90, l = 31 }
    for name, value in pairs(changes or {}) do
      given[name] = value
    end
    return mdiv.from_summary(given)
  end

  it("gives what S and T determine, and says what needs the rows", function()
    local fit = assert(published())
    for _, inference in ipairs({ "conventional", "lil", "re", "il" }) do
      assert.same(full:interval("liml", inference), fit:interval("liml", inference))
    end
    assert.same(full:test("sargan"), fit:test("sargan"))
    assert.same(full:confidence_set("clr"), fit:confidence_set("clr"))
    fails("undefined", "without the rows", fit:test("modified_cd"))
    fails("undefined", "without the rows", fit.handle:covariance("liml", "robust"))
    fails("undefined", "without the rows", fit.handle:estimate("ujive"))
  end)

  it("refuses matrices that cannot be S or T", function()
    raises("S must be symmetric", published, { s = { { 1, 0.2 }, { 0.3, 1 } } })
    raises("S must be positive semi-definite", published, { s = { { 1, 2 }, { 2, 1 } } })
    raises("T must be positive semi-definite", published, { t = { { -1, 0 }, { 0, 1 } } })
    raises("not finite", published, { t = { { 1, 0 }, { 0, math.huge } } })
    fails("exact_fit", "fitted exactly", published({ s = { { 1, 0 }, { 0, 0 } } }))
    local ones = mdiv.matrix.ones(2, 2)
    fails("exact_fit", "collinear", published({ s = ones, t = ones }))
  end)

  it("refuses sizes that cannot be", function()
    fails("data", "too few", published({ n = 121 }))
    fails("data", "too few", published({ k = math.maxinteger, l = math.maxinteger }))
    fails("not_identified", "fewer instruments", published({ k = 0 }))
    fails("limit", "past the limit", published({ n = math.maxinteger }))
  end)
end)

describe("a jackknife whose scores cancel in every cluster", function()
  it("has no clustered error, rather than one that is only rounding", function()
    local fit = assert(mdiv.fit({
      y = { 0, 1, 2, 2, 2 },
      x = { 0, 1, 0, 0, 0 },
      z = { 0, 1, 0, 0, 1 },
      cluster = { 0, 0, 0, 0, 2 },
    }))
    assert.is_true(fit:se("jive1", "robust") > 0.1)
    fails("undefined", "variance", fit:se("jive1", "cluster"))
  end)
end)
