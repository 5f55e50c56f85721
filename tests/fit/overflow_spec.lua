local fails = require("support.fails")
local mdiv = require("mdiv")

local matrix = mdiv.matrix

describe("a value past the range of a double", function()
  local noise = matrix.normal(40, 3, { seed = 1 })
  local y, x, z = noise:col(1), noise:col(2) + noise:col(3), noise:col(3)

  it("is refused as an estimate, a likelihood or a residual", function()
    local design = assert(mdiv.design({ z = z }))
    local fit = assert(design:fit({ y = y * 1e50, x = x, kappa = 1e300 }))
    local point = { beta = 0, lambda = 1e308, omega = matrix.identity(2) }
    fails("undefined", "too large", fit:estimate("kclass"))
    fails("undefined", "too large", fit:log_likelihood("re", point))
    fails("undefined", "too large", design:residuals(y:div(y:abs()) * 1.7e308))
  end)

  it("is refused in published figures", function()
    local huge = matrix.identity(2) * 1e300
    local summary = { s = matrix.identity(2), t = huge, n = 100, k = 3, l = 1 }
    fails("data", "rescale", mdiv.from_summary(summary))
  end)

  it("leaves a coefficient with no standard error", function()
    local columns = y:cbind(x, z):t():to_table()
    local data = mdiv.data({ y = columns[1], x = columns[2], z = columns[3] })
    assert(data:add("tiny", "y * z * 1e-160"))
    local fit = assert(mdiv.fit("y ~ tiny | x ~ z", data))
    local tiny = assert(fit:controls())[2]
    assert.is_true(math.abs(tiny.estimate) > 1e150)
    assert.is_nil(tiny.se)
  end)

  it("names the weights when they are the cause", function()
    local function design_with_two_rows_of(weight)
      local weights, judges = {}, {}
      for i = 1, 40 do
        weights[i], judges[i] = i <= 2 and weight or 1, (i + 1) // 2
      end
      return assert(mdiv.design({ z = mdiv.factor(judges), weights = weights }))
    end
    fails("undefined", "weights are too unequal", design_with_two_rows_of(1e-320):leverage())
    local fit = assert(design_with_two_rows_of(1e-100):fit({ y = y, x = x }))
    fails("undefined", "weights are too unequal", fit:quantity("m_sums"))
  end)
end)

describe("one row that outweighs the rest, among crossed factors", function()
  local function fit_with(heaviest)
    local noise, judges, days, weights = matrix.normal(48, 2, { seed = 1 }), {}, {}, {}
    for i = 1, 48 do
      judges[i], days[i], weights[i] = i % 8, i % 3, i == 1 and heaviest or 1
    end
    local x = matrix(judges) + noise:row_sums()
    local y, z = x + noise:col(1), mdiv.factor(judges)
    return assert(mdiv.fit({ y = y, x = x, z = z, fixed_effects = days, weights = weights }))
  end

  it("gives the jackknife no value where its leverage is lost in rounding", function()
    local fit = fit_with(1e8)
    fails("undefined", "weights are too unequal", fit:estimate("ujive"))
    assert.is_number(fit:estimate("liml"))
  end)

  it("gives it one short of that", function()
    assert.is_number(fit_with(1e6):estimate("ujive"))
  end)
end)
