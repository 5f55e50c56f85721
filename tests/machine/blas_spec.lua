local openblas = require("support.openblas")
local shell = require("support.shell")

-- Each prints how many different answers it got. Unguarded, the serial build gives several.
local OWN_THREADS = [[
  local mdiv = require("mdiv")
  local Z = mdiv.matrix.normal(20000, 30, { seed = 1 })
  local W = mdiv.matrix.normal(20000, 20, { seed = 2 })
  local x = Z:row_sums() + W:col(1):pow(2)
  local y, answers, count = x + W:col(2):pow(2), {}, 0
  for run = 1, 12 do
    local result = mdiv.liml({ y = y, x = x, z = Z, w = W, threads = run == 1 and 1 or 4 })
    local answer = result and result.se.md or "none"
    count, answers[answer] = count + (answers[answer] and 0 or 1), true
  end
  print(count)
]]

local HOSTS_THREADS = [[
  package.path = "tests/?.lua;" .. package.path
  print(math.max(table.unpack(require("support.guest").run_together(4, function(host)
    local A = host.open().matrix.normal(24, 24, { seed = 1 })
    local answers, count = {}, 0
    for _ = 1, 2500 do
      local answer = A:solve(A * A):sum()
      count, answers[answer] = count + (answers[answer] and 0 or 1), true
    end
    return count
  end))))
]]

describe("OpenBLAS #process", function()
  for _, build in ipairs({ "serial", "openmp" }) do
    local env = openblas(build)
    local test = env and it or pending

    test(("in its %s build gives one answer on mdiv's threads"):format(build), function()
      assert.same("1\n", shell.mdiv({ "run", "-" }, { stdin = OWN_THREADS, env = env }).stdout)
    end)

    test(("in its %s build gives one answer on a host's threads"):format(build), function()
      env.OMP_NUM_THREADS = 1
      assert.same("1\n", shell.mdiv({ "run", "-" }, { stdin = HOSTS_THREADS, env = env }).stdout)
    end)
  end

  it("is called through core/base/blas.h alone", function()
    local includers = shell.output("grep -rlE '#include <(cblas|lapack|f77blas)' native")
    assert.equal("native/core/base/blas.h\n", includers)
    local guard = shell.output("cat native/core/base/blas.h")
    local imports = shell.output("nm --undefined-only build/libmdiv.a")
    assert.matches(" U cblas_dgemm\n", imports)
    for name in imports:gmatch(" U (%S+)") do
      local is_routine = name:find("^cblas_[^i]") or name:find("^LAPACKE_") or name:find("^d%w+_$")
      assert(not is_routine or guard:find(("MDIV_IN_TURN(%s("):format(name), 1, true), name)
    end
  end)
end)
