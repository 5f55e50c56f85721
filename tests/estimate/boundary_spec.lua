local agree = require("support.agree")
local judges = require("support.judges")
local mdiv = require("mdiv")

describe("the boundary interval", function()
  local fit = judges.fit()
  local low, high = fit:ci("psd", "boundary")

  local function with_outcome(outcome, options)
    return judges.fit(nil, options, { y = outcome })
  end

  it("has the reference ends, and no standard error", function()
    agree(0.25915559025473317, low, 1e-10)
    agree(0.6161379041689425, high, 1e-10)
    assert.is_nil(fit:interval("psd", "boundary").se)
  end)

  it("is mirrored with the outcome's sign", function()
    local mirror_low, mirror_high = with_outcome(function(row)
      return -row.y
    end):ci("psd", "boundary")
    agree(-high, mirror_low)
    agree(-low, mirror_high)
  end)

  it("has p = 0.05 when an end is at zero", function()
    for _, edge in ipairs({ low, high }) do
      local moved = with_outcome(function(row)
        return row.y - edge * row.x
      end)
      agree(0.05, moved:interval("psd", "boundary").p, 1e-10)
    end
  end)

  it("gives way to the umd interval when the pre-test rejects", function()
    local direct = with_outcome(function(row)
      return row.y + tonumber(row.judge:sub(2)) % 2 * 2
    end)
    assert.is_true(direct:test("modified_cd").p < 1e-3)
    assert.same({ direct:ci("mbtsls", "umd") }, { direct:ci("psd", "boundary") })
    assert.is_nil(direct:interval("psd", "boundary").se)
  end)

  it("needs no pre-test, and so no rows, with one instrument", function()
    local card = mdiv.from_summary({
      s = { { 0.16043438711678826, 0.278043127119037 }, { 0.278043127119037, 3.773425163731748 } },
      t = {
        { 0.0003667658617252245, 0.0027724640855536654 },
        { 0.0027724640855536654, 0.020957667841625796 },
      },
      n = 3010,
      k = 1,
      l = 6,
    })
    local interval = assert(card.handle:intervals("psd", "boundary", 0.95))[1]
    agree(0.032128107544382375, interval.ci_low, 1e-10)
    agree(0.23665119989911493, interval.ci_high, 1e-10)
  end)
end)

describe("psd", function()
  it("is mbtsls when T - (k/n)S is semidefinite, and otherwise liml", function()
    for model, same in pairs({ [judges.ONE] = "mbtsls", ["y ~ 1 | x ~ court"] = "liml" }) do
      local fit = judges.fit(model)
      assert.equal(same == "mbtsls", fit:quantity("xi_umd"):det() >= 0)
      assert.equal(fit:estimate(same), fit:estimate("psd"))
      assert.equal(fit:se("mbtsls", "umd"), fit:se("psd", "umd"))
    end
  end)
end)
