local column = require("mdiv.data.column")
local failure = require("mdiv.failure")
local raises = require("support.raises")

local NA = 0 / 0

local function random_column(length, value_of)
  local values = {}
  for row = 1, length do
    values[row] = math.random(10) == 1 and NA or value_of()
  end
  return column.from(values)
end

describe("a column", function()
  it("goes to and from an array, with nil, NaN and empty text missing", function()
    assert.same({ 1.5, nil, nil, 4, n = 4 }, column.from({ 1.5, nil, NA, 4 }):to_table())
    assert.same({ true, false, n = 3 }, column.from({ true, false, n = 3 }):to_table())
    assert.same({ "b", nil, nil, "a", n = 4 }, column.from({ "b", "", NA, "a" }):to_table())
    assert.equal(100, #column.from({ [1] = 1, [100] = 2 }))
  end)

  it("has nothing outside its rows", function()
    local values = column.from({ 1, 2 })
    assert.same({}, { values[0], values[3], values[1.5], values[math.mininteger], values.other })
  end)

  it("orders text as people do, and keeps cases apart", function()
    assert.same({ "a", "J2", "j2", "J10" }, column.from({ "J10", "j2", "J2", "a" }):labels())
  end)

  it("keeps long integers distinct, as a factor", function()
    local ids = column.from({ 12345678901234567, 12345678901234568 })
    assert.same({ "12345678901234567", "12345678901234568" }, ids:labels())
  end)

  it("refuses an array of mixed or wrong types", function()
    raises("entry 2 is a string and others are numbers", column.from, { 1, "2" })
    raises("entry 1 is a table", column.from, { {} })
    raises("has the key 'x'", column.from, { 1, x = 2 })
    raises("must be an array or a column, got number", column.from, 1)
  end)

  it("refuses a length that there is no memory for", function()
    assert.equal("memory", select(3, failure.catch(column.from, { n = 1 << 60 })))
    local one = column.from({ 1 })
    assert.equal("memory", select(3, one:scatter(one, math.maxinteger)))
  end)

  it("summarises its values", function()
    local all = column.from({ 0, -3, NA, 9, -math.huge }):summary()
    assert.same({ 1, 1, 1, 2 }, { all.missing, all.infinite, all.zeros, all.negative })
    assert.same({ -3, 9, 2, true }, { all.min, all.max, all.mean, all.whole })
    assert.equal(1.25e308, column.from({ 1e308, 1.5e308 }):summary().mean)
    assert.is_nil(column.from({ NA }):summary().mean)
  end)

  it("finds one gap wherever it is", function()
    for row = 1, 19 do
      for _, fill in ipairs({ { 1, math.huge }, { 1, NA }, { "a", NA } }) do
        local values = column.repeated(fill[1], 19):to_table()
        assert.is_true(column.is_complete(column.from(values)))
        values[row] = fill[2]
        assert.is_false(column.is_complete(column.from(values)))
      end
    end
  end)

  it("takes rows, and scatters them back", function()
    local rows = column.from({ 4, 2 })
    for _, values in ipairs({ { 1, 2, 3, 4 }, { "a", "b", "c", "d" } }) do
      local taken = column.from(values):take(rows)
      assert.same({ values[4], values[2] }, taken:to_table())
      assert.same({ nil, values[2], nil, values[4], n = 5 }, taken:scatter(rows, 5):to_table())
    end
  end)

  it("raises for rows that do not exist, and operands that do not fit", function()
    local values, text = column.from({ 1, 2, 3 }), column.from({ "a", "b" })
    for _, row in ipairs({ 0, 4, 1.5, -1, math.huge }) do
      raises("not a whole number from 1 to 3", values.take, values, column.from({ row }))
    end
    raises("not a whole number from 1 to 2", values.scatter, values, values, 2)
    raises("3 values cannot go to 1 rows", values.scatter, values, column.from({ 1 }), 3)
    raises("columns of 3 and 2 rows", column.compute, "+", values, column.from({ 1, 2 }))
    raises("needs numbers", column.compute, "log", text)
    raises("no operation", column.compute, "+", values)
    raises("not a factor", column.cross, text, values)
    raises("has no levels", values.labels, values)
    raises("no such level", text.label, text, 3)
    raises("mdiv.column expected", values.take, values, {})
  end)

  it("raises once it has been collected", function()
    local revived
    setmetatable({ column.from({ 1 }) }, {
      __gc = function(holder)
        revived = holder[1]
      end,
    })
    collectgarbage()
    collectgarbage()
    raises("the column is closed", function()
      return #revived
    end)
  end)
end)

describe("a factor", function()
  it("made of numbers has levels in numeric order, with exact labels", function()
    local values = column.from({ 10, 9, -0.0, 0, 0.1 + 0.2, 0.3, -1e-300, NA, 2 ^ 53 })
    local factor = column.factor(values)
    assert.same(
      { "-1e-300", "0", "0.3", "0.30000000000000004", "9", "10", "9007199254740992" },
      factor:labels()
    )
    assert.same({ 1, 2, 1, 1, 1, 1, 1 }, factor:counts())
    assert.is_nil(factor[8])
  end)

  -- Close together, they index a table; far apart, they are hashed.
  local spreads = { { 0, 1 }, { -2147483648, 1 }, { 2147483000, 1 }, { 0, 1e6 }, { 0, 0.1 } }
  for _, case in ipairs(spreads) do
    it(("is right for numbers from %d in steps of %g"):format(case[1], case[2]), function()
      math.randomseed(1)
      local values = random_column(3000, function()
        return case[1] + case[2] * math.random(0, 900)
      end)
      local factor = column.factor(values)
      local labels, counts, recovered = factor:labels(), factor:counts(), { n = #values }
      for row = 1, #values do
        recovered[row] = factor[row] and tonumber(factor[row])
      end
      assert.same(values:to_table(), recovered)
      for level = 2, #labels do
        assert(tonumber(labels[level - 1]) < tonumber(labels[level]) and counts[level] > 0)
      end
    end)
  end

  for _, levels in ipairs({ 7, 100000 }) do
    it(("of up to %d levels, crossed, has the cells that occur"):format(levels), function()
      math.randomseed(2)
      local function draw()
        return math.random(levels)
      end
      local a = column.factor(random_column(3000, draw))
      local b = column.factor(random_column(3000, draw))
      local cells, seen, count = column.cross(a, b), {}, 0
      for row = 1, #cells do
        local label = a[row] and b[row] and a[row] .. ":" .. b[row]
        assert(label == cells[row])
        if label and not seen[label] then
          seen[label], count = true, count + 1
        end
      end
      assert.equal(count, cells:levels())
    end)
  end

  it("drops the levels that do not occur, and is not copied when all do", function()
    local factor = column.from({ "c", "a", NA, "b" })
    local compact = column.compact(factor:take(column.from({ 1, 3, 2 })))
    assert.same({ "a", "c" }, compact:labels())
    assert.same({ "c", nil, "a", n = 3 }, compact:to_table())
    assert.equal(factor, column.compact(factor))
  end)

  it("may have no rows, or no levels", function()
    for _, values in ipairs({ {}, { NA, NA } }) do
      local factor = column.factor(column.from(values))
      assert.same({ 0, #values }, { column.cross(factor, factor):levels(), #factor })
    end
  end)
end)
