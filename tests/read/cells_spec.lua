local mdiv = require("mdiv")
local number = require("mdiv.number")
local reading = require("support.reading")

local read, codes, refuses, MISSING = reading.read, reading.codes, reading.refuses, reading.MISSING

---A file whose column v has these cells, beside a column that repeats `other`.
local function file_of(cells, separator, other)
  local rest = ("%s%s\n"):format(separator or ",", other or "1")
  return ("v%sother\n"):format(separator or ",") .. table.concat(cells, rest) .. rest
end

local function check(expected, notes, file, options)
  local data = read(file, options)
  assert.same(expected, reading.cells(data.v))
  assert.same(notes, codes(data))
  return data
end

local function check_exact(texts)
  local values = read(file_of(texts), { types = { v = "number" } }).v
  for row, text in ipairs(texts) do
    if values[row] ~= number.parse(text) then
      error(("%s was read as %a"):format(text, values[row]))
    end
  end
  assert.equal(#texts, #values)
end

describe("a number", function()
  it("is rounded as the C library rounds it, at any length", function()
    math.randomseed(1)
    local function digits(count)
      return (("x"):rep(count):gsub("x", function()
        return math.random(0, 9)
      end))
    end
    local texts = {}
    for i = 1, 20000 do
      local whole = i % 3 == 0 and "0" or math.random(9) .. digits(math.random(0, 9))
      local exponent = i % 5 == 0 and "e" .. math.random(-40, 30) or ""
      texts[i] = ("%s%s.%s%s"):format(("-"):rep(i % 2), whole, digits(math.random(0, 22)), exponent)
    end
    check_exact(texts)
  end)

  it("is rounded to even only when it is exactly halfway", function()
    local halfway = "1.00000000000000011102230246251565404236316680908203125"
    check_exact({
      "9007199254740993.0",
      "9007199254740993.001",
      "9007199254740995e0",
      "4503599627370496.5",
      "4503599627370497.5",
      "1125899906842624.125",
      halfway,
      halfway .. ("0"):rep(900) .. "1",
      "2.4703282292062327e-324",
      "2.4703282292062328e-324",
      "1.7976931348623157e308",
      "1e23",
      "0.0000000000000000000000000000001",
      "0e999999999999",
    })
  end)

  it("is exact with sixteen digits, where a double no longer holds every integer", function()
    local texts = {}
    for i = 1, 2000 do
      local digits, whole = tostring((1 << 53) - 1000 + i * i), 1 + i % 15
      texts[i] = digits:sub(1, whole) .. "." .. digits:sub(whole + 1)
    end
    check_exact(texts)
  end)

  it("may be written in the usual ways", function()
    local file = file_of({ "+1", ".5", "5.", "1E3", "-Inf", "infinity", "1e999" })
    check({ 1, 0.5, 5, 1000, -math.huge, math.huge, math.huge }, {}, file)
  end)

  it("is nothing that only looks like one", function()
    local texts = { "1e", "e5", "-", "--1", "1.2.3", "0x10", "1 2", "1,23,4", "65-", "1/2" }
    for _, text in ipairs(texts) do
      assert.same({ text }, reading.cells(read(file_of({ text }, "\t"), { header = true }).v))
    end
  end)

  it("may have thousands separators", function()
    local notes = { "thousands_separator" }
    check({ 1234.5, 7 }, notes, file_of({ '"1,234.5"', "7" }))
    check({ 1234567, 1234 }, notes, file_of({ "1,234,567", "1,234" }, "\t"))
    check({ 1234.5, 2000 }, notes, file_of({ "1.234,5", "2.000" }, ";"))
    check({ 1234, 5000 }, notes, file_of({ "1\u{202f}234", "5'000" }, ";"))
    check({ 1234567 }, notes, file_of({ "12,34,567" }, "\t"))
  end)

  it("may have a currency sign, or be negative as in accounts", function()
    check({ 5, -2.5, -3 }, { "currency_sign" }, file_of({ "$5", "-$2.50", "$-3" }))
    check({ 5.5 }, { "currency_sign" }, file_of({ "5,50 €" }, ";"))
    check({ 5, -7 }, { "bracketed_negative" }, file_of({ "5", "(7)" }))
    check({ -1.5, -2.5 }, {}, file_of({ "\u{2212}1.5", "2.5-" }))
  end)

  it("may be a percentage", function()
    local file = file_of({ "12%", "0.7 %", "0" })
    check({ 0.12, 0.007, 0 }, { "percent_sign" }, file)
    check({ 12, 0.7, 0 }, { "percent_sign" }, file, { percent = "points" })
  end)

  it("stays text when units are mixed", function()
    for _, cells in ipairs({ { "$5", "€6" }, { "5%", "6" }, { "(5)", "-6" } }) do
      check(cells, { "mixed_units!" }, file_of(cells))
    end
  end)
end)

describe("1,234 or 1.234", function()
  it("follows the column's other cells", function()
    check({ 1.234, 0.5 }, {}, file_of({ "1,234", "0,5" }, "\t"))
    check({ 1.234, 0.125 }, {}, file_of({ "1.234", "0.125" }, ";"))
  end)

  it("follows the other columns, even unread", function()
    check({ 1.234 }, {}, file_of({ "1,234" }, ";", "0,5"))
    check({ 1234 }, { "thousands_separator" }, file_of({ "1,234" }, "\t", "0.5"))
    local file = file_of({ "1.234", "987" }, ";", "0,5")
    check({ 1234, 987 }, { "thousands_separator" }, file, { columns = { "v" } })
  end)

  it("follows the separator, with a warning unless that is ordinary", function()
    check({ 1.234 }, {}, file_of({ "1.234" }))
    check({ 1234 }, { "decimal_guessed!", "thousands_separator" }, file_of({ '"1,234"' }))
    check({ 1.234 }, { "decimal_guessed!" }, file_of({ "1.234" }, "\t"))
  end)

  it("is refused when nothing tells, until the mark is given", function()
    refuses("has '1,234' on line 3, and nothing", file_of({ "7", "1,234" }, "\t"))
    refuses("set the option 'decimal'", file_of({ "1.234" }, ";"))
    check({ 1.234 }, {}, file_of({ "1,234" }, "\t"), { decimal = "comma" })
    check({ 1234 }, { "thousands_separator" }, file_of({ "1.234" }, ";"), { decimal = "," })
  end)

  it("is not read both ways in one column", function()
    local cells = { "1.5", "2.5", "3,5" }
    check(cells, { "stray_text!" }, file_of(cells, ";"))
  end)
end)

describe("a missing value", function()
  it("has the usual marks, among numbers, text and truths", function()
    local marks =
      { "", '""', "NA", "NaN", "nan", ".", ".a", ".z", "#N/A", "NULL", "#NULL!", " NA " }
    for _, mark in ipairs(marks) do
      check({ 1.5, MISSING }, {}, file_of({ "1.5", mark }))
      check({ "Lee", MISSING }, {}, file_of({ "Lee", mark }))
      check({ true, MISSING }, {}, file_of({ "TRUE", mark }))
    end
  end)

  it("stands for a spreadsheet's error, with a warning", function()
    check({ 1.5, MISSING }, { "error_cells!" }, file_of({ "1.5", "#DIV/0!" }))
    check({ "Lee", MISSING }, { "error_cells!" }, file_of({ "Lee", "#REF!" }))
    check({ 1.5, MISSING }, {}, file_of({ "1.5", "#DIV/0!" }), { missing = "#DIV/0!" })
  end)

  it("has any further marks that are given", function()
    local options = { missing = { "n/a", -99 } }
    check({ 1, MISSING, MISSING, MISSING }, {}, file_of({ "1", "n/a", "-99", "-99.0" }), options)
    check({ "a", MISSING }, {}, file_of({ "a", "-99" }), options)
    check({ "a", "NULL" }, {}, file_of({ "a", "NULL" }), { not_missing = "NULL" })
  end)

  it("is not NA among country codes, with a warning", function()
    local file = file_of({ "ZA", "NA", "BW" })
    check({ "ZA", "NA", "BW" }, { "na_as_code!" }, file)
    check({ "ZA", "NA", "BW" }, {}, file, { not_missing = "NA" })
    check({ "ZA", MISSING, "BW" }, {}, file, { missing = "NA" })
  end)

  it("is NA among country codes if the file writes missing values so", function()
    check({ "ZA", MISSING }, { "na_as_missing" }, "v,y\nZA,NA\nNA,2\n")
    local from_r = file_of({ '"ZA"', '"NA"', "NA" })
    check({ "ZA", "NA", MISSING }, { "na_as_code!", "na_as_missing" }, from_r)
  end)
end)

describe("an identifier", function()
  it("of 17 digits keeps them all", function()
    local cells = { "12345678901234567", "12345678901234568" }
    check(cells, { "long_integers" }, file_of(cells))
    cells = { "-12345678901234567", "-12345678901234568" }
    check(cells, { "long_integers" }, file_of(cells))
    check({ -1e17, 2e17 }, {}, file_of({ "-100000000000000000", "200000000000000000" }))
    check({ 2 ^ 53 }, {}, file_of({ "9007199254740992" }))
    check({ 1e17, 0.5 }, {}, file_of({ "100000000000000000", "0.5" }))
  end)

  it("stays text if leading zeros tell it from another", function()
    local file = file_of({ "007", "07", "7" })
    check({ "007", "07", "7" }, { "padded_identifiers!" }, file)
    check({ 7, 7, 7 }, {}, file, { types = { v = "number" } })
  end)

  it("is otherwise a number that remembers its zeros", function()
    local data = check({ 7, 12, 100 }, { "leading_zeros" }, file_of({ "007", "012", "100" }))
    assert.equal("007", data.origin.value_labels.v[7])
  end)

  it("may mix digits and letters without a warning", function()
    local cells = {}
    for i = 1, 20 do
      cells[i] = (i % 3 == 0 and "A" or "") .. 1000 + i
    end
    check(cells, {}, file_of(cells))
  end)
end)

describe("text", function()
  it("has its levels in natural order", function()
    local data = read(file_of({ "J10", "b", "J2", " J2 ", '"J2"', "A" }))
    assert.same({ "A", "b", "J2", "J10" }, data.v:labels())
    local long =
      { "court 9 room 2", "court 9 room 11", "court 010", "court 10", "court 100", "courts" }
    assert.same(
      long,
      read(file_of({ long[5], long[2], long[6], long[4], long[1], long[3] })).v:labels()
    )
  end)

  it("keeps apart values that differ in capitals, with a warning", function()
    check({ "CA", "ca" }, { "mixed_case!" }, file_of({ "CA", "ca" }))
    for _, pair in ipairs({ { "O'Neil", "O’Neil" }, { "A-B", "A–B" }, { "Li  Na", "Li Na" } }) do
      check(pair, { "mixed_punctuation!" }, file_of(pair))
    end
    check({ "O’Neil", "Núñez" }, {}, file_of({ "O’Neil", "Núñez" }))
  end)

  it("keeps apart two ways to store an accent, with a warning", function()
    for _, pair in ipairs({
      { "Jose\u{301}", "Jos\u{E9}" },
      { "Nguye\u{302}\u{303}n", "Nguy\u{1EC5}n" },
    }) do
      check(pair, { "mixed_accents!" }, file_of(pair))
    end
    local distinct = { "Jose", "Jose\u{301}", "Jose\u{300}", "Ren\u{E9}", "Ren\u{E8}" }
    check(distinct, {}, file_of(distinct))
  end)

  it("is logical if it is all true and false", function()
    check({ true, false, true }, {}, file_of({ "TRUE", "false", "True" }))
    check({ true, false }, {}, file_of({ "T", "F" }))
    check({ "F", "F" }, {}, file_of({ "F", "F" }))
  end)

  it("that strays into numbers or truths is pointed out", function()
    local cells = { "1", "2", "n/a", "4" }
    local data = check(cells, { "stray_text!" }, file_of(cells))
    assert.same({ row = 3, text = "n/a", stray = true }, data.origin.first_text.v)
    assert.matches("'n/a' on line 4", data.origin.notes.v[1].message, 1, true)
    refuses("has 'n/a' on line 4", file_of(cells), { types = { v = "number" } })
    cells = { "TRUE", "FALSE", "?" }
    check(cells, { "stray_text!" }, file_of(cells))
  end)

  it("comes back as mdiv wrote it", function()
    local cells = { "=1+1", "'@home", "-x", 'a "b", c', "007" }
    check(cells, {}, mdiv.data({ v = cells, y = { 1, 2, 3, 4, 5 } }):to_csv())
  end)
end)
