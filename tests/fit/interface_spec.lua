local agree = require("support.agree")
local matrix = require("mdiv.matrix")
local mdiv = require("mdiv")
local messages = require("support.messages")
local raises = require("support.raises")
local textbook = require("support.textbook")

local FORMULA = "y ~ age | court | x ~ judge"
local data = assert(mdiv.read("examples/judges.csv"))

local function fit(options, formula)
  return assert(mdiv.fit(formula or FORMULA, data, options))
end

local function arrays(extra)
  local given = { y = "y", x = "x", z = "judge", w = "age", fixed_effects = "court" }
  for name, column in pairs(given) do
    given[name] = data:column(column):to_table()
  end
  for name, value in pairs(extra or {}) do
    given[name] = value
  end
  return given
end

local function rows_of(result, only_main)
  local names = {}
  for _, row in ipairs(result:to_table().estimates) do
    names[#names + 1] = (row.main or not only_main) and row.estimator .. " " .. row.inference or nil
  end
  return table.concat(names, ", ")
end

describe("a fit", function()
  it("answers for any estimator, whatever its table shows", function()
    local tsls = fit({ estimators = "tsls" })
    assert.equal("tsls conventional, tsls robust, tsls hte, tsls adjusted", rows_of(tsls))
    agree(0.08642552916051661, tsls:se("liml", "re"), 1e-9)
    assert.equal(tsls:se("liml", "md"), tsls:se())
    assert.same({ tsls:ci("emd") }, { tsls:interval("emd").ci_low, tsls:interval("emd").ci_high })
  end)

  it(
    "shows each main estimator's best error, and the clustered ones when there are clusters",
    function()
      assert.equal(
        "ols robust, tsls robust, liml md, mbtsls umd, emd md, ujive hte, cujive adjusted",
        rows_of(fit(), true)
      )
      assert.equal(
        "ols cluster, tsls cluster, liml cluster, "
          .. "mbtsls cluster, emd md, ujive cluster, cujive adjusted",
        rows_of(fit({ cluster = "court" }), true)
      )
    end
  )

  it("lets every option take effect", function()
    assert.matches("kclass robust", rows_of(fit({ kappa = 1 }), true))
    agree(fit():estimate("tsls"), fit({ kappa = 1 }):estimate("kclass"), 1e-13)
    assert.matches("fuller robust", rows_of(fit({ fuller_c = 4 }), true))
    assert.matches("md md", rows_of(fit({ md_weight = matrix.identity(3) }), true))
    assert.is_true(fit({ level = 0.5 }):ci() > fit():ci())
    assert.is_true(fit({ small = true }):se("tsls") > fit():se("tsls"))
    assert.is_true(fit({ where = "age < 40" }).n < #data)
    local tests = fit({ beta0 = 0.4 }):to_table().tests
    assert.same(fit():test("clr", 0.4), tests[#tests - 1])
    assert.same(fit():test("jackknife_score", 0.4), tests[#tests])
    local sets = fit({ sets = "robust_ar" }):to_table().sets
    assert.same(fit():confidence_set("robust_ar"), sets[#sets].intervals)
    local shown = fit({ show = { "controls", "first_stage" }, estimators = "liml,emd" }):to_table()
    assert.same({ 1, 91, nil }, { #shown.controls, #shown.first_stage, shown.reduced_form })
  end)

  it("raises for a caller's mistake", function()
    raises("unknown option 'clusters'; did you mean 'cluster'?", fit, { clusters = "court" })
    raises("level must be a number between 0 and 1", fit, { level = 95 })
    raises("unknown estimator 'lim'", fit, { estimators = { "lim" } })
    raises("kclass needs the option kappa", fit, { estimators = "kclass" })
    raises("unknown moments 'exactly'", fit, { moments = "exactly" })
    raises("expected a formula and then the data", mdiv.fit, data, FORMULA)
    local judges = fit()
    raises("ols has no md error; it has conventional, robust", judges.se, judges, "ols", "md")
    raises("unknown endogenous regressor 'age'", judges.estimate, judges, "liml", "age")
    raises("sargan is not a test of beta0", judges.test, judges, "sargan", 1)
  end)

  it("gives nil and a reason for what does not apply", function()
    assert.equal("unsupported", select(3, fit():se("liml", "cluster")))
    assert.equal("unsupported", select(3, fit():se("cjive")))
    assert.equal("unsupported", select(3, fit():estimate("cjive")))
    assert.equal("unsupported", select(3, mdiv.bootstrap(fit(), { estimator = "cjive" })))
    assert.matches(
      "cjive needs clusters",
      select(2, mdiv.fit(FORMULA, data, { estimators = "cjive" }))
    )
    assert.equal("undefined", select(3, fit():se("psd", "boundary")))
    assert.equal("unsupported", select(3, fit(nil, "y ~ 1 | x ~ age"):test("sargan")))
  end)

  it("gives each caller a table of its own", function()
    local judges = fit()
    judges:to_table().estimates[1].se = 0
    assert.equal(judges:se("ols", "conventional"), judges:to_table().estimates[1].se)
  end)

  it("raises once it is closed", function()
    local judges = fit()
    judges:close()
    judges:close()
    raises("closed", judges.estimate, judges)
  end)
end)

describe("several endogenous regressors", function()
  local TWO = "y2 ~ age | court | x + x2 ~ judge"

  it("need the term's name, last, and have a full covariance matrix", function()
    local two = fit(nil, TWO)
    raises("name one of the endogenous regressors, last: x, x2", two.se, two, "liml", "md")
    local covariance = two:covariance("emd", "md")
    agree(two:se("emd", "md", "x2") ^ 2, covariance:get(2, 2), 1e-13)
    agree(covariance:t(), covariance, 1e-13)
    assert.not_equal(0, covariance:get(1, 2))
  end)

  it("never fall back in silence on what is for one", function()
    assert.matches("ijive", messages(fit({ estimators = "all" }, TWO)).unsupported)
    assert.equal("unsupported", select(3, fit(nil, TWO):estimate("ijive", "x")))
    assert.equal("unsupported", select(3, fit(nil, TWO):se("ujive", "hte", "x")))
    assert.equal("unsupported", select(3, mdiv.fit(TWO, data, { estimators = "ijive" })))
    assert.equal("unsupported", select(3, mdiv.fit(TWO, data, { sets = "clr" })))
    assert.equal("unsupported", select(3, mdiv.fit(TWO, data, { beta0 = 1 })))
  end)
end)

describe("matrices", function()
  local expected = fit()

  it("give what the formula gives, for each estimator's own function", function()
    for _, estimator in ipairs({
      "ols",
      "tsls",
      "liml",
      "fuller",
      "btsls",
      "mbtsls",
      "emd",
      "psd",
      "ujive",
    }) do
      local result = assert(mdiv[estimator](arrays()))
      agree(expected:estimate(estimator), result.estimate, 1e-12)
      local count = 0
      for inference, se in pairs(result.se) do
        agree(expected:se(estimator, inference), se, 1e-12)
        count = count + 1
      end
      assert.is_true(count > 0)
    end
    assert.is_nil(mdiv.tsls(arrays()).se.md)
  end)

  it("take a factor as codes, as dummies or among other blocks", function()
    local given = arrays()
    local dummies, court = textbook.dummies(given.z), mdiv.factor(given.fixed_effects)
    local result =
      mdiv.liml({ y = given.y, x = given.x, z = dummies, w = { matrix(given.w), court } })
    assert.same({ 90, 31 }, { result.k, result.l })
    agree(expected:se("liml", "md"), result.se.md, 1e-11)
  end)

  it("leave out rows of weight zero", function()
    local weights = data:column("w"):to_table()
    weights[3], weights[10] = 0, 0
    local with = assert(mdiv.fit(arrays({ weights = weights })))
    local same = assert(mdiv.data(data))
    same:add("kept", weights)
    agree(assert(mdiv.fit(FORMULA, same, { weights = "kept" })):se(), with:se(), 1e-12)
    assert.same({ #data - 2, #data }, { with.n, #with:residuals() })
    assert.is_nil(with:residuals()[3])
  end)

  it("are checked", function()
    raises("y is 2x1, but z has 600 rows", mdiv.fit, arrays({ y = { 1, 2 } }))
    raises("w is 1x1, but z has 600", mdiv.fit, arrays({ w = { 1 } }))
    raises("y must be one column, not 600x2", mdiv.fit, arrays({ y = matrix.ones(600, 2) }))
    raises("x must be numbers", mdiv.fit, arrays({ x = data:column("judge") }))
    raises("unknown option 'where'", mdiv.fit, arrays({ where = "age > 1" }))
    raises("z must be given", mdiv.fit, { y = { 1 }, x = { 1 } })
    local _, message, code = mdiv.fit(arrays({ w = matrix.ones(600, 2):set(4, 2, 1 / 0) }))
    assert.same({ "w2 is missing or infinite in 1 of 600 rows", "data" }, { message, code })
    assert.equal("data", select(3, mdiv.fit(arrays({ weights = matrix.ones(600) * -1 }))))
    assert.equal("limit", select(3, mdiv.fit(arrays({ x = matrix.normal(600, 40, { seed = 1 }) }))))
  end)

  it("may be changed after the fit without changing it", function()
    local y, w = matrix(data:column("y")), matrix(data:column("age"))
    local lazy = assert(mdiv.fit(arrays({ y = y, w = w })))
    y:set(1, 1, 1e6)
    w:set(1, 1, 1e6)
    agree(expected:se("ujive"), lazy:se("ujive"), 1e-12)
  end)
end)

describe("a design", function()
  it("is factorised once, and fitted to many outcomes", function()
    local design <close> = assert(mdiv.design(FORMULA, data))
    assert.equal(fit():se(), design:fit():se())
    local other = assert(design:fit({ y = data:column("y2"), level = 0.9 }))
    assert.same({ fit({ level = 0.9 }, "y2 ~ age | court | x ~ judge"):ci() }, { other:ci() })
    other:close()
    assert.equal(fit():estimate(), design:fit():estimate())
  end)

  it("closes its fits with it", function()
    local given = arrays()
    local design = assert(mdiv.design({ z = given.z }))
    local result = assert(design:fit({ y = given.y, x = given.x }))
    raises("x must be given", design.fit, design, { y = given.y })
    design:close()
    raises("closed", result.se, result)
  end)
end)
