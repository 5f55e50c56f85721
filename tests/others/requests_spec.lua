local agree = require("support.agree")
local column = require("support.column")
local list = require("mdiv.list")
local mdiv = require("mdiv")
local record = require("mdiv.record")

local FORMULA = "y ~ age | court | x ~ judge"
local judges = assert(mdiv.read("examples/judges.csv"))

---Rows that are all distinct, with `count` instruments of the given strength.
local function dense(n, count, strength)
  math.randomseed(n)
  local function noise()
    return math.random() - 0.5
  end
  local z, u = mdiv.matrix.zeros(n, count), column(n, noise)
  for j = 1, count do
    for i = 1, n do
      z:set(i, j, noise())
    end
  end
  local x = column(n, function(i)
    return strength * z:get(i, 1) + u[i] + noise()
  end)
  local y = column(n, function(i)
    return x[i] + u[i] * (1 + z:get(i, 1))
  end)
  return { y = y, x = x, z = z, w = column(n, noise) }
end

local function table_of(...)
  local fit <close> = assert(mdiv.fit(...))
  return assert(fit:to_table())
end

local function has(result, estimator)
  return list.where(result.estimates, "estimator", estimator)[1] ~= nil
end

local function notes(result, code)
  local said = {}
  for i, note in ipairs(list.where(result.notes, "code", code)) do
    said[i] = note.severity .. ": " .. note.message
  end
  return table.concat(said, "\n")
end

