-- Each hint is run, and compared with the model that was meant. That model is written with plain
-- sums of columns that Lua has made, wherever the hint's own syntax is in question. The figures
-- with seven places are those of R's AER.
local mdiv = require("mdiv")
local readings = require("support.readings")
local shell = require("support.shell")

local data = readings.data("date_us.csv")

-- stylua: ignore
for name, of_row in pairs({
  age2 = function(r) return r.age ^ 2 end,
  age3 = function(r) return r.age ^ 3 end,
  old = function(r) return r.age > 40 end,
  ratio = function(r) return r.w1 / r.wt end,
  gap = function(r) return r.w1 - r.w2 end,
  total = function(r) return r.y + r.y2 end,
  change = function(r) return r.y - r.y2 end,
  power = function(r) return r.wt ^ r.dose end,
  second = function(r) return r.dose == 2 end,
  cell = function(r) return r.qob .. "/" .. r.yob end,
  wd = function(r) return r.wt .. "/" .. r.dose end,
  cy = function(r) return r.court .. "/" .. r.year end,
  ca = function(r) return r.court .. "/" .. r.age end,
  cn = function(r) return "c" .. r.court end,
  yn = function(r) return ("y%d"):format(r.year) end,
  xf = function(r) return r.x * r.female end,
  zf = function(r) return r.z * r.female end,
  z2f = function(r) return r.z2 * r.female end,
  z_on = function(r) return r.fl and r.z or 0 end,
  z_off = function(r) return r.fl and 0 or r.z end,
  ["my w"] = function(r) return r.w2 end,
  ["2w"] = function(r) return r.w2 end,
}) do
  assert(data:add(name, of_row))
end
for year = 2010, 2013 do
  assert(data:add("d" .. year, ("as.numeric(year == %d)"):format(year)))
  assert(data:add("z_" .. year, ("z * d%d"):format(year)))
  assert(data:add("x_" .. year, ("x * d%d"):format(year)))
end

local function assert_means(meant, text, options)
  readings.assert_same(readings.fit(meant, data, options), readings.fit(text, data), text)
end

