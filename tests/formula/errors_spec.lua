local formula = require("mdiv.formula")
local frames = require("support.frames")
local framing = require("mdiv.frame")
local limits = require("mdiv.formula.limits")
local raises = require("support.raises")

local function message_of(...)
  return select(2, pcall(...))
end

describe("an error in a formula", function()
  it("points at the place, and offers the nearest name", function()
    assert.equal(
      "in the formula, at character 9: there is no column 'yaer'; did you mean 'year'?\n"
        .. "  y ~ w | yaer | x ~ z1\n"
        .. "          ^^^^",
      message_of(frames.of, "y ~ w | yaer | x ~ z1")
    )
  end)

  it("counts characters, not bytes", function()
    assert.matches(
      "at character 9: .*\n  größe ~ %) | x ~ z\n          ^$",
      message_of(formula.parse, "größe ~ ) | x ~ z")
    )
  end)

  it("shows only the neighbourhood in a long formula", function()
    local sum = ("w + "):rep(1000)
    local message = message_of(formula.parse, "y ~ " .. sum .. "? + " .. sum .. "w | x ~ z")
    local line, mark = message:match("\n(.*)\n(.*)")
    assert.is_true(#line <= 80)
    assert.equal("?", line:sub(#mark, #mark))
  end)

  for _, case in ipairs({
    { "", "the text ends where" },
    { "y ~ x", "there are no instruments" },
    { "y ~ x ~ z1", "write y ~ 1 | x ~ z1" },
    { "y ~ w | x | z1", "write y ~ w | x ~ z1" },
    { "y ~ w | x ~ (v ~ z1)", "the instruments come last" },
    { "y ~ w | x ~ z1 | g", "nothing follows the instruments" },
    { "y ~ w || x ~ z1", "divided by one |" },
    { "y + w ~ 1 | x ~ z1", "the outcome is one column" },
    { "c(y, w) ~ 1 | x ~ z1", "takes one outcome, not 2" },
    { "factor(y) ~ 1 | x ~ z1", "one column of numbers" },
    { "y ~ w | x ~ 1", "there are no instruments" },
    { "y ~ 0 | x ~ 1 + z1", "belong among the controls" },
    { "y ~ w | x ~ z1 - 1", "belong among the controls" },
    { "y ~ w | x ~ z1 - z1", "there are no instruments" },
    { "y ~ x + w | z1 + z2", "write y ~ 1 | x + w ~ z1 + z2" },
    { "y ~ x + v + w | z1..z2 + w", "write y ~ w | x + v ~ z1 + z2" },
    { "y ~ w | w + z1", "none is endogenous" },
    { "y ~ x + w | w", "there are no instruments" },
    { "y ~ x - 1 | z1", "on both sides" },
    { "y ~ 1 | poly(w, 2) | x ~ z1", "cannot be a factor" },
    { "y ~ 1 | g[w | x ~ z1", "still open at the ~" },
    { "y ~ 1 | x ~ z1 + y", "the outcome y is on the right-hand side" },
  }) do
    it(("refuses %q"):format(case[1]), function()
      raises(case[2], frames.of, case[1])
    end)
  end

  for _, case in ipairs({
    { "w^2", "I(w^2)" },
    { "g^year", "only among the fixed effects" },
    { "w/v", "I(a/b)" },
    { "w - v", "I(w - v)" },
    { "w > 3", "inside I()" },
    { "2*w", "inside I()" },
    { "-w", "inside I()" },
    { "w %in% g", "inside I()" },
    { "(1 + w):g", "cannot be inside brackets" },
    { "0 + 1", "both kept and removed" },
    { "I(1)", "uses no column" },
    { "w)", "closes no bracket" },
    { "`w", "never closed" },
    { "w v", "an operator is missing" },
    { "w, v", "join terms with +" },
    { "'w'", "backticks" },
    { "2w", "needs `backticks`" },
    { ".", "name each column" },
    { "log(w + v", "still open at the ~" },
    { "i.year", "factor(year)" },
    { "L.w", "no lags" },
    { "i(g, w, bin = 2)", "the form is i(g)" },
    { "factor()", "takes 1 argument, not 0" },
    { "log(w, 2)", "takes 1 argument, not 2" },
    { "log(base = w)", "no named arguments" },
    { "lgo(w)", "did you mean 'log'?" },
    { "os.exit()", "unknown function 'os.exit'" },
    { "I(factor(w))", "cannot be used inside an expression" },
    { "I(w:v)", "multiply with *" },
    { "poly(w)", "the form is poly(v, d)" },
    { "poly(w, v, 2)", "the form is poly(v, d)" },
    { "poly(w, 1.5)", "from 1 to 20" },
    { "z10..z1", "comes after" },
    { "z1..", "needs a column name on each side" },
    { "z1..z3", "there is no column 'z3'" },
    { "starts(z)", "quoted text" },
    { "starts('q')", "no column's name starts with 'q'" },
    { "w \u{2212} 1", "typographic" },
    { "w\255", "must be UTF-8" },
    { "salary", "the columns are g, urban, v," },
  }) do
    it(("refuses the term %q"):format(case[1]), function()
      raises(case[2], frames.of, "y ~ " .. case[1] .. " | x ~ z1")
    end)
  end

  it("does not read a column called a..b as a range", function()
    raises("`v..w`", frames.of, "y ~ v..w | x ~ z1", nil, { ["v..w"] = frames.data().v })
  end)

  it("does not skip a column of a range that was not read", function()
    local data = frames.data()
    data.origin = { header = { "y", "x", "z1", "z5", "z2" }, unread = { "z5" } }
    raises(
      "'z5' is in the file, but was not read",
      framing.from_formula,
      "y ~ 1 | x ~ z1..z2",
      data
    )
  end)

  it("names a wrong argument", function()
    raises("the formula must be a string", framing.from_formula, nil, frames.data())
    raises("the data must be a data object", framing.from_formula, "y ~ 1 | x ~ z1", {})
    raises("did you mean 'weights'?", frames.of, "y ~ 1 | x ~ z1", { weight = "w" })
  end)
end)

describe("the limits of a formula", function()
  local function series(format, count, separator)
    local words = {}
    for i = 1, count do
      words[i] = format:format(i)
    end
    return table.concat(words, separator)
  end

  local function parse(instruments)
    return formula.parse("y ~ 1 | x ~ " .. instruments)
  end

  it("allow nesting up to the limit", function()
    local function nested(depth)
      return ("abs(1 + 2 * "):rep(depth) .. "z1" .. (")"):rep(depth)
    end
    assert.equal(2, #frames.of("y ~ 1 | x ~ " .. nested(limits.nesting)).terms)
    raises("nested more than 100 deep", parse, nested(limits.nesting + 1))
    raises("nested more than 100 deep", parse, "I(" .. ("-"):rep(1000) .. "z)")
  end)

  it("allow a long sum, of terms or of numbers", function()
    assert.equal(5000, #parse(series("z%d", 5000, " + ")).model.instruments)
    local frame = frames.of("y ~ 1 | x ~ I(" .. ("z1 + "):rep(5000) .. "0)")
    assert.equal(5000, frame.terms[2].values[1])
  end)

  it("refuse what is past them", function()
    local sum = "(" .. series("z%d", 300, " + ") .. ")"
    raises("more than 50000 terms", parse, sum .. ":" .. sum)
    raises("more than 50000 terms", parse, series("z%d", 40, "*"))
    raises("more than 50000 terms", parse, series("poly(z%d, 20)", 5, ":"))
    raises("more than 16 variables", parse, series("z%d", 17, ":"))
    raises("more than 200 times", parse, series("starts('z%d')", 201, " + "))
    raises("the limit is 500000", parse, ("z"):rep(limits.length))
    raises("100000 values", parse, "I(z %in% 1:1e15)")
    raises("the limit is 32", formula.parse, "y ~ 1 | " .. series("x%d", 33, " + ") .. " ~ z")
  end)
end)
