local mdiv = require("mdiv")
local raises = require("support.raises")
local reading = require("support.reading")

local read, contents, refuses = reading.read, reading.contents, reading.refuses

describe("mdiv.read", function()
  local FILE = "wage,age,judge\n1.50,30,J1\n2.5,40,J2\n"

  it("reads only the columns that are listed, in the file's order", function()
    local data = read(FILE, { columns = { "judge", "wage", "wage" } })
    assert.same({ { "wage", 1.5, 2.5 }, { "judge", "J1", "J2" } }, contents(data))
    assert.same({ "age" }, data.origin.unread)
    refuses("no column 'wgae'; did you mean 'wage'?", FILE, { columns = { "wgae" } })
  end)

  it("lets a function choose among the names", function()
    local data = read(FILE, {
      columns = function(names)
        return { names[2], "absent" }
      end,
    })
    assert.same({ "age" }, data:names())
  end)

  it("reads a column as the type that is given", function()
    assert.same({ "1.50", "2.5" }, reading.cells(read(FILE, { types = { wage = "text" } }).wage))
    assert.equal("1.50", read(FILE, { types = { WAGE = "text" } }).wage[1])
    refuses("no column 'agee'", FILE, { types = { agee = "text" } })
  end)

  it("takes the layout that is given, with no note", function()
    local expected = { { "a", 1 }, { "b", "x y" } }
    for file, options in pairs({
      ["a:b\n1:x y\n"] = { separator = ":" },
      ["a b\n1 'x y'\n"] = { quote = "'", separator = "blanks" },
      ["p,q\nr,s\na,b\n1,x y\n"] = { skip = 2 },
      ["a,b\n1,x y\n2,z\n\nEND\n"] = { footer = 2 },
    }) do
      local data = read(file, options)
      assert.same(expected, contents(data))
      assert.same({}, reading.codes(data))
    end
  end)

  it("lets each guess be refused", function()
    assert.same({ "name", "1990" }, read("name,1990\nUS,1.5\n", { header = true }):names())
    assert.equal(3, #read(FILE, { header = false }))
    assert.equal(3, #read(FILE .. "Total,70,\n", { footer = 0 }))
    assert.same({ "V1", "y" }, read("y\n1.5,2\n", { row_names = true }):names())
    assert.same({ { "y", 1.5 } }, contents(read("y\n1,5\n", { separator = "none" })))
    refuses("line 2 has 3 cells", "y,x\nr1,1,2\nr2,3,4\n", { row_names = false })
    refuses("line 2 has 3 cells", "Title\n" .. FILE, { skip = 0 })
  end)

  it("fills short rows on request", function()
    local data = read("a,b,c\n1\n2,3\n4,5\n6,7,8\n", { fill = true })
    assert.same({ reading.MISSING, 3, 5, 7 }, reading.cells(data.b))
  end)

  it("decodes from the encoding that is given", function()
    assert.equal(
      "Łódź",
      read("city,y\n\163\243d\159,1\n", { encoding = "windows-1250" }).city[1]
    )
    refuses("not valid utf-8", "city,y\n\163,1\n", { encoding = "utf-8" })
    raises("unknown encoding 'klingon'", read, FILE, { encoding = "klingon" })
  end)

  it("refuses to leave out more than there is", function()
    refuses("'skip' leaves out the whole file", FILE, { skip = 3 })
    refuses("'footer' leaves out 5 lines", FILE, { footer = 5 })
  end)

  it("raises for a wrong call", function()
    raises("the path must be", mdiv.read, 5)
    raises("the path must be", mdiv.read, "a\0b")
    raises("did you mean 'separator'", read, FILE, { seperator = ";" })
    raises("separator must be", read, FILE, { separator = "ab" })
    raises("columns must be", read, FILE, { columns = { wage = true } })
    raises("types must be", read, FILE, { types = { wage = "date" } })
    raises("skip must be", read, FILE, { skip = -1 })
    raises("needs a header", read, FILE, { header = false, row_names = true })
    raises("both as missing and", read, FILE, { missing = "NA", not_missing = "NA" })
    raises("must be a list of names", read, FILE, { columns = next })
  end)

  it("returns a failure for a file that cannot be opened", function()
    local data, message, code = mdiv.read("no/such.csv")
    assert.same({ nil, "io" }, { data, code })
    assert.matches("^no/such.csv: cannot open the file", message)
    assert.matches("is a folder", (select(2, mdiv.read("tests"))))
  end)
end)
