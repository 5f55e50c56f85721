local agree = require("support.agree")
local cases = require("support.cases")

-- The reference's own rounding reaches 1e-9, and a far-tail p-value magnifies its statistic's.
local TOLERANCE, P_TOLERANCE = 1e-7, 1e-4

local function find(rows, wanted, keys)
  for _, row in ipairs(rows) do
    local same = true
    for _, key in ipairs(keys) do
      same = same and row[key] == wanted[key]
    end
    if same then
      return row
    end
  end
  error("no row for " .. wanted[keys[1]])
end

local function compare_rows(expected, found, keys)
  for _, wanted in ipairs(expected) do
    local row = find(found, wanted, keys)
    for field, value in pairs(wanted) do
      local what = ("%s %s %s"):format(wanted[keys[1]], wanted.inference or "", field)
      if value == false then
        assert.is_nil(row[field], what)
      elseif type(value) == "number" then
        agree(value, row[field], field == "p" and P_TOLERANCE or TOLERANCE, what)
      else
        assert.equal(value, row[field], what)
      end
    end
  end
end

local function compare_sets(expected, found)
  for _, wanted in ipairs(expected) do
    local intervals = find(found, wanted, { "method" }).intervals
    assert.equal(#wanted.intervals, #intervals)
    for i, ends in ipairs(wanted.intervals) do
      for side, infinite in ipairs({ -math.huge, math.huge }) do
        if ends[side] then
          agree(ends[side], intervals[i][side], TOLERANCE, wanted.method)
        else
          assert.equal(infinite, intervals[i][side])
        end
      end
    end
  end
end

local function compare_working(working, fit)
  for name, key in pairs({
    s = "S",
    t = "T",
    delta = "delta",
    mu = "mu",
    psi3 = "Psi3",
    psi4 = "Psi4",
  }) do
    agree(working[key], fit:quantity(name), TOLERANCE, name)
  end
  agree({ working.mmin, working.mmax }, fit:quantity("roots"), TOLERANCE, "roots")
  agree({ working.m2, working.m3, working.m4 }, fit:quantity("m_sums"), 1e-10, "m_sums")
  local low, high = fit:ci("psd", "boundary")
  local test = fit:test("modified_cd")
  if test and test.p < math.min(0.05, 1 / math.sqrt(fit.n)) then
    assert.same({ fit:ci("psd", "umd") }, { low, high }) -- the reference's is before the pre-test
  elseif working.boundary_interval then
    agree(working.boundary_interval, { low, high }, TOLERANCE, "boundary")
  else
    assert.is_nil(low)
  end
end

describe("the reference models", function()
  for _, case in ipairs(cases) do
    local expect, test = case.expect, case.path and it or pending
    test(case.name, function()
      local fit <close> = case.fit()
      local result = assert(fit:to_table())
      if expect.n then
        assert.same({ expect.n, expect.k, expect.l }, { result.n, result.k, result.l })
      end
      for _, name in ipairs({ "first_stage_f", "effective_f", "jackknife_t" }) do
        if expect[name] then
          agree(expect[name], result[name], TOLERANCE, name)
        end
      end
      compare_rows(expect.estimates, result.estimates, { "estimator", "inference", "term" })
      if expect.tests then
        assert.equal(#expect.tests, #result.tests)
        compare_rows(expect.tests, result.tests, { "test" })
      end
      compare_sets(expect.sets or {}, result.sets)
      if expect.working then
        compare_working(expect.working, fit)
      end
    end)
  end

  local patents = cases.patents
  local test = patents.path and it or pending
  test("find the patents' sums of powers of M to 1e-3 by default", function()
    local working, sums = patents.expect.working, patents.fit({}):quantity("m_sums")
    agree(working.m3, sums:get(2), 1e-3)
    agree(working.m4, sums:get(3), 1e-3)
  end)
end)
