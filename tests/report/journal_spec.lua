local mdiv = require("mdiv")
local raises = require("support.raises")
local sample = require("support.sample_fit")
local scratch = require("support.scratch")
local shell = require("support.shell")
local unicode = require("mdiv.unicode")

local cases = assert(mdiv.read("examples/cases.csv"))
local RIGHT = " ~ age + priors | court | detained ~ judge"
local THREE, CLUSTERED = "c(convicted, rearrested, earnings)" .. RIGHT, { cluster = "shift" }
local three = assert(mdiv.fit(THREE, cases, CLUSTERED))
local six = assert(mdiv.fit(THREE, cases, { cluster = "shift", split = "charge" }))

local function table_of(subject, options)
  options = options or {}
  options.compact = true
  return assert(mdiv.report(subject, options))
end

local function flowed(subject, options)
  return (table_of(subject, options):gsub("%s+", " "))
end

local function holds(text, ...)
  for _, piece in ipairs({ ... }) do
    assert.matches(piece, text, 1, true)
  end
end

local function count(text, piece)
  return select(2, text:gsub(piece:gsub("%p", "%%%0"), ""))
end

---An estimator's label, its estimates, and then its errors.
local function row_of(fits, label, estimator, inference)
  local estimates, errors = {}, {}
  for i, fit in ipairs(fits) do
    estimates[i] = ("%.3f"):format(fit:estimate(estimator))
    errors[i] = ("(%.3f)"):format(fit:se(estimator, inference))
  end
  return ("%s %s %s"):format(label, table.concat(estimates, " "), table.concat(errors, " "))
end

