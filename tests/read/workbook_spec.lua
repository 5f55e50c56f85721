local column = require("mdiv.data.column")
local dates = require("mdiv.data.dates")
local mdiv = require("mdiv")
local raises = require("support.raises")
local reading = require("support.reading")
local shell = require("support.shell")
local workbook = require("support.workbook")

local contents, refuses, MISSING = reading.contents, reading.refuses, reading.MISSING

local function read(rows, options)
  return reading.read(workbook.new({ rows }), options)
end

local function inline(xml)
  return { 't="inlineStr"', "<is>" .. xml .. "</is>" }
end

local function stored(text, style)
  return { ('s="%d"'):format(style or 0), "<v>" .. text .. "</v>" }
end

local function only_cell(value, book)
  book = book or {}
  book[1] = { { "v" }, { value } }
  return reading.read(workbook.new(book)).v[1]
end

describe("a workbook", function()
  it("equals the same table as CSV", function()
    local rows = {
      { "judge", "months", "held", "zip", "a, b" },
      { "Núñez", 0.1 + 0.2, true, "007", 'say "no"\nthen go' },
      { inline("<t>R&amp;D</t>"), -12, false, "012" },
      { "", 1e-9, "", "NA", " x " },
    }
    local text = 'judge,months,held,zip,"a, b"\n'
      .. 'Núñez,0.30000000000000004,TRUE,007,"say ""no""\nthen go"\n'
      .. "R&D,-12,FALSE,012,\n,1e-9,,NA, x \n"
    local sheet, table = read(rows), reading.read(text)
    assert.same(contents(table), contents(sheet))
    assert.same(mdiv.describe(table).columns, mdiv.describe(sheet).columns)
    assert.same(reading.codes(table), reading.codes(sheet))
    assert.same({ "Excel", "Sheet1" }, { sheet.origin.dialect.format, sheet.origin.dialect.sheet })
  end)

  it("gives the command the same fit, from a pipe too", function()
    local data, rows = assert(mdiv.read("examples/judges.csv")), { { "y", "x", "judge" } }
    for row = 1, #data do
      rows[row + 1] = { data.y[row], data.x[row], data.judge[row] }
    end
    local parts = workbook.parts({ { { "Notes" } }, rows })
    parts["xl/2.xml"] = { gzip = reading.gzip(parts["xl/2.xml"]) }
    local command = "scripts/mdiv fit %s 'y ~ 1 | x ~ judge' --format csv"
    assert.equal(
      shell.output(command:format("examples/judges.csv")),
      shell.output("cat | " .. command:format("- --sheet 2"), { stdin = workbook.zip(parts) })
    )
  end)

  it("leaves out a title, margins, empty rows and a source, and counts in rows", function()
    local rows = {
      { "Bail hearings,\nby court" },
      {},
      { "", "court", "", "days" },
      { "", "North\nside", "", 1 },
      {},
      { "", "South", "", 2 },
      { "", "West", "", "n/a" },
      {},
      { "Source: the clerk" },
    }
    local data = read(rows)
    assert.same({ "court", "days" }, data:names())
    assert.same({ "1", "2", "n/a" }, reading.cells(data.days))
    assert.same({ "title_skipped", "footer_skipped", "stray_text!" }, reading.codes(data))
    assert.matches("'n/a' in row 7", data.origin.notes.days[1].message)
    assert.equal(2, data.origin.dialect.skip)
    local told = read(rows, { skip = 2, footer = 1, missing = "n/a" })
    assert.same({ 1, 2, MISSING }, reading.cells(told.days))
    assert.same({ 4, 7 }, { told.origin.line_of(1), told.origin.line_of(3) })
  end)

  it("joins a text's runs, without their pronunciation, and undoes its escapes", function()
    local runs = "<r><t>To</t></r><r><rPr><b/></rPr><t>kyo</t></r><rPh><t>toukyou</t></rPh>"
    assert.equal("Tokyo", only_cell(inline(runs)))
    assert.equal("a\tb😀_x0041_", only_cell("a_x0009_b_xD83D__xDE00__x005F_x0041_"))
  end)

  it("labels a number as it was typed, whoever stored it", function()
    local rows = { { "id" }, { 1.1 }, { stored("12.0") }, { stored("3.672E11") }, { "A" } }
    local data = read(rows, { types = { id = "text" } })
    assert.same({ "1.1", "12", "367200000000", "A" }, reading.cells(data.id))
    assert.is_nil(column.traits(data.id).rounded)
    assert.is_true(column.traits(read({ { "id" }, { stored("1.23456789012346E+17") } }).id).rounded)
  end)

  it("keeps its numbers when texts have a decimal comma", function()
    local data = read({ { "a", "b" }, { 1.234, "1,234" }, { 5.5, 2.5 } }, { decimal = "comma" })
    assert.same({ { "a", 1.234, 5.5 }, { "b", 1.234, 2.5 } }, contents(data))
  end)

  it("gives a formula's stored value, and warns of errors and of values not stored", function()
    local data = read({
      { "a", "b" },
      { { "", "<f>1+1</f><v>2</v>" }, { 't="str"', '<f>"x"</f><v>x</v>' } },
      { { 't="e"', "<f>1/0</f><v>#DIV/0!</v>" }, { 't="str"', '<f>""</f><v></v>' } },
      { { 't="e"', "<v>#N/A</v>" }, { "", "<f>B2</f><v/>" } },
    })
    assert.same({ { "a", 2, MISSING, MISSING }, { "b", "x", MISSING, MISSING } }, contents(data))
    assert.same({ "formulas_not_computed!", "error_cells!" }, reading.codes(data))
    assert.matches("1 cell, starting with B4", data.origin.general_notes[1].message)
  end)

  it("shows a date wherever the style does, in both systems", function()
    for _, case in ipairs({
      { 14, 41091, "2012-07-01" },
      { 14, 59, "1900-02-28" },
      { 14, 61, "1900-03-01" },
      { 14, 39629, "2012-07-01", from_1904 = true },
      { 22, 41091.395833333336, "2012-07-01 09:30:00" },
      { 20, 0.39583333333333331, "09:30:00" },
      { "[$-409]d\\-mmm\\-yy;@", 41091, "2012-07-01" },
      { "yyyy-mm-dd hh:mm:ss.000", 41091.5, "2012-07-01 12:00:00" },
      { "[h]:mm", 1.5, "36:00:00" },
      { '0 "days"', 41091, 41091 },
      { "[Red]0.00E+00", 41091, 41091 },
      { 10, 0.125, 0.125 },
    }) do
      local book = { formats = { case[1] }, from_1904 = case.from_1904 }
      assert.equal(case[3], only_cell(stored(case[2], 1), book), case[1])
    end
    local written = read({ { "d" }, { { 't="d"', "<v>2012-07-01T00:00:00Z</v>" } } }).d
    assert.equal(dates.parse("2012-07-01"), dates.days(written, "d")[1])
  end)

  it("reads cells that have a prefix and do not give their place", function()
    local parts = workbook.parts({ { { "a", "b" } } })
    parts["xl/1.xml"] = '<x:worksheet xmlns:x="s"><x:sheetData><x:row><x:c t="s"><x:v>0</x:v></x:c>'
      .. '<x:c t="s"><x:v>1</x:v></x:c></x:row><x:row><x:c/><x:c><x:v>5</x:v></x:c></x:row>'
      .. "</x:sheetData></x:worksheet>"
    assert.same({ { "a", MISSING }, { "b", 5 } }, contents(reading.read(workbook.zip(parts))))
  end)

  it("may list its parts with numbers of 64 bits", function()
    local book = workbook.zip(workbook.parts({ { { "a" }, { 1 } } }), true)
    assert.same({ { "a", 1 } }, contents(reading.read(book)))
    refuses("more than 4 GB", (book:gsub("(\1\0\24\0....)\0", "%1\1")))
  end)

  it("gives its first visible sheet, or the one of a name or a number", function()
    local book = workbook.new({
      { { "a" }, { 1 }, name = "Old", state = "hidden" },
      { { "a" }, { 2 }, name = "Cases" },
      { { "a" }, { 3 }, name = "1" },
      { name = "Empty" },
    })
    assert.equal(2, reading.read(book).a[1])
    assert.same({ "other_sheets" }, reading.codes(reading.read(book)))
    for sheet, value in pairs({ old = 1, [1] = 1, ["1"] = 3, ["2"] = 2 }) do
      local data = reading.read(book, { sheet = sheet })
      assert.same({ value, {} }, { data.a[1], reading.codes(data) })
    end
    refuses("no sheet 'Case'; the option 'sheet' chooses among 'Old', ", book, { sheet = "Case" })
    refuses("no sheet '5'", book, { sheet = 5 })
    refuses("no cells in the sheet 'Empty'", book, { sheet = 4 })
    local wrong_sheet = shell.mdiv({ "fit", "-", "y ~ 1 | x ~ z" }, { stdin = book }).stderr
    assert.matches("no column 'y'.*the option 'sheet' chooses another: 'Old'", wrong_sheet)
    raises("'separator' is for text tables", reading.read, book, { separator = ";" })
    raises("'sheet' is for workbooks", reading.read, "a\n1\n", { sheet = 1 })
  end)
end)

