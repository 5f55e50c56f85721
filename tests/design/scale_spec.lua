local agree = require("support.agree")
local matrix = require("mdiv.matrix")
local mdiv = require("mdiv")
local messages = require("support.messages")

---Examiners with about `cases` cases each, crossed with units, and `controls` numeric controls.
local function examiners(n, cases, units, controls)
  math.randomseed(n)
  local examiner, unit, cluster = {}, {}, {}
  for i = 1, n do
    examiner[i], cluster[i] = math.random(n // cases), math.random(300)
    unit[i] = math.random() < 0.9 and examiner[i] % units or math.random(units) - 1
  end
  local u = matrix.normal(n, 1, { seed = 1 })
  local x = matrix.normal(n // cases, 1, { seed = 2 }):take(examiner) + u
  return {
    y = x * 0.5 + u + matrix.normal(n, 1, { seed = 3 }):pow(2),
    x = x,
    z = mdiv.factor(examiner),
    w = matrix.normal(n, controls, { seed = 4 }),
    fixed_effects = unit,
  },
    cluster
end

describe("the default sums of powers of M", function()
  for name, shape in pairs({
    ["sampled in one component"] = { 14000, 4, 40, 0 },
    ["sampled beside numeric controls"] = { 9000, 5, 40, 2 },
    ["sampled among levels of two rows"] = { 9000, 2, 20, 1 },
    ["bounded when leverages are small"] = { 9000, 150, 10, 2 },
  }) do
    it("are within 1e-3 when " .. name .. ", and say so", function()
      local given = examiners(table.unpack(shape))
      given.weights = matrix.uniform(shape[1], 1, { seed = 5 }) + 0.5
      local default = assert(mdiv.fit(given))
      local error_bound = default:quantity("m_sums_error")
      assert.is_true(error_bound > 0 and error_bound <= 1e-3)
      assert.is_string(messages(default).moments_approximated)
      assert.equal(default:quantity("m_sums"), mdiv.fit(given):quantity("m_sums"))

      given.moments = "exact"
      local exact = assert(mdiv.fit(given))
      assert.equal(0, exact:quantity("m_sums_error"))
      assert.is_nil(messages(exact).moments_approximated)
      for i = 1, 3 do
        agree(exact:quantity("m_sums"):get(i), default:quantity("m_sums"):get(i), error_bound)
      end
    end)
  end
end)

describe("a large fit #threads", function()
  local given, cluster
  lazy_setup(function()
    given, cluster = examiners(120000, 40, 200, 3)
    given.estimators, given.cluster = "all", cluster
  end)

  local function table_with(settings)
    local previous = mdiv.configure(settings)
    local fit, message, code = mdiv.fit(given)
    if fit then
      fit, message, code = fit:to_table()
    end
    mdiv.configure(previous)
    return fit, message, code
  end

  it("is the same to the last bit on any number of threads", function()
    local one = assert(table_with({ threads = 1 }))
    assert.same(one, table_with({ threads = 2 }))
    assert.same(one, table_with({ threads = 5 }))
  end)

  it("is refused, with what it would need, when memory is short", function()
    local result, message, code = table_with({ memory_limit = 1 << 20 })
    assert.same({ nil, "memory" }, { result, code })
    assert.matches("would need %d+ MB", message)
  end)

  it("can be cancelled in each stage, and then asked again", function()
    local expected, fit, stages = table_with({}), assert(mdiv.fit(given)), {}
    local previous = mdiv.configure({
      progress = function(stage)
        local seen = stages[stage]
        stages[stage] = true
        return seen or false
      end,
    })
    local cancels, result, _, code = -1, nil, nil, "cancelled"
    while code == "cancelled" do
      cancels, result, _, code = cancels + 1, fit:to_table()
    end
    mdiv.configure(previous)
    assert.is_true(cancels >= 4)
    assert.same(expected, result)
  end)
end)
