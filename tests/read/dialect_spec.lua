local reading = require("support.reading")

local read, contents, codes = reading.read, reading.contents, reading.codes
local refuses, MISSING = reading.refuses, reading.MISSING

local CLEAN = "judge,y,x\nNúñez,1.5,10\nLee,-0.25,20\nKim,3,30\n"
local EXPECTED =
  { { "judge", "Núñez", "Lee", "Kim" }, { "y", 1.5, -0.25, 3 }, { "x", 10, 20, 30 } }

local function changed(pattern, replacement)
  return (CLEAN:gsub(pattern, replacement))
end

local function encoded(format, text)
  return (
    text:gsub(utf8.charpattern, function(character)
      return format:pack(utf8.codepoint(character))
    end)
  )
end

describe("a text table", function()
  -- Each is the file, and then the notes that it must get.
  local FORMS = {
    ["commas"] = { CLEAN },
    ["semicolons"] = { changed(",", ";") },
    ["semicolons and decimal commas"] = { changed("[,.]", { [","] = ";", ["."] = "," }) },
    ["tabs"] = { changed(",", "\t") },
    ["tabs and decimal commas"] = { changed("[,.]", { [","] = "\t", ["."] = "," }) },
    ["bars"] = { changed(",", " | ") },
    ["spaces"] = { changed(",", " ") },
    ["spaces and decimal commas"] = { changed("[,.]", { [","] = " ", ["."] = "," }) },
    ["aligned columns"] = {
      " judge      y   x\n Núñez    1.5  10\n   Lee  -0.25\t20 \nKim 3 30\n",
    },
    ["blanks around cells"] = { changed("[^,\n]+", " %0\u{a0}") },
    ["every cell in quotes"] = { changed("[^,\n]+", '"%0"') },
    ["blanks around quotes"] = { changed("[^,\n]+", ' "%0" ') },
    ["decimal commas in quotes"] = { changed("(%-?%d)%.(%d+)", '"%1,%2"') },
    ["CRLF"] = { changed("\n", "\r\n") },
    ["CR"] = { changed("\n", "\r") },
    ["CR CR LF"] = { changed("\n", "\r\r\n") },
    ["no last line end"] = { CLEAN:sub(1, -2) },
    ["a DOS end of file"] = { CLEAN .. "\26" },
    ["empty rows"] = { "\n" .. changed("\n", "\n\n,,\n  \n") },
    ["a separator after every line"] = { changed("\n", ",,\n") },
    ["a separator after each row"] = { changed("0\n", "0,\n") },
    ["a separator after the header"] = { changed("x\n", "x,\n") },
    ["a byte-order mark"] = { "\u{feff}" .. CLEAN },
    ["two byte-order marks"] = { "\u{feff}\u{feff}" .. CLEAN },
    ["UTF-16LE"] = { encoded("<I2", "\u{feff}" .. CLEAN) },
    ["UTF-16BE"] = { encoded(">I2", "\u{feff}" .. CLEAN) },
    ["UTF-16 with no mark"] = { encoded("<I2", CLEAN) },
    ["UTF-32"] = { encoded("<I4", "\u{feff}" .. CLEAN) },
    ["Windows-1252"] = { encoded("B", CLEAN), "windows_1252" },
    ["a sep= line"] = { "sep=~\r\n" .. changed(",", "~") },
    ["a title"] = { "Cases heard in 2020\n\n" .. CLEAN, "title_skipped" },
    ["a title with empty cells"] = { "Cases,,\n,,\n" .. CLEAN, "title_skipped" },
    ["a title with as many commas"] = { "Cases, fines, appeals\n\n" .. CLEAN, "title_skipped" },
    ["a title with quotes"] = { '"Hard" cases\n' .. CLEAN, "title_skipped" },
    ["a title above spaces"] = { "Cases of 2020\n\n" .. changed(",", " "), "title_skipped" },
    ["more comments than rows"] = { ("# a remark\n"):rep(8) .. CLEAN, "title_skipped" },
    ["NumPy's header"] = { "# " .. changed(",", " ") },
    ["NumPy's header with commas"] = { "# " .. CLEAN },
    ["a source below"] = { CLEAN .. "\nSource: courts, 2020\n(3 rows)\n", "footer_skipped" },
    ["a padded note below"] = { CLEAN .. "Fines are in euros,,\n", "footer_skipped" },
    ["a row of totals"] = { CLEAN .. "Total,4.25,60\n", "footer_skipped!" },
  }
  for name, form in pairs(FORMS) do
    it("reads the same with " .. name, function()
      local data = read(form[1])
      assert.same(EXPECTED, contents(data))
      assert.same({ form[2] }, codes(data))
    end)
  end

  it("keeps separators, quotes and line ends that are inside quotes", function()
    local data = read('a,b\r\n"x,y",1\r\n"say ""no""",2\r\n"two\r\nlines",3\r\n5\'11",4\r\n')
    assert.same({ "x,y", 'say "no"', "two\nlines", "5'11\"" }, reading.cells(data.a))
  end)

  it("does not take the end of a quoted cell for a footer", function()
    local data = read('y,x,remark\n1,2,"first\nSource: inside"\n')
    assert.same({ { "y", 1 }, { "x", 2 }, { "remark", "first\nSource: inside" } }, contents(data))
  end)

  it("knows each row's line", function()
    local line_of = read('Title\na,b,c\n1,x,1\n\n2,"y\nz",2\n3,w,3\n').origin.line_of
    assert.same({ 3, 5, 7 }, { line_of(1), line_of(2), line_of(3) })
  end)

  it("reads empty cells between single spaces", function()
    local data = read("a b c\n1  3\n4 5 6\n 8 9\n7 8 9\n")
    assert.same({ MISSING, 5, 8, 8 }, reading.cells(data.b))
  end)

  it("reads one column of names whole", function()
    assert.same(
      { { "city", "New York", "San Juan" } },
      contents(read("city\nNew York\nSan Juan\n"))
    )
  end)

  it("keeps a last row whose label is a category like the others", function()
    assert.equal(4, #read("sex,y\nMen,1\nTotal,3\nMen,2\nTotal,4\n"))
  end)

  it("reads a header alone as no rows", function()
    assert.same({ { "y" }, { "x" } }, contents(read("y,x\n")))
  end)
end)

describe("a header", function()
  it("may lack a name for R's row names", function()
    local data = read('"y" "x"\n"1" 1.5 10\n"2" 2.5 20\n')
    assert.same({ { "V1", 1, 2 }, { "y", 1.5, 2.5 }, { "x", 10, 20 } }, contents(data))
    assert.same({ "row_names" }, codes(data))
    assert.same({ "row_names!" }, codes(read("y,x\n1,5,10\n2,5,20\n")))
  end)

  it("is not shifted when the first cells cannot be row names", function()
    refuses("line 2 has 3 cells, but line 1, the header, has 2", "y,x\n1.5,2,3\n2.5,4,5\n")
    refuses("line 2 has 3 cells", "y,x\n1,2,3\n1,4,5\n")
    refuses("line 2 has 4 cells", "y,x\n1,2,3,4\n5,6,7,8\n")
  end)

  it("may leave pandas' index unnamed", function()
    assert.same({ { "V1", 0, 1 }, { "y", 5, 6 } }, contents(read(",y\n0,5\n1,6\n")))
  end)

  it("may have numbers among its names", function()
    assert.same({ "wage", "1990" }, read("wage,1990\n1.5,2\n2.5,3\n"):names())
  end)

  it("gives repeated names a number, and warns of both", function()
    local data = read("x,x,x_2\n1,2,3\n")
    assert.same({ { "x", 1 }, { "x_3", 2 }, { "x_2", 3 } }, contents(data))
    assert.same({ "repeated_name!", "repeated_name!" }, codes(data))
  end)

  it("may be absent, with a warning", function()
    local data = read("J1,1.5\nJ2,2.5\n")
    assert.same({ { "V1", "J1", "J2" }, { "V2", 1.5, 2.5 } }, contents(data))
    assert.same({ "no_header!" }, codes(data))
  end)

  it("may be in Windows-1252", function()
    local data = read("a\241o,\128\129\n1,2\n")
    assert.same({ "año", "€\u{81}" }, data:names())
    assert.same({ "windows_1252" }, codes(data))
  end)
end)

describe("a faulty table", function()
  it("is refused at the line of a ragged row", function()
    refuses("line 5 has 2 cells, but line 1, the header, has 3", CLEAN .. "Ito,4\nRoe,5,50\n")
    refuses("line 5 has 4 cells", CLEAN .. "Ito,4,40,x\n")
  end)

  it("is refused when its last row is cut short", function()
    refuses("line 5 has 1 cell,", CLEAN .. "It")
  end)

  it("is refused at the line of a quote that is not closed", function()
    refuses("a quote on line 3 is never closed", changed("Lee", '"Lee'))
    refuses("a quote on line 3 is not closed at the end", changed("[LK]", '"%0'))
  end)

  it("gets a warning when two stray quotes swallow rows", function()
    local file = 'a,b,c\n1,",2\n3,",4\n5,x,6\n'
    assert.same({ "rows_in_quotes!" }, codes(read(file)))
    assert.equal(3, #read(file, { quote = "none" }))
  end)

  it("is refused at the line of a NUL byte", function()
    refuses("line 3 has a NUL byte", changed("Lee", "L\0e"))
  end)

  it("is refused when there is nothing in it", function()
    refuses("the file is empty", "")
    refuses("no table", "\n \n")
    refuses("no table", "\u{feff}")
  end)

  it("is refused when its UTF-16 is broken", function()
    refuses("not valid UTF-16LE", encoded("<I2", "\u{feff}" .. CLEAN) .. "x")
  end)
end)

describe("the separator", function()
  it("is not taken from the lines of a quoted cell", function()
    for _, inner in ipairs({ "\t", ";", "|", " " }) do
      local remark = "a" .. ("\n" .. inner .. "b"):rep(12)
      local data = read(('id,remark\n1,ok\n2,"%s"\n3,ok\n'):format(remark))
      assert.same({ { "id", 1, 2, 3 }, { "remark", "ok", remark, "ok" } }, contents(data))
    end
  end)
end)
