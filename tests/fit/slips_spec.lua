-- Slips that a newcomer makes. None may pass in silence, or end in an error about mdiv's insides.
local check = require("mdiv.check")
local frames = require("support.frames")
local framing = require("mdiv.frame")
local judges = require("support.judges")
local mdiv = require("mdiv")
local raises = require("support.raises")
local reading = require("support.reading")

local data = judges.data()

local function arrays(extra)
  local given = { y = data.y, x = data.x, z = data.judge }
  for name, value in pairs(extra or {}) do
    given[name] = value
  end
  return given
end

describe("a call", function()
  it("with a dot for the colon says so", function()
    local fit = judges.fit()
    raises("call it with a colon, as in fit:se(...)", fit.se, "liml", "md")
    raises("as in fit:residuals(...)", fit.residuals)
    raises("as in design:fit(...)", fit.design.fit, {})
    raises("as in data:head(...)", data.head)
  end)

  it("may name the term straight after the estimator", function()
    local fit = judges.fit(judges.TWO)
    assert.same(fit:interval("liml", "md", "x2"), fit:interval("liml", "x2"))
  end)

  it("on matrices ignores no option", function()
    raises("one table of matrices and options", mdiv.fit, arrays(), nil, { level = 0.9 })
    raises("one table of matrices and options", mdiv.liml, arrays(), { level = 0.9 })
    raises("a formula goes to mdiv.fit", mdiv.liml, judges.ONE, data)
    raises("unknown option 'kappa'", mdiv.liml, arrays({ kappa = 1 }))
    raises("unknown option 'fuller_c'", mdiv.tsls, arrays({ fuller_c = 4 }))
    local unchanged = mdiv.fuller(arrays({ fuller_c = 0 })).estimate
    assert.equal(mdiv.liml(arrays()).estimate, unchanged)
  end)

  it("on matrices gives both shapes, and takes an empty list of controls", function()
    local columns = { data.age:to_table(), data.w:to_table() }
    local expected = "w is 2x600, but z has 600 rows; a table of tables is read row by row"
    raises(expected, mdiv.liml, arrays({ w = columns }))
    assert.equal(1, mdiv.liml(arrays({ w = {} })).l)
  end)

  it("may give a data set a one-column matrix", function()
    local made = mdiv.data({ a = mdiv.matrix({ 1, 0 / 0 }) }):add("b", mdiv.matrix.ones(2))
    assert.equal("a,b\n1,1\n,1\n", made:to_csv())
    raises("column 'c' must be one column, not 2x2", made.add, made, "c", mdiv.matrix.identity(2))
  end)

  it("with small says which errors that leaves alone", function()
    local function note(estimators)
      local fit = judges.fit(nil, { small = true, estimators = estimators })
      return frames.note(fit, "small_not_applied")
    end
    assert.truthy(note("ujive"))
    assert.truthy(note("emd"))
    assert.is_nil(note("ols,fuller"))
  end)
end)

describe("a name that is not there", function()
  it("gets the nearest, or the one that it abbreviates", function()
    local names = { "a", "skip", "separator", "education", "exper", "experience" }
    local nearest = {
      educ = "education",
      sep = "separator",
      epxer = "exper",
      Experiance = "experience",
      ducatoin = "education",
      A = "a",
    }
    for typed, name in pairs(nearest) do
      assert.equal(("; did you mean '%s'?"):format(name), check.suggestion(typed, names))
    end
    assert.equal("", check.suggestion("y", names))
    assert.equal("", check.suggestion("wage", names))
  end)

  it("may be a text without its quotes, before any row is read", function()
    local choose = framing.columns(judges.ONE, { where = "court == C1" })
    raises("there is no column 'C1'; if it is text, put it in quotes", choose, data:names())
  end)
end)

describe("IDs from a file", function()
  local function note(code, instrument, pattern, controls)
    local lines = { "y,x,g" }
    for row = 1, 12 do
      lines[row + 1] = ("%d,%d," .. pattern):format(row, row * row, row % 4)
    end
    local file = reading.read(table.concat(lines, "\n"))
    local text = ("y ~ %s | x ~ %s"):format(controls or "1", instrument)
    return frames.note(assert(framing.from_formula(text, file)), code)
  end

  it("that were saved as floating-point numbers get a warning", function()
    assert.equal("warning", note("ids_rounded", "factor(g)", "1000000000000000%d.0").severity)
    assert.truthy(note("ids_rounded", "factor(g)", "1.2345%dE+16"))
    assert.is_nil(note("ids_rounded", "factor(g)", "1000000000000000%d"))
    assert.is_nil(note("ids_rounded", "factor(g)", "10000000000000%d.0"))
  end)

  it("with labels or leading zeros get a question when they are used as numbers", function()
    assert.truthy(note("numeric_id", "g", "00%d"))
    assert.matches("^The control g ", note("numeric_id", "I(g^2)", "00%d", "g").message)
    assert.is_nil(note("numeric_id", "I(g^2)", "00%d", "I(g)"))
    assert.is_nil(note("numeric_id", "g", "%d"))
  end)
end)
