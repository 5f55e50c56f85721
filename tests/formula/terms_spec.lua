local formula = require("mdiv.formula")
local frames = require("support.frames")
local framing = require("mdiv.frame")
local raises = require("support.raises")

local function controls(text, changes)
  return frames.names(frames.of("y ~ " .. text .. " | x ~ z1", nil, changes), "control")
end

describe("the terms of a formula", function()
  for _, case in ipairs({
    { "1", "(constant)" },
    { "0", "" },
    { "-1", "" },
    { "w - 1", "w" },
    { "0 + w", "w" },
    { "w + 0", "w" },
    { "-1 + w", "w" },
    { "1 + w + w + I(w)", "(constant) w" },
    { "w:v + v:w", "(constant) w:v" },
    { "w:w", "(constant) w" },
    { "0 + w*v", "w v w:v" },
    { "0 + w*v*g", "w v w:v g w:g v:g w:v:g" },
    { "0 + (w + v):g", "w:g v:g" },
    { "0 + w:v*g", "w:v g w:v:g" },
    { "0 + (w + v + g)^2", "w v g w:v w:g v:g" },
    { "0 + (w + v)^9", "w v w:v" },
    { "0 + w*v - w:v", "w v" },
    { "0 + w - w + v + w", "v w" },
    { "0 + z2..z10", "z2 z10" },
    { "0 + (z2..z10)^2", "z2 z10 z2:z10" },
    { "0 + starts('z') - z1", "z2 z10" },
    { "0 + I(w^2) + I(w ^ 2) + I((w)**2)", "I(w^2)" },
    { "0 + I(w - v - 1) + I(w - (v - 1))", "I(w - v - 1) I(w - (v - 1))" },
    { "0 + factor(year) + as.factor(year) + i(year)", "factor(year)" },
    { "0 + poly(w, 2):g", "poly(w, 2)1:g poly(w, 2)2:g" },
    { "0 + (poly(w, 2) + v)^2", "poly(w, 2)1 poly(w, 2)2 v poly(w, 2)1:v poly(w, 2)2:v" },
    { "0 +\n\tw\u{A0}+ v", "w v" },
  }) do
    it(("expands %q"):format(case[1]), function()
      assert.equal(case[2], controls(case[1]))
    end)
  end

  it("takes names with dots, UTF-8 letters, or anything in backticks", function()
    local values, changes = frames.data().v, {}
    for _, name in ipairs({
      "pop.1980",
      ".id",
      "größe",
      "年齢",
      "a b",
      "a`b",
      "or",
      "2x",
      "a..b",
    }) do
      changes[name] = values
    end
    local text = "0 + pop.1980 + .id + größe + 年齢 + `a b` + `a\\`b` + `or` + `2x` + `a..b`"
    assert.equal("pop.1980 .id größe 年齢 a b a`b or 2x a..b", controls(text, changes))
  end)

  it("makes every fixed effect a factor, and leaves out the constant", function()
    local frame = frames.of("y ~ w | year + g^year^urban | x ~ z1")
    assert.equal("w", frames.names(frame, "control"))
    assert.equal("year g^year^urban", frames.names(frame, "fixed_effect"))
    assert.same({ "1930", "1931", "1932" }, frames.term(frame, "year").factor:labels())
    assert.equal("b:1931:FALSE", frames.term(frame, "g^year^urban").factor[2])
    assert.equal("(constant) w", frames.names(frames.of("y ~ w | 0 | x ~ z1"), "control"))
  end)

  it("gives an interaction the product of its numbers and the cells of its factors", function()
    local term = frames.term(frames.of("y ~ w:g:v:factor(year) | x ~ z1"), "w:g:v:factor(year)")
    assert.same({ 0.5, -1, 4, 0, 7.5, -16, 39, 21 }, term.values:to_table())
    assert.same(
      { "a:1930", "a:1932", "b:1931", "b:1932", "c:1930", "c:1931" },
      term.factor:labels()
    )
  end)

  it("takes true and false as 1 and 0", function()
    local term = frames.term(frames.of("y ~ urban:w | x ~ z1"), "urban:w")
    assert.same({ 1, 0, 2, 3, 0, 0, 13, 0 }, term.values:to_table())
    assert.is_nil(term.factor)
  end)

  it("takes an expression as the outcome", function()
    local outcome = frames.of("log(y) ~ 1 | x ~ z1").outcome
    assert.same({ "log(y)", math.log(9) }, { outcome.name, outcome.values[8] })
  end)

  it("copies no column when all rows are used, and makes a factor once", function()
    local data = frames.data()
    local frame = assert(framing.from_formula("y ~ w | year | x ~ g*factor(year)", data))
    assert.is_nil(frame.rows)
    assert.equal(data.y, frame.outcome.values)
    assert.equal(data.w, frames.term(frame, "w").values)
    assert.equal(data.g, frames.term(frame, "g").factor)
    assert.equal(frames.term(frame, "year").factor, frames.term(frame, "factor(year)").factor)
  end)

  it("expands a range afresh for data with other columns", function()
    assert.equal("z2 z10", controls("0 + z2..z10"))
    assert.equal("z2 z3 z10", controls("0 + z2..z10", { z3 = frames.data().v }))
    assert.equal("z2 z10", controls("0 + z2..z10"))
  end)
end)

