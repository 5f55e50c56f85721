local agree = require("support.agree")
local matrix = require("mdiv.matrix")
local mdiv = require("mdiv")
local textbook = require("support.textbook")

local N = 150

local function sample()
  math.randomseed(11)
  local v = { y = {}, x = {}, x2 = {}, age = {}, region = {}, judge = {}, z = {}, w = {}, g = {} }
  for i = 1, N do
    local judge, u = math.random(8), math.random() - 0.5
    v.judge[i], v.region[i], v.g[i] = "j" .. judge, "r" .. (i - 1) % 3 + 1, math.random(15)
    v.age[i], v.z[i], v.w[i] = math.random(2) + 0.0, math.random(0, 1) + 0.0, 0.5 + math.random()
    v.x[i] = judge / 4 + v.z[i] + v.age[i] + u + math.random()
    v.x2[i] = judge % 3 - v.z[i] + math.random()
    v.y[i] = 2 + v.x[i] - v.x2[i] / 2 + v.age[i] + i % 3 + u * judge
  end
  return v
end

local v = sample()
local data = assert(mdiv.data(v))
local OPTIONS = { weights = "w", cluster = "g" }
local W = matrix.cbind(matrix.ones(N), v.age, textbook.dummies(v.region):slice(1, N, 2, 3))

local function judge_dummies()
  return matrix.zeros(N, 7):map(function(_, i, j)
    return v.judge[i] == "j" .. j + 1 and 1 or 0
  end)
end

local function dense(y, x, z, w)
  return textbook.model({ y = matrix(y), x = x, z = z, w = w, weights = v.w, cluster = v.g })
end

local function field(rows, name)
  local values = {}
  for i, row in ipairs(rows) do
    values[i] = row[name]
  end
  return values
end

local function stata_factor(inference, coefficients)
  return math.sqrt((inference == "cluster" and (N - 1) * 15 / 14 or N) / (N - coefficients))
end

describe("the controls' coefficients", function()
  local fit = assert(mdiv.fit("y ~ age + region | x + x2 ~ judge + z", data, OPTIONS))
  local model = dense(v.y, matrix.cbind(v.x, v.x2), judge_dummies():cbind(v.z), W)
  local liml = 1 + fit:quantity("roots"):get(1) * N / (N - fit.k - fit.l)

  for estimator, kappa in pairs({ ols = 0, tsls = 1, liml = liml }) do
    for _, inference in ipairs({ "conventional", "robust", "cluster" }) do
      it(("equal the full k-class regression's: %s %s"):format(estimator, inference), function()
        local rows = assert(fit:controls(estimator, inference))
        local beta, se = model:k_class(kappa, inference)
        se = se * (kappa == 0 and stata_factor(inference, 6) or 1)
        assert.same({ "(constant)", "age", "region[r2]", "region[r3]" }, field(rows, "term"))
        agree(beta:slice(3, 6), field(rows, "estimate"), 1e-11)
        agree(se:slice(3, 6), field(rows, "se"), 1e-10)
        agree(se:slice(1, 2), fit:covariance(estimator, inference):diag():sqrt(), 1e-10)
      end)
    end
  end

  it("leave out the fixed effects", function()
    local absorbed = assert(mdiv.fit("y ~ age | region | x + x2 ~ judge + z", data, OPTIONS))
    local rows, expected = absorbed:controls(), fit:controls()[2]
    assert.same({ "age" }, field(rows, "term"))
    agree({ expected.estimate, expected.se }, { rows[1].estimate, rows[1].se }, 1e-11)
  end)

  it("do not exist outside the k-class", function()
    assert.equal("unsupported", select(3, fit:controls("emd")))
  end)

  it("give residuals and fitted values in the data's units", function()
    local _, _, residuals = model:k_class(liml, "robust")
    agree(residuals, fit:residuals("liml"), 1e-11)
    agree(matrix(v.y) - residuals, fit:fitted("liml"), 1e-11)
  end)
end)

describe("the first stage and reduced form", function()
  local fit = assert(mdiv.fit("y ~ age + region | x ~ judge + z", data, OPTIONS))
  local Z = judge_dummies():cbind(v.z)

  for _, inference in ipairs({ "conventional", "robust", "cluster" }) do
    it("equal least squares, with " .. inference .. " errors", function()
      local tables = { x = fit:first_stage(inference), y = fit:reduced_form(inference) }
      for name, rows in pairs(tables) do
        local beta, se = dense(v[name], W, Z, Z):k_class(0, inference)
        assert.same({ "judge[j2]", "z", name }, { rows[5].term, rows[12].term, rows[1].response })
        agree(beta, field(rows, "estimate"), 1e-11)
        agree(se * stata_factor(inference, 12), field(rows, "se"), 1e-10)
      end
    end)
  end

  it("give each row the fit from all the others", function()
    local roots, x, rows = matrix(v.w):sqrt(), matrix(v.x), assert(fit:rows())
    local function left_out(columns, row)
      local keep = roots:copy():set(row, 1, 0)
      return (columns:row(row) * columns:mul(keep):least_squares(x:mul(keep))):scalar()
    end
    for _, row in ipairs({ 1, 77, N }) do
      local expected = left_out(W:cbind(Z), row)
      agree(expected, rows:column("leave_out")[row], 1e-11)
      agree(expected - left_out(W, row), fit:leniency()[row], 1e-9)
    end
    local fitted = W:cbind(Z) * W:cbind(Z):mul(roots):least_squares(x:mul(roots))
    agree(fitted, rows:column("first_stage"), 1e-11)
  end)

  it("have TSLS as the slope of one on the other", function()
    local py, px, weights = fit:instrumented()
    local weighted = matrix(px):mul(matrix(weights))
    agree(
      fit:estimate("tsls"),
      weighted:crossprod(matrix(py)):scalar() / weighted:crossprod(matrix(px)):scalar(),
      1e-12
    )
  end)

  it("use the first level of each factor as the base of an interaction", function()
    local crossed = assert(mdiv.fit("y ~ region*factor(age) | x ~ judge", data))
    assert.same({
      "(constant)",
      "region[r2]",
      "region[r3]",
      "factor(age)[2]",
      "region:factor(age)[r2:2]",
      "region:factor(age)[r3:2]",
    }, field(crossed:controls(), "term"))
  end)
end)

describe("values for each row", function()
  it("line up with the input, and are missing where a row was not used", function()
    local gaps = sample()
    gaps.x[2], gaps.w[5], gaps.judge[9] = 0 / 0, 0, "alone"
    local options = { weights = "w", where = "g != 3" }
    local rows = assert(mdiv.fit("y ~ age | x ~ judge", mdiv.data(gaps), options)):rows()
    assert.equal(N, #rows)
    for i = 1, N do
      local row = rows:row(i)
      assert.equal(i, row.row)
      assert.equal(i == 2 or i == 5 or gaps.g[i] == 3, row.residual == nil)
      agree(row.residual and gaps.y[i] or 0, (row.residual or 0) + (row.fitted or 0), 1e-12)
    end
    assert.near(1, rows:row(9).leverage, 1e-12)
    assert.is_nil(rows:row(9).leniency)
  end)
end)
