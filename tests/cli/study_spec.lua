local dkjson = require("dkjson")
local scratch = require("support.scratch")
local shell = require("support.shell")

local FILE, RIGHT = "examples/cases.csv", " ~ age | court | detained ~ judge"
local PATENTS = (os.getenv("MDIV_DATA") or "../shared/data") .. "/fhl.csv.gz"

local function run(...)
  local result = shell.mdiv({ ... })
  assert.equal(0, result.status, result.stderr)
  return result.stdout, result.stderr
end

local function json(...)
  local words = { ... }
  words[#words + 1] = "--format=json"
  return (dkjson.decode((run(table.unpack(words)))))
end

describe("mdiv fit", function()
  it("gives a list for several outcomes and subsamples", function()
    local formula = "c(convicted, earnings)" .. RIGHT
    local fits = json("fit", FILE, formula, "--split", "female", "--common-sample")
    assert.same({ 4, "earnings", "0" }, { #fits, fits[3].outcome, fits[3].split.level })
    assert.equal(fits[1].n, fits[3].n)
    assert.equal(4491, fits[1].n + fits[2].n)
  end)

  it("writes a paper's table, and the notes once on standard error", function()
    local folder <close> = scratch()
    -- stylua: ignore
    local _, notes = run("fit", FILE, "c(convicted, I(earnings >= 10))" .. RIGHT,
      "--regress", "detained ~ priors", "--rename", "I(earnings>=10)=Pay >= 10",
      "--where", "age < 60", "--star-levels", "0.05", "--bootstrap", "wild", "--reps", "39",
      "--estimators", "tsls", "--output", folder:path("t.tex"), "--rows", folder:path("rows.csv"))
    for _, piece in ipairs({ "Pay \\textgreater{}= 10", "priors &", "wild bootstrap", "*p" }) do
      assert.matches(piece, folder:read("t.tex"), 1, true)
    end
    assert.equal(1, select(2, notes:gsub("The filter", "")))
    assert.matches("^row,residual_convicted,[^\n]*,convicted,", folder:read("rows.csv"))
  end)

  local with_patents = shell.run({ "test", "-e", PATENTS }).status == 0 and it or pending
  with_patents("prints Goldsmith-Pinkham, Hull and Kolesár's table of patents", function()
    local logs = "ln_total_patents_appl, ln_total_patents_approved, ln_all_cites5"
    local formula = ("c(%s, %s) ~ 1 | ind_year | dallowed ~ factor(examiner)"):format(
      logs:gsub("[%w_]+", "I(%0 > 0)"),
      logs
    )
    local text = run("fit", PATENTS, formula, "--common-sample", "--estimators", "ujive:hte")
    for _, line in ipairs({
      "UJIVE 0.173 0.259 0.183 0.323 0.356 0.419 (0.055) (0.050) (0.049) (0.100) (0.081) (0.125)",
      "Observations" .. (" 32,514"):rep(6),
    }) do
      assert.matches(line, text:gsub("%s+", " "), 1, true)
    end
  end)
end)

describe("mdiv regress", function()
  it("gives the coefficients and their errors as R's lm does", function()
    local formula = "convicted ~ age + charge | court"
    local result = json("regress", FILE, formula, "--inference", "conventional")
    local age = result.coefficients[1]
    assert.same({ 4759, "age" }, { result.n, age.term })
    assert.near(1, age.estimate / -0.002436125271, 1e-9)
    assert.near(1, age.se / 0.0005330858778, 1e-9)
    assert.near(1, age.p / 5.004589720e-06, 1e-9)
    assert.matches("F%(2, 4742%) = 20.54", run("regress", FILE, formula):gsub("%s+", " "))
  end)
end)

describe("mdiv search", function()
  it("takes outcomes and subsamples", function()
    -- stylua: ignore
    local found = json("search", FILE, "convicted" .. RIGHT,
      "--outcomes", "rearrested, I(priors > 1)", "--subsamples", "female == 1",
      "--where", "shift < 400").specifications
    assert.same(
      { 6, "I(priors > 1)", "female == 1" },
      { #found, found[6].outcome, found[6].subsample }
    )
  end)
end)
