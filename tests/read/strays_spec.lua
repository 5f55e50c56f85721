local framing = require("mdiv.frame")
local mdiv = require("mdiv")
local reading = require("support.reading")

---Rows of y and g, where y is a fraction but for the cells in `odd`.
local function table_with(odd, rows)
  local lines = { "y,x,g" }
  for row = 1, rows or 40000 do
    lines[row + 1] = ("%s,%d,%d"):format(odd[row] or row .. ".25", row % 7, row % 5)
  end
  return table.concat(lines, "\n")
end

local function for_model(text, options)
  options = options or {}
  options.columns = framing.columns(text or "y ~ 1 | x ~ g")
  return options
end

describe("a word among the fractions of a model's column", function()
  it("stops the reading at the first, wherever it is #threads", function()
    for _, row in ipairs({ 3, 20000, 39999 }) do
      local content = table_with({ [row] = '" n/a"', [40000] = "oops" }):gsub("\n", "\n\n", 2)
      local expected = ("column 'y' must be numbers, but 'n/a' on line %d is"):format(row + 3)
      assert.equal("data", reading.refuses(expected, content, for_model()))
    end
  end)

  it("is found after a number in another notation", function()
    reading.refuses("'?' on line 901", table_with({ [500] = "$5", [900] = "?" }), for_model())
  end)

  it("is let through when it is listed as missing, or the column is a factor", function()
    local content = table_with({ [900] = "n/a" }, 1000)
    assert.is_nil(reading.read(content, for_model(nil, { missing = "n/a" })).y[900])
    assert.equal("n/a", reading.read(content, for_model("x ~ 1 | y | g ~ factor(y)")).y[900])
    assert.equal("n/a", reading.read(content, for_model(nil, { types = { y = "text" } })).y[900])
  end)

  it("is not confused with a number in another notation", function()
    local content = table_with({ [800] = '"1,234.5"', [900] = "7.5\xA0" }, 1000)
    local y = reading.read(content, for_model()).y
    assert.same({ 1234.5, 7.5, 1000.25 }, { y[800], y[900], y[1000] })
  end)
end)

describe("a text column with a level for each row", function()
  it("can be cancelled while its levels are sorted", function()
    local content, reports, allowed = table_with({ "oops" }, 70000), 0, math.huge
    local before = mdiv.configure({
      progress = function(_, fraction)
        reports = reports + (fraction == 1 and 1 or 0)
        return reports <= allowed
      end,
    })
    finally(function()
      mdiv.configure(before)
    end)
    assert.equal(70000, reading.read(content, { columns = { "y" }, threads = 1 }).y:levels())
    assert.equal(4, reports) -- after the rows, the cleaning, the sort, and the column
    reports, allowed = 0, 2
    assert.equal("cancelled", select(3, reading.try(content, { columns = { "y" }, threads = 1 })))
  end)
end)
