local json = require("dkjson")
local mdiv = require("mdiv")
local raises = require("support.raises")
local shell = require("support.shell")

local FILE = "Survey\nwage;judge;union\n1,5;J10;TRUE\n;J2;FALSE\nInf;;TRUE\n4,5;J2;TRUE\n"

local function describe_command(input, ...)
  return shell.mdiv({ "describe", "-", ... }, { stdin = input })
end

describe("mdiv describe", function()
  it("gives each column's type, missing count and levels or range, and the dialect", function()
    local result = json.decode(describe_command(FILE, "--format", "json").stdout)
    assert.same({
      { name = "wage", type = "number", missing = 1, infinite = 1, min = 1.5, max = 4.5, mean = 3 },
      { name = "judge", type = "text", missing = 1, levels = 2, first_levels = { "J2", "J10" } },
      { name = "union", type = "logical", missing = 0, mean = 0.75 },
    }, result.columns)
    local dialect = result.dialect
    assert.same({ "semicolon", "comma", 1 }, { dialect.separator, dialect.decimal, dialect.skip })
    assert.same({ 4, "title_skipped" }, { result.rows, result.notes[1].code })
  end)

  it("prints them as a table", function()
    local text = describe_command(FILE).stdout
    assert.matches("wage +number +1 +1%.5 to 4%.5, mean 3; 1 infinite", text)
    assert.matches("judge +text +1 +2 levels: J2, J10", text)
    assert.matches("union +logical +0 +75%.0%% true", text)
    assert.matches("Separator +semicolon", text)
    assert.matches("starting 'Survey'", text)
  end)

  it("takes the reading flags", function()
    local flags = "--separator : --header no --skip 1 --fill --missing -9 --missing ? --text V1"
    local command = "scripts/mdiv describe - --format json " .. flags:gsub("%?", "'?'")
    local columns = json.decode(shell.output(command, { stdin = "x\n1:-9\n2:?\n3\n4:5\n" })).columns
    assert.same({ "text", "number", 3 }, { columns[1].type, columns[2].type, columns[2].missing })
  end)

  it("exits 1 for a bad file and 2 for a wrong call", function()
    local ragged = describe_command("a,b\n1,2\n3,4,5\n6,7\n")
    assert.equal(1, ragged.status)
    assert.matches("^mdiv: standard input: line 3 has 3 cells", ragged.stderr)
    assert.equal(2, describe_command(FILE, "--decimal", "dot").status)
    assert.equal(2, describe_command(FILE, "--text", "wage", "--number", "wage").status)
  end)
end)

describe("mdiv.describe", function()
  it("counts only the levels that are left in the data", function()
    local data = mdiv.data({ judge = { "a", "b", "b" } }):take({ 2, 3 })
    assert.same({ "b" }, mdiv.describe(data).columns[1].first_levels)
    assert.matches("1 level: b", tostring(mdiv.describe(data)))
  end)

  it("raises for anything but data", function()
    raises("must be a data object", mdiv.describe, "judges.csv")
  end)
end)
