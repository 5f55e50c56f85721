local column = require("mdiv.data.column")
local fails = require("support.fails")
local formula = require("mdiv.formula")
local frames = require("support.frames")
local framing = require("mdiv.frame")
local mdiv = require("mdiv")
local raises = require("support.raises")

local NA, PLAIN = 0 / 0, "y ~ w | x ~ z1"
local GAPPED = { 1, NA, 3, 4, 5, 6, NA, 8 }

describe("several outcomes", function()
  local names = { "y1", "y2", "y3", "a b", "x", "z" }

  it("give a formula each", function()
    local expected = { "y1 ~ 1|x~z", "y2 ~ 1|x~z", "y3 ~ 1|x~z" }
    for _, left in ipairs({ "c(y1, y2, y3)", "cbind(y1..y2, y3)", "y1..y3", "starts('y')" }) do
      assert.same(expected, formula.split(left .. " ~ 1|x~z", names))
      assert.is_true(formula.lists_outcomes(left .. " ~ 1|x~z"))
    end
    assert.same(
      { "log(y1) ~ x", "`a b` ~ x" },
      formula.split("c(log(y1), `a b`) ~ x", names, "least_squares")
    )
    assert.same({ PLAIN }, formula.split(PLAIN, frames.data():names()))
    assert.is_false(formula.lists_outcomes(PLAIN))
    raises("y2 is listed twice", formula.split, "c(y1..y3, y2) ~ 1 | x ~ z", names)
    raises("there is no outcome", formula.split, "c() ~ 1 | x ~ z", names)
  end)

  it("have their own rows and notes, and share columns where the rows agree", function()
    local data, text = frames.data({ a = GAPPED, b = GAPPED }), "c(y, a, v, b) ~ w | x ~ z1"
    local y, a, v, b = table.unpack(assert(framing.for_each_outcome(text, data)))
    assert.same({ 8, 6, 8, 6 }, { y.n, a.n, v.n, b.n })
    assert.is_true(y.terms == v.terms and a.terms == b.terms and y.terms ~= a.terms)
    assert.equal("b ~ w | x ~ z1", b.formula)
    assert.matches("2 in b%.$", frames.note(b, "rows_missing").message)
    local common = assert(framing.for_each_outcome(text, data, { same_sample_as = { text } }))
    assert.same({ 1, 3, 4, 5, 6, 9 }, common[1].outcome.values:to_table())
    assert.equal(common[1].terms, common[4].terms)
    fails(
      "data",
      "for g, the outcome must be",
      framing.for_each_outcome("c(y, g) ~ w | x ~ z1", data)
    )
  end)
end)

describe("a frame's sample", function()
  it("can require further columns, and leave out given rows", function()
    local options = { complete = "v, log(a)", exclude = column.from({ 8, 2, 1 }) }
    assert.same({ 3, 4, 5, 6 }, frames.of(PLAIN, options, { a = GAPPED }).rows:to_table())
    assert.equal(5, frames.of(PLAIN, { exclude = options.exclude }).n)
  end)

  it("leaves out rows of no frequency, and refuses a fraction", function()
    local options = { weights = "z2", frequency_weights = "f" }
    local frame = frames.of(PLAIN, options, { f = { 2, NA, 0, 1, 1, 1, 3, 1 } })
    assert.same({ 2, 1, 1, 1, 3, 1 }, frame.frequencies.values:to_table())
    assert.truthy(frames.note(frame, "rows_zero_weight"))
    frames.fails("data", "z2 is 6.5 in row 8", PLAIN, frames.data(), { frequency_weights = "z2" })
  end)

  it("counts only the rows of its subsample", function()
    local data = frames.data({ y = GAPPED })
    local groups, name = framing.groups("urban", data)
    assert.same({ "urban", { "FALSE", "TRUE" } }, { name, groups:labels() })
    local among = column.compute("==", column.level_numbers(groups), 1)
    local frame = assert(framing.from_formula(PLAIN, data, { among = among, where = "w < 20" }))
    assert.same({ 5, 6 }, frame.rows:to_table())
    assert.matches("holds in 3 of 4 rows", frames.note(frame, "rows_filtered").message)
    assert.matches("1 in y", frames.note(frame, "rows_missing").message)
  end)

  it("takes further terms, with their gaps and a column for each level", function()
    local data = frames.data({ a = GAPPED })
    local frame = assert(framing.from_formula(PLAIN, data, { where = "y > 1" }))
    local a, _, b, c, square = table.unpack((framing.evaluate("a, g + I(w^2)", data, frame)))
    assert.same({ nil, 3, 4, 5, 6, nil, 8, n = 7 }, a.values:to_table())
    assert.same({ 2, 7 }, a.absent:to_table())
    assert.same({ "g=b", "g=c", "g" }, { b.name, c.name, c.term })
    assert.same({ 1, 0, 1, 0, 0, 0, 1 }, b.values:to_table())
    assert.same({ "I(w^2)", 441 }, { square.name, square.values[7], square.absent })
  end)
end)

