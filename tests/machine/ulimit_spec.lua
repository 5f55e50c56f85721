local openblas = require("support.openblas")
local scratch = require("support.scratch")
local shell = require("support.shell")
local tour = require("support.tour")

local MODEL = "examples/judges.csv 'y ~ age | court | x ~ judge'"

---Runs the command under a limit, such as "-v 150000". A hang ends at a limit on processor time.
local function limited(limit, arguments, options)
  local line = "ulimit -t 10 && ulimit %s && scripts/mdiv %s"
  return shell.run(line:format(limit, arguments), options)
end

local function assert_refused(result, what)
  assert.same({ 1, "" }, { result.status, result.stdout }, what)
  assert.matches("^mdiv: [^\n]*OpenBLAS[^\n]*raise the limit on memory[^\n]*\n$", result.stderr)
end

describe("under a limit on memory, the command #process", function()
  it("refuses at once when OpenBLAS has no room", function()
    for _, limit in ipairs({ "-v 30000", "-v 150000", "-d 100000" }) do
      assert_refused(limited(limit, "fit " .. MODEL), limit)
    end
    local many = { env = { OPENBLAS_NUM_THREADS = 8 } }
    assert_refused(limited("-v 150000", "fit " .. MODEL, many))
    for _, call in ipairs({ "A * A", "A:crossprod()", "assert(A:solve(A))" }) do
      local script = "local A = require('mdiv').matrix.identity(99) return " .. call
      assert_refused(limited("-v 150000", "run -", { stdin = script }), call)
    end
  end)

  it("and a plain Lua program, end after a refusal", function()
    local script = [[
      local A = require("mdiv").matrix.identity(2)
      print(select(3, A:solve(A)), os.getenv("OPENBLAS_NUM_THREADS"))
    ]]
    local env = {
      LUA_PATH = "lua/?.lua;lua/?/init.lua;;",
      LUA_CPATH = "build/lua/?.so;;",
      OPENBLAS_NUM_THREADS = 2,
    }
    local result =
      shell.run("ulimit -t 10 && ulimit -v 150000 && lua5.4 -", { stdin = script, env = env })
    assert.same({ status = 0, stdout = "memory\t2\n", stderr = "" }, result)
  end)

  it("still does what needs no OpenBLAS", function()
    assert.equal(0, limited("-v 150000", "describe examples/judges.csv").status)
    assert.equal(0, limited("-v 150000", "--version").status)
  end)

  it("uses as many threads as fit, and gives the same answer", function()
    local work = "bootstrap " .. MODEL .. " --method pairs --reps 40 --threads 16 --format json"
    local expected = shell.run("scripts/mdiv " .. work)
    assert.equal(0, expected.status)
    for _, limit in ipairs({ "-v 220000", "-v 400000", "-v 900000", "-v 2000000", "-d 200000" }) do
      assert.same(expected, limited(limit, work), limit)
    end
  end)

  it("hangs in no part of the package", function()
    local folder <close> = scratch()
    tour.prepare(folder)
    local script = [[
      package.path = "tests/?.lua;" .. package.path
      for _, visit in pairs(require("support.tour").scripts) do
        pcall(visit, require("mdiv"), ...)
      end
    ]]
    assert.equal(0, limited("-v 150000", "run - " .. folder.root, { stdin = script }).status)
  end)

  for _, build in ipairs({ "serial", "openmp" }) do
    local env = openblas(build)
    local test = env and it or pending

    test(("refuses or answers with the %s build too"):format(build), function()
      assert_refused(limited("-v 150000", "fit " .. MODEL, { env = env }))
      assert.equal(0, limited("-v 400000", "fit --threads 8 " .. MODEL, { env = env }).status)
    end)
  end
end)