describe("endogenous terms", function()
  local function endogenous(text)
    return frames.names(frames.of(text), "endogenous")
  end

  it("may be interactions", function()
    assert.equal("x x:w", endogenous("y ~ w | x + x:w ~ z1 + z1:w"))
  end)

  it("have a column for each level of a factor", function()
    local frame = frames.of("y ~ g | x:g ~ z1:g")
    assert.equal("x:g=a x:g=b x:g=c", frames.names(frame, "endogenous"))
    assert.same({ 0, 1, 0, 3, 0, 0, 0, 9 }, frame.endogenous[2].values:to_table())
  end)

  it("leave out the first level when the sum over levels is there already", function()
    assert.equal("x:g=b x:g=c x", endogenous("y ~ g | x:g + x ~ z1*g"))
    assert.equal("factor(g)=b factor(g)=c", endogenous("y ~ 1 | factor(g) ~ z1 + z2"))
    assert.equal("factor(g)=a factor(g)=b factor(g)=c", endogenous("y ~ 0 | factor(g) ~ z1..z10"))
  end)

  it("stop at the limit", function()
    local text = "y ~ 1 | poly(x, 20):g ~ z1"
    frames.fails("limit", "more than 32 endogenous regressors", text, frames.data())
  end)
end)

describe("poly", function()
  local function columns(text, changes)
    local frame, found = frames.of("y ~ 0 + " .. text .. " | x ~ z1", nil, changes), {}
    for i = 1, #frame.terms - 1 do
      found[i] = frame.terms[i].values:to_table()
    end
    return found
  end

  -- The classical orthogonal contrasts for eight equally spaced points.
  local contrasts = {
    { -7, -5, -3, -1, 1, 3, 5, 7, squares = 168 },
    { 7, 1, -3, -5, -5, -3, 1, 7, squares = 168 },
    { -7, 5, 7, 3, -3, -7, -5, 7, squares = 264 },
    { 7, -13, -3, 9, 9, -3, -13, 7, squares = 616 },
  }

  for _, case in ipairs({ { 0, 1 }, { 1e15, 1 }, { 0, 1e-300 }, { 0, 1e307 } }) do
    it(("keeps its digits at origin %g and step %g"):format(case[1], case[2]), function()
      local t = {}
      for i = 1, 8 do
        t[i] = case[1] + i * case[2]
      end
      local found = columns("poly(t, 4)", { t = t })
      for degree, contrast in ipairs(contrasts) do
        for i = 1, 8 do
          assert.near(contrast[i] / math.sqrt(contrast.squares), found[degree][i], 1e-14)
        end
      end
    end)
  end

  it("gives zeros, not rounding noise, past the number of distinct values", function()
    assert.same({ 0, 0, 0, 0, 0, 0, 0, 0 }, columns("poly(year, degree = 3)")[3])
  end)

  it("gives plain powers on request", function()
    assert.same({ 1, 1, 8, 27, 125, 512, 2197, 9261 }, columns("poly(w, 3, raw = TRUE)")[3])
  end)
end)

describe("R's two-part form", function()
  it("is taken when one term is not repeated, and a note says how", function()
    local frame = frames.of("y ~ x + w:v | z1 + z2 + v:w")
    assert.equal("x", frames.names(frame, "endogenous"))
    assert.equal("(constant) w:v", frames.names(frame, "control"))
    assert.equal("z1 z2", frames.names(frame, "instrument"))
    assert.matches("y ~ w:v | x ~ z1 + z2", frames.note(frame, "formula_two_part").message, 1, true)
  end)

  it("compares terms after ranges are filled in", function()
    local frame = frames.of("y ~ x + z2 - 1 | 0 + z1..z10")
    assert.equal("z2", frames.names(frame, "control"))
    assert.equal("z1 z10", frames.names(frame, "instrument"))
  end)
end)

describe("formula.parts", function()
  it("gives texts that compose to the same model", function()
    local data = frames.data()
    local text = "log(y) ~ w - 1 | g^year | x ~ z1..z10"
    assert.equal(text, formula.compose(formula.parts(text, data:names())))
    assert.equal(
      "y ~ 0 + w | x ~ z1",
      formula.compose(formula.parts("y~0+x+w|z1+w-1", data:names()))
    )
  end)
end)

describe("framing.columns", function()
  local header = { "id", "z1", "z2", "z3", "y", "x", "a b", "w", "c", "d", "other" }

  it("picks out what the formulas and options use, in file order", function()
    local pick = framing.columns(
      { "log(y) ~ 1 | x ~ z1..z2", "y ~ w | x ~ z1" },
      { where = "id > 3", weights = "a b", cluster = "c^d" }
    )
    assert.same({ "id", "z1", "z2", "y", "x", "a b", "w", "c", "d" }, pick(header))
  end)

  it("refuses a misspelt column before any row is read", function()
    raises("did you mean 'other'?", framing.columns({ "y ~ othre | x ~ z1" }), header)
  end)
end)
