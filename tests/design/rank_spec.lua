local agree = require("support.agree")
local column = require("support.column")
local matrix = require("mdiv.matrix")
local mdiv = require("mdiv")
local textbook = require("support.textbook")

local function codes(n, levels)
  return column(n, function()
    return math.random(levels)
  end)
end

---The rank of two factors' dummies: their levels, less the connected components that rows make.
local function graph_rank(a, b)
  local parent, rank = {}, 0
  local function root(node)
    while parent[node] do
      parent[node] = parent[parent[node]] or parent[node]
      node = parent[node]
    end
    return node
  end
  for i = 1, #a do
    local from, to = root(a[i]), root(-b[i])
    if from ~= to then
      parent[from], rank = to, rank + 1
    end
  end
  return rank
end

local function crossed(a, b, weights)
  return assert(mdiv.design({ z = mdiv.factor(b), fixed_effects = a, weights = weights }))
end

describe("the rank of crossed factors", function()
  before_each(function()
    math.randomseed(7)
  end)

  it("is exact for thousands of levels, however they are connected", function()
    for _, n in ipairs({ 3000, 6000, 9000 }) do
      local a, b = codes(n, 2000), codes(n, 3000)
      local design = crossed(a, b)
      assert.equal(graph_rank(a, b), design.k + design.l)
      agree(design.k + design.l, design:leverage():sum(), 1e-11)
    end
  end)

  it("is exact for one long chain", function()
    local n = 60000
    local a = column(n, function(i)
      return i // 2 + 1
    end)
    local b = column(n, function(i)
      return (i + 1) // 2
    end)
    local design = crossed(a, b)
    assert.equal(n, design.k + design.l)
    assert.is_true(design:leverage():range() > 1 - 1e-9)
  end)

  it("does not depend on weights that differ by ten orders", function()
    local a, b = codes(2500, 600), codes(2500, 900)
    local design = crossed(
      a,
      b,
      column(2500, function()
        return 10 ^ (10 * math.random())
      end)
    )
    assert.equal(graph_rank(a, b), design.k + design.l)
  end)

  it("is exact for three factors, with projections equal to the dense ones", function()
    local n = 420
    local a, b, c = codes(n, 110), codes(n, 90), codes(n, 100)
    local design = assert(
      mdiv.design({ z = mdiv.factor(c), fixed_effects = { mdiv.factor(a), mdiv.factor(b) } })
    )
    local projection, rank = textbook.projection(
      matrix.cbind(textbook.dummies(a), textbook.dummies(b), textbook.dummies(c))
    )
    assert.equal(rank, design.k + design.l)
    agree(projection:diag(), design:leverage(), 1e-11)
    local columns = matrix.normal(n, 40, { seed = 1 })
    agree(columns - projection * columns, design:residuals(columns), 1e-11)
  end)

  it("needs no dummy matrix for 20,000 levels", function()
    local n = 200000
    local judge = codes(n, 20000)
    local x = matrix.normal(n, 1, { seed = 1 }) + matrix.normal(20000, 1, { seed = 2 }):take(judge)
    local y = x * 0.5 + matrix.normal(n, 1, { seed = 3 })
    local previous = mdiv.configure({ memory_limit = 50 << 20 })
    local result = mdiv.liml({ y = y, x = x, z = mdiv.factor(judge) })
    mdiv.configure(previous)
    assert.near(0.5, result.estimate, 4 * result.se.md)
  end)
end)

describe("badly conditioned columns", function()
  local N = 400
  local z, u = matrix.normal(N, 4, { seed = 1 }), matrix.normal(N, 1, { seed = 2 })
  local x = z:row_sums() + u + matrix.normal(N, 1, { seed = 3 })
  local y = x * 0.5 + u

  local function assert_same(expected, found, tolerance)
    assert.same({ expected.k, expected.l }, { found.k, found.l })
    for _, estimator in ipairs({ "tsls", "liml", "emd", "ijive" }) do
      agree(expected:estimate(estimator), found:estimate(estimator), tolerance, estimator)
      agree(expected:se(estimator), found:se(estimator), tolerance, estimator)
    end
  end

  local function fit(given)
    given.y, given.x, given.z = given.y or y, x, given.z or z
    return assert(mdiv.fit(given))
  end

  local function whole(from, count)
    return matrix.uniform(N, 1, { seed = 4 }):map(function(value)
      return from + math.floor(count * value)
    end)
  end

  it("keep their rank and digits at any scale", function()
    local scales = matrix({ { 1e9, 1e-9, 1e150, 1e-150 } })
    assert_same(fit({}), fit({ z = z:mul(scales) }), 1e-12)
  end)

  it("keep them beside a large constant", function()
    local age = whole(20, 40)
    assert_same(fit({ w = age }), fit({ w = age + 1e9 }), 1e-12)
    assert_same(fit({ w = age + 0.25 }), fit({ w = age + 0.25 + 1e9 }), 1e-12)
    local rounded = y + 1e9 - 1e9
    agree(fit({ y = rounded }):se("liml"), fit({ y = rounded + 1e9 }):se("liml"), 1e-12)
  end)

  -- All but 1e-10 of year^4 lies in the lower powers, so about six digits can be left. Normal
  -- equations would have none.
  it("keep the fourth power of a year apart from the lower ones", function()
    local year = whole(1930, 10)
    local function powers(v)
      return matrix.cbind(v, v:mul(v), v:mul(v):mul(v), v:mul(v):mul(v):mul(v))
    end
    assert_same(fit({ w = powers(year - 1935) }), fit({ w = powers(year) }), 1e-6)
  end)

  it("keep an instrument that differs from another by 1e-7, and warn", function()
    local close = z:copy():set(1, 2, z:col(1) + z:col(2) * 1e-7)
    local found = fit({ z = close })
    assert_same(fit({}), found, 1e-8)
    assert.equal("nearly_collinear", found.notes[#found.notes].code)
  end)

  it("drop a combination that a text file has rounded to twelve digits", function()
    local rounded = (z:col(2) + 10):map(function(value)
      return tonumber(("%.12g"):format(value))
    end)
    assert_same(fit({}), fit({ z = z:cbind(rounded) }), 1e-12)
  end)

  it("keep each group's own quadratic trend in the year", function()
    local columns = { y = {}, x = {}, z = {}, g = {}, year = {} }
    local year = whole(1990, 12)
    for i = 1, N do
      columns.y[i], columns.x[i], columns.z[i] = y:get(i), x:get(i), z:get(i, 1)
      columns.g[i], columns.year[i] = "g" .. i % 7, year:get(i)
    end
    local function trends(variable)
      local formula = ("y ~ g:I(%s) + g:I((%s)^2) | g | x ~ z"):format(variable, variable)
      return assert(mdiv.fit(formula, mdiv.data(columns)))
    end
    assert.equal(21, trends("year").l)
    assert_same(trends("year - 1995"), trends("year"), 1e-10)
  end)
end)
