require("support.guest") -- builds test_host if need be
local dkjson = require("dkjson")
local mdiv = require("mdiv")
local new_session = require("test_host").session
local scratch = require("support.scratch")
local shell = require("support.shell")

local FILE, MODEL = "examples/judges.csv", "y ~ age | court | x ~ judge"

local function text_of(status, text, code)
  assert.same({ 0, "ok" }, { status, code }, text)
  return text
end

local function assert_fails(status, code, pattern, ...)
  local results = { ... }
  assert.same({ status, code }, { results[1], results[3] }, results[2])
  assert.matches(pattern, results[2])
end

local function reading()
  local session = new_session()
  text_of(session:read(FILE))
  return session
end

---The file's columns as a host's own arrays, with the first outcome and the second judge missing.
local function lending()
  local session, data = new_session(), assert(mdiv.read(FILE))
  for _, name in ipairs(data:names()) do
    local values = data[name]:to_table()
    if data[name]:kind() == "factor" then
      local labels, code_of = data[name]:labels(), {}
      for level, label in ipairs(labels) do
        code_of[label] = level - 1
      end
      for row, label in ipairs(values) do
        values[row] = name == "judge" and row == 2 and -1 or code_of[label]
      end
      text_of(session:lend_factor(name, values, labels))
    else
      values[1] = name == "y" and 0 / 0 or values[1]
      text_of(session:lend_numbers(name, values))
    end
  end
  return session, data
end

