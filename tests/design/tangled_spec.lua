local agree = require("support.agree")
local column = require("support.column")
local matrix = require("mdiv.matrix")
local mdiv = require("mdiv")

local function codes(n, levels)
  return column(n, function()
    return math.random(levels)
  end)
end

---Judges, days and a third factor, all crossed at random.
local function hearings(n, levels)
  math.randomseed(levels)
  local data = { judge = codes(n, 60), day = codes(n, 400), place = codes(n, levels) }
  data.w = column(n, function()
    return math.random()
  end)
  data.x = column(n, function(i)
    return data.judge[i] % 3 + math.random()
  end)
  data.y = column(n, function(i)
    return data.x[i] + data.w[i] + math.random()
  end)
  return data
end

describe("factors that are crossed at random", function()
  for name, case in pairs({
    ["postcodes #threads"] = { 600, "y ~ w | day + place | x ~ factor(judge)" },
    ["postcodes with slopes"] = { 600, "y ~ factor(place):w | day + place | x ~ factor(judge)" },
    persons = { 30000, "y ~ w | day + place | x ~ factor(judge)" },
  }) do
    it("have the leverages that projecting gives, with " .. name, function()
      local n = 70000
      local data = assert(mdiv.data(hearings(n, case[1])))
      local design <close> = assert(mdiv.design(case[2], data, { threads = 3 }))
      local leverages, units = design:leverage(), matrix.zeros(n, 6)
      agree(design.k + design.l, leverages:sum(), 1e-11)
      for j = 1, 6 do
        units:set(9000 * j, j, 1)
      end
      local residuals = design:residuals(units)
      for j = 1, 6 do
        assert.near(1 - residuals:get(9000 * j, j), leverages:get(9000 * j), 1e-11)
      end
      local alone <close> = assert(mdiv.design(case[2], data, { threads = 1 }))
      assert.same({ 0, 0 }, { (alone:leverage() - leverages):range() })
    end)
  end

  it("give the same jackknife with the persons who appear once as without them", function()
    local columns, cases = hearings(6000, 2500), {}
    for _, person in ipairs(columns.place) do
      cases[person] = (cases[person] or 0) + 1
    end
    columns.cases = column(6000, function(i)
      return cases[columns.place[i]]
    end)
    local data, model = assert(mdiv.data(columns)), "y ~ w | day + place | x ~ factor(judge)"
    local all = assert(mdiv.fit(model, data, { weights = "w" }))
    local rest = assert(mdiv.fit(model, data, { weights = "w", where = "cases > 1" }))
    assert.equal(rest.n, all:quantity("jackknife_n"))
    for _, estimator in ipairs({ "ujive", "ijive", "jive1" }) do
      agree(rest:estimate(estimator), all:estimate(estimator), 1e-10)
      agree(rest:se(estimator, "hte"), all:se(estimator, "hte"), 1e-10)
    end
  end)
end)