describe("a formula for least squares", function()
  local options = { method = "least_squares" }

  it("has controls, and perhaps fixed effects", function()
    local frame = frames.of("y ~ x + w | g^year", options)
    assert.same(
      { "x w", "g^year" },
      { frames.names(frame, "control"), frames.names(frame, "fixed_effect") }
    )
    assert.same({}, frame.endogenous)
    assert.equal("(constant) x", frames.names(frames.of("y ~ x", options), "control"))
    assert.same({ "y", "x" }, (framing.columns("y ~ x", options)({ "y", "w", "x" })))
    raises("mdiv fit", frames.of, PLAIN, options)
  end)
end)

describe("two-way clusters", function()
  it("can be written in several ways", function()
    for _, two in ipairs({
      "g,year",
      "g, year",
      "~g + year",
      "g year",
      "c(g, year)",
      { "g", "year" },
    }) do
      local frame = frames.of(PLAIN, { cluster = two })
      assert.same({ "g", "year" }, { frame.cluster.name, frame.second_cluster.name })
    end
    assert.equal("g^urban", frames.of(PLAIN, { cluster = "year,g^urban" }).second_cluster.name)
    raises("one way or two, not 3", frames.of, PLAIN, { cluster = "g,year,urban" })
  end)

  local data = assert(mdiv.read("examples/judges.csv"))
  local text = "y ~ 1 | x ~ judge"
  local function fit_by(cluster)
    return assert(mdiv.fit(text, data, { cluster = cluster }))
  end

  it("give the variances of the two, less that of their crossing", function()
    local function variance(cluster)
      return fit_by(cluster):se("tsls", "cluster") ^ 2
    end
    local expected = variance("court") + variance("age") - variance("court^age")
    assert.near(1, variance("court,age") / expected, 1e-10)
    assert.equal("court,age", fit_by({ "court", "age" }):to_table().cluster)
    for _, cluster in ipairs({
      { data.court, data.age },
      { data.court:to_table(), data.age:to_table() },
    }) do
      local fit = assert(mdiv.fit({ y = data.y, x = data.x, z = data.judge, cluster = cluster }))
      assert.near(1, fit:se("tsls", "cluster") ^ 2 / expected, 1e-10)
    end
    local found =
      assert(mdiv.search(text, data, { cluster = { "court", "age" }, estimator = "tsls" }))
    assert.near(1, found.specifications[1].se ^ 2 / expected, 1e-10)
    assert.equal("court,age", found.cluster)
  end)

  it("are refused by the bootstraps that draw by cluster", function()
    for _, method in ipairs({ "wild", "cluster" }) do
      raises(
        "cannot draw two-way clusters",
        mdiv.bootstrap,
        fit_by("court,age"),
        { method = method }
      )
    end
  end)
end)