describe("a journal's table", function()
  it("has OLS, TSLS and the advised estimate, with one error each, and no other", function()
    local rows = table.concat({
      "Effect of detained",
      row_of(three, "OLS", "ols", "cluster"),
      row_of(three, "TSLS", "tsls"),
      row_of(three, "CUJIVE", "cujive", "adjusted"),
      "---",
    }, " ")
    holds(flowed(three), "convicted rearrested earnings (1) (2) (3)", rows)
  end)

  it("describes the models and their samples", function()
    local mean = ("Outcome mean %.3f"):format(cases.convicted:summary().mean)
    holds(flowed(three), "Controls Yes Yes Yes court fixed effects Yes Yes Yes", mean)
    holds(flowed(three), "Clusters 1,047 1,047 1,046 Observations 4,759 4,759 4,491")
    holds(flowed(three), "First-stage F 16.29 16.29 15.61", "Jackknife t", "Controls: age, priors.")
  end)

  it("says what distinguishes its columns", function()
    holds(flowed(six, { format = "markdown" }), "| earnings, misdemeanor (6) |")
    local text = flowed({
      three[1],
      assert(mdiv.fit("convicted ~ age | detained ~ judge:female", cases, { where = "age < 40" })),
    })
    holds(text, "Instrumented by judge judge \u{D7} female", "Sample All age < 40")
    holds(text, "Clustered by shift None", "age Yes Yes priors Yes No court fixed effects Yes No")
    local by_sex = assert(mdiv.regress("convicted ~ I(priors > 0)", cases, { split = "female" }))
    holds(flowed(by_sex), "female = 0 female = 1")
    local rename = { ["0"] = "Men", ["1"] = "Women" }
    holds(flowed(by_sex, { rename = rename }), "Men Women (1) (2)", "priors > 0")
  end)

  it("gives the rows that an estimator really used", function()
    local fit = assert(mdiv.fit("convicted ~ 1 | detained ~ judge:factor(priors)", cases))
    local singletons = 0
    for _, size in ipairs(fit.frame.terms[2].factor:counts()) do
      singletons = singletons + (size == 1 and 1 or 0)
    end
    assert.is_true(singletons > 0)
    holds(flowed(fit), "Observations 4,759 used by CUJIVE 4," .. 759 - singletons)
  end)

  it("adds the advised set where the instruments are weak, and stars no IV estimate", function()
    local weak = assert(mdiv.fit("convicted ~ 1 | detained ~ I(shift %% 2)", cases))
    local text = flowed({ three[1], weak }, { stars = true })
    assert.matches("95%% set [%[(t]", text)
    assert.matches("TSLS %S+%*%*%* %-?[%d.]+ %(", text)
    holds(text, "(2): The instruments may be too weak")
  end)

  it("says a shared note once, and whose the others are", function()
    local text = tostring(three):gsub("%s+", " ")
    assert.same({ 1, 1 }, { count(text, "Standard errors"), count(text, "CUJIVE, with its") })
    holds(text, "(3): Left out 268 rows")
  end)

  it("merges warnings that differ only in their figures", function()
    local fits = {}
    for i, figure in ipairs({ "9.5", "10.2", "0.7" }) do
      local message = ("With 75 instruments it lies %s away."):format(figure)
      local notes = { { code = "tsls_biased", severity = "warning", message = message } }
      fits[i] = sample({ with = { notes = notes } })
    end
    holds(mdiv.report(fits), "! With 75 instruments it lies 0.7 to 10.2 away.\n")
  end)

  it("has the tests and sets that a fit asked for", function()
    local options = { cluster = "shift", show = "diagnostics", sets = "clr" }
    local fit = assert(mdiv.fit("convicted ~ age | detained ~ court", cases, options))
    local strength, agreement = fit:diagnostic("kleibergen_paap_f"), fit:diagnostic("hansen_j")
    holds(flowed(fit), ("Kleibergen-Paap F %.2f"):format(strength.statistic), "95% CLR set")
    holds(
      flowed(fit),
      ("Hansen J (p) %.3f"):format(agreement.p),
      "The CLR set ignores the clusters"
    )
  end)

  it("lines up the decimal points", function()
    local points = {}
    for line in table_of(three, { stars = true }):match("OLS.*Clusters"):gmatch("[^\n]+") do
      for at in line:gmatch("%d()%.%d") do
        points[at] = true
      end
    end
    assert.equal(3, #require("mdiv.record").sorted_keys(points))
  end)

  it("has a plot of the estimates for each outcome", function()
    local plots = assert(mdiv.report.plots(six:to_table()))
    assert.same({ 3, "estimates-outcome-3" }, { #plots, plots[3].name })
    holds(plots[3].svg, "on earnings", "(5)", "(6)")
    assert.no_matches("(4)", plots[3].svg, 1, true)
  end)

  it("is the same from a fit and from its table", function()
    assert.equal(table_of(six), table_of(six:to_table()))
  end)

  it("keeps six columns on one sheet of text, and hyphenates what it must", function()
    local text = table_of(six, { stars = true })
    assert.equal(1, count(text, "Observations"))
    holds(text, "misdem-")
    for line in text:gmatch("[^\n]+") do
      assert.is_true(unicode.width(line) <= 80, line)
    end
  end)
end)

describe("the options of a journal's table", function()
  it("choose the estimates and the rows, in order", function()
    local fits = assert(mdiv.fit(THREE, cases, { estimators = "ujive:hte,liml" }))
    local text = flowed(fits, { stats = "n,mean" })
    holds(text, row_of(fits, "UJIVE", "ujive", "hte") .. " " .. row_of(fits, "LIML", "liml", "md"))
    assert.matches("%-%-%- Observations [%d, ]+ Outcome mean [%d. ]+ %-%-%-", text)
    assert.no_matches("Observations", flowed(fits, { stats = "none" }))
    holds(tostring(fits):gsub("%s+", " "), "add cujive to the estimators")
  end)

  it("name each error where an estimate has two", function()
    local options = { estimators = "tsls:robust,tsls:conventional" }
    local text = flowed(assert(mdiv.fit("convicted" .. RIGHT, cases, options)))
    assert.matches("TSLS 0.319 robust %(0.029%) conventional %(0.030%)", text)
  end)

  it("rename variables, and refuse a name that is not there", function()
    local rename = { detained = "detention", court = "Court", earnings = "Pay" }
    holds(flowed(three, { rename = rename }), "Effect of detention", "Court fixed", "Pay (1)")
    raises("did you mean 'court'", table_of, three, { rename = { cort = "Court" } })
  end)

  it("use a file's labels unless told not to", function()
    local labelled = assert(mdiv.data(cases))
    labelled.origin.descriptions = { convicted = "Found guilty", age = "Age in years" }
    local result = assert(mdiv.regress("convicted ~ age + I(age^2)", labelled))
    holds(flowed(result), "Found guilty", "Age in years 0.", "Age in years^2")
    holds(flowed(result, { rename = { age = "Age" } }), "Found guilty", "Age 0.")
    assert.no_matches("guilty", flowed(result, { variable_labels = false }))
  end)

  it("show the effective F with its critical value, and an undefined test as such", function()
    local function diagnosed(cluster)
      local options = { cluster = cluster, show = "diagnostics" }
      return assert(mdiv.fit("convicted" .. RIGHT, cases, options))
    end
    local text = flowed({ diagnosed("shift"), diagnosed("court") })
    assert.matches("Effective F [%d.]+ Jackknife t.*effective F [%d.]+ n/a", text)
    assert.matches("Hansen J %(p%) [%d.]+ n/a", text)
  end)

  it("say once which rows a common sample lacks", function()
    local formula = "c(convicted, earnings) ~ m | court | detained ~ judge"
    local data, m = assert(mdiv.read("examples/cases.csv")), {}
    for i = 1, #data:column("age") do
      m[i] = i % 7 == 0 and 0 / 0 or i % 5
    end
    assert(data:add("m", m))
    local fits = assert(mdiv.fit(formula, data, { common_sample = true }))
    assert.equal(1, count(tostring(fits):gsub("%s+", " "), "with missing values"))
  end)

  it("claim small-sample factors only for the errors that have them", function()
    local function small(estimators)
      local options = { small = true, estimators = estimators }
      return flowed(assert(mdiv.fit("convicted" .. RIGHT, cases, options)))
    end
    holds(small("tsls:robust"), "Errors have small-sample factors.")
    holds(small(nil), "small-sample factors, except those of CUJIVE (adjusted).")
    assert.no_matches("small-sample", small("cujive"), 1, true)
  end)

  it("give stars by the p-values, or intervals", function()
    holds(flowed(sample(), { stars = true }), "LIML 0.333** ", "*p<0.1, **p<0.05, ***p<0.01.")
    holds(flowed(sample(), { stars = { 0.01, 0.05 } }), "LIML 0.333* ", "*p<0.05, **p<0.01.")
    assert.no_matches("*", flowed(sample()), 1, true)
    holds(flowed(sample(), { intervals = true }), "[0.083, 0.583]", "Brackets hold 95% intervals")
  end)

  it("are refused where they could do nothing", function()
    raises(
      "stars does not apply to the json",
      mdiv.report,
      three,
      { format = "json", stars = true }
    )
    raises("did you mean 'mean'", table_of, three, { stats = { "maen" } })
    raises("got 2 for 3", table_of, three, { labels = { "a", "b" } })
    raises("one or the other", table_of, three, { explain = true })
    local search = assert(mdiv.search("convicted" .. RIGHT, cases))
    raises("stars does not apply to a search", mdiv.report, search, { stars = true })
  end)
end)

describe("a table of several kinds of result", function()
  local fit = assert(mdiv.fit("convicted ~ age | detained ~ judge", cases))
  local stage = assert(mdiv.regress("detained ~ age + charge", cases))

  it("has least squares beside a fit", function()
    local row = stage:coefficient("charge[misdemeanor]")
    local text = flowed({ stage, fit }, { keep = "detained,charge" })
    holds(text, ("charge: misdemeanor %.3f (%.3f)"):format(row.estimate, row.se), "age Yes Yes")
    assert.no_matches("Constant", text)
  end)

  it("puts a bootstrap's interval under its own fit's estimate", function()
    local study = assert(mdiv.bootstrap(fit, { estimator = "tsls", method = "wild", reps = 39 }))
    local text = flowed({ three[2], fit, study })
    holds(text, "(1) (2) --", ("wild bootstrap [%.3f, %.3f]"):format(study.ci_low, study.ci_high))
    holds(text, "(2): The wild bootstrap gives a 95% symmetric t interval from 39 draws.")
  end)

  it("has each one's own fields in JSON, and one header in CSV", function()
    local list = require("dkjson").decode(mdiv.report({ stage, fit }, { format = "json" }))
    assert.same({ "regression", "fit" }, { list[1].kind, list[2].kind })
    assert.matches(
      "\nols,age,robust,[^\n]*,coefficients,detained,1,",
      mdiv.report({ stage, fit }, { format = "csv" })
    )
  end)
end)

describe("a journal's table in LaTeX", function()
  local has_latex = shell.run("kpsewhich booktabs.sty && command -v pdflatex").status == 0
  local with_latex = has_latex and it or pending

  with_latex("is one tabular that fits an article's line, for 1, 3 and 6 columns", function()
    local folder <close> = scratch()
    local slopes = "c(detained, convicted, earnings) ~ age + charge"
    local wide = assert(mdiv.regress(slopes, cases, { split = "female" }))
    local parts = { "\\documentclass{article}\\usepackage{booktabs}\\begin{document}" }
    for _, subject in ipairs({ three[1], three, six, wide }) do
      local text = table_of(subject, { format = "latex", stars = true })
      assert.equal(1, count(text, "\\begin{tabular}"))
      parts[#parts + 1] = "\\begin{table}\\caption{A}" .. text .. "\\end{table}"
    end
    folder:write("paper.tex", table.concat(parts, "\n") .. "\\end{document}\n")
    local log = shell.output("pdflatex -halt-on-error -draftmode paper.tex", { cwd = folder.root })
    assert.no_matches("Overfull", log, 1, true)
  end)

  it("stands alone unless it is to be explained", function()
    assert.equal(table_of(three, { format = "latex" }), mdiv.report(three, { format = "latex" }))
    holds(mdiv.report(three, { format = "latex", explain = true }), "What each assumes")
  end)
end)
