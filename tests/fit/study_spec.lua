local agree = require("support.agree")
local fails = require("support.fails")
local list = require("mdiv.list")
local mdiv = require("mdiv")
local raises = require("support.raises")

local cases = assert(assert(mdiv.read("examples/cases.csv")):filter("shift <= 250"))
local RIGHT = " ~ age | court | detained ~ judge"
local THREE = "c(convicted, earnings, rearrested)" .. RIGHT

local function note_of(model, code)
  return (list.where(model.notes, "code", code)[1] or {}).message
end

describe("several outcomes", function()
  it("give what each would give alone, and share a design where their rows agree", function()
    local options = { cluster = "shift", weights = "1 + priors" }
    local fits <close> = assert(mdiv.fit(THREE, cases, options))
    for i, outcome in ipairs({ "convicted", "earnings", "rearrested" }) do
      assert.same(assert(mdiv.fit(outcome .. RIGHT, cases, options)):to_table(), fits:to_table()[i])
    end
    assert.equal(fits[1].design, fits[3].design)
    assert.is_true(fits[2].n < fits[1].n)
    fits[1]:close()
    assert.is_number(fits[3]:estimate("fuller"))
  end)

  it("are a list by how they are written, and not by their number", function()
    assert.equal(1, #assert(mdiv.fit("c(convicted)" .. RIGHT, cases)))
    assert.equal(4, #assert(mdiv.fit({ THREE, "convicted ~ 1 | detained ~ judge" }, cases)))
    assert.matches(
      "^%[",
      mdiv.report(mdiv.fit("c(convicted)" .. RIGHT, cases), { format = "json" })
    )
  end)

  it("name the one that fails", function()
    fails("data", "for charge, ", mdiv.fit("c(convicted, charge)" .. RIGHT, cases))
  end)
end)

describe("split", function()
  it("fits each outcome in each subsample, as a filter would", function()
    local fits = assert(mdiv.fit(THREE, cases, { split = "charge", where = "age < 50" }))
    assert.equal(6, #fits)
    local where = "age < 50 & charge == 'misdemeanor'"
    local alone, found = assert(mdiv.fit("earnings" .. RIGHT, cases, { where = where })), fits[4]
    assert.same(alone:to_table().estimates, found:to_table().estimates)
    assert.same({ column = "charge", level = "misdemeanor" }, found:to_table().split)
    assert.matches(",charge,misdemeanor\n$", mdiv.report(fits, { format = "csv" }))
  end)

  it("passes over values that the filter removes, and counts the missing ones", function()
    local options = { split = "court", where = "court != 'C1'" }
    assert.equal("C2", assert(mdiv.regress("convicted ~ age", cases, options))[1].split.level)
    local results = assert(mdiv.regress("convicted ~ age", cases, { split = "I(earnings > 9)" }))
    local missing = cases.earnings:summary().missing
    assert.equal(#cases - missing, results[1].n + results[2].n)
    assert.matches(missing .. " rows where", note_of(results[1], "split_missing"))
  end)

  it("names a subsample that cannot be fitted, and refuses too many", function()
    local _, message = mdiv.fit("convicted" .. RIGHT, cases, { split = "judge" })
    assert.matches("^where judge is J1: ", message)
    fails("limit", "over 200 values", mdiv.fit("convicted" .. RIGHT, cases, { split = "shift" }))
  end)
end)

describe("a common sample", function()
  it("is complete for every outcome, and has no row of leverage one", function()
    local text = "c(convicted, earnings) ~ 1 | detained ~ factor(shift)"
    local fits = assert(mdiv.fit(text, cases, { common_sample = true }))
    local complete, sizes, singles = assert(cases:filter("!is.na(earnings)")), {}, 0
    for _, shift in ipairs(complete.shift:to_table()) do
      sizes[shift] = (sizes[shift] or 0) + 1
    end
    local kept = assert(complete:filter(function(row)
      singles = singles + (sizes[row.shift] == 1 and 1 or 0)
      return sizes[row.shift] > 1
    end))
    assert.matches(singles .. " rows of leverage one", note_of(fits[1], "common_sample"))
    for i, expected in ipairs(assert(mdiv.fit(text, kept))) do
      agree(expected:estimate("ols"), fits[i]:estimate("ols"))
      for _, row in ipairs(fits[i]:to_table().estimates) do
        assert.equal(#kept, row.n)
      end
    end
  end)

  it("goes on until one model's loss costs no other a row", function()
    local columns = { y = {}, x = {}, a = {}, b = {} }
    for i = 1, 30 do
      columns.y[i], columns.x[i] = math.sin(i), math.cos(i * i)
      columns.a[i], columns.b[i] = "a" .. math.min(i // 2, 3), "b" .. math.min((i + 1) // 2, 4)
    end
    -- Row 1 is alone in a; without it 2 is alone in b, then 3 in a, and so on up to row 6.
    local results = mdiv.regress(
      { "y ~ x | a", "y ~ x | b" },
      mdiv.data(columns),
      { common_sample = true }
    )
    assert.same({ 24, 24 }, { results[1].n, results[2].n })
  end)

  it("spans regressions and fits", function()
    local options = { common_sample = true, regress = "earnings ~ age" }
    local models = assert(mdiv.fit("convicted" .. RIGHT, cases, options))
    assert.same({ "regression", models[1].n }, { models[1].kind, models[2].n })
    assert.matches("another model lacks", note_of(models[2], "common_sample"))
  end)
end)

describe("estimator:inference", function()
  local function rows_for(options, part)
    local found = {}
    for i, row in ipairs(assert(mdiv.fit("convicted" .. RIGHT, cases, options)):to_table()[part]) do
      found[i] = (row.estimator or row.response) .. ":" .. row.inference
    end
    return list.distinct(found)
  end

  it("keeps only the errors that it names", function()
    local options = { estimators = "ujive:hte, tsls:robust,tsls:conventional" }
    assert.same({ "tsls:robust", "tsls:conventional", "ujive:hte" }, rows_for(options, "estimates"))
  end)

  it("sets the errors of the tables of coefficients", function()
    local options =
      { estimators = "tsls:conventional,liml", show = "controls,first_stage:conventional" }
    assert.same({ "tsls:conventional", "liml:robust" }, rows_for(options, "controls"))
    assert.same({ "detained:conventional" }, rows_for(options, "first_stage"))
  end)

  it("refuses a pair that does not exist, or not in this model", function()
    raises("ujive has no md error; it has", rows_for, { estimators = "ujive:md" })
    raises("did you mean 'hte'", rows_for, { estimators = "ujive:het" })
    raises("all takes no kind of error", rows_for, { estimators = "all:robust" })
    local options = { estimators = "tsls:cluster" }
    fails("unsupported", "no cluster error in this model", mdiv.fit(THREE, cases, options))
  end)
end)

describe("a fit's rows", function()
  it("have the model's own columns after the results, on every row of the input", function()
    local data = assert(assert(mdiv.data(cases)):add("leverage", "age"))
    local options = { where = "female == 0", cluster = "shift" }
    local rows =
      assert(mdiv.fit("earnings ~ log(leverage) | detained ~ judge", data, options)):rows()
    assert.same(
      { "earnings", "detained", "data_leverage", "judge", "shift", "female" },
      table.move(rows:names(), 9, #rows:names(), 1, {})
    )
    assert.same(cases.earnings:to_table(), rows.earnings:to_table())
  end)

  it("are named by outcome, and join the subsamples", function()
    local fits = assert(mdiv.fit(THREE, cases, { split = "female" }))
    local rows, residuals = fits:rows(), { [0] = fits[3]:residuals(), fits[4]:residuals() }
    for i = 1, #cases do
      assert.equal(residuals[cases.female[i]][i], rows.residual_earnings[i])
    end
    assert.is_true(rows:has("rearrested") and rows:has("female"))
  end)
end)
