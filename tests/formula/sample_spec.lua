local frames = require("support.frames")
local framing = require("mdiv.frame")
local mdiv = require("mdiv")
local raises = require("support.raises")

local PLAIN = "y ~ w | x ~ z2"

---A column of the usual data, with one row changed.
local function with(name, row, value)
  local values = frames.data():column(name):to_table()
  values[row] = value or 0 / 0
  return values
end

describe("the sample", function()
  it("is fixed before levels are counted, with each column's missing count", function()
    local changes = { y = with("y", 1), x = with("x", 2), z2 = with("z2", 3), v = with("v", 4) }
    changes.year, changes.w = with("year", 5), with("w", 6)
    changes.y[2] = 0 / 0
    local frame = frames.of("y ~ v | g | x ~ z2", { cluster = "z10^year", weights = "w" }, changes)
    assert.same({ 2, 8, { 7, 8 } }, { frame.n, frame.input_rows, frame.rows:to_table() })
    assert.same({ "a", "b" }, frames.term(frame, "g").factor:labels())
    assert.same({ "1:1932", "2:1932" }, frame.cluster.factor:labels())
    assert.same({ 13, 21 }, frame.weights.values:to_table())
    assert.same({
      {
        code = "rows_missing",
        severity = "note",
        message = "Left out 6 rows with missing values: "
          .. "2 in y, 1 in x, 1 in v, 1 in z2, 1 in w, 1 in year.",
      },
    }, frame.notes)
  end)

  it("ignores gaps in columns that the model does not use, or fills itself", function()
    local text = "y ~ is.na(v) + ifelse(is.na(v), 0, v) | x ~ z2"
    local frame = frames.of(text, nil, { v = with("v", 1), w = with("w", 2) })
    assert.same({ 8, {} }, { frame.n, frame.notes })
  end)

  it("is shared with other formulas on request", function()
    local options = { same_sample_as = { "y ~ v | x ~ z2" } }
    local frame = frames.of(PLAIN, options, { v = with("v", 3) })
    assert.same({ 1, 2, 4, 5, 6, 7, 8 }, frame.rows:to_table())
    assert.equal("(constant) w", frames.names(frame, "control"))
  end)

  it("counts missing values only among the rows that where keeps", function()
    local changes = { x = with("x", 1), y = with("y", 8), v = with("v", 7) }
    local frame = frames.of(PLAIN, { where = "w > 1 & v < 9" }, changes)
    assert.same({ 3, 4, 5, 6 }, frame.rows:to_table())
    assert.equal(
      "The filter w > 1 & v < 9 holds in 5 of 8 rows; "
        .. "it is missing or undefined in 1 of the others.",
      frames.note(frame, "rows_filtered").message
    )
    assert.matches(
      "1 row with missing values: 1 in y%.$",
      frames.note(frame, "rows_missing").message
    )
  end)

  for _, case in ipairs({
    { "log(z1) ~ 1 | x ~ z2", "4 rows where log(z1) is infinite", "row 2, where z1 is 0" },
    { "y ~ sqrt(v) | x ~ z2", "2 rows where sqrt(v) is infinite or undefined", "v is -1" },
    { "y ~ I(z1/v) | x ~ z2", "1 row where I(z1/v) is", "the first is row 4" },
    { "y ~ 1 | x ~ big", "1 row where big is infinite", "big is -Inf" },
    { "y ~ 1 | big | x ~ z2", "1 row where big is infinite", "row 5" },
  }) do
    it("warns of what is not finite in " .. case[1], function()
      local frame = frames.of(case[1], nil, { big = with("w", 5, -math.huge) })
      local note = frames.note(frame, "rows_not_finite")
      assert.same({ 1, "warning" }, { #frame.notes, note.severity })
      assert.matches(case[2], note.message, 1, true)
      assert.matches(case[3], note.message, 1, true)
      assert.equal(8 - tonumber(case[2]:sub(1, 1)), frame.n)
    end)
  end

  it("tells a missing value from a logarithm of zero", function()
    local frame = frames.of("log(z1) ~ 1 | x ~ z2", nil, { z1 = with("z1", 1) })
    assert.matches("4 rows where", frames.note(frame, "rows_not_finite").message)
    assert.matches("1 in z1", frames.note(frame, "rows_missing").message)
  end)

  it("refuses a product that overflows", function()
    local data = frames.data({ w = with("w", 1, 1e200), v = with("v", 1, 1e200) })
    frames.fails("data", "w:v is too large for a double in 1 of", "y ~ w:v | x ~ z2", data)
  end)

  it("says why no rows are left", function()
    local data = frames.data({ v = { n = 8 } })
    local filtered = "no rows are left. The filter w > 99 holds in 0"
    frames.fails("data", filtered, PLAIN, data, { where = "w > 99" })
    frames.fails("data", "8 in v", "y ~ v | x ~ z2", data)
    frames.fails("data", "the weight 0 * w is zero", PLAIN, data, { weights = "0 * w" })
    frames.fails("data", "the data has no rows", PLAIN, data:head(0))
  end)

  it("passes on the data's notes, for the columns that are used", function()
    local data = frames.data()
    data.origin = {
      general_notes = { { code = "file" } },
      notes = { x = { { code = "x" } }, v = { { code = "v" } } },
    }
    assert.same({ { code = "file" }, { code = "x" } }, framing.from_formula(PLAIN, data).notes)
  end)

  it("is refused at once when its columns would not fit in memory", function()
    local data, configure = frames.data(), require("mdiv.configure")
    local before = configure({ memory_limit = 1000 })
    finally(function()
      configure(before)
    end)
    frames.fails("memory", "the model's columns would need", "y ~ poly(w, 20) | x ~ z2", data)
  end)
end)

describe("weights", function()
  it("drop the rows where they are zero", function()
    local frame = frames.of(PLAIN, { weights = "z1" }, { x = with("x", 1) })
    assert.same({ 3, 5, 6 }, frame.rows:to_table())
    assert.matches("4 rows where the weight z1", frames.note(frame, "rows_zero_weight").message)
  end)

  it("cannot be negative, or text", function()
    local data, negative = frames.data(), "v is negative in 2 rows (the first is row 2)"
    frames.fails("data", negative, PLAIN, data, { weights = "v" })
    frames.fails("data", "the weights must be numbers", PLAIN, data, { weights = "g" })
  end)

  it("may be any column's name, or an expression", function()
    local changes = { ["pop-1980 (m)"] = frames.data().w }
    assert.equal(21, frames.of(PLAIN, { weights = "pop-1980 (m)" }, changes).weights.values[8])
    assert.equal(1 / 21, frames.of(PLAIN, { weights = "~1/w" }).weights.values[8])
  end)
end)

describe("clusters", function()
  it("may be the cells of two columns", function()
    local cluster = frames.of(PLAIN, { cluster = "g^year" }).cluster
    assert.same({ "g^year", 6 }, { cluster.name, cluster.factor:levels() })
  end)

  it("must be more than one in the rows that are used", function()
    local options = { cluster = "g", where = "g == 'a'" }
    frames.fails("data", "only one cluster", PLAIN, frames.data(), options)
  end)
end)

describe("an endogenous regressor", function()
  it("cannot be part of a control, a fixed effect or an instrument", function()
    raises("the control x:w involves the endogenous x", frames.of, "y ~ x:w | x ~ z2")
    raises("write y ~ 1 | x + x:w ~ z2 + z2:w", frames.of, "y ~ x:w | x ~ z2")
    raises("the control x involves the endogenous log(x)", frames.of, "y ~ x | log(x) ~ z2")
    raises("the instrument I(x^2) involves", frames.of, "y ~ w | x ~ I(x^2)")
    raises("x is both endogenous and a control", frames.of, "y ~ w..x | x ~ z2")
    raises("x is both endogenous and a fixed effect", frames.of, "y ~ w | x | x ~ z2")
  end)

  it("among its own instruments would be fitted exactly", function()
    local text = "y ~ w | x ~ z2 + x"
    for _ = 1, 2 do -- the second time, from the cache
      frames.fails("exact_fit", "the first stage fits x exactly", text, frames.data())
    end
  end)

  it("may share a column with a control", function()
    assert.equal(8, frames.of("y ~ log(w) | I(x/w) ~ z2").n)
  end)
end)

describe("a text column", function()
  local function strayed()
    local data = frames.data({ t = { "1", "2", "n/a", "4", "5", "6", "7", "8" } })
    data.origin = {
      first_text = { t = { row = 3, text = "n/a", stray = true } },
      line_of = function(row)
        return row + 10
      end,
    }
    return data
  end
  local CELL = "t is text: its first cell that is not a number is 'n/a', in line 13"

  it("as outcome or endogenous regressor shows its first text cell and line", function()
    frames.fails("data", "the outcome must be numbers, but " .. CELL, "t ~ 1 | x ~ z2", strayed())
    frames.fails("data", CELL, "y ~ 1 | t ~ z2", strayed())
    frames.fails("data", CELL, "y ~ 1 | t ~ z2", strayed():filter("w > 1"))
    frames.fails("data", "'a', in row 1", "y ~ 1 | g ~ z2", frames.data())
  end)

  it("that is mostly numbers is a factor only when that is asked for", function()
    frames.fails("data", CELL, "y ~ t | x ~ z2", strayed())
    assert.equal(8, framing.from_formula("y ~ factor(t) | x ~ z2", strayed()).n)
    assert.equal(8, framing.from_formula("y ~ 1 | t | x ~ z2", strayed()).n)
  end)
end)

describe("a numeric instrument", function()
  local function note_for(name, value_of, term)
    local values, noise = {}, {}
    for row = 1, 600 do
      values[row], noise[row] = value_of(row), math.sin(row)
    end
    local data = mdiv.data({ y = noise, x = noise, [name] = values })
    return frames.note(
      assert(framing.from_formula("y ~ 1 | x ~ " .. (term or name), data)),
      "numeric_id"
    )
  end

  local function cycling(first, count, step)
    return function(row)
      return first + row % count * (step or 1)
    end
  end

  it("that looks like an ID gets a question", function()
    assert.matches("did you mean factor(judge)?", note_for("judge", cycling(1, 5)).message, 1, true)
    assert.truthy(note_for("ExaminerID", cycling(100, 8, 7)))
    assert.truthy(note_for("j", cycling(1, 60)))
    assert.truthy(note_for("e", cycling(60011, 50, 37)))
    assert.truthy(note_for("j", cycling(1001, 40)))
  end)

  it("that is a count, a measure or a factor gets none", function()
    assert.is_nil(note_for("fatheduc", cycling(0, 19)))
    assert.is_nil(note_for("age", cycling(18, 48)))
    assert.is_nil(note_for("year", cycling(1950, 60)))
    assert.is_nil(note_for("income", cycling(15000, 600, 13)))
    assert.is_nil(note_for("judge_age", cycling(40, 25)))
    assert.is_nil(note_for("cases_per_judge", cycling(3, 9)))
    assert.is_nil(note_for("judge", cycling(0, 2)))
    assert.is_nil(note_for("judge", cycling(1, 60), "factor(judge)"))
    assert.is_nil(note_for("judge", cycling(1, 60), "I(judge)"))
    assert.is_nil(note_for("visits", function(row)
      return math.floor(30 * (row / 600) ^ 4)
    end))
  end)
end)
