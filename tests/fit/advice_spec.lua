local agree = require("support.agree")
local cases = require("support.cases")
local judges = require("support.judges")
local matrix = require("mdiv.matrix")
local mdiv = require("mdiv")
local messages = require("support.messages")

local SHIFTS = "y ~ age | week | x ~ judge"
local shifts = assert(mdiv.read("tests/reference/shifts.csv"))

local function advised(fit)
  local choice = assert(fit:recommendation())
  local words = { choice.estimator or "-", choice.inference or "-", choice.set or "-" }
  return table.concat(words, " ")
end

local function warnings(fit)
  local codes = {}
  for _, note in ipairs(fit.notes) do
    codes[#codes + 1] = note.severity == "warning" and note.code or nil
  end
  return codes
end

---A linear model with k numeric instruments, each of this strength.
local function linear(n, k, strength, options)
  local draws = matrix.normal(n, k + 2, { seed = 3 })
  local given = options or {}
  given.z = draws:slice(1, n, 3, k + 2)
  given.x = given.z * matrix.ones(k) * strength + draws:col(1)
  given.y = given.x + draws:col(1) + draws:col(2) + (given.direct or 0) * draws:col(3)
  given.direct = nil
  return assert(mdiv.fit(given))
end

local function groups(n, count)
  local codes = {}
  for i = 1, n do
    codes[i] = i % count
  end
  return codes
end

describe("the advice", function()
  it("is CUJIVE with many strong instruments, and TSLS with just enough", function()
    assert.equal("cujive adjusted -", advised(judges.fit()))
    local two = assert(mdiv.fit("y ~ age | week | x + x2 ~ judge", shifts, { cluster = "shift" }))
    assert.equal("cujive adjusted -", advised(two))
    assert.equal("tsls adjusted -", advised(linear(400, 1, 1)))
  end)

  it("gives a set in place of an error when the jackknife t is below 4", function()
    local many = assert(mdiv.fit(SHIFTS, shifts, { cluster = "shift" }))
    assert.equal("cujive - jackknife_score", advised(many))
    assert.matches("jackknife t is 3.53, below 4", messages(many).weak_instruments)
    assert.matches("uses 43 of 48", messages(many).instruments_set_aside)
    assert.equal("tsls - robust_ar", advised(linear(400, 1, 0.1)))
    assert.equal("cujive - robust_ar", advised(linear(400, 4, 0.1)))
    assert.equal("cujive - jackknife_score", advised(linear(400, 5, 0.1)))
  end)

  it("passes over a robust AR set that is empty", function()
    local invalid = linear(400, 3, 0.15, { direct = 3 })
    assert.same({}, invalid:confidence_set("robust_ar"))
    assert.equal("cujive - jackknife_score", advised(invalid))
  end)

  it("takes the shorter set when there are few clusters for each instrument", function()
    local few = linear(400, 3, 1, { cluster = groups(400, 12) })
    assert.equal("cujive - jackknife_score", advised(few))
    local score, ar = few:confidence_set("jackknife_score")[1], few:confidence_set("robust_ar")[1]
    assert.is_true(score[2] - score[1] < ar[2] - ar[1])
    assert.equal("cujive - robust_ar", advised(linear(400, 3, 0.1, { cluster = groups(400, 40) })))
  end)

  it("is nothing when several regressors cannot be told apart", function()
    local weak = judges.fit("y2 ~ age | court | x + x2 ~ poly(w, 3)")
    assert.equal("- - -", advised(weak))
    assert.matches("rank statistic", messages(weak).weak_instruments)
  end)

  describe("without a jackknife", function()
    -- Of the 40 instruments, 38 mark one row each.
    local n, draws = 200, matrix.normal(200, 4, { seed = 5 })
    local z = draws:slice(1, n, 3, 4):cbind(matrix.identity(n):slice(1, n, 1, 38))
    local x = z * matrix.ones(40) * 3 + draws:col(1)
    local function fit(cluster)
      return assert(
        mdiv.fit({ y = x + draws:col(1) + draws:col(2), x = x, z = z, cluster = cluster })
      )
    end

    it("is the paper's, with a warning and no jackknife in the table", function()
      assert.equal("liml md -", advised(fit()))
      assert.matches("only 2 of the 40 .* lasso", messages(fit()).no_jackknife)
      assert.no_matches("UJIVE", tostring(fit()))
      assert.no_matches("Jackknife t", tostring(fit()))
    end)

    it("is nothing that ignores the clusters", function()
      assert.equal("- - -", advised(fit(groups(n, 50))))
    end)
  end)

  it("from published numbers assumes normal errors of equal variance", function()
    local full = judges.fit()
    local summary =
      { s = full:quantity("s"), t = full:quantity("t"), n = full.n, k = full.k, l = full.l }
    assert.equal("liml re -", advised(assert(mdiv.from_summary(summary))))
    summary.t = summary.t / 2.5
    assert.equal("- - clr", advised(assert(mdiv.from_summary(summary))))
  end)

  it("says what LIML gains, only where its assumptions are plausible", function()
    local strong = cases.judges_strong.fit({})
    local gain = 1 - strong:se("liml", "md") / strong:se("cujive")
    agree(gain, strong:to_table().recommendation.efficient.narrower)
    assert.matches("LIML %(md%)%s+is%s+efficient", tostring(strong))
    assert.is_nil(cases.judges_varying_effect.fit({}):to_table().recommendation.efficient)
    assert.is_nil(judges.fit(nil, { cluster = "court" }):to_table().recommendation.efficient)
  end)

  it("says what it assumes of clusters that it does not leave out", function()
    local nested = judges.fit(nil, { cluster = "court" })
    assert.is_string(messages(nested).rows_left_out)
    assert.matches("assumes that no shock", nested:recommendation().reason)
    local two_ways = assert(mdiv.fit(SHIFTS, shifts, { cluster = "shift,person" }))
    assert.matches("first kind of cluster", two_ways:recommendation().reason)
  end)

  it("can be declined, with the sets and the strength that it rests on", function()
    local options = { cluster = "shift", estimators = "ujive:cluster", advice = false }
    local fit = assert(mdiv.fit(SHIFTS, shifts, options))
    local whole = fit:to_table()
    assert.equal("- - -", advised(fit))
    assert.matches("No advice was asked for", tostring(fit))
    assert.no_matches("reliable", mdiv.report(fit, { compact = true }))
    assert.same(
      { "anderson_rubin", "clr" },
      { whole.sets[1].method, whole.sets[2].method, whole.sets[3], whole.jackknife_t }
    )
  end)

  it("does not move with the outcome's level", function()
    local raised = judges.fit("I(y + 100) ~ age | court | x ~ judge")
    agree(judges.fit():estimate("cujive"), raised:estimate("cujive"))
    agree(judges.fit():se("cujive"), raised:se("cujive"))
  end)
end)

describe("a fit's warnings", function()
  it("are none when all is well", function()
    assert.same({}, warnings(cases.judges_strong.fit({})))
  end)

  it("name TSLS's bias past half an error, and instruments that disagree", function()
    assert.same({ "tsls_biased" }, warnings(judges.fit()))
    assert.matches("LIML", messages(cases.judges_varying_effect.fit({})).overid_rejected)
  end)

  it("name a level that moves UJIVE, until the means are taken out", function()
    local data = judges.data()
    local y, x = matrix(data:column("y")):mean(), matrix(data:column("x")):mean()
    local raised = "I(y + 1000 - %.17g) ~ age | court | I(x - %.17g) ~ judge"
    assert.is_string(messages(judges.fit(raised:format(0, 0))).ujive_level)
    local centred = judges.fit(raised:format(1000 + y, x))
    assert.is_nil(messages(centred).ujive_level)
    agree(
      centred:estimate("ujive"),
      judges.fit(raised:format(0, 0)):quantity("ujive_centred"),
      1e-9
    )
  end)
end)

describe("the short report", function()
  it("fits one screen", function()
    for _, fit in ipairs({ judges.fit(), (mdiv.fit(SHIFTS, shifts, { cluster = "week" })) }) do
      assert.is_true(select(2, tostring(fit):gsub("\n", "")) <= 36)
    end
  end)

  it("is the same from the whole table as from the part that it computes", function()
    local choices = { {}, { cluster = "shift" }, { beta0 = 1 }, { estimators = "ols" } }
    for _, options in ipairs(choices) do
      local fit = assert(mdiv.fit(SHIFTS, shifts, options))
      local table_part = "^.-What to report"
      assert.equal(tostring(fit):match(table_part), mdiv.report(fit:to_table()):match(table_part))
    end
  end)

  it("prints no effective F that a note calls meaningless", function()
    local nested = judges.fit(nil, { cluster = "court" })
    assert.is_string(messages(nested).few_clusters_for_instruments)
    assert.no_matches("Effective F", mdiv.report(nested, { explain = true }))
    assert.matches("Effective F", mdiv.report(judges.fit(), { explain = true }))
  end)

  it("reads nothing from errors that cancel within clusters, and says why", function()
    local data = assert(mdiv.read("examples/cases.csv"))
    local function fit(show)
      local formula = "convicted ~ age | court | detained ~ judge"
      return assert(mdiv.fit(formula, data, { cluster = "court", show = show }))
    end
    local diagnosed, staged = fit("diagnostics"), fit("first_stage,reduced_form")
    assert.is_true(diagnosed:to_table().effective_f > 1e4)
    assert.is_number(staged:to_table().first_stage[2].se)
    local text = tostring(diagnosed)
    assert.matches("Critical value of the effective F +n/a.*lie within clusters", text)
    assert.no_matches("worst bias", text)
    assert.no_matches("use the effective F", messages(diagnosed).undefined)
    assert.no_matches("every diagnostic", text)
    assert.no_matches("Critical value", mdiv.report(diagnosed, { compact = true }))
    local row = "judge%[J2%] +%S+ +n/a"
    assert.matches(
      ("First stage.*%s.*Reduced.*%s.*lie within clusters"):format(row, row),
      tostring(staged)
    )
    assert.no_matches(row, tostring(fit("first_stage:robust")))
  end)

  it("is the long one for a fit that was given explain", function()
    local plain, explained = judges.fit(), judges.fit(nil, { explain = true })
    assert.equal(mdiv.report(plain, { explain = true }), tostring(explained))
    assert.equal(tostring(plain), mdiv.report(explained, { explain = false }))
    for _, options in ipairs({ { compact = true }, { format = "json" } }) do
      assert.equal(mdiv.report(plain, options), mdiv.report(explained, options))
    end
  end)

  it("says that the strength of several regressors is judged without the clusters", function()
    local draws, cluster_of = matrix.normal(400, 6, { seed = 3 }), {}
    for i = 1, 400 do
      cluster_of[i] = i % 50
    end
    local z = draws:slice(1, 400, 4, 6)
    local x = draws:slice(1, 400, 4, 5) + draws:slice(1, 400, 1, 2)
    local function reason(cluster)
      local fit = assert(mdiv.fit({ y = draws:col(3), x = x, z = z, cluster = cluster }))
      assert.equal("cujive adjusted -", advised(fit))
      return fit:recommendation().reason
    end
    assert.matches("an F that ignores the clusters", reason(cluster_of))
    assert.no_matches("ignores the clusters", reason(nil))
  end)

  it("does not send a user of few clusters to advice that is not there", function()
    local fit = assert(mdiv.fit(judges.TWO, judges.data(), { cluster = "I(age > 40)" }))
    assert.equal("- - -", advised(fit))
    assert.no_matches("adjusted", messages(fit).few_clusters)
  end)

  it("says that an observation is left out, where a row stands for several", function()
    local fit = assert(mdiv.fit(SHIFTS, shifts, { frequency_weights = "I(1 + (age > 30))" }))
    assert.matches("leaves each observation out", fit:recommendation().reason)
  end)
end)
