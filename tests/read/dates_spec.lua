local column = require("mdiv.data.column")
local dates = require("mdiv.data.dates")
local failure = require("mdiv.failure")
local mdiv = require("mdiv")
local reading = require("support.reading")
local sample_writer = require("support.sample_writer")
local scratch = require("support.scratch")

local function shown(values)
  local days, texts = dates.days(values, "d"), {}
  for row = 1, #days do
    texts[row] = days[row] and dates.text(days[row]) or reading.MISSING
  end
  return texts
end

local function read(cells, options)
  return reading.read(('d,y\n"%s",1\n'):format(table.concat(cells, '",1\n"')), options)
end

local function refusal(values)
  return select(2, failure.catch(dates.days, values, "d"))
end

describe("a written date", function()
  it("is read in each usual form", function()
    -- stylua: ignore
    for expected, forms in pairs({
      ["2012-12-31"] = {
        "2012-12-31", "2012/12/31", "2012.12.31", "12/31/2012", "31/12/2012", "31.12.2012",
        "31. 12. 2012", "31-12-2012", "31dec2012", "31DEC2012", "31-Dec-2012", "31 December 2012",
        "Dec 31, 2012", "Dec. 31st, 2012", "Monday, December 31, 2012", "2012-Dec-31", "12/31/12",
        "31-Dec-12", "31DEC12", "2012-12-31 00:00:00", "12/31/2012 12:00:00 AM",
      },
      ["2012-12-31 14:05:00"] = {
        "2012-12-31 14:05", "2012-12-31T14:05:00Z", "2012-12-31T14:05:00.000+02:00",
        "2012-12-31 14:05:00 UTC", "12/31/2012 2:05 PM", "12/31/2012 2:05:00\u{202f}pm",
        "31.12.2012, 14:05", "31dec2012 14:05:00", "31DEC2012:14:05:00",
      },
      ["1959-02-03 00:00:01.250"] = { "1959-2-3 0:00:01.25" },
      ["2012-07-01"] = {
        "2012-07", "2012m7", "7/2012", "Jul 2012", "2012q3", "2012-Q3", "Q3 2012", "2012h2",
        "2012w27",
      },
      ["2000-02-29"] = { "29feb2000" },
      ["1930-01-01"] = { "1/1/30" },
    }) do
      for _, form in ipairs(forms) do
        assert.equal(expected, dates.text((assert(dates.parse(form), form))), form)
      end
    end
  end)

  it("is told from other text, and from a day that does not exist", function()
    -- stylua: ignore
    for reason, texts in pairs({
      no_date = {
        "", "2012", "20121231", "2012.07", "May", "Jan-12", "J12", "1.2.3", "1/2-2012",
        "2012-12-31x", "123-45-6789", "10:30", "1 2 2012",
      },
      invalid = { "2012-02-30", "29feb1900", "0000-00-00", "2012q5", "2012-12-31 25:00" },
      ambiguous = { "7/1/2012", "01.02.2012" },
    }) do
      for _, text in ipairs(texts) do
        assert.same({ nil, reason }, { dates.parse(text) }, text)
      end
    end
  end)

  it("agrees with the C library's calendar", function()
    for days = -135000, 160000, 97 do
      local text = os.date("!%Y-%m-%d", days * 86400)
      assert.equal(text, dates.text(days))
      assert.equal(days, dates.parse(text))
    end
  end)

  it("takes the order of a column that is written alike, or else the option's", function()
    local us = dates.calendar(read({ "12/31/2012" }).d)
    assert.equal("2012-07-01", dates.text((dates.parse("7/1/2012", us))))
    assert.is_nil(dates.parse("1.7.2012", us))
    assert.is_nil(dates.parse("7/1/2012", dates.calendar(read({ "1/1/2012" }).d)))
    local iso = dates.calendar(read({ "2012-12-31" }, { date_order = "dmy" }).d)
    assert.equal("2012-01-07", dates.text((dates.parse("7/1/2012", iso))))
  end)
end)

