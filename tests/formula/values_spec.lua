-- Dates, single precision, codes and IDs. The figures with seven places are those of R's AER.
local column = require("mdiv.data.column")
local fails = require("support.fails")
local mdiv = require("mdiv")
local raises = require("support.raises")
local reading = require("support.reading")
local readings = require("support.readings")

local NA, USUAL = 0 / 0, readings.USUAL

---The numbers of the rows that a filter keeps, and the codes of its notes.
local function kept(data, condition)
  local numbered = assert(data:add("number", function(_, row)
    return row
  end))
  local result = assert(numbered:filter(condition))
  local codes = {}
  for i, note in ipairs(result.origin.general_notes) do
    codes[i] = note.code
  end
  return table.concat(result.number:to_table(), " "):gsub("%.0", ""), table.concat(codes, " ")
end

local function marked(values, traits)
  values = column.from(values)
  column.mark(values, traits)
  return values
end

describe("a filter on dates", function()
  local text, stata = readings.data("date_us.csv"), readings.data("date.dta")

  it("gives the sample of R, however the date is typed", function()
    for _, where in ipairs({
      'date >= "7/1/2012"',
      'date >= "2012-07-01"',
      '"30.6.2012" < date',
      'date > "30jun2012"',
      'date >= as.Date("2012-07-01")',
      'date > "2012q2"',
    }) do
      local found = readings.fit(USUAL, text, { where = where })
      assert.equal(134, found.n, where)
      assert.near(0.6139651, found.estimate, 5e-8)
    end
    for _, where in ipairs({ 'date >= "2012-01-01"', "year(date) >= 2012", "date >= 18993" }) do
      local found = readings.fit(USUAL, stata, { where = where })
      assert.same({ 182 }, { found.n, found.notes.date_as_number }, where)
      assert.near(0.5194517, found.estimate, 5e-8)
    end
  end)

  it("needs quotes, and asks where the day cannot be told from the month", function()
    local hints, message = readings.hints_of(stata.filter, stata, "date >= 2012-01-01")
    assert.same({ 'date >= "2012-01-01"' }, hints)
    assert.matches("a date needs quotes", message)
    assert.same(
      { 'date >= "2012-07"' },
      (readings.hints_of(stata.filter, stata, "date >= 2012 - 07"))
    )
    hints = readings.hints_of(stata.filter, stata, 'date >= "7/1/2012"')
    assert.same({ 'date >= "2012-07-01"', 'date >= "2012-01-07"' }, hints)
    assert.same(hints, (readings.hints_of(stata.filter, stata, "date >= 7/1/2012")))
    raises("no such date", stata.filter, stata, 'date < "2012-02-30"')
    raises("this is not a date", text.filter, text, 'date < "soon"')
    local unsure = mdiv.data({ d = { "1/2/2012", "3/4/2012" } })
    fails("data", "--date-order", unsure:filter('d > "2012-01-15"'))
    assert.equal("2", (kept(unsure, 'd == "3/4/2012"')))
  end)

  it("warns of a year that is compared with a count of days", function()
    local found = readings.fit(USUAL, stata, { where = "date >= 2012" })
    assert.equal(400, found.n)
    assert.matches([[write 'date >= "2012"'.]], found.notes.date_as_number.message, 1, true)
  end)

  -- 2011-12-31, 2012-02-29, 2012-07-01, a gap and 2013-01-01, in each way to hold them.
  for name, values in pairs({
    iso = { "2011-12-31", "2012-02-29", "2012-07-01", "", "2013-01-01" },
    german = { "31.12.2011", "29.02.2012", "01.07.2012", "", "01.01.2013" },
    named = { "31dec2011", "29feb2012", "01jul2012", "", "01jan2013" },
    digits = { 20111231, 20120229, 20120701, NA, 20130101 },
    stata = marked({ 18992, 19052, 19175, NA, 19359 }, { clock = "day" }),
    sas = marked(
      { 18992 * 86400, 19052 * 86400, 19175 * 86400, NA, 19359 * 86400 },
      { clock = "second" }
    ),
  }) do
    it(("keeps the same rows of %s dates"):format(name), function()
      local data = mdiv.data({
        d = values,
        e = { "2012-01-01", "2012-02-29", "2012-01-01", "2012-01-01", "" },
      })
      for condition, rows in pairs({
        ['d < "2012-02-29"'] = "1",
        ['d <= "2012-02-29"'] = "1 2",
        ['d == "29 Feb 2012"'] = "2",
        ['d != "2012-02-29"'] = "1 3 5",
        ['d == "2012-07"'] = "3",
        ['d <= "2012-02"'] = "1 2",
        ['d %in% c("2011-12-31", "2012q3")'] = "1 3",
        ['!d %in% c("2011-12-31", "2012q3")'] = "2 4 5",
        ["d > e"] = "3",
        ["as.Date(d) - e == 182"] = "3",
        ['as.Date(d) + 1 == "2012-03-01"'] = "2",
        ['as.Date(d) - "2012-01-01" < 0'] = "1",
        ["year(d) == 2012 & month(d) == 2 & day(d) == 29"] = "2",
        ["quarter(d) == 3 & weekday(d) == 7"] = "3",
        ["week(d) == 52 & yday(d) == 365"] = "1",
      }) do
        assert.equal(rows, kept(data, condition), condition)
      end
    end)
  end

  it("takes a day to be all of it, and says so where that matters", function()
    local data = mdiv.data({ t = { "2012-07-01 00:00", "2012-07-01 21:30", "2012-07-02 00:00" } })
    assert.same({ "1 2", "date_period" }, { kept(data, 't <= "2012-07-01"') })
    assert.same({ "2 3", "" }, { kept(data, 't >= "2012-07-01 21:30"') })
    assert.same({ "2", "" }, { kept(data, "hour(t) == 21") })
    assert.same({ "", "value_absent" }, { kept(data, 't == "2011"') })
    assert.same({ "3", "" }, { kept(data:add("d", "as.Date(t)"), 'd > "2012-07-01"') })
  end)

  it("leaves to the order of texts what that puts right", function()
    local years = mdiv.data({ s = { "2009-10", "2010-11", "2011-12", "2012-13" } })
    assert.equal("3 4", (kept(years, 's >= "2011-12"')))
    assert.equal("4", (kept(years, 's == "2012-13"')))
    local data = mdiv.data({ d = { "2012-02-29", "2012-03-01" } })
    assert.equal("1", (kept(data, 'd <= "2012-02-31"')))
    assert.equal("1 2", (kept(data, 'd != "unknown"')))
  end)

  it("warns where a column that is not known as dates is put in order beside one", function()
    local data = reading.read("d\n1/13/2012\n2/1/2011\n", { types = { d = "text" } })
    assert.equal("date_as_text", select(2, kept(data, 'd > "2012-01-01"')))
  end)

  it("makes fixed effects of the parts of a date", function()
    local named = { "month", "day", "year" }
    for i, name in ipairs(named) do
      assert(text:add("own_" .. name, function(row)
        return tonumber((select(i, row.date:match("(%d+)/(%d+)/(%d+)"))))
      end))
    end
    assert(text:add("own_weekday", function(row)
      return os.date(
        "*t",
        os.time({ year = row.own_year, month = row.own_month, day = row.own_day })
      ).wday
    end))
    local meant = readings.fit("y ~ w1 | own_year^own_month + own_weekday | x ~ z", text)
    for _, data in ipairs({ text, stata }) do
      readings.assert_same(
        meant,
        readings.fit("y ~ w1 | year(date)^month(date) + weekday(date) | x ~ z", data)
      )
    end
    fails("data", "has no rows", mdiv.fit("y ~ year(d) | x ~ z", reading.read("y,x,z,d\n")))
    fails("data", "age is not written or stored as dates", mdiv.fit("y ~ year(age) | x ~ z", text))
    fails("data", 'date - "2000-01-01"', mdiv.fit("y ~ 1 | court[date] | x ~ z", text))
    readings.assert_same(
      readings.fit("y ~ 1 | court[date] | x ~ z", stata),
      readings.fit('y ~ 1 | court[I(date - "2000-01-01")] | x ~ z', text)
    )
  end)
end)