describe("a faulty workbook", function()
  local ROWS = { { "a", "b" }, { 1, "x" }, { 2, "y" } }

  local function with_sheet(part)
    local parts = workbook.parts({ ROWS })
    parts["xl/1.xml"] = part
    return workbook.zip(parts)
  end

  it("is refused wherever it is cut, and never misread for a wrong byte", function()
    local book = workbook.new({ ROWS })
    local expected = contents(reading.read(book))
    for at = 5, #book - 3, 5 do
      refuses("truncated or damaged", book:sub(1, at))
      local data = reading.try(book:sub(1, at - 1) .. "7" .. book:sub(at + 1))
      assert.same(expected, data and contents(data) or expected)
    end
  end)

  it("is refused with the cause", function()
    local rows = "<a><sheetData>%s</sheetData></a>"
    for cause, part in pairs({
      ["is encrypted"] = { gzip = reading.gzip("<a/>"), flags = 1 },
      ["has a DOCTYPE"] = '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>',
      ["nested too deeply"] = ("<a>"):rep(1000),
      ["a cell's text is lost"] = rows:format('<row><c t="s"><v>99</v></c></row>'),
      ["a cell is off the sheet"] = rows:format('<row><c r="ZZZZ1"><v>1</v></c></row>'),
      ["out of order"] = rows:format(('<row r="1"><c><v>1</v></c></row>'):rep(2)),
    }) do
      assert.equal("data", refuses(cause, with_sheet(part)))
    end
    refuses("a part is lost", with_sheet(nil))
  end)

  it("is refused if it would unpack past the limit, or its table would", function()
    local bomb = with_sheet({ gzip = reading.gzip("<a/>"), size = 1 << 30 })
    assert.equal("limit", refuses("more than 128 MB and more than 100 times", bomb))
    local far = '<row><c r="XFD1"><v>1</v></c></row>' .. ("<row><c><v>1</v></c></row>"):rep(9000)
    refuses("which is the limit", with_sheet("<a><sheetData>" .. far .. "</sheetData></a>"))
  end)
end)