describe("a session", function()
  for _, case in ipairs({
    { "fit", MODEL, '{"cluster": "court", "level": 0.9}', "--cluster court --level 0.9" },
    { "fit", "c(y, age) ~ 1 | court | x ~ judge", nil, "" },
    { "regress", "y ~ x + age | court", "{}", "" },
    { "audit", MODEL, '{"covariates": ["w"]}', "--covariates w" },
    { "search", MODEL, '{"controls": ["I(age^2)"]}', "--controls 'I(age^2)'" },
    {
      "bootstrap",
      MODEL,
      '{"cluster": "court", "estimator": "tsls", "reps": 19, "seed": 3, "where": null}',
      "--cluster court --estimator tsls --reps 19 --seed 3",
    },
  }) do
    local task, formula, options, flags = table.unpack(case, 1, 4)
    it(("gives the command's JSON and reports for %s %s"):format(task, formula), function()
      local session <close> = reading()
      local command = ("scripts/mdiv %s %s '%s' %s --format "):format(task, FILE, formula, flags)
      assert.equal(shell.output(command .. "json"), text_of(session:run(task, formula, options)))
      assert.equal(shell.output(command .. "latex"), text_of(session:report('{"format": "latex"}')))
    end)
  end

  it("fits lent columns, and leaves out the rows with a missing value", function()
    local session <close>, data = lending()
    local fit = dkjson.decode(text_of(session:run("fit", MODEL, '{"estimators": "tsls"}')))
    local kept = {}
    for row = 1, #data do
      kept[row] = row > 2
    end
    local expected = assert(mdiv.fit(MODEL, assert(data:add("kept", kept)), { where = "kept" }))
    assert.equal(#data - 2, fit.n)
    assert.near(expected:estimate("tsls"), fit.estimates[1].estimate, 1e-12)
    assert.matches("rows_missing", dkjson.encode(fit.notes))
  end)

  it("gives lent arrays back when it is cleared, whatever a script has kept", function()
    local session <close> = lending()
    text_of(session:run("script", "_G.kept = ..."))
    text_of(session:clear())
    assert_fails(1, "script", "closed", session:run("script", "return kept.y[3]"))
    assert_fails(2, "argument", "no data", session:run("fit", MODEL))
    text_of(session:lend_numbers("y", { 1, 2 }))
  end)

  it("runs a script, and gives what it returns or else what it printed", function()
    local session <close> = reading()
    local options = [[{"a": [1, -2.5e1, true], "b": {"c": "\"\u00e9\ud83d\ude00\n"}, "d": null}]]
    local echo = "local data, options = ... return { rows = #data, options = options }"
    local echoed = dkjson.decode(text_of(session:run("script", echo, options)))
    assert.same({ rows = 600, options = { a = { 1, -25, true }, b = { c = '"é😀\n' } } }, echoed)
    assert.equal("1\tnil\nb\n", text_of(session:run("script", "print(1, nil) print('b')")))
    assert_fails(2, "argument", "no result", session:report())
    local fit = ("return require('mdiv').fit(%q, (...))"):format(MODEL)
    local json = text_of(session:run("script", fit))
    assert.matches("Effect of x on y", text_of(session:report()))
    assert.equal(json, text_of(session:run("fit", MODEL)))
  end)

  it("keeps a script from the host's streams and process", function()
    local session <close> = new_session()
    local script = "warn('@on') warn('x') print(io, os, debug, package, dofile, loadfile, _G.print)"
    assert.equal(("nil\t"):rep(6) .. "nil\n", text_of(session:run("script", script)))
  end)

  it("gives each failure a status, a code and a message, and can be used again", function()
    local session <close> = reading()
    assert_fails(2, "argument", "did you mean 'fit'", session:run("fitt", MODEL))
    assert_fails(2, "argument", "the formula must be", session:run("fit"))
    assert_fails(2, "argument", "cluster", session:run("fit", MODEL, '{"clusters": "court"}'))
    assert_fails(2, "argument", "rep", session:run("bootstrap", MODEL, '{"rep": 9}'))
    assert_fails(2, "argument", "null", session:run("fit", MODEL, '{"estimators": [null]}'))
    local malformed = { "[]", "{a: 1}", '{"a": 1,}', '{"a": "\\x"}', "{} {}", '{"a": NaN}' }
    for _, options in ipairs(malformed) do
      assert_fails(2, "argument", "must be a JSON object", session:run("fit", MODEL, options))
    end
    assert_fails(
      1,
      "not_identified",
      "not identified",
      session:run("fit", "y ~ age | x ~ I(2*age)")
    )
    assert_fails(1, "script", "^script:1: no$", session:run("script", "error('no')"))
    assert_fails(1, "script", "^script:1: ", session:run("script", "1 +"))
    assert_fails(1, "script", "no JSON form", session:run("script", "return print"))
    assert_fails(1, "io", "absent", session:run("script", "return mdiv.read('absent')"))
    assert_fails(2, "argument", "already", session:lend_numbers("y", { 1 }))
    assert_fails(
      2,
      "argument",
      "has 1 rows, and the others have 600",
      session:lend_numbers("v", { 1 })
    )
    assert_fails(2, "argument", "null", session:lend_numbers("v"))
    assert_fails(2, "argument", "name", session:lend_numbers(nil, { 1 }))
    assert_fails(2, "argument", "codes", session:lend_factor("v", { 1 }, { "a" }))
    assert_fails(2, "argument", "same label", session:lend_factor("v", { 1 }, { "a", "a" }))
    text_of(session:run("fit", MODEL))
    assert_fails(1, "io", "absent.csv", session:read("absent.csv"))
    assert_fails(2, "argument", "no data", session:run("fit", MODEL))
    session:free()
    assert_fails(2, "argument", "no session", session:run("fit", MODEL))
  end)

  it("reports progress, and stops when told to by either way", function()
    local session <close> = reading()
    local options, stages = '{"reps": 50, "threads": 1}', {}
    session:set_progress(function(stage, fraction)
      stages[stage] = fraction
      stages.reentry = session:report()
    end)
    local whole = text_of(session:run("bootstrap", MODEL, options))
    assert.same({ 1, 2 }, { stages.bootstrapping, stages.reentry })

    local function by_result()
      return true
    end
    local function by_call()
      session:cancel()
    end
    for _, stop in ipairs({ by_result, by_call }) do
      session:set_progress(stop)
      assert_fails(1, "cancelled", "interrupted", session:run("bootstrap", MODEL, options))
      local endless = "while true do pcall(function() while true do end end) end"
      assert_fails(1, "cancelled", "interrupted", session:run("script", endless))
    end
    session:set_progress(nil)
    session:cancel() -- there is nothing to stop
    assert.equal(whole, text_of(session:run("bootstrap", MODEL, options)))
  end)

  it("writes a report to a file", function()
    local session <close>, folder = reading(), scratch()
    finally(function()
      folder:remove()
    end)
    text_of(session:run("fit", MODEL))
    local text = text_of(session:report(dkjson.encode({ output = folder:path("fit.html") })))
    assert.matches("<table", text)
    assert.equal(text, folder:read("fit.html"))
  end)
end)