describe("a column of dates in text", function()
  it("keeps its texts, and has the order that its cells show", function()
    local data = read({ "7/1/2012", "", "12/31/2012" })
    assert.same({ "7/1/2012", reading.MISSING, "12/31/2012" }, reading.cells(data.d))
    assert.same({ "2012-07-01", reading.MISSING, "2012-12-31" }, shown(data.d))
    assert.same({ "2012-01-07", "2012-12-31" }, shown(read({ "7/1/2012", "31/12/2012" }).d))
    local entry = mdiv.describe(data).columns[1]
    assert.same({ true, "2012-07-01", "2012-12-31" }, { entry.date, entry.first, entry.last })
    assert.equal("text", entry.type)
    assert.matches("d +date +1 +2012%-07%-01 to", tostring(mdiv.describe(data)))
    assert.same({}, reading.codes(data))
  end)

  it("passes its order on to some of its rows", function()
    assert.same({ "2012-07-01" }, shown(read({ "7/1/2012", "12/31/2012" }):head(1).d))
  end)

  it("asks for the order when no cell shows it", function()
    local cells = { "7/1/2012", "8/1/2012" }
    assert.matches("--date-order dmy", refusal(read(cells).d), 1, true)
    assert.same({ "date_order_unknown" }, reading.codes(read(cells)))
    assert.same({ "2012-01-07", "2012-01-08" }, shown(read(cells, { date_order = "dmy" }).d))
    assert.same({ "2012-07-01", "2012-08-01" }, shown(read(cells, { date_order = "mdy" }).d))
    assert.same({ "2012-11-10" }, shown(read({ "12-11-10" }, { date_order = "ymd" }).d))
  end)

  it("warns of a guessed century, and of an order that cannot hold", function()
    assert.same({ "short_years!" }, reading.codes(read({ "31-Dec-12" })))
    local against = read({ "12/31/2012" }, { date_order = "dmy" })
    assert.same({ "date_order_differs!" }, reading.codes(against))
  end)

  it("names a cell that is no date, or is in another order", function()
    local cells = { "2012-01-31", "unknown", "2012-02-01" }
    assert.matches("'unknown' is not one", refusal(read(cells).d))
    assert.equal(3, #shown(read(cells, { missing = "unknown" }).d))
    assert.matches("not in the order", refusal(read({ "1/13/2012", "1/14/2012", "15/1/2012" }).d))
  end)

  it("is not seen in other text, or where text is asked for", function()
    assert.is_nil(dates.calendar(read({ "April", "May", "2012-01-01" }).d))
    assert.is_nil(dates.calendar(read({ "2012-01-01" }, { types = { d = "text" } }).d))
    assert.same({ "2012-12-31" }, shown(mdiv.data({ d = { "31dec2012" } }).d))
  end)
end)

describe("a statistical file's numbers", function()
  local folder, write

  setup(function()
    folder = scratch()
    write = sample_writer(folder)
  end)

  teardown(function()
    local _ <close> = folder
  end)

  it("are dates if their format says so, and are written as dates on request", function()
    for arguments, expected in pairs({
      ["dta 118 float %td 19358"] = "2012-12-31",
      ["dta 114 double %dD_m_Y -1"] = "1959-12-31",
      ["dta 118 double %-tdCCYY-NN-DD 0"] = "1960-01-01",
      ["dta 118 double %tc 1672581900000"] = "2012-12-31 14:05:00",
      ["dta 118 double %tC 1672581925000"] = "2012-12-31 14:05:00",
      ["dta 118 float %tw 2755"] = "2012w52",
      ["dta 118 float %tm -1"] = "1959-12",
      ["dta 118 float %tq 210"] = "2012q3",
      ["dta 118 float %th 105"] = "2012h2",
      ["sav 0 double ADATE10 13576291200"] = "2012-12-31",
      ["sav 0 double DATETIME20 13576341900"] = "2012-12-31 14:05:00",
      ["por 0 double DATE11 13576291200"] = "2012-12-31",
      ["sas7bdat 0 double YYMMDD10 19358"] = "2012-12-31",
      ["sas7bdat 0 double DATETIME 1672581900"] = "2012-12-31 14:05:00",
      ["xpt 8 double DATE9 19358"] = "2012-12-31",
    }) do
      local data = reading.read(write(arguments))
      assert.equal(tonumber(arguments:match("%S+$")), data.X[1])
      assert.equal(expected, mdiv.describe(data).columns[1].first, arguments)
      assert.matches(expected, tostring(data:head(1)), 1, true)
      assert.same(shown(data.X), shown(reading.read(data:to_csv({ dates = "text" })).X))
      assert.equal(data.X[1], reading.read(data:to_csv()).X[1])
    end
  end)

  it("stay numbers with any other format, or on request", function()
    local others = { "dta 118 float %ty", "sav 0 double TIME8", "xpt 8 double BEST12" }
    for _, arguments in ipairs(others) do
      assert.is_nil(dates.calendar(reading.read(write(arguments .. " 2012")).X))
    end
    local plain = reading.read(write("dta 118 float %td 5"), { types = { X = "number" } })
    assert.equal("X\n5\n", plain:to_csv({ dates = "text" }))
  end)

  it("match a missing code in their own precision", function()
    local data = reading.read(write("dta 118 float %9.0g 0.1 -99.9"), { missing = -99.9 })
    assert.is_nil(data.X[2])
    assert.same({ single = true }, column.traits(data:head(1).X))
    assert.same({}, column.traits(reading.read(write("dta 118 double %9.0g 0.1")).X))
  end)

  it("look rounded as IDs past what single precision holds", function()
    assert.is_true(column.traits(reading.read(write("dta 118 float %9.0g 16777217")).X).rounded)
    assert.is_nil(column.traits(reading.read(write("dta 118 float %9.0g 16777215")).X).rounded)
  end)
end)

describe("IDs in text", function()
  local function rounded(cells, options)
    return column.traits(reading.read("id\n" .. cells, options).id).rounded
  end

  it("look rounded when they are written without their last digits", function()
    assert.is_true(rounded("3.67200E+11\n3.636E+11\n"))
    assert.is_true(rounded('12\n"4E+11"\n'))
    assert.is_true(rounded("3.67e+07\n"))
    assert.is_true(rounded("3,672E+11\n", { separator = ";", decimal = "," }))
    assert.is_true(rounded("3.672E+11\nA17\n"))
    assert.is_true(rounded("3.672E+11\n", { types = { id = "text" } }))
  end)

  it("do not when all their digits are there", function()
    assert.is_nil(rounded("367200000000\n363600000000\n"))
    assert.is_nil(rounded("1e+05\n1e+06\n1000001\n"))
    assert.is_nil(rounded("3.67200000001e+11\n"))
  end)
end)