describe("the hints for", function()
  -- What was typed, and then what each hint must mean.
  -- stylua: ignore
  for _, case in ipairs({
    { "y ~ c.age##c.age | x ~ z", "y ~ age + age2 | x ~ z" },
    { "y ~ c.age##c.age##c.age | x ~ z", "y ~ age + age2 + age3 | x ~ z" },
    { "y ~ age c.age#c.age i.court | x ~ z", "y ~ age + age2 + cn | x ~ z" },
    { "y ~ c.age##c.age##i.court | x ~ z", "y ~ cn + cn:age + cn:age2 | x ~ z" },
    { "y ~ 1 | yob | x ~ qob#yob", "y ~ 1 | yob | x ~ cell" },
    { "y ~ 1 | yob | x ~ ib2.qob##i.yob", "y ~ 1 | yob | x ~ cell" },
    { "y ~ i.court##c.(w1 w2) | x ~ c.z#year", "y ~ cn + cn:w1 + cn:w2 | x ~ yn:z" },
    { "y ~ w1 | court#year | x ~ z", "y ~ w1 | cy | x ~ z" },
    { "y ~ w1 | court##c.age | x ~ z", "y ~ w1 + cn:age | cn | x ~ z" },
    { "y ~ w1 | g c.age#court#year | x ~ z", "y ~ w1 + cy:age | g | x ~ z" },
    { "y ~ i.court + c.age + age^2 | x ~ i.judge", "y ~ cn + age + age2 | x ~ jn" },
    { "y ~ i.(court year) | x ~ z", "y ~ cn + yn | x ~ z" },
    { "y ~ 1 | court/year | x ~ z %in% yn", "y ~ cy | x ~ yn:z" },
    { "y ~ relevel(factor(court), ref = 2) | x ~ z", "y ~ cn | x ~ z" },
    { "y ~ 2.dose | x ~ z", "y ~ second | x ~ z" },
    { "y w1 i.court (x = z z2)", "y ~ w1 + cn | x ~ z + z2" },
    { "ivreg2 y (x x2 = z_*) w1-w2", "y ~ w1 + w2 | x + x2 ~ yn:z + z_on" },
    { "y ~ (x = z)", "y ~ 1 | x ~ z" },
    { "y ~ w1 | court | (x = z)", "y ~ w1 | court | x ~ z" },
    { "y ~ w1 + [x ~ z]", "y ~ w1 | x ~ z", "y ~ 0 + w1 | x ~ z" },
    { "y ~ x ~ z", "y ~ 1 | x ~ z" },
    { "y ~ w1 | dose | z", "y ~ w1 | dose ~ z", "y ~ 1 | dose | w1 ~ z" },
    { "y ~ w1 + w2 | x | z", "y ~ w1 + w2 | x ~ z" },
    { "y ~ w1 | x | z + w1", "y ~ w1 | x ~ z" },
    { "y ~ x + w1 | court | z + w1", "y ~ w1 | court | x ~ z" },
    { "y ~ w1 | court#c.age#c.age | x ~ z", "y ~ w1 + cn:age2 | x ~ z" },
    { "y ~ w1 | court##c.age##c.age | x ~ z", "y ~ w1 + cn:age + cn:age2 | cn | x ~ z" },
    { "y ~ 1 | court#year#c.age#c.w1#c.age | x ~ z", "y ~ cy:age2:w1 | x ~ z" },
    { "y ~ 1 | court^year[c.age*c.age] | x ~ z", "y ~ cy + cy:age + cy:age2 | x ~ z" },
    { "ivregress 2sls y w1 (x = z), vce(robust)", "y ~ w1 | x ~ z" },
    { "ivreghdfe y (x = z), absorb(court#year g) r", "y ~ cy + g | x ~ z" },
    { "reghdfe y (x = z) ///\n w1, a(court)", "y ~ w1 + cn | x ~ z" },
    { "y ~ w1 | court | x | z", "y ~ w1 | court | x ~ z" },
    { "y = w1 || x = z", "y ~ w1 | x ~ z" },
    { "y ~ x + w1 | . - x + z", "y ~ w1 | x ~ z" },
    { "y ~ x + x2 | z + z2", "y ~ x2 | x ~ z + z2", "y ~ 1 | x + x2 ~ z + z2" },
    { "y ~ x + x2 + w1 | z + z2 + w1", "y ~ w1 | x + x2 ~ z + z2" },
    { "y ~ w1 | x ~ 1 + z", "y ~ w1 | x ~ z" },
    { "y ~ w1 | x ~ jn - 1", "y ~ w1 | x ~ jn" },
    { "y ~ x + w1 | court | x ~ z", "y ~ w1 | court | x ~ z" },
    { "y ~ x*female | x ~ z + z2", "y ~ female | x + xf ~ z + z2 + zf + z2f" },
    { "y - y2 ~ w1 | x ~ z", "change ~ w1 | x ~ z" },
    { "y ~ age + age^2 + age**3 | x ~ z", "y ~ age + age2 + age3 | x ~ z" },
    { "y ~ w1 + age > 40 + w2 | x ~ z", "y ~ w1 + old + w2 | x ~ z" },
    { "y ~ 2*age | x ~ z", "y ~ age | x ~ z" },
    { "y ~ w1/wt + age^2 | x ~ z", "y ~ ratio + age2 | x ~ z", "y ~ w1 + w1:wt + age2 | x ~ z" },
    { "y ~ w1 - w2 | x ~ z", "y ~ gap | x ~ z", "y ~ w1 + w2 | x ~ z" },
    { "y ~ wt^dose | x ~ z", "y ~ wd | x ~ z", "y ~ power | x ~ z" },
    { "y ~ interaction(court, year) | x ~ z", "y ~ cy | x ~ z" },
    { "y ~ w1 w2, age | x ~ z", "y ~ w1 + w2 + age | x ~ z" },
    { "y ~ my w | x ~ z", "y ~ w2 | x ~ z" },
    { "y ~ 2w + 'w1' | x ~ z", "y ~ w2 + w1 | x ~ z" },
    { "d$y ~ d$w1 | d$x ~ d$z", "y ~ w1 | x ~ z" },
    { "y \u{223C} w1 \u{2212} 1 | x \u{223C} z", "y ~ 0 + w1 | x ~ z" },
    { "y ~ w2..w1 | x ~ starts(z2)", "y ~ w1 + w2 | x ~ z2 + z2f" },
  }) do
    it(case[1] .. " are the model that was meant", function()
      local hints, message = readings.hints_of(mdiv.fit, case[1], data)
      assert.equal(#case - 1, #hints, message)
      for i, hint in ipairs(hints) do
        assert_means(case[i + 1], hint)
      end
    end)
  end

  it("a sum of outcomes offer a fit of each, and of the sum", function()
    local hints = readings.hints_of(mdiv.fit, "y + y2 ~ w1 | x ~ z", data)
    assert.equal("c(y, y2) ~ w1 | x ~ z", hints[1])
    assert_means("total ~ w1 | x ~ z", hints[2])
  end)

  it("a part after the instruments offer fixed effects, and clusters", function()
    local hints, message = readings.hints_of(mdiv.fit, "y ~ w1 | year | x ~ z | court", data)
    assert_means("y ~ w1 + yn + cn | x ~ z", hints[1])
    assert.matches("with --cluster 'court', write y ~ w1 | year | x ~ z\n", message, 1, true)
  end)

  it("a Stata command give its flags too, or nothing if mdiv lacks a part of it", function()
    for typed, advice in pairs({
      ["ivregress liml y (x = z) if inlist(g, 1, 2) [pw=wt], vce(cluster cl) small"] = "--weights "
        .. "'wt' --where 'inlist(g, 1, 2)' --estimators liml --cluster 'cl' --small",
      ["ivreg2 y (x = z) [fweight = dose], cl(cl year)"] = "--frequency-weights 'dose' "
        .. "--cluster 'cl,year'",
      ["y ~ 1 | x ~ z if age > 30"] = "--where 'age > 30'",
    }) do
      local _, message = readings.hints_of(mdiv.fit, typed, data)
      assert.matches("; with " .. advice .. ", write y ~ 1 | x ~ z\n", message, 1, true)
    end
    for _, typed in ipairs({ "ivreg2 y (x = z), bw(2)", "ivreg2 y (x = z) in 1/9" }) do
      assert.same({}, (readings.hints_of(mdiv.fit, typed, data)))
    end
  end)

  it("a date without its quotes are not given for arithmetic", function()
    for _, term in ipairs({ "age/7/24/2000", "2000/12/4 * age", "age + 1/12/1000" }) do
      assert_means("y ~ age | x ~ z", ("y ~ I(%s) | x ~ z"):format(term))
    end
  end)

  it("a model that needs the user's own choice, or has a further fault, are left out", function()
    for _, controls in ipairs({ "I(x^2)", "lag(z)", "age^2 + salary" }) do
      assert.same({}, (readings.hints_of(mdiv.fit, "y ~ " .. controls .. " | x ~ z", data)))
    end
    assert.matches("no lags", select(2, readings.hints_of(mdiv.fit, "y ~ 1 | x ~ lag(z)", data)))
  end)

  it("Stata's crossings give the estimates of R", function()
    local age, qob = readings.data("age.csv"), readings.data("qob.csv")
    local hint = readings.hints_of(mdiv.fit, "y ~ c.age##c.age | x ~ z", age)[1]
    assert.equal("y ~ age + I(age^2) | x ~ z", hint)
    assert.near(0.4763226, readings.fit(hint, age).estimate, 5e-8)
    local run = shell.mdiv({ "fit", "tests/formula/files/qob.csv.gz", "y ~ 1 | yob | x ~ qob#yob" })
    hint = run.stderr:match("; write ([^\n]*)")
    assert.same({ 2, "y ~ 1 | yob | x ~ factor(qob):factor(yob)" }, { run.status, hint })
    assert.equal(15, readings.fit(hint, qob).k)
    assert.near(0.4362212, readings.fit(hint, qob).estimate, 5e-8)
  end)
end)

describe("the hints for the filter", function()
  -- stylua: ignore
  for _, case in ipairs({
    { "dose = 2 & female = 1", function(r) return r.dose == 2 and r.female == 1 end },
    { "age => 30, age =< 50", function(r) return r.age >= 30 and r.age <= 50 end },
    { "30 < age < 50", function(r) return r.age > 30 and r.age < 50 end },
    { "dose == 2 | 3", function(r) return r.dose > 1 end },
    { "dose in (1, 3)", function(r) return r.dose ~= 2 end },
    { "inlist(dose, 1, 3)", function(r) return r.dose ~= 2 end },
    { "inrange(age, 20, 30)", function(r) return r.age >= 20 and r.age <= 30 end },
    { "age % 2 == 1 & mod(age, 3) == 0", function(r) return r.age % 6 == 3 end },
    { "~fl & age != NA & age < .", function(r) return not r.fl end },
    { "jn == J11 | jn %in% c(J12, J13)", function(r) return r.judge <= 13 end },
    { "year == '2011'", function(r) return r.year == 2011 end },
    { "g == \u{201C}a\u{201D}", function(r) return r.g == "a" end },
    { "date >= 2012-01-01 & date < 01jan2013", function(r) return r.date:find("2012$") end },
    { "date >= mdy(1, 1, 2013)", function(r) return r.date:find("2013$") end },
    { "date > 31.12.2012", function(r) return r.date:find("2013$") end },
    { "date >= 2013", function(r) return r.date:find("2013$") end },
    { "date > 12/31/12", function(r) return r.date:find("2013$") end },
  }) do
    it(case[1] .. " keep the rows that were meant", function()
      local hints, message = readings.hints_of(data.filter, data, case[1])
      assert.equal(1, #hints, message)
      local meant = data:filter(function(row)
        return case[2](row) and true or false
      end)
      assert.is_true(#meant > 0 and #meant < #data)
      assert.same(meant.y:to_table(), data:filter(hints[1]).y:to_table())
    end)
  end
end)

describe("a formula of another program", function()
  -- stylua: ignore
  for _, case in ipairs({
    { "y ~ w1 | court[age] | x ~ z", "y ~ w1 + cn + cn:age | x ~ z" },
    { "y ~ w1 | court[[age]] | x ~ z", "y ~ w1 + cn:age | x ~ z" },
    { "y ~ 0 | court[[age]] | x ~ z", "y ~ 0 + cn:age | x ~ z" },
    { "y ~ 1 | g + court[age, I(age^2)] | x ~ z", "y ~ g + cn + cn:age + cn:age2 | x ~ z" },
    { "y ~ 1 | court^year[w1] | x ~ z", "y ~ cy + cy:w1 | x ~ z" },
    { "y ~ w1 | court + year | x ~ i(year, z, ref = 2010)",
      "y ~ w1 + cn + yn | x ~ z_2011 + z_2012 + z_2013" },
    { "y ~ w1 | x ~ i(year, z)", "y ~ w1 | x ~ z_2010 + z_2011 + z_2012 + z_2013" },
    { "y ~ w1 | x ~ i(year, z, 2011:2012)", "y ~ w1 | x ~ z_2010 + z_2013" },
    { "y ~ w1 | x ~ i(yn, z, ref = TRUE)", "y ~ w1 | x ~ z_2011 + z_2012 + z_2013" },
    { "y ~ w1 | x ~ i(yn, z, keep = c('y2010', 'y2012'))", "y ~ w1 | x ~ z_2010 + z_2012" },
    { "y ~ i(year, keep = 2011) | x ~ z", "y ~ d2011 | x ~ z" },
    { "y ~ i(year, ref = 2012) | x ~ z", "y ~ yn | x ~ z" },
    { "y ~ 1 | x ~ i(qob, i.yob)", "y ~ 1 | x ~ cell" },
    { "y ~ 1 | x ~ z + i(year, i.dose, keep = 2011, keep2 = 2)", "y ~ 1 | x ~ z + d2011:second" },
    { "y ~ 1 | i(year, x, ref = 2010:2011) ~ yn:z", "y ~ 1 | x_2012 + x_2013 ~ yn:z" },
    { "y ~ w1 | court | x*female ~ z*female", "y ~ w1 + female | court | x + xf ~ z + zf" },
    { "y ~ 1 | x + x:female + female ~ z*female", "y ~ female | x + xf ~ z + zf" },
    { "y ~ 1 | x ~ i(fl, z, ref = FALSE)", "y ~ 1 | x ~ z_on" },
    { "y ~ 1 | x ~ i(fl, z, keep = F)", "y ~ 1 | x ~ z_off" },
    { "y ~ 0 | x ~ i(year, g, ref = TRUE)", "y ~ 0 | x ~ yn:g:I(year > 2010 | g != 'a')" },
    { "y ~ female | female*x ~ z + z:female", "y ~ female | x + xf ~ z + zf" },
    { "y ~ w1 | c(x, x2) ~ cbind(z, z2)", "y ~ w1 | x + x2 ~ z + z2" },
    { "y ~ | court | x ~ z", "y ~ 1 | court | x ~ z" },
    { "y ~ w1 | 0 | (x ~ z)", "y ~ w1 | x ~ z" },
    { "y ~ w1 | court | (x | x2 ~ z + z2) | 0", "y ~ w1 | court | x + x2 ~ z + z2" },
    { "y ~ w1 | court | [x ~ z]", "y ~ w1 | court | x ~ z" },
    { "y ~ 1 + [x ~ C(judge)] + w1", "y ~ w1 | x ~ jn" },
    { "y ~ poly(age, raw = T, degree = 2) | x ~ z", "y ~ age + age2 | x ~ z" },
    { "y ~ (age > 40) | x ~ z", "y ~ old | x ~ z" },
    { "Y ~ W1..W2 | Court | X ~ starts('Z_2')", "y ~ w1 + w2 | court | x ~ yn:z" },
  }) do
    it(case[1] .. " is read as it is there", function()
      assert_means(case[2], case[1])
    end)
  end

  it("gives the estimates of R", function()
    local slopes = readings.fit("y ~ w1 | court[age] | x ~ z", data)
    local chosen = readings.fit("y ~ w1 | court + year | x ~ i(year, z, ref = 2010)", data)
    assert.same({ 11, 3 }, { slopes.l, chosen.k })
    assert.near(0.4871075, slopes.estimate, 5e-8)
    assert.near(0.4697518, chosen.estimate, 5e-8)
    assert.same({ "court", "court[age]" }, slopes.fit.frame.roles.fixed_effects)
  end)

  it("measures a factor's coefficients from its reference level", function()
    local function coefficients(text)
      local found = {}
      for i, row in ipairs(assert(mdiv.regress(text, data)).coefficients) do
        found[i] = ("%.9f"):format(row.estimate)
      end
      return found
    end
    assert.same(coefficients("y ~ d2010 + d2011 + d2013"), coefficients("y ~ i(year, ref = 2012)"))
    assert.matches(
      "year has no level 1999",
      select(2, mdiv.fit("y ~ i(year, ref = 1999) | x ~ z", data))
    )
  end)

  it("takes felm's last part for the clusters, in a search too", function()
    local text = "y ~ w1 | 0 | (x ~ z) | cl"
    local expected =
      readings.fit("y ~ w1 | x ~ z", data, { cluster = "cl" }).fit:se("tsls", "cluster")
    assert.equal(expected, readings.fit(text, data).fit:se("tsls", "cluster"))
    local options = { controls = "w2", estimator = "tsls", inference = "cluster" }
    local found = assert(mdiv.search(text, data, options))
    assert.same({ "cl", expected }, { found.cluster, found.specifications[1].se })
    assert.equal("y ~ w1 + w2 | 0 | (x ~ z) | cl", found.best)
    assert.matches(
      "as an option too",
      select(2, pcall(mdiv.fit, text, data, { cluster = "court" }))
    )
  end)
end)

describe("a formula that may have been meant otherwise", function()
  -- The code and the severity of its note, and then what each formula in the note must mean.
  -- stylua: ignore
  for _, case in ipairs({
    { "y ~ age*age | x ~ z", "self_crossed", "warning", "y ~ age + age2 | x ~ z" },
    { "y ~ (g + age)*(g + age) | x ~ z", "self_crossed", "warning", "y ~ g*age + age2 | x ~ z" },
    { "y ~ 1 | court | x ~ judge:female", "numeric_id", "warning",
      "y ~ 1 | court | x ~ jn:female" },
    { "y ~ 1 | x ~ judge + judge:z", "numeric_id", "warning", "y ~ 1 | x ~ jn + jn:z" },
    { "y ~ x + court | z + court", "numeric_id", "warning", "y ~ cn | x ~ z" },
    { "y ~ w1 | court + age:factor(court) | x ~ z", "effect_or_slope", "warning",
      "y ~ w1 | ca | x ~ z", "y ~ w1 + cn*age | x ~ z" },
    { "y ~ w1 | court + year + court:year | x ~ z", "effect_or_slope", "warning",
      "y ~ w1 | cy | x ~ z", "y ~ w1 + yn + cn*year | x ~ z" },
    { "y ~ w1 | g:age | x ~ z", "effect_or_slope", "warning",
      "y ~ w1 + g:factor(age) | x ~ z", "y ~ w1 + g:age | x ~ z" },
    { "y ~ fl | x ~ z:fl", "logical_product", "note", "y ~ fl | x ~ z_on + z_off" },
    { "y ~ 1 | x*female ~ z*female", "made_control", "note", "y ~ female | x + xf ~ z + zf" },
  }) do
    it(case[1] .. " has a note that shows the other meaning", function()
      local note = readings.fit(case[1], data).notes[case[2]]
      assert.equal(case[3], note.severity)
      local formulas = readings.formulas_in(note)
      assert.equal(#case - 3, #formulas, note.message)
      for i, text in ipairs(formulas) do
        assert_means(case[i + 3], text)
        assert.is_nil(readings.fit(text, data).notes[case[2]])
      end
    end)
  end

  it("keeps the meaning that it has", function()
    assert_means("y ~ age | x ~ z", "y ~ age*age | x ~ z")
    assert_means("y ~ w1 | ca | x ~ z", "y ~ w1 | court + age:factor(court) | x ~ z")
    assert_means("y ~ fl | x ~ z_on", "y ~ fl | x ~ z:fl")
  end)

  it("is fixest's least squares, or R's IV", function()
    local note = readings.fit("y ~ x | court", data).notes.formula_two_part
    assert.equal("warning", note.severity)
    assert.same({ "y ~ 1 | x ~ court", "y ~ x | court" }, readings.formulas_in(note))
    assert.matches("mdiv regress", note.message)
    assert.equal("note", readings.fit("y ~ x | z", data).notes.formula_two_part.severity)
  end)

  it("is not one that is plain", function()
    for _, text in ipairs({
      "y ~ (w1 + w2 + age)^2 + female*female + g*g | court^year | x ~ z*fl + factor(judge)",
      "y ~ fl | court*year + g:female | x ~ z + z:fl + I(judge)",
    }) do
      assert.same({}, readings.fit(text, data).notes)
    end
  end)
end)

describe("a name in another case", function()
  it("stands for its column everywhere, with a note", function()
    local text = "Y ~ W1 | Court | X ~ Z"
    local typed =
      readings.fit(text, data, { where = "AGE > 30", weights = "WT", cluster = "CL,Year" })
    local meant = readings.fit(readings.USUAL, data, { where = "age > 30", weights = "wt" })
    readings.assert_same(meant, typed)
    assert.equal("cl,year", typed.fit:to_table().cluster)
    assert.matches("Y as y, W1 as w1, Court as court", typed.fit.frame.notes[1].message)
    local run = shell.mdiv({
      "fit",
      "tests/formula/files/date_us.csv.gz",
      text,
      "--split",
      "Female",
      "--where",
      "AGE > 30",
    })
    assert.equal(0, run.status, run.stderr)
    assert.equal(1, #mdiv.data({ ["größe"] = { 1, 2 } }):filter("GRÖßE > 1"))
  end)

  it("is the same variable as its column", function()
    assert_means("y ~ w1 | x ~ z", "y ~ x + W1 + w2 - W2 | z + w1")
    local file, text = "tests/formula/files/age.csv.gz", "y ~ x + AGE | z + age"
    assert.equal(0, shell.mdiv({ "search", file, text, "--controls", "I(Age^2)" }).status)
    assert.matches(
      "x is both endogenous and a control",
      select(2, pcall(mdiv.fit, "y ~ X | x ~ z", data))
    )
  end)

  it("is refused if two columns could be meant, and never hides an exact name", function()
    local both = mdiv.data({ Age = { 1, 2 }, AGE = { 2, 2 }, t = { 1, 0 }, fl = { true, false } })
    assert.matches("could be 'AGE' or 'Age'", select(2, pcall(both.filter, both, "age > 1")))
    assert.equal(1, #both:filter("Age > 1"))
    assert.equal("fl == TRUE", readings.hints_of(both.filter, both, "fl == T")[1])
  end)
end)
