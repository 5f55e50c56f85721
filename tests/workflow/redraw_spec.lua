local agree = require("support.agree")
local column = require("support.column")
local core = require("mdiv.core")
local mdiv = require("mdiv")

local SHIFTS, CASES, SEED = 240, 8, 5

---Each of 12 judges hears whole shifts, three to a day, and a shift's cases share a shock.
local function shifts()
  math.randomseed(11)
  local rows = {}
  for shift = 1, SHIFTS do
    local judge, shock = math.random(12), math.random() - 0.5
    for _ = 1, CASES do
      local row = { shift = shift, day = (shift + 2) // 3, judge = judge, old = math.random(0, 1) }
      row.x = judge / 4 + shock + math.random()
      row.y = row.x / 2 + 2 * shock + row.old + math.random()
      row.size, row.age = 1 + math.random(), math.random()
      rows[#rows + 1] = row
    end
  end
  return rows
end

local rows = shifts()
local data = assert(mdiv.data(rows))
local MODEL = "y ~ old | day | x ~ factor(judge)"

local function draws_of(fit, options)
  options.seed = SEED
  local draws = assert(mdiv.bootstrap(fit, options)):draws()
  return draws:column("estimate"):to_table(), draws:column("se"):to_table()
end

describe("the bootstraps that draw rows or clusters #threads", function()
  for _, case in ipairs({
    { "pairs", MODEL, {} },
    { "pairs", MODEL, { weights = "size", cluster = "shift" } },
    { "cluster", MODEL, { cluster = "day", weights = "size" } },
    { "cluster", "y ~ age + factor(day):age | day | x ~ factor(judge)", { cluster = "day" } },
    { "cluster", "y ~ age | x ~ factor(shift)", { cluster = "day" } },
  }) do
    it(
      "give what a statistic of the same resample gives: " .. case[1] .. ", " .. case[2],
      function()
        local fit = assert(mdiv.fit(case[2], data, case[3]))
        local estimates, errors =
          draws_of(fit, { method = case[1], reps = 6, estimator = "ujive", inference = "hte" })
        local expected, expected_errors = draws_of(fit, {
          method = case[1],
          reps = 6,
          statistic = function(replicate)
            return replicate:estimate("ujive")
          end,
          statistic_se = function(replicate)
            return replicate:se("ujive", "hte")
          end,
        })
        for i = 1, 6 do
          agree(expected[i], estimates[i], 1e-9)
          agree(expected_errors[i], errors[i], 1e-9)
        end
      end
    )
  end

  for name, model in pairs({ pooled = MODEL, unpooled = "y ~ age | day | x ~ factor(judge)" }) do
    it("leave out a cluster's copies together for cujive, with rows " .. name, function()
      local fit = assert(mdiv.fit(model, data, { cluster = "shift", weights = "size" }))
      local estimates = draws_of(fit, { method = "cluster", reps = 4, estimator = "cujive" })
      for replicate = 1, 4 do
        local drawn = core.draw_clusters(SEED, replicate, fit.frame.cluster.factor):to_table()
        local resample = column(#drawn, function(i)
          return rows[drawn[i]]
        end)
        local options = { cluster = "shift", weights = "size" }
        local expected = assert(mdiv.fit(model, assert(mdiv.data(resample)), options))
        agree(expected:estimate("cujive"), estimates[replicate], 1e-8)
      end
    end)
  end

  -- Were the copies one draw, the errors would be larger than the draws' spread by the root of 2.
  for method, cluster in pairs({ cluster = "shift", pairs = false }) do
    it("count the copies as separate draws in cujive's error: " .. method, function()
      local fit =
        assert(mdiv.fit("y ~ old | x ~ factor(judge)", data, { cluster = cluster or nil }))
      local estimates, errors = draws_of(fit, { method = method, reps = 400, estimator = "cujive" })
      local spread = core.describe_draws(estimates).sd
      assert.near(1, core.describe_draws(errors).mean / spread, 0.12)
    end)
  end

  it("are the same to the last bit on any number of threads", function()
    local fit = assert(mdiv.fit(MODEL, data, { cluster = "shift" }))
    local function on(threads)
      return {
        draws_of(fit, { method = "cluster", reps = 20, estimator = "cujive", threads = threads }),
      }
    end
    assert.same(on(1), on(3))
  end)

  it("report one stage, whose fraction only rises", function()
    local fit = assert(mdiv.fit(MODEL, data, { cluster = "shift" }))
    local function nested(replicate)
      return replicate == fit and 1 or assert(mdiv.bootstrap(replicate, { reps = 3 })).se
    end
    for _, statistic in ipairs({ false, nested }) do
      local fractions = {}
      local previous = mdiv.configure({
        progress = function(stage, fraction)
          if stage == "bootstrapping" or #fractions > 0 then
            fractions[#fractions + 1] = stage == "bootstrapping" and fraction or -1
          end
        end,
      })
      local options = { method = "cluster", reps = 5, threads = 1, statistic = statistic or nil }
      local result = mdiv.bootstrap(fit, options)
      mdiv.configure(previous)
      assert.is_table(result)
      local sorted = table.move(fractions, 1, #fractions, 1, {})
      table.sort(sorted)
      assert.same(sorted, fractions)
      assert.equal(1, fractions[#fractions])
    end
  end)
end)
