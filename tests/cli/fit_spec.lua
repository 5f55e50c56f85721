local dkjson = require("dkjson")
local mdiv = require("mdiv")
local scratch = require("support.scratch")
local shell = require("support.shell")

local FILE, MODEL = shell.root .. "/examples/judges.csv", "y ~ age | court | x ~ judge"
local CALL = ("%s fit %s %s"):format(
  shell.quote(shell.root .. "/scripts/mdiv"),
  shell.quote(FILE),
  shell.quote(MODEL)
)

local function fit(...)
  return shell.mdiv({ "fit", FILE, ... })
end

local function library_fit(options)
  return assert(mdiv.fit(MODEL, assert(mdiv.read(FILE)), options))
end

local function fails(status, text, result)
  assert.same({ status, "" }, { result.status, result.stdout }, result.stderr)
  assert.matches("^mdiv: ", result.stderr)
  assert.matches(text, result.stderr, 1, true)
  assert.no_matches("traceback", result.stderr)
end

describe("mdiv fit", function()
  it("prints what the library prints, and nothing else", function()
    assert.same({ status = 0, stdout = tostring(library_fit()), stderr = "" }, fit(MODEL))
  end)

  it("passes each flag to the fit", function()
    local flags = " --estimators fuller,kclass --where 'age > 25' --weights w --cluster court"
      .. " --level 0.9 --moments exact --threads 1 --small --fuller-c 4 --kappa 0.5"
      .. " --beta0 -0.25 --show controls,first-stage,reduced-form --digits 6"
      .. " --md-weight '1,0,0; 0 2 0.5; 0,0.5,1'"
    local expected = library_fit({
      estimators = { "fuller", "kclass" },
      where = "age > 25",
      weights = "w",
      cluster = "court",
      level = 0.9,
      moments = "exact",
      threads = 1,
      small = true,
      fuller_c = 4,
      kappa = 0.5,
      md_weight = { { 1, 0, 0 }, { 0, 2, 0.5 }, { 0, 0.5, 1 } },
      beta0 = -0.25,
      show = { "controls", "first_stage", "reduced_form" },
    })
    assert.equal(mdiv.report(expected, { digits = 6 }), shell.output(CALL .. flags))
  end)

  it("refuses a weight that is not a matrix of the right size", function()
    for _, rows in ipairs({ "", "1,0;0", "1,0;0,x", "1,0;0,1;", "1e999" }) do
      fails(2, "--md-weight must be rows of", fit(MODEL, "--md-weight", rows))
    end
    fails(2, "3x3", fit(MODEL, "--md-weight", "1,0;0,1"))
  end)

  it("reads standard input", function()
    local file <close> = assert(io.open(FILE))
    local result = shell.mdiv({ "fit", "-", MODEL, "--format", "json" }, { stdin = file:read("a") })
    assert.equal(fit(MODEL, "--format", "json").stdout, result.stdout)
  end)

  it("sets several formulas side by side", function()
    local other = "y2 ~ 1 | court | x + x2 ~ judge"
    assert.matches(
      "First +Second\n",
      fit(MODEL, other, "--label", "First", "--label", "Second").stdout
    )
    assert.equal(other, dkjson.decode(fit(MODEL, other, "--format", "json").stdout)[2].formula)
  end)

  it("sends notes to standard error only when the format cannot hold them", function()
    assert.matches("^mdiv: %a+: ", fit(MODEL, "--where", "age > 25", "--format", "csv").stderr)
    assert.equal("", fit(MODEL, "--where", "age > 25", "--format", "json").stderr)
  end)

  it("saves the report, the rows and the plots", function()
    local folder <close> = scratch()
    assert.equal(
      "",
      shell.output(CALL .. " --output a.html --rows b.csv --plots c", { cwd = folder.root })
    )
    assert.same({ "a.html", "b.csv", "c/estimates.svg", "c/reduced-form.svg" }, folder:files())
    assert.matches(folder:read("c/reduced-form.svg"), folder:read("a.html"), 1, true)
    assert.equal(#assert(mdiv.read(FILE)), #assert(mdiv.read(folder:path("b.csv"))))
  end)

  it("appends when --output is a standard output that appends", function()
    local folder <close> = scratch()
    folder:write("log", "before\n")
    shell.output(CALL .. " --output /dev/stdout >> log", { cwd = folder.root })
    assert.matches("^before\nEffect of x on y", folder:read("log"))
  end)

  it("keeps the old file when there is no room for the new one", function()
    local folder <close> = scratch()
    folder:write("a.html", "old")
    local result = shell.run("ulimit -f 2 && " .. CALL .. " --output a.html", { cwd = folder.root })
    fails(1, "cannot write 'a.html'", result)
    assert.same({ { "a.html" }, "old" }, { folder:files(), folder:read("a.html") })
    fails(1, "No space left", shell.run(CALL .. " > /dev/full"))
  end)

  it("will not write over its input, or write two things to one file", function()
    local folder <close> = scratch()
    local input = folder:write("in.csv", "y,x,z\n")
    shell.output({ "ln", "-s", input, folder:path("link") })
    fails(
      2,
      "would replace the input",
      shell.mdiv({ "fit", input, MODEL, "--rows", folder:path("link") })
    )
    fails(
      2,
      "name the same file",
      shell.run(CALL .. " --output a --rows ./a", { cwd = folder.root })
    )
  end)

  it("exits with 1 for bad data", function()
    fails(1, "absent.csv", shell.mdiv({ "fit", "absent.csv", MODEL }))
    fails(1, "no such folder", fit(MODEL, "--output", "absent/table.txt"))
    fails(1, "not identified", fit("y ~ age | x ~ I(2 * age)"))
    fails(1, "model 2: ", fit(MODEL, "y ~ age | x ~ I(2 * age)"))
  end)

  it("exits with 2 for a wrong call", function()
    fails(2, "missing argument 'FORMULA'", fit())
    fails(2, "put the whole formula in quotes", fit("y", "~", "x"))
    fails(2, "^", fit("y ~ age | x ~ (judge"))
    fails(2, "did you mean '--cluster'", fit(MODEL, "--clustr", "court"))
    fails(
      2,
      "'--cluster' must be used at most 1 time",
      fit(MODEL, "--cluster", "a", "--cluster", "b")
    )
    fails(2, "--level must be a number between 0 and 1", fit(MODEL, "--level", "95"))
    fails(2, "did you mean 'liml'", fit(MODEL, "--estimators", "lmil"))
    fails(2, "after the file", shell.mdiv({ "fit", MODEL, FILE }))
    fails(2, "cannot be a .pdf", fit(MODEL, "--output", "absent/table.pdf"))
    fails(2, "unknown format", fit(MODEL, "--format", "xlsx"))
    fails(2, "--seed need --bootstrap", fit(MODEL, "--seed", "2"))
  end)
end)
