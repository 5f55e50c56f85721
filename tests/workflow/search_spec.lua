local mdiv = require("mdiv")
local messages = require("support.messages")
local raises = require("support.raises")

---Only z1 to z5, of 60 instruments, move x.
local function sample(seed)
  local columns, names = {}, {}
  for i, values in ipairs(mdiv.matrix.normal(64, 400, { seed = seed }):to_table()) do
    names[i] = ({ "a", "b", "u", "v" })[i - 60] or "z" .. i
    columns[names[i]] = values
  end
  local data = assert(mdiv.data(columns, { names = names }))
  assert(data:add("x", "0.3 * (z1 + z2 + z3 + z4 + z5) + a + 0.6 * u + 0.8 * v"))
  assert(data:add("y", "0.5 * x + a + u"))
  return data
end

local data = sample(1)

local function search(options, formula)
  return assert(mdiv.search(formula or "y ~ 1 | x ~ z1", data, options))
end

local function each(result, field)
  local values = {}
  for i, row in ipairs(result.specifications) do
    values[i] = row[field] or false
  end
  return values
end

describe("mdiv.search", function()
  it("picks the real instruments out of noise", function()
    local options = { instruments = { "z6..z30", "z1..z60", "z1..z5", "z1..z2" }, controls = "a" }
    for seed = 1, 20 do
      for _, estimator in ipairs({ "liml", "tsls", "mbtsls" }) do
        options.estimator = estimator
        assert.equal(
          "y ~ a | x ~ z1..z5",
          mdiv.search("y ~ 1 | x ~ z1", sample(seed), options).best
        )
      end
    end
  end)

  it("gives each model's own fit, and Donald and Newey's criterion as it is defined", function()
    local largest = assert(mdiv.fit("y ~ 1 | x ~ z1..z20", data))
    local s, b = largest:quantity("s"), mdiv.matrix({ 1, -largest:estimate("liml") })
    local var_e, var_u, covariance = (b:t() * s * b):scalar(), s:get(2, 2), (s * b):get(2)
    for _, row in ipairs(search({ instruments = { "z1..z20", "z1..z5" } }).specifications) do
      local fit = assert(mdiv.fit(row.formula, data))
      assert.same(
        { fit.n, fit.k, fit.l, fit:estimate("liml"), fit:se("liml", "md"), fit.first_stage_f },
        { row.n, row.k, row.l, row.estimate, row.se, row.first_stage_f }
      )
      assert.equal((fit:test("modified_cd") or {}).p, row.overid_p)
      local unexplained, rows =
        fit.design:residuals(data:column("x")):crossprod():scalar(), fit.n - fit.l
      local mallows = (unexplained + 2 * var_u * fit.k) / rows
      assert.near(var_e * mallows - covariance ^ 2 * fit.k / rows, row.mse, 1e-12)
    end
  end)

  it("tries each block of controls with and without, and reports under them all", function()
    local result = search({ instruments = "z1..z5", controls = { "a", "b" } })
    assert.same({ 1, 1, 2, 2, 2, 2, 3, 3 }, each(result, "l"))
    assert.same({ false, true, false, true, false, true, false, true }, each(result, "chosen"))
    assert.equal("y ~ a + b | x ~ z1..z5", result.best)
    assert.equal(result.specifications[8].estimate, result:fit():estimate())
    assert.equal(result.specifications[3].estimate, result:fit(3):estimate())
  end)

  it("nests ordered blocks", function()
    assert.same(
      { 1, 3, 5 },
      each(search({ instruments = { "z2..z3", "z4..z5" }, nested = true }), "k")
    )
    assert.same({ 1, 2, 3 }, each(search({ controls = { "a", "b" }, nested_controls = true }), "l"))
  end)

  it("fits all that it compares on one sample", function()
    local gappy = sample(1)
    for name, missing_row in pairs({ z_gap = 1, w_gap = 2, y_gap = 3 }) do
      local values = gappy:column("z" .. missing_row + 1):to_table()
      values[missing_row] = 0 / 0
      assert(gappy:add(name, values))
    end
    local options = { instruments = "z_gap", controls = "w_gap", outcomes = "y_gap" }
    local result = assert(mdiv.search("y ~ 1 | x ~ z1", gappy, options))
    assert.same({ 397, 397, 397, 397, 397, 397, 397, 397 }, each(result, "n"))
    assert.equal("rows_missing", result.notes[1].code)
    assert.equal(397, result:fit().n)
  end)

  it("adds outcomes and subsamples, which never change the best", function()
    local result = search({ outcomes = "I(2 * y)", subsamples = "b > 0", where = "a < 1 | a > 2" })
    local rows = result.specifications
    assert.near(2 * rows[1].estimate, rows[2].estimate, 1e-12)
    assert.equal(#data:filter("(a < 1 | a > 2) & b > 0"), rows[3].n)
    assert.same({ true, false, false, false }, each(result, "best"))
  end)

  it("shows a model that fails as a row with its reason", function()
    local result = search({ instruments = { "a", "x" }, controls = "a" })
    local rows = result.specifications
    assert.matches("not identified", rows[5].error)
    assert.is_nil(rows[5].estimate)
    assert.matches("exactly", rows[6].error)
    assert.equal("y ~ a | x ~ z1", result.best)
    assert.matches("Model 5: the model is not identified", tostring(result))
    assert.equal("not_identified", select(3, mdiv.search("y ~ a | x ~ a", data)))
  end)

  it("chooses nothing, and says why, where there is no criterion", function()
    local jackknife = search({ estimator = "ujive", instruments = "z1..z5" })
    local two = search({ instruments = "z1..z9", term = "a" }, "y ~ 1 | x + a ~ z1..z5")
    for _, result in ipairs({ jackknife, two }) do
      assert.is_nil(result.best)
      assert.is_number(result.specifications[2].estimate)
      assert.matches("No instruments are chosen: Donald and Newey", tostring(result))
      assert.is_nil(tostring(result):find("+MSE", 1, true))
    end
  end)

  it("says that the intervals do not account for the search", function()
    assert.matches("do not account for the search", tostring(search()))
  end)

  it("gives the range of the estimates only where they differ", function()
    assert.matches("runs%s+from", tostring(search({ controls = "a" })))
    assert.is_nil(tostring(search()):find("runs%s+from"))
  end)

  it("warns when there are clusters and its errors ignore them", function()
    local function warning(estimator)
      return messages(search({ cluster = "b", estimator = estimator })).search_ignores_clusters
    end
    assert.equal("The md errors of emd ignore the clusters.", warning("emd"))
    assert.is_nil(warning("liml"))
  end)

  it("takes R's two-part formula", function()
    assert.equal(
      "y ~ a | x ~ z1..z5",
      search({ instruments = "z1..z5" }, "y ~ x + a | z1 + a").best
    )
  end)

  it("raises for a wrong call", function()
    raises("did you mean 'z1'", search, { instruments = "zz1" })
    raises("terms with + between", search, { controls = "a | b" })
    raises("a list of texts", search, { controls = { 1 } })
    raises("the limit is 4096", search, { controls = { table.unpack(data:names(), 10, 22) } })
    raises("a list of texts", search, { controls = { a = "b" } })
    raises("nested needs blocks", search, { nested = true })
    raises("nested needs blocks", search, { nested = true, instruments = {} })
    raises("y is the formula's own", search, { outcomes = { "b", "y" } })
    raises("call it with a colon", search().fit, 1)
    raises("kappa is for the estimator kclass", search, { kappa = 0.5 })
    raises("liml has no hte error", search, { inference = "hte" })
  end)
end)
