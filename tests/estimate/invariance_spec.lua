local agree = require("support.agree")
local judges = require("support.judges")
local mdiv = require("mdiv")
local paper = require("support.paper")

local matrix = mdiv.matrix
local ALL = { estimators = "all", cluster = "court" }

---Asserts that each coefficient of `changed` is scale[term] times the original's, plus `shift`.
local function assert_equivalent(original, changed, scale, shift, tolerance)
  local before, after = original:to_table(), changed:to_table()
  assert.equal(#before.estimates, #after.estimates)
  for i, row in ipairs(before.estimates) do
    local other, label = after.estimates[i], row.estimator .. " " .. row.inference
    -- Each court holds its judges, and there are fewer courts than instruments.
    local is_undefined = before.clusters ~= nil
      and (row.estimator == "gmm" or row.estimator == "cjive")
    assert.equal(is_undefined, other.estimate == nil, label)
    for _, field in ipairs(is_undefined and {} or { "estimate", "ci_low", "ci_high" }) do
      local gap = (other[field] - shift) / scale[row.term] - row[field]
      assert.is_true(math.abs(gap) <= tolerance * (row.ci_high - row.ci_low), label)
    end
  end
  for _, name in ipairs({ "sargan", "modified_cd" }) do
    agree(original:test(name).p, changed:test(name).p, tolerance, name)
  end
  for i, set in ipairs(before.sets or {}) do
    for side, edge in ipairs(set.intervals[1]) do
      agree(edge, (after.sets[i].intervals[1][side] - shift) / scale.x, tolerance, set.method)
    end
  end
  agree(original.first_stage_f, changed.first_stage_f, tolerance)
end

local function times(name, factor)
  return function(row)
    return row[name] * factor
  end
end

describe("every result", function()
  local one, two = judges.fit(judges.ONE, ALL), judges.fit(judges.TWO, ALL)

  for _, unit in ipairs({ 1e9, 1e-9, 1e30 }) do
    it(("follows the units, with y times %g and x divided by it"):format(unit), function()
      local units = { y = times("y", unit), y2 = times("y2", unit), x = times("x", 1 / unit) }
      local scale = { x = unit ^ 2, x2 = unit }
      assert_equivalent(one, judges.fit(judges.ONE, ALL, units), scale, 0, 1e-10)
      assert_equivalent(two, judges.fit(judges.TWO, ALL, units), scale, 0, 1e-10)
    end)
  end

  for _, shift in ipairs({ 20, 1e3, -1e6 }) do
    it(("moves by %g when so many times x is added to y"):format(shift), function()
      local moved = {
        y = function(row)
          return row.y + shift * row.x
        end,
        y2 = function(row)
          return row.y2 + shift * (row.x + row.x2)
        end,
      }
      -- Forming the new y rounds it at 1e-10 when the shift is a million.
      local same = { x = 1, x2 = 1 }
      assert_equivalent(one, judges.fit(judges.ONE, ALL, moved), same, shift, 1e-7)
      assert_equivalent(two, judges.fit(judges.TWO, ALL, moved), same, shift, 1e-7)
    end)
  end

  it("is the same for rotated instruments", function()
    local draws = matrix.normal(200, 12, { seed = 3 })
    local z, noise = draws:slice(1, 200, 1, 10), draws:slice(1, 200, 11, 12):exp()
    local x = z:row_sums() + noise:col(1)
    local function fit_on(instruments)
      return assert(
        mdiv.fit({ y = x + noise:row_sums(), x = x, z = instruments, estimators = "all" })
      )
    end
    local rotation = matrix.normal(10, 10, { seed = 4 }):qr()
    assert_equivalent(fit_on(z), fit_on(z * rotation), { x = 1 }, 0, 1e-10)
  end)
end)

describe("when x explains nearly all of y,", function()
  local shift, weight = 100, matrix.identity(3)
  local plain = judges.fit()
  local fit = judges.fit(nil, { md_weight = weight }, {
    y = function(row)
      return row.y + shift * row.x
    end,
  })
  local change = matrix({ { 1, shift }, { 0, 1 } })
  local both = change:kron(change)

  it("the working quantities are still for the user's y", function()
    for _, name in ipairs({ "s", "t", "omega_re", "xi_re", "xi_umd", "omega_il" }) do
      agree(change * plain:quantity(name) * change:t(), fit:quantity(name), nil, name)
    end
    local D, L = paper.operators(2)
    local half = L * both * D
    agree(change * plain:quantity("mu"), fit:quantity("mu"))
    agree(both * plain:quantity("psi3") * change:t(), fit:quantity("psi3"))
    agree(both * plain:quantity("psi4") * both:t(), fit:quantity("psi4"))
    agree(half * plain:quantity("moment_vcov") * half:t(), fit:quantity("moment_vcov"))
  end)

  it("so are beta0 and the likelihood's point", function()
    local omega = plain:quantity("s")
    local moved = { beta = shift, lambda = 1, omega = change * omega * change:t() }
    local value = plain:log_likelihood("il", { beta = 0, lambda = 1, omega = omega })
    agree(value, fit:log_likelihood("il", moved), 1e-10)
    agree(plain:test("clr", 0.3).p, fit:test("clr", shift + 0.3).p, 1e-10)
  end)

  it("and so is the user's weight matrix", function()
    local beta = paper.beta(fit, "md")
    local least = paper.distance(fit, weight, beta)
    assert.is_true(paper.distance(fit, weight, beta + 1e-4) > least)
    assert.is_true(paper.distance(fit, weight, beta - 1e-4) > least)
    agree(paper.sandwich(fit, weight), fit:covariance("md", "md"), 1e-6) -- G'G has condition 1e9
  end)
end)
