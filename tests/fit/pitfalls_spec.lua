-- Inputs that have broken other IV programs, and that turn on ranks, weights or clusters.
local agree = require("support.agree")
local fails = require("support.fails")
local mdiv = require("mdiv")
local messages = require("support.messages")

local N = 360

local function sample()
  math.randomseed(3)
  local records = {}
  for i = 1, N do
    local r =
      { a = "a" .. i % 3, b = "b" .. i // 3 % 3, g = i % 40, five = i % 5, w = 0.5 + math.random() }
    r.p, r.q = i % 4, i // 4 % 4
    r.q = r.p < 2 and r.q == 3 and 0 or r.q
    r.z1, r.z2, r.age = math.random() * 2, math.random() * 2, math.random(20, 60)
    r.flag = math.random() < 0.5
    r.dummy, r.z3, r.size, r.zero = r.flag and 1 or 0, r.z2 + 10, (i % 3) * 0.1, 0
    r.a1, r.a2, r.twice, r.heavy = i % 3 == 1, i % 3 == 2, 2 * r.z1, 1000 * r.w
    local u, signal = math.random(), r.z1 + r.z2 + r.dummy + i // 3 % 3 + r.q
    r.x, r.same = signal + u + math.random(), signal + math.random()
    r.y = 0.5 * r.x + r.age / 20 + u
    records[i] = r
  end
  return assert(mdiv.data(records))
end

local data = sample()

local function fit(formula, options)
  options = options or {}
  options.estimators = "all"
  return assert(mdiv.fit(formula, data, options))
end

local function note(of, code)
  return messages(of)[code]
end

local function assert_same_numbers(expected, found)
  assert.same({ expected.n, expected.k, expected.l }, { found.n, found.k, found.l })
  local rows = found:to_table().estimates
  for i, row in ipairs(expected:to_table().estimates) do
    agree(
      { row.estimate, row.ci_low, row.ci_high },
      { rows[i].estimate, rows[i].ci_low, rows[i].ci_high },
      1e-10
    )
  end
  agree(expected.effective_f, found.effective_f, 1e-10)
end

local function assert_fails(code, text, formula, options)
  fails(code, text, mdiv.fit(formula, data, options))
end

describe("redundant columns", function()
  it("drop an instrument that is another plus a constant, and name it", function()
    local with = fit("y ~ age | x ~ z1 + z2 + z3")
    assert_same_numbers(fit("y ~ age | x ~ z1 + z2"), with)
    assert.matches(": z3%.", note(with, "instruments_dropped"))
  end)

  it("count only what the fixed effects leave of the instruments", function()
    assert.equal(6, fit("y ~ 1 | a | x ~ a:b").k)
  end)

  it("treat a factor alike as dummies, as a control and as a fixed effect", function()
    local absorbed = fit("y ~ age | a | x ~ z1 + b")
    assert_same_numbers(absorbed, fit("y ~ age + a | x ~ z1 + b"))
    assert_same_numbers(absorbed, fit("y ~ age + a1 + a2 | x ~ z1 + b"))
    assert_same_numbers(absorbed, fit("y ~ age + a1 + a2 + a | a | x ~ z1 + b"))
  end)

  it("drop a control that is constant within the fixed effect, and name it", function()
    local with = fit("y ~ age + size + factor(size) | a | x ~ z1 + z2")
    assert_same_numbers(fit("y ~ age | a | x ~ z1 + z2"), with)
    assert.matches(": size, factor(size).", note(with, "controls_dropped"), 1, true)
  end)

  it("add nothing for empty cells", function()
    assert.equal(13, fit("y ~ 1 | x ~ factor(p):factor(q)").k)
  end)

  it("raise no remark where a*b overlaps itself", function()
    local overlapping = fit("y ~ a*age | x ~ b*z1")
    assert.same({ 5, 6 }, { overlapping.k, overlapping.l })
    assert.is_nil(note(overlapping, "controls_dropped") or note(overlapping, "instruments_dropped"))
  end)
end)

describe("a model that cannot be fitted", function()
  it("names an instrument that the controls span", function()
    assert_fails("not_identified", "not identified: the instrument z3 is", "y ~ z2 | x ~ z3")
    assert_fails("not_identified", "the instrument size is", "y ~ 1 | a | x ~ size")
    assert_fails("not_identified", "the instrument zero is zero", "y ~ age | x ~ zero")
    assert_fails("not_identified", "2 endogenous regressors need", "y ~ 1 | x + same ~ z2 + z3")
  end)

  it("says when the first stage is exact", function()
    assert_fails("exact_fit", "the first stage fits twice exactly", "y ~ age | twice ~ z1 + z2")
  end)

  it("names a regressor or outcome without variation", function()
    assert_fails("not_identified", "regressor zero is constant", "y ~ age | zero ~ z1")
    assert_fails("not_identified", "regressor size is constant", "y ~ 1 | a | size ~ z1")
    assert_fails("not_identified", "is a combination", "y ~ age | x + I(2 * x + age) ~ z1 + z2")
    assert_fails("exact_fit", "outcome size is constant", "size ~ 1 | a | x ~ z1")
  end)

  it("says when a variable is too large or small for its fourth powers", function()
    for _, scale in ipairs({ "1e-170", "1e-90", "1e90", "1e170" }) do
      assert_fails("data", "too large or small", ("I(y * %s) ~ age | x ~ z1"):format(scale))
    end
  end)

  it("does not factorise columns beyond those that fit every row", function()
    local z = mdiv.matrix.normal(30, 20000, { seed = 1 })
    local previous = mdiv.configure({ memory_limit = 1 << 20 })
    local _, message = mdiv.fit({ y = z:col(1), x = z:col(2), z = z })
    mdiv.configure(previous)
    assert.matches("too few rows: the instruments (k = 29)", message, 1, true)
  end)

  it("says when there are too few rows", function()
    local options = { where = "g == 1" }
    assert_fails(
      "data",
      "n must be above k + l",
      "y ~ age + w | x ~ poly(z1, 4) + z2 + same",
      options
    )
  end)
end)

describe("plain cases", function()
  it("need neither controls nor a constant", function()
    local bare, x, y, z =
      fit("y ~ 0 | x ~ z1"), data:column("x"), data:column("y"), data:column("z1")
    local zy, zx = 0, 0
    for i = 1, N do
      zy, zx = zy + z[i] * y[i], zx + z[i] * x[i]
    end
    assert.equal(0, bare.l)
    agree(zy / zx, bare:estimate("tsls"), 1e-12)
  end)

  it("take true and false as 1 and 0", function()
    assert_same_numbers(fit("y ~ age | x ~ dummy + z1"), fit("y ~ age | x ~ flag + z1"))
  end)
end)

describe("weights", function()
  it("give cell means, with their counts, the TSLS of the raw rows", function()
    local cells, by_key = {}, {}
    for i = 1, N do
      local row = data:row(i)
      local key = row.a .. row.b .. row.dummy
      if not by_key[key] then
        by_key[key] = { a = row.a, b = row.b, dummy = row.dummy, count = 0, x = 0, y = 0 }
        cells[#cells + 1] = by_key[key]
      end
      local cell = by_key[key]
      cell.count = cell.count + 1
      cell.x, cell.y =
        cell.x + (row.x - cell.x) / cell.count, cell.y + (row.y - cell.y) / cell.count
    end
    local formula = "y ~ 1 | a | x ~ b + dummy"
    local means = assert(mdiv.fit(formula, mdiv.data(cells), { weights = "count" }))
    agree(fit(formula):estimate("tsls"), means:estimate("tsls"), 1e-12)
  end)

  it("change nothing when they are all multiplied", function()
    local formula = "y ~ age | a | x ~ b + z1"
    assert_same_numbers(fit(formula, { weights = "w" }), fit(formula, { weights = "heavy" }))
  end)
end)

describe("clusters", function()
  it("give an estimate and a warning when they are fewer than the instruments", function()
    local few = fit("y ~ age | x ~ factor(p):factor(q)", { cluster = "five" })
    assert.is_number(few:se("liml", "cluster"))
    assert.matches("only 5 clusters", note(few, "few_clusters"))
    assert.matches("cannot support", note(few, "few_clusters_for_instruments"))
    assert.is_nil(note(fit("y ~ age | x ~ z1 + z2", { cluster = "g" }), "few_clusters"))
  end)

  it("leave no effective F when each instrument lies inside one", function()
    local nested = fit("y ~ 1 | x ~ factor(g)", { cluster = "g" })
    assert.is_nil(nested.effective_f)
    assert.matches("within one cluster", note(nested, "undefined"))
    assert.is_string(
      note(fit("y ~ age | x ~ factor(g)", { cluster = "g" }), "instruments_in_clusters")
    )
  end)
end)

describe("two regressors with the same first stage", function()
  it("show it in the rank statistic, with a warning", function()
    local twins = fit("y ~ age | x + same ~ z1 + z2 + dummy + b + factor(q)")
    local each = twins:quantity("regressor_f")
    assert.is_true(twins.first_stage_f < 3 and each:range() > 100)
    assert.matches("cannot tell the regressors apart", note(twins, "weak_instruments"))
    assert.is_nil(twins:to_table().recommendation.estimator)
  end)
end)

describe("an instrument that predicts nothing at all", function()
  it("gives the jackknife no number made of rounding", function()
    local x, z = { 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0 }, { 0, 1, 1, 1, -1, -1, -1, 2, -2, 0, 0, 0 }
    local y = { 1, 0, 1, 1, 0, 1, 0, 0, 1, 1, 0, 1 }
    local result, _, code = mdiv.ujive({ y = y, x = x, z = z, constant = true })
    assert.same({ nil, "undefined" }, { result, code })
  end)
end)

describe("judges with two cases each", function()
  local function paired(singletons)
    local columns = { y = {}, x = {}, judge = {} }
    for i = 1, N do
      columns.judge[i] = i <= singletons and -i or (i + 1) // 2
      columns.x[i] = columns.judge[i] % 5 + data:column("z1")[i]
      columns.y[i] = columns.x[i] + data:column("z2")[i]
    end
    return assert(mdiv.fit("y ~ 1 | x ~ factor(judge)", mdiv.data(columns)))
  end

  it("hide the errors' skewness, which a balanced design does not need", function()
    local balanced = paired(0)
    assert.near(0, balanced:quantity("m_sums"):get(2), 1e-9)
    assert.is_number(balanced:se("liml", "md"))
  end)

  it("leave no md error beside singletons, where skewness counts", function()
    local se, _, code = paired(20):se("liml", "md")
    assert.same({ nil, "undefined" }, { se, code })
  end)
end)