describe("a column of single precision", function()
  local data = readings.data("bac.dta")

  it("is on the right side of a cut-off", function()
    local found = readings.fit("y ~ 1 | x ~ I(bac >= 0.08)", data)
    assert.near(0.5152168, found.estimate, 5e-8)
    assert.matches("bac >= 0.08 in 30 rows", found.notes.single_precision.message, 1, true)
  end)

  it("is questioned once it has been saved in full precision", function()
    local saved = mdiv.data({ y = data.y, x = data.x, z = data.z })
    assert(saved:add("bac", function(_, row)
      return tonumber(("%.8g"):format(data.bac[row]))
    end))
    local warning = readings.fit("y ~ 1 | x ~ I(bac >= 0.08)", saved).notes.near_cutoff
    assert.matches("0.079999998 in 30 rows", warning.message, 1, true)
    local mended = readings.fit(readings.formulas_in(warning)[1], saved)
    assert.near(0.5152168, mended.estimate, 5e-8)
    assert.is_nil(mended.notes.near_cutoff)
    assert.is_nil(readings.fit("y ~ 1 | x ~ I(bac > 0.08)", saved).notes.near_cutoff)
  end)

  it("keeps the rows that its decimals would", function()
    local exact = mdiv.data({ bac = data.bac })
    assert(exact:add("bac", function(row)
      return tonumber(("%.6g"):format(row.bac))
    end))
    for _, condition in ipairs({
      "bac == 0.08",
      "0.08 > bac",
      "bac <= 0.1",
      "bac %in% c(0.07, 0.09)",
      "bac - 0.08 >= 0",
      "abs(bac - 0.08) <= 0.02",
      "floor(bac * 100) == 8",
    }) do
      assert.equal(kept(exact, condition), (kept(data, condition)), condition)
    end
    assert.equal(kept(exact, "bac >= 0.08"), (kept(data:add("gap", "bac - 0.08"), "gap >= 0")))
  end)

  it("still equals what it stores", function()
    for _, condition in ipairs({ "bac == float(0.08)", "bac %in% 0.07999999821186066" }) do
      assert.equal(kept(data, "bac == 0.08"), (kept(data, condition)))
    end
    assert.equal(#data, #data:add("copy", data.bac:to_table()):filter("bac == copy"))
  end)
end)

describe("a code for no answer", function()
  local text = "y ~ w1 + age | court | x ~ z"

  it("that is used as a number gets a warning, whose remedy works", function()
    local data = readings.data("neg.dta")
    local note = readings.fit(text, data).notes.labelled_missing
    assert.equal("warning", note.severity)
    assert.matches("^In 20 rows, age is %-9 %('Don't know'%).* with %-%-missing %-9 ", note.message)
    assert.truthy(readings.fit(USUAL, data, { where = "age < 45" }).notes.labelled_missing)
    local mended = readings.fit(text, readings.data("neg.dta", { missing = { "-9" } }))
    local filtered = readings.fit(text, data, { where = "age != -9" })
    readings.assert_same(mended, filtered)
    assert.same(
      { 380 },
      { mended.n, mended.notes.labelled_missing, filtered.notes.labelled_missing }
    )
    assert.is_nil(readings.fit("y ~ factor(age) | x ~ z", data).notes.labelled_missing)
  end)

  it("is told from a label that names a true value", function()
    local function warns(code, labels)
      local data = require("support.frames").data({ a = { 1, 2, 3, 4, 5, 6, 0, code } })
      data.origin.value_labels = { a = labels }
      return readings.fit("y ~ a | x ~ z2", data).notes.labelled_missing ~= nil
    end
    assert.is_true(warns(8, { [8] = "REFUSED" }))
    assert.is_true(warns(7, { [7] = "N/A" }))
    assert.is_true(warns(-1, { [-1] = "[-1] keine Angabe" }))
    assert.is_true(warns(999, { [999] = "No sabe" }))
    assert.is_false(warns(99, { [99] = "99 or more" }))
    assert.is_false(warns(-1, { [-1] = "Left", [1] = "Right" }))
    assert.is_false(warns(7, { [0] = "None", [7] = "Every day", [9] = "Refused" }))
  end)
end)

describe("IDs that have lost digits", function()
  it("get a warning as a factor, a fixed effect or a cluster", function()
    for _, types in ipairs({ {}, { jid = "text" } }) do
      local data = readings.data("excel_ids.csv", { types = types })
      assert.truthy(readings.fit("y ~ w1 | x ~ factor(jid)", data).notes.ids_rounded)
      assert.truthy(
        readings.fit("y ~ w1 | jid | x ~ z", data, { where = "z > 0" }).notes.ids_rounded
      )
      assert.truthy(readings.fit("y ~ w1 | x ~ z", data, { cluster = "jid" }).notes.ids_rounded)
    end
    local amounts = reading.read("y,x,z\n1,2,3.1E+11\n2,1,3.2E+11\n4,4,3.5E+11\n3,5,3.3E+11\n")
    assert.is_nil(readings.fit("y ~ 1 | x ~ z", amounts).notes.ids_rounded)
  end)

  it("in single precision name that cause", function()
    local ids = marked(
      { 2 ^ 25, 2 ^ 25, 2 ^ 25 + 4, 2 ^ 25 + 4, 1, 1, 1, 1 },
      { single = true, rounded = true }
    )
    local found = readings.fit("y ~ 1 | id | x ~ z2", require("support.frames").data({ id = ids }))
    assert.matches("single precision", found.notes.ids_rounded.message)
  end)
end)
