local column = require("mdiv.data.column")
local mdiv = require("mdiv")
local raises = require("support.raises")
local scratch = require("support.scratch")

local function people()
  return mdiv.data({
    { name = "Ana", age = 31, insured = true },
    { name = "Bo", insured = false },
    { name = "Cy", age = 58.5 },
  }, { names = { "name", "age", "insured" } })
end

describe("a data object", function()
  it("is the same by column and by record", function()
    local by_column = mdiv.data({
      name = { "Ana", "Bo", "Cy" },
      age = { 31, nil, 58.5 },
      insured = { true, false, 0 / 0 },
    }, { names = people():names() })
    assert.equal(people():to_csv(), by_column:to_csv())
    assert.same({ 3, 3 }, { #by_column, #by_column:columns() })
    assert.same({ name = "Bo", insured = false }, by_column:row(2))
  end)

  it("sorts names as people do, unless given an order", function()
    local data = mdiv.data({ z10 = { 1 }, z2 = { 1 }, z1 = { 1 }, a = { 1 }, n = { 1 } })
    assert.same({ "a", "n", "z1", "z2", "z10" }, data:names())
  end)

  it("gives a column by name, even one named like a method", function()
    local data = people():add("names", { 1, 2, 3 })
    assert.equal(data:column("age"), data.age)
    assert.equal(3, data:column("names")[3])
    assert.same({ true, false }, { data:has("age"), data:has("filter") })
    raises("did you mean 'age'?", data.column, data, "aeg")
  end)

  it("refuses what is not a table of columns or records", function()
    raises("column 'b' has 1 rows, but 'a' has 2", mdiv.data, { a = { 1, 2 }, b = { 1 } })
    raises("column 'a' must be an array", mdiv.data, { a = 1 })
    raises("column 'a' must hold one type", mdiv.data, { { a = 1 }, { a = "x" } })
    raises("record 1 must be a table", mdiv.data, { 1, 2 })
    raises("a column's name must be text", mdiv.data, { { 1, 2 } })
    raises("cannot have the key 'a'", mdiv.data, { { a = 1 }, a = { 1 } })
    raises("lacks the column 'b'", mdiv.data, { a = { 1 }, b = { 1 } }, { names = { "a" } })
    raises("two columns are named 'a'", mdiv.data, { a = { 1 } }, { names = { "a", "a" } })
    raises("call data:add('x', values)", function()
      people().x = { 1, 2, 3 }
    end)
  end)

  it("adds a column from an array, a column, an expression or a function", function()
    local data = people()
    data:add("a", { 1, 2, 3 }):add("b", data.a):add("c", "a + b")
    data:add("d", function(row, number)
      return row.age and row.name .. number
    end)
    assert.same({ 2, 4, 6 }, data.c:to_table())
    assert.same({ "Ana1", nil, "Cy3", n = 3 }, data.d:to_table())
    raises("has 2 rows", data.add, data, "e", { 1, 2 })
    raises("did you mean 'age'?", data.add, data, "e", function(row)
      return row.agee
    end)
    assert.is_false(data:has("e"))
  end)

  it("replaces a column in its place, and forgets what was known of the old one", function()
    local data = people()
    data.origin.value_labels = { age = { [31] = "young" } }
    local earlier = data:head()
    data:add("age", { 31, 2, 3 })
    assert.same({ "name", "age", "insured" }, data:names())
    assert.equal("31", data:add("f", "factor(age)").f[1])
    assert.equal("young", earlier:add("f", "factor(age)").f[1])
  end)

  it("filters by an expression, a function or an array, into a new object", function()
    local data = people()
    local function is_old(row)
      return row.age and row.age > 40
    end
    for _, condition in ipairs({ "age > 40", is_old, { false, nil, true } }) do
      assert.same({ "Cy" }, data:filter(condition).name:labels())
    end
    assert.same({ 3, 0 }, { #data, #data:filter("age > 99") })
    raises("true, false or nil for each of the 3 rows", data.filter, data, { 1, 3, 2 })
    raises("must be true or false", data.filter, data, "age")
  end)

  it("takes rows in any order, and remembers their lines", function()
    local data = people()
    data.origin.line_of = function(row)
      return row + 1
    end
    local taken = data:take({ 3, 1, 3 })
    assert.same({ "Cy", "Ana", "Cy" }, taken.name:to_table())
    assert.equal(2, taken:take({ 2 }).origin.line_of(1))
    raises("from 1 to 3", data.take, data, { 4 })
    raises("none missing", data.take, data, { 1, nil, 2 })
  end)

  it("prints its first rows", function()
    assert.equal(
      table.concat({
        "3 rows, 3 columns",
        "",
        "name   age  insured",
        "Ana     31     true",
        "Bo      NA    false",
        "Cy    58.5       NA",
      }, "\n"),
      tostring(people())
    )
  end)

  it("prints within 80 columns, and a head in full", function()
    local columns = {}
    for j = 1, 12 do
      columns["column" .. j] = column.repeated(("\27x"):rep(j), 30)
    end
    local data = mdiv.data(columns)
    for line in tostring(data):gmatch("[^\n]+") do
      assert.is_true(#line <= 80 and not line:find("%c"))
    end
    assert.matches("and 20 more rows$", tostring(data))
    assert.not_matches("more rows", tostring(data:head(25)))
  end)

  it("writes CSV that reads back the same", function()
    local folder <close> = scratch()
    local data = mdiv.data({
      number = { 0.1 + 0.2, -1e-310, 2 ^ 53, math.huge, nil, 1234.567 },
      truth = { true, false, true, nil, false, true },
      ["=text, odd"] = { "=1+1", "'-x", 'a "b"; c', "two\nlines", nil, "größe" },
      country = { "NA", "DE", nil, "FR", "NA", "US" },
      id = { 12345678901234567, 12345678901234568, 1, 2, 3, 4 },
    })
    assert(data:write_csv(folder:path("data.csv")))
    local again = assert(mdiv.read(folder:path("data.csv")))
    assert.same(data:names(), again:names())
    for row = 1, #data do
      assert.same(data:row(row), again:row(row))
    end
  end)

  it("leaves no file when writing is cancelled", function()
    local folder <close> = scratch()
    local before = mdiv.configure({
      progress = function()
        return false
      end,
    })
    local _, _, code = mdiv.data({ a = column.repeated(1, 5000) }):write_csv(folder:path("a.csv"))
    mdiv.configure(before)
    assert.same({ "cancelled", {} }, { code, folder:files() })
  end)

  it("writes CSV", function()
    local folder <close> = scratch()
    assert(people():write_csv(folder:path("people.csv")))
    assert.equal("name,age,insured\nAna,31,TRUE\nBo,,FALSE\nCy,58.5,\n", folder:read("people.csv"))
    assert.equal("io", select(3, people():write_csv(folder:path("no/such/folder.csv"))))
  end)
end)
