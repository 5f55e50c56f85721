local agree = require("support.agree")
local distribution = require("mdiv.core").distribution
local mdiv = require("mdiv")
local values = require("estimate.special_values")

-- A tail of 1e-200 at 1e7 degrees of freedom magnifies its argument's rounding 50,000 times.
local TOLERANCE = 1e-11

local function each(name, check)
  for _, row in ipairs(values[name]) do
    local label = ("%s(%s)"):format(name, table.concat(row, ", ", 1, #row - 1))
    check(label, row[#row], table.unpack(row, 1, #row - 1))
  end
end

describe("against mpmath,", function()
  for _, name in ipairs({ "normal", "chi2", "f", "t" }) do
    it("the " .. name .. " tail and its inverse agree", function()
      each(name .. "_tail", function(label, p, x, ...)
        agree(p, distribution(name .. "_tail", x, ...), TOLERANCE, label)
        agree(x, distribution(name .. "_quantile", p, ...), TOLERANCE, label)
      end)
    end)
  end

  for _, name in ipairs({ "chi2_score", "log_bessel", "bessel_ratio" }) do
    it(name .. " agrees", function()
      each(name, function(label, value, ...)
        agree(value, distribution(name, ...), 1e-13, label)
      end)
    end)
  end

  it("the CLR test's p-value agrees", function()
    each("clr_p", function(label, p, ratio, q, k)
      local n = 1000000
      local t = { { 0, 0 }, { 0, (q + ratio) / n } }
      local fit = mdiv.from_summary({ s = mdiv.matrix.identity(2), t = t, n = n, k = k, l = 0 })
      local test = fit:test("clr", math.sqrt(ratio / q))
      agree(ratio, test.statistic, nil, label)
      agree(p, test.p, TOLERANCE, label)
    end)
  end)
end)

describe("at the ends of their ranges,", function()
  it("tails are 0 and 1", function()
    assert.equal(1, distribution("chi2_tail", 0, 3))
    assert.equal(0, distribution("chi2_tail", math.huge, 3))
    assert.equal(1, distribution("f_tail", 0, 3, 10))
    assert.equal(0, distribution("f_tail", math.huge, 3, 10))
    assert.equal(0.5, distribution("t_tail", 0, 5))
    assert.equal(1, distribution("t_tail", -math.huge, 5))
  end)

  it("quantiles are 0 and infinite", function()
    assert.equal(0, distribution("normal_quantile", 0.5))
    assert.equal(math.huge, distribution("normal_quantile", 0))
    assert.equal(-math.huge, distribution("normal_quantile", 1))
    assert.equal(0, distribution("chi2_quantile", 1, 3))
    assert.equal(math.huge, distribution("f_quantile", 0, 3, 10))
    assert.equal(-math.huge, distribution("chi2_score", 0, 3))
  end)

  it("the Bessel functions start from zero", function()
    assert.equal(0, distribution("log_bessel", 0, 5))
    assert.equal(0, distribution("bessel_ratio", 0, 5))
  end)
end)
