local column = require("support.column")
local json = require("dkjson")
local list = require("mdiv.list")
local matrix = require("mdiv.matrix")
local mdiv = require("mdiv")
local scratch = require("support.scratch")
local shell = require("support.shell")
local textbook = require("support.textbook")

local FORMULA = "y ~ 1 | court | x ~ judge"

---Courts of five judges, who hear shifts of four cases. `sorted` sends older cases to strict
---judges; with `defiers`, the cases of high risk are treated more by the lenient ones.
local function hearings(n, given)
  math.randomseed(given.seed or 1)
  local v = {}
  for i = 1, n do
    local shift = (i - 1) // 4
    local judge, risk = shift % 20, math.random()
    local lean = (judge % 5 - 2) * (given.spread or 0.2)
    local defies = given.defiers and risk > 0.7
    local x = math.random() < 0.5 + (defies and -lean or lean) and 1 or 0
    for name, value in pairs({
      court = "c" .. judge // 5,
      judge = "j" .. judge,
      shift = shift,
      day = math.random(60),
      x = x,
      y = risk + x / 10,
      age = 20 + 30 * math.random() + (given.sorted or 0) * lean,
      w = math.random(),
      weight = math.random(3),
      kind = ({ "a", "b", "c" })[math.random(3)],
    }) do
      v[name] = v[name] or {}
      v[name][i] = value
    end
  end
  return assert(mdiv.data(v)), v
end

local function audit(data, options, formula)
  return assert(mdiv.audit(formula or FORMULA, data, options))
end

local function note_of(result, code)
  return (list.where(result.notes, "code", code)[1] or {}).message
end

local function statuses(result)
  local found = { result.verdict.status }
  for i, check in ipairs(result.verdict.checks) do
    found[i + 1] = check.status
  end
  return table.concat(found, " ")
end