describe("the other programs' methods", function()
  it("are absent unless they are asked for", function()
    local result = table_of(FORMULA, judges)
    assert.is_nil(result.diagnostics)
    assert.is_false(has(result, "gmm") or has(result, "hlim") or has(result, "hful"))
    assert.same({}, list.where(result.sets, "method", "jackknife_ar"))
    assert.equal("", notes(result, "outside_theory") .. notes(result, "costly"))
  end)

  it("are among all the estimators where they are cheap, and otherwise when named", function()
    local small = table_of(record.merge(dense(300, 6, 1), { estimators = "all" }))
    assert.is_true(has(small, "gmm") and has(small, "hlim") and has(small, "hful"))
    local wide = dense(3000, 100, 1)
    local result = table_of(record.merge(wide, { estimators = "all" }))
    assert.is_false(has(result, "gmm"))
    wide.estimators = notes(result, "costly"):match("ask for ([%w,]+)")
    result = table_of(wide)
    assert.is_true(has(result, "gmm") and has(result, "hful") and has(result, "liml"))
    assert.equal("", notes(result, "costly"))
  end)

  it("say nothing in a design that their theory covers", function()
    local asked = { estimators = "gmm,hlim,hful", show = "diagnostics" }
    local result = table_of(record.merge(dense(400, 6, 3), asked))
    assert.equal("", notes(result, "outside_theory") .. notes(result, "undefined"))
  end)

  it("say which assumption the design contradicts", function()
    local function said(model, options)
      return notes(table_of(record.merge(model, options)), "outside_theory")
    end
    local strong, groups = dense(400, 6, 3), column(400, function(i)
      return i // 10
    end)
    local clusters = said(strong, { estimators = "hful", cluster = groups })
    assert.matches("^warning: The theory of hful has no clusters", clusters)
    local controls = said(strong, { estimators = "hlim", fixed_effects = groups })
    assert.matches("^warning: The theory of hlim has few controls, and here there are 42", controls)
    assert.matches("gmm has few instruments", said(dense(400, 21, 9), { estimators = "gmm" }))
    assert.matches("gmm has strong instruments", said(dense(400, 6, 0.3), { estimators = "gmm" }))
    local many = said(dense(400, 21, 9), { estimators = "gmm", show = "diagnostics" })
    assert.matches("of gmm and of every diagnostic but f_tilde and chao has few instruments", many)
    local few = said(dense(400, 2, 3), { show = "diagnostics" })
    assert.matches("^note: The theory of jackknife_ar, f_tilde has many instruments", few)
  end)

  it("are refused past their limits, and the rest of the table stands", function()
    local n = 6300
    local model = dense(n, 1, 1)
    model.judge, model.z, model.w =
      column(n, function(i)
        return "j" .. i % 2100
      end), nil, nil
    local fit <close> = assert(mdiv.fit("y ~ 1 | x ~ judge", assert(mdiv.data(model))))
    local _, message, code = fit:estimate("gmm")
    assert.equal("limit", code)
    assert.matches("limit of 2000 instruments", message)
    assert.equal("limit", select(3, fit:diagnostic("kleibergen_paap_f")))
    assert.is_number(fit:estimate("hful"))
  end)

  it("have no GMM with fewer clusters than instruments", function()
    local fit <close> = assert(mdiv.fit(FORMULA, judges, { cluster = "court" }))
    local _, message, code = fit:estimate("gmm")
    assert.equal("undefined", code)
    assert.matches("clusters are too few", message)
  end)

  it("sum the cross-fit without pairs where leverages are small, to the same value", function()
    local model = dense(300, 3, 1)
    model.weights = column(300, function(i)
      return 1 + i % 3
    end)
    model.frequency_weights = column(300, function(i)
      return 100000 + i
    end)
    local quick = assert(mdiv.fit(model))
    local exact = assert(mdiv.fit(record.merge(model, { moments = "exact" })))
    for _, value_of in ipairs({
      function(fit)
        return fit:diagnostic("f_tilde").statistic
      end,
      function(fit)
        return fit:test("jackknife_ar", 0.7).statistic
      end,
    }) do
      assert.are_not.equal(value_of(exact), value_of(quick))
      agree(value_of(exact), value_of(quick), 1e-9)
    end
  end)

  it("give Stata's small-sample factor to GMM, and equal TSLS with one instrument", function()
    local model = record.merge(dense(200, 1, 2), { small = true })
    local fit <close> = assert(mdiv.fit(model))
    agree(fit:estimate("tsls"), fit:estimate("gmm"))
    agree({ fit:ci("tsls", "robust") }, { fit:ci("gmm") })
    agree(23.1085, fit:diagnostic("effective_f_critical").statistic, 1e-5)
    assert.equal("unsupported", select(3, fit:diagnostic("hansen_j")))
  end)

  it("give from published numbers only what those determine", function()
    local fit <close> = assert(mdiv.fit(dense(200, 3, 2)))
    local given = { s = fit:quantity("s"), t = fit:quantity("t"), n = fit.n, k = fit.k, l = fit.l }
    local published <close> = assert(mdiv.from_summary(given))
    agree(fit:diagnostic("sargan_tsls").p, published:diagnostic("sargan_tsls").p)
    assert.equal("undefined", select(3, published:diagnostic("hansen_j")))
  end)

  it("appear in every format", function()
    local asked = { estimators = "hful", show = "diagnostics", beta0 = 1 }
    local fit <close> = assert(mdiv.fit(record.merge(dense(400, 6, 3), asked)))
    local statistic = fit:diagnostic("hansen_j").statistic
    for _, format in ipairs({ "text", "markdown", "latex", "html" }) do
      local page = assert(mdiv.report.render(fit, { format = format }))
      for _, part in ipairs({ "HFUL", "Hansen J", "Jackknife AR", ("%.2f"):format(statistic) }) do
        assert.matches(part, page, 1, true)
      end
    end
    local digits = tostring(statistic):sub(1, 9)
    for _, format in ipairs({ "json", "csv" }) do
      local text = assert(mdiv.report.render(fit, { format = format }))
      for _, part in ipairs({ "hful", "hansen_j", "jackknife_ar", digits }) do
        assert.matches(part, text, 1, true)
      end
    end
  end)

  it("run in a bootstrap, a search and a simulation", function()
    local model = dense(150, 4, 3)
    local fit <close> = assert(mdiv.fit(model))
    for _, estimator in ipairs({ "gmm", "hful" }) do
      local drawn = assert(mdiv.bootstrap(fit, { estimator = estimator, reps = 99 }))
      assert.equal(0, drawn.failed)
      agree(fit:se(estimator), drawn.se, 0.3)
      local study = assert(mdiv.simulate({ design = fit, estimators = estimator, reps = 100 }))
      assert.is_true(study.estimates[1].coverage > 0.85)
    end
    local found = assert(mdiv.search(FORMULA, judges, { estimator = "hful", controls = { "age" } }))
    agree(assert(mdiv.fit(FORMULA, judges)):estimate("hful"), found.specifications[2].estimate)
  end)
end)
