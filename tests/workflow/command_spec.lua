local json = require("dkjson")
local scratch = require("support.scratch")
local shell = require("support.shell")

local JUDGES, FORMULA = shell.root .. "/examples/judges.csv", "y ~ age | court | x ~ judge"
local MDIV = shell.root .. "/scripts/mdiv"

local function output(...)
  return shell.output({ MDIV, ... })
end

---A subcommand's result, through its JSON.
local function result_of(command, ...)
  return json.decode(output(command, "--format", "json", ...))
end

local function assert_fails(status, text, ...)
  local result = shell.mdiv({ ... })
  assert.same({ status, "" }, { result.status, result.stdout })
  assert.matches(text, result.stderr, 1, true)
end

describe("the workflows' subcommands", function()
  it("give a bootstrap's fields as JSON, and its draws as CSV", function()
    local folder <close> = scratch()
    local draws = folder:path("draws.csv")
    local result =
      result_of("bootstrap", JUDGES, FORMULA, "--reps=99", "--seed=5", "--draws", draws)
    assert.same(
      { 99, 0, 5, "residual" },
      { result.reps, result.failed, result.seed, result.method }
    )
    assert.is_true(
      result.ci_low < result.estimate and result.estimate < result.ci_high and result.se > 0
    )
    assert.equal(
      result.terms[1].draws[99],
      tonumber(folder:read("draws.csv"):match("\n99,([^,]+),"))
    )
  end)

  it("give a search's specifications in the order of the candidates", function()
    local others = { "--instruments=age", "--instruments=judge + judge:age", "--controls=w" }
    local result = result_of("search", JUDGES, FORMULA, table.unpack(others))
    assert.equal(6, #result.specifications)
    assert.equal(FORMULA, result.specifications[1].formula)
    assert.is_nil(result.specifications[2].mse)
    assert.equal(209, result.specifications[3].k)
    assert.equal("y ~ age + w | court | x ~ judge", result.best)
  end)

  it("search from a two-part formula whose terms depend on the header", function()
    local formula = 'y ~ x + starts("ag") | starts("ag") + judge'
    local result = result_of("search", JUDGES, formula, "--controls", "w")
    assert.equal("y ~ age + w | x ~ judge", result.best)
  end)

  it("simulate a generated design, or a file's", function()
    local generated = result_of(
      "simulate",
      "--n=90",
      "--k=4",
      "--beta",
      "-1,2",
      "--errors=heavy-tailed",
      "--reps=5"
    )
    assert.same(
      { 90, 4, { -1, 2 }, "heavy_tailed" },
      { generated.n, generated.k, generated.beta, generated.errors }
    )
    assert.matches(
      "\nliml,md,x,.*,own,600,90,31,",
      output("simulate", JUDGES, FORMULA, "--reps", 5, "--format", "csv")
    )
  end)

  it("pass on the flags that set up an estimator", function()
    local function estimate(command, ...)
      local result = result_of(command, JUDGES, FORMULA, "--estimator=kclass", "--kappa=0", ...)
      return (result.specifications or result.terms)[1].estimate
    end
    local ols = result_of("fit", JUDGES, FORMULA, "--estimators=ols").estimates[1].estimate
    assert.near(ols, estimate("bootstrap", "--reps=1"), 1e-12)
    assert.near(ols, estimate("search"), 1e-12)
    local weight = "--md-weight=1,0,0;0,2,0;0,0,1"
    local md = result_of("fit", JUDGES, FORMULA, "--estimators=md", weight).estimates[1].estimate
    assert.equal(md, result_of("bootstrap", JUDGES, FORMULA, "--estimator=md", weight).estimate)
    local simulated =
      result_of("simulate", JUDGES, FORMULA, "--estimators=ols", "--kappa=0", "--moments=exact")
    local first, last = simulated.estimates[1], simulated.estimates[#simulated.estimates]
    assert.same({ "ols", "kclass" }, { first.estimator, last.estimator })
    assert.near(first.median_bias, last.median_bias, 1e-12)
  end)

  it("draw their plots, and keep a name as text", function()
    local folder <close> = scratch()
    local name = "`<b>&x`"
    local file =
      folder:write("named.csv", (shell.output({ "cat", JUDGES }):gsub(",x,", ",<b>&x,", 1)))
    for command, plot in pairs({
      bootstrap = "bootstrap",
      search = "specification-curve",
      simulate = "bias",
    }) do
      local page = output(
        command,
        file,
        ("y ~ 1 | %s ~ judge"):format(name),
        "--format",
        "html",
        "--plots",
        folder.root
      )
      assert.matches("&lt;b&gt;&amp;x", page, 1, true)
      assert.is_nil(page:find("<b>", 1, true))
      assert.matches(folder:read(plot .. ".svg"), page, 1, true)
    end
  end)

  it("refuse a flag that would do nothing", function()
    assert_fails(2, "kappa is for the estimator kclass", "bootstrap", JUDGES, FORMULA, "--kappa", 1)
    assert_fails(2, "needs --cluster", "bootstrap", JUDGES, FORMULA, "--method", "cluster")
    assert_fails(
      2,
      "give --plots and --draws to 'mdiv merge'",
      "simulate",
      "--shard",
      "1/2",
      "--plots",
      "p"
    )
    assert_fails(2, "need a file and a formula", "simulate", "--where", "age > 3")
    assert_fails(2, "need a file and a formula", "simulate", "--separator", ";")
    assert_fails(2, "courts is for the groups design", "simulate", JUDGES, FORMULA, "--courts", 3)
    assert_fails(2, "--sizes must be", "simulate", "--sizes", "2,x")
  end)
end)

describe("a study under GNU parallel", function()
  for _, study in ipairs({
    { "bootstrap", JUDGES, FORMULA, "--reps", 99, "--format", "json" },
    { "simulate", "--courts", 10, "--errors", "skewed", "--reps", 50 },
  }) do
    it(("merges to the unsharded %s, byte for byte"):format(study[1]), function()
      local folder <close> = scratch()
      local jobs =
        { "parallel", "--will-cite", "--quote", "--halt", "now,fail=1", MDIV, table.unpack(study) }
      for word in ("--threads 1 --shard {}/3 --output {}.shard ::: 1 2 3"):gmatch("%S+") do
        jobs[#jobs + 1] = word
      end
      shell.output(jobs, { cwd = folder.root, env = { PARALLEL_HOME = folder.root } })
      local one, two, three = folder:path("1.shard"), folder:path("2.shard"), folder:path("3.shard")
      assert.equal(output(table.unpack(study)), output("merge", three, one, two))
      assert.matches("^<!DOCTYPE html>", output("merge", three, one, two, "--format", "html"))
      assert_fails(1, "shard 2 of 3 is missing", "merge", one, three)
      assert_fails(2, "would replace the shard", "merge", one, two, three, "--output", two)
    end)
  end
end)

describe("the workflows' examples", function()
  for name, expected in pairs({
    search = "z1 + z2 + z3..z5. It has all",
    bootstrap = "age_over_x",
    simulate = "> UJIVE",
  }) do
    it(name .. " runs", function()
      local folder <close> = scratch()
      local script = ("%s/scripts/examples/%s.lua"):format(shell.root, name)
      assert.matches(
        expected,
        shell.output({ MDIV, "run", script, JUDGES }, { cwd = folder.root }),
        1,
        true
      )
    end)
  end
end)