describe("an audit", function()
  local data, v = hearings(600, {})

  ---A fit with columns made for it, as the definition has them.
  local function fit_of(outcome, regressor, controls, options)
    local own = assert(mdiv.data(v))
    assert(own:add("outcome", outcome))
    assert(own:add("regressor", regressor))
    return assert(mdiv.fit(("outcome ~ %s | regressor ~ judge"):format(controls), own, options))
  end

  local function agree(row, fit)
    local expected = assert(fit:interval("cujive", "adjusted"))
    for _, field in ipairs({ "estimate", "se", "ci_low", "ci_high" }) do
      assert.near(expected[field], row[field], 1e-9)
    end
  end

  for name, case in pairs({
    ["with fixed effects"] = { "1 | court", {} },
    ["with weights and clusters"] = { "w | court", { weights = "weight", cluster = "shift" } },
    ["with two-way clusters"] = { "1 | court", { cluster = "shift,day", level = 0.9 } },
    ["with no constant"] = { "0 + w", { cluster = "shift" } },
  }) do
    it("is cujive on each check's own columns, " .. name, function()
      local controls, options = table.unpack(case)
      local all =
        require("mdiv.record").merge(options, { covariates = "age, day", cuts = { 0.3, 0.6 } })
      local result = audit(data, all, ("y ~ %s | x ~ judge"):format(controls))
      agree(result.compliers[1], fit_of("age * (2 * x - 1)", "2 * x - 1", controls, options))
      agree(result.monotonicity[3], fit_of("(y > 0.3 & y <= 0.6) * x", "x", controls, options))
      agree(result.monotonicity[6], fit_of("(y > 0.6) * (1 - x)", "1 - x", controls, options))
      agree(result.balance[2], fit_of("day", "x", controls, options))

      -- The score test of a zero effect is q²/V, and that of a sum gives the covariance.
      local q, variance = {}, {}
      for i, outcome in ipairs({ "age", "day", "age + day" }) do
        local fit = fit_of(outcome, "x", controls, options)
        q[i] = fit:estimate("cujive")
        variance[i] = q[i] ^ 2 / fit:test("jackknife_score", 0).statistic
      end
      local shared, both = (variance[3] - variance[1] - variance[2]) / 2, matrix({ q[1], q[2] })
      local stacked = matrix({ { variance[1], shared }, { shared, variance[2] } })
      assert.near(both:crossprod(stacked:solve(both)):scalar(), result.tests[1].statistic, 1e-8)
    end)
  end

  it(
    "gives a factor a row for each level, and counts only what is new in the joint test",
    function()
      local result = audit(data, { covariates = "kind, age, I(2 * age + 1e6), court" })
      assert.same({ "kind=a", "kind=c" }, { result.balance[1].term, result.balance[3].term })
      local plain =
        audit(data, { covariates = { 'I(kind == "b")', 'I(kind == "c")', "age" } }).tests[1]
      assert.same({ 3, 3 }, { plain.df, result.tests[1].df })
      assert.near(plain.statistic, result.tests[1].statistic, 1e-8)
      assert.near(2 * result.compliers[4].se, result.compliers[5].se, 1e-8)
      assert.same({ 0, nil }, { result.balance[6].estimate, result.balance[6].se })
      assert.matches("all the variation in court,", note_of(result, "covariate_spanned"))
      assert.is_number(result.compliers[6].se)
    end
  )

  it("checks a covariate with missing values on its own rows, and says so", function()
    local own = assert(mdiv.data(v))
    assert(own:add("a", "log(age - 25)"))
    assert(own:add("b", "log(w - 0.1)"))
    assert(own:add("rare", "log(1 - shift)"))
    assert(own:add("few", "log(8 - shift)"))
    local result = audit(own, { covariates = "a, day, b", cluster = "shift" })
    local alone = audit(own, { covariates = "a", cluster = "shift", where = "age > 25" })
    assert.same(alone.balance[1], result.balance[1])
    assert.same(alone.compliers[1], result.compliers[1])
    assert.equal(600, result.balance[2].n)
    local common = { covariates = "a, day, b", cluster = "shift", where = "age > 25 & w > 0.1" }
    assert.same(audit(own, common).tests, result.tests)
    local missing = note_of(result, "covariate_missing")
    assert.matches(("Missing in %d rows: a%%."):format(600 - alone.n), missing)
    assert.is_number(audit(own, { covariates = missing:match("such as (.*)%.$") }).balance[1].se)

    assert.matches("have few", note_of(audit(own, { covariates = "few" }), "covariate_weak"))
    result = audit(own, { covariates = "rare, day" })
    assert.same({ term = "rare" }, result.balance[1])
    assert.matches("rows that have rare", note_of(result, "covariate_unchecked"))
    assert.same({ {}, "inconclusive" }, { result.tests, result.verdict.checks[2].status })
  end)

  it("cuts at the outcome's values, or at quantiles that share out what a mass leaves", function()
    local valued = "weight ~ 1 | court | x ~ judge"
    assert.same({ 1, 2 }, audit(data, nil, valued).cuts)
    local rows = audit(data, { cuts = 2.5 }, valued).monotonicity
    assert.same({ "up to 2.5", "3" }, { rows[1].label, rows[3].label })
    for _, row in ipairs(audit(data).monotonicity) do
      assert.near(0.2, row.mean, 1e-12)
    end
    local massed = audit(data, nil, "I(y * (shift >= 90)) ~ 1 | court | x ~ judge")
    assert.same({ 0, 4 }, { massed.cuts[1], #massed.cuts })
    assert.near(0.1, massed.monotonicity[10].mean, 1e-12)
    local empty = audit(data, { cuts = 50 }).monotonicity
    assert.near(1, empty[1].estimate, 1e-12)
    assert.same({ 0, false }, { empty[3].estimate, empty[1].flagged })
    assert.is_nil(empty[1].se or empty[3].se)
  end)

  it("has each row's leave-out rate, net of the controls, and its histogram", function()
    local controls = textbook.dummies(v.court):cbind(matrix(v.w))
    local model = textbook.model({
      y = matrix(v.y),
      x = matrix(v.x),
      z = controls,
      w = controls,
      weights = v.weight,
    })
    local residual = (model.mw * model.x):div(model.roots)
    for _, cluster in ipairs({ false, "shift" }) do
      local options = { weights = "weight", cluster = cluster or nil }
      local result = audit(data, options, "y ~ w | court | x ~ judge")
      local rates = result:rates()
      for i = 1, 600, 37 do
        local sum, total = 0, 0
        for j = 1, 600 do
          if
            v.judge[j] == v.judge[i]
            and (cluster and v.shift[j] ~= v.shift[i] or not cluster and j ~= i)
          then
            sum, total = sum + v.weight[j] * residual:get(j), total + v.weight[j]
          end
        end
        assert.near(sum / total, rates[i], 1e-12)
      end
      assert.near(0.98, matrix(result.rate_picture.shares):sum(), 0.01)
    end
  end)

  it("draws a first stage that is a line as that line", function()
    local z = column(400, function(i)
      return (i - 1) // 2 / 199
    end)
    local x = column(400, function(i)
      return 1 + 3 * z[i] + (-1) ^ i
    end)
    local result = audit(
      assert(mdiv.data({ z = z, x = x, y = table.move(v.y, 1, 400, 1, {}) })),
      nil,
      "y ~ 1 | x ~ z"
    )
    local picture = result.rate_picture
    for bin, height in ipairs(picture.first_stage) do
      local middle = picture.low + (bin - 0.5) * (picture.high - picture.low) / 30
      assert.near(2.5 + 3 * middle, height, 1e-9)
    end
    assert.same({ {}, {} }, { result.compliers, result.monotonicity })
    assert.matches("x is not", note_of(result, "not_binary"))
  end)

  it("refuses what it cannot check", function()
    assert.matches("one treatment", select(2, mdiv.audit("y ~ 1 | x + w ~ judge", data)))
    assert.matches(
      "0 or 1; w is not",
      select(2, mdiv.audit("y ~ 1 | w ~ judge", data, { cuts = 1 }))
    )
    assert.matches(
      "rescale",
      select(2, mdiv.audit(FORMULA, data, { covariates = "I(age * 1e-170)" }))
    )
    assert.error_matches(function()
      mdiv.audit(FORMULA, data, { cuts = { 2, 1 } })
    end, "rising")
    local few = audit(data, { covariates = "age, w, day, kind", cluster = "court" })
    assert.matches("fewer covariates than clusters", note_of(few, "no_joint_test"))
    assert.matches("leave out single rows", note_of(few, "rows_left_out"))
  end)
end)

describe("an audit's verdict", function()
  local function verdict(n, given)
    return audit((hearings(n, given)), { covariates = "age", cluster = "shift" })
  end

  it("passes a sound design only with enough data", function()
    assert.equal("pass pass pass pass", statuses(verdict(6000, {})))
    local small = verdict(400, {})
    assert.equal("inconclusive pass inconclusive pass", statuses(small))
    assert.matches("age are too wide to rule one out", small.verdict.checks[2].message)
    assert.no_matches("pass", statuses(verdict(2000, { spread = 0.01 })))
  end)

  it("fails judges who get older cases, and cases that defy their judges", function()
    local sorted = verdict(6000, { sorted = 4 })
    assert.equal("fail pass fail pass", statuses(sorted))
    assert.matches("The instruments predict age", sorted.verdict.checks[2].message)
    local defied = verdict(6000, { defiers = true })
    assert.equal("fail", defied.verdict.checks[3].status)
    assert.is_true(defied.monotonicity[9].flagged)
  end)

  it("speaks of the joint test only if there is one", function()
    local data = hearings(400, { spread = 0 })
    assert.matches("joint test", audit(data, { covariates = "age" }).verdict.checks[1].message)
    assert.no_matches("joint test", audit(data, {}).verdict.checks[1].message)
  end)

  it("warns when the jackknife keeps few of the instruments", function()
    local data, names = hearings(400, {}), {}
    for i = 1, 400 do
      names[i] = i <= 100 and "only" .. i or "busy" .. i % 3
    end
    assert(data:add("name", names))
    local notes = audit(data, {}, "y ~ 1 | x ~ name").notes
    assert.matches("only 2 of the 102", list.where(notes, "code", "no_jackknife")[1].message)
  end)

  it("does not pass a balance that was not checked", function()
    assert.equal("inconclusive pass inconclusive pass", statuses(audit((hearings(6000, {})))))
  end)
end)

describe("mdiv audit", function()
  local command = "scripts/mdiv audit examples/cases.csv 'convicted ~ 1 | court | detained ~ judge'"
    .. " --covariates age,charge --cluster shift --cuts 0.5 "

  it("calls variables by the file's labels, or the user's names", function()
    local data = hearings(400, {})
    data.origin.descriptions = { age = "Age in years", kind = "Charge", x = "Detention" }
    local result = audit(data, { covariates = "age, kind" })
    assert.matches("design for Detention.*Age in years.*Charge=a", tostring(result))
    assert.matches("Age in years", mdiv.report.plots(result)[2].svg)
    assert.equal("age", result.balance[1].term)
    assert.no_matches("Age in years", mdiv.report(result, { variable_labels = false }))
    assert.matches("Crime=felony", shell.output(command .. "--rename charge=Crime"))
    assert.has_error(function()
      mdiv.report(result, { stars = true })
    end, "stars does not apply to an audit")
  end)

  it("wraps a long name before an interval", function()
    local name = "'age=The age of the defendant at the first hearing'"
    for _, format in ipairs({ "text", "latex" }) do
      local text = shell.output(("%s--rename %s --format %s"):format(command, name, format))
      assert.no_matches("%[%-?[%d.]+, *\n", text)
      assert.no_matches("raggedleft", text)
    end
  end)

  it("says that a misspelt name is among the covariates", function()
    local text = shell.output(command:gsub("age,", "agee,") .. "2>&1 || true")
    assert.matches("in the covariates.*did you mean 'age'", text)
  end)

  it("writes every format, with its plots, and ends with the verdict", function()
    local folder <close> = scratch()
    local text = shell.output(command .. "--plot-format pdf --plots " .. folder:path("p"))
    assert.matches("Balance.*Compliers.*Monotonicity.*\nVerdict: %a+\n.*design[^\n]*\n$", text)
    assert.same({ "p/balance.pdf", "p/first-stage.pdf", "p/monotonicity.pdf" }, folder:files())
    local result = json.decode(shell.output(command .. "--format json"))
    assert.same(
      { "joint_balance", 2, 4 },
      { result.tests[1].test, result.tests[1].df, #result.monotonicity }
    )
    for _, format in ipairs(mdiv.report.formats) do
      assert.matches("charge=felony", assert(mdiv.report(result, { format = format })))
    end
  end)
end)
