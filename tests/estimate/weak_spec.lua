local agree = require("support.agree")
local judges = require("support.judges")
local mdiv = require("mdiv")

local matrix = mdiv.matrix

---A fit with these roots times n.
local function with_roots(smallest, largest, k)
  local n, mix = 2000, matrix({ { 1, -0.5 }, { 0.9, 0.8 } })
  local t = mix:t() * matrix.diagonal({ smallest / n, largest / n }) * mix
  return assert(mdiv.from_summary({ s = mix:crossprod(), t = t, n = n, k = k, l = 10 }))
end

local function shape(set)
  if #set ~= 1 then
    return #set == 0 and "empty" or "two rays"
  end
  return set[1][1] == -math.huge and set[1][2] == math.huge and "line" or "interval"
end

local function holds(set, beta)
  for _, piece in ipairs(set) do
    if piece[1] <= beta and beta <= piece[2] then
      return true
    end
  end
  return false
end

local CASES = {
  { fit = judges.fit(), anderson_rubin = "interval", clr = "interval" },
  { fit = with_roots(0, 30, 1), anderson_rubin = "interval", clr = "interval" },
  { fit = with_roots(0, 4.5, 1), anderson_rubin = "two rays", clr = "two rays" },
  { fit = with_roots(5, 13, 5), anderson_rubin = "two rays", clr = "two rays" },
  { fit = with_roots(2, 4, 5), anderson_rubin = "line", clr = "line" },
  { fit = with_roots(40, 300, 5), anderson_rubin = "empty", clr = "interval" },
  { fit = with_roots(3, 1e7, 5), anderson_rubin = "interval", clr = "interval" },
  { fit = with_roots(950, 2500, 1000), anderson_rubin = "interval", clr = "interval" },
}

for _, method in ipairs({ "anderson_rubin", "clr" }) do
  describe(("the %s set"):format(method), function()
    it("takes each shape", function()
      for number, case in ipairs(CASES) do
        assert.equal(case[method], shape(case.fit:confidence_set(method)), "case " .. number)
      end
    end)

    for _, level in ipairs({ 0.5, 0.95, 0.9999 }) do
      it("is where the test does not reject, at level " .. level, function()
        for _, case in ipairs(CASES) do
          local set = case.fit:confidence_set(method, level)
          for _, piece in ipairs(set) do
            for _, edge in ipairs(piece) do
              if math.abs(edge) < math.huge then
                -- With a root of 1e7/n, T itself fixes the statistic only to 1e-9.
                agree(1 - level, case.fit:test(method, edge).p, 1e-8)
              end
            end
          end
          for _, beta in ipairs({ -1e300, -30, -2, -0.3, 0, 0.45, 1.1, 2, 8, 1e9 }) do
            assert.equal(case.fit:test(method, beta).p >= 1 - level, holds(set, beta))
          end
        end
      end)
    end

    it("is not offered for two regressors", function()
      local _, message, code = judges.fit(judges.TWO):confidence_set(method)
      assert.equal("unsupported", code)
      assert.matches("one endogenous regressor", message)
    end)
  end)
end

describe("the Anderson-Rubin statistic", function()
  it("is the instruments' F in the regression of y - x beta0", function()
    local test = judges.fit():test("anderson_rubin", 0.3)
    local reversed = judges.fit("y ~ age | court | u ~ judge", nil, {
      u = function(row)
        return row.y - 0.3 * row.x
      end,
    })
    agree(reversed.first_stage_f, test.statistic)
    assert.same({ 90, 600 - 90 - 31 }, { test.df, test.df2 })
  end)
end)

describe("the likelihood ratio", function()
  it("is zero at LIML", function()
    local fit = judges.fit()
    local test = fit:test("clr", fit:estimate("liml"))
    assert.is_true(test.statistic < 1e-12 and test.p > 1 - 1e-6)
  end)
end)
