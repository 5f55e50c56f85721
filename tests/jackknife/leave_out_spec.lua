local agree = require("support.agree")
local column = require("support.column")
local left_out = require("support.left_out")
local list = require("mdiv.list")
local matrix = require("mdiv.matrix")
local mdiv = require("mdiv")
local raises = require("support.raises")
local record = require("mdiv.record")
local scratch = require("support.scratch")
local shell = require("support.shell")
local textbook = require("support.textbook")

local FORMULA, JUDGES, CASES = "y ~ age | x ~ judge", 20, 8

---The first `roaming` judges sit in four shifts, and each of the others in one.
local function hearings(roaming)
  math.randomseed(roaming)
  local n = JUDGES * CASES
  local v = { age = column(n, function()
    return math.random()
  end) }
  v.judge = column(n, function(i)
    return "j" .. (i - 1) // CASES
  end)
  v.shift = column(n, function(i)
    return v.judge[i] .. "/" .. (i <= roaming * CASES and i % 4 or 0)
  end)
  v.x = column(n, function(i)
    return (i - 1) // CASES % 3 + math.random()
  end)
  v.y = column(n, function(i)
    return v.x[i] + v.age[i] + math.random()
  end)
  return v, assert(mdiv.data(v))
end

local function warning_of(result)
  return (list.where(result.notes, "code", "rows_left_out")[1] or {}).message
end

describe("the option leave_out", function()
  local v, data = hearings(7)
  local usual, insisting = { cluster = "shift" }, { cluster = "shift", leave_out = "clusters" }

  it("is the remedy that the warning names, and ends it", function()
    local before <close> = assert(mdiv.fit(FORMULA, data, usual))
    assert.same({ 0, 6 }, { before:quantity("clusters_left_out"), before:quantity("cluster_k") })
    assert.matches("6 of the 19 .*%-%-leave%-out clusters", warning_of(before))
    local after <close> = assert(mdiv.fit(FORMULA, data, insisting))
    assert.same({ 1, 6 }, { after:quantity("clusters_left_out"), after:quantity("cujive_k") })
    assert.is_nil(warning_of(after))
    assert.equal("cujive", after:recommendation().estimator)
  end)

  it("gives the literal estimate", function()
    local parts = left_out.parts(
      textbook.model({
        y = matrix(v.y),
        x = matrix(v.x),
        z = textbook.dummies(v.judge),
        w = matrix.ones(#v.y):cbind(v.age),
        cluster = v.shift,
      }),
      "cujive",
      true
    )
    local gx, fit = parts.g * parts.x, assert(mdiv.fit(FORMULA, data, insisting))
    agree(
      gx:crossprod(parts.y):scalar() / gx:crossprod(parts.x):scalar(),
      fit:estimate("cujive"),
      1e-8
    )
    assert.equal(parts.k, fit:quantity("cujive_k"))
  end)

  it("is not suggested where it would keep too little, nor changes what keeps nothing", function()
    local few = assert(mdiv.fit(FORMULA, select(2, hearings(2)), usual))
    assert.is_nil(warning_of(few):find("leave-out", 1, true))
    local forced = assert(mdiv.fit(FORMULA, select(2, hearings(2)), insisting))
    assert.is_table(list.where(forced.notes, "code", "no_jackknife")[1])
    local none = assert(mdiv.fit(FORMULA, select(2, hearings(0)), insisting))
    assert.is_string(warning_of(none))
  end)

  it("needs clusters", function()
    raises("needs the option cluster", mdiv.fit, FORMULA, data, { leave_out = "clusters" })
  end)

  it("holds in a search, an audit, a simulation and each bootstrap", function()
    local fit <close> = assert(mdiv.fit(FORMULA, data, insisting))
    local other <close> = assert(mdiv.fit(FORMULA, data, usual))
    local asked =
      record.merge(insisting, { estimator = "cujive", instruments = { "judge + I(age^2)" } })
    agree(
      fit:estimate("cujive"),
      assert(mdiv.search(FORMULA, data, asked)).specifications[1].estimate
    )
    local covariates = { covariates = "I(age^2)" }
    assert.matches(
      "leave%-out",
      warning_of(assert(mdiv.audit(FORMULA, data, record.merge(usual, covariates))))
    )
    assert.equal(
      "clusters",
      assert(mdiv.audit(FORMULA, data, record.merge(insisting, covariates))).left_out
    )
    local function spread(options)
      options = record.merge(options, { estimators = "cujive", reps = 10 })
      return assert(mdiv.simulate(options)).estimates[1].median_se
    end
    assert.are_not.equal(spread({ design = other }), spread({ design = fit }))
    local function units(replicate)
      return replicate:quantity("clusters_left_out")
    end
    local drawn = assert(mdiv.bootstrap(fit, { method = "cluster", statistic = units, reps = 39 }))
    assert.same({ 1, 1 }, { drawn.ci_low, drawn.ci_high })
    local function se(model)
      local options = { method = "cluster", estimator = "cujive", reps = 199 }
      return assert(mdiv.bootstrap(model, options)).se
    end
    assert.is_true(se(fit) > 1.3 * se(other)) -- with a third of the judges
  end)

  it("keeps a shard from merging with one that lacks it", function()
    local shards = {}
    for i, options in ipairs({ usual, insisting }) do
      local fit <close> = assert(mdiv.fit(FORMULA, data, options))
      shards[i] = assert(mdiv.bootstrap(fit, { reps = 4, shard = i .. "/2" })):text()
    end
    assert.matches("leave_out", select(2, mdiv.merge(shards)))
  end)

  it("is a flag", function()
    local folder <close> = scratch()
    local file = folder.root .. "/hearings.csv"
    assert(data:write_csv(file))
    local call = { "fit", file, FORMULA, "--cluster", "shift", "--leave-out", "clusters" }
    assert.matches(
      '"left_out": "clusters"',
      shell.mdiv(list.join(call, { "--format", "json" })).stdout
    )
  end)
end)
