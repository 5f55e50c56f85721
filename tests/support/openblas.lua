---The other builds of OpenBLAS, which `scripts/setup test` unpacks.
local shell = require("support.shell")

---An environment in which a program loads that build, or nil if it has not been unpacked.
---@param build "serial"|"openmp"
return function(build)
  local folder = ("%s/build/tools/openblas-%s"):format(shell.root, build)
  if shell.run({ "test", "-d", folder }).status ~= 0 then
    return nil
  end
  local env = { LD_LIBRARY_PATH = folder }
  local loaded = shell.output({ "ldd", "build/lua/mdiv/core.so" }, { env = env })
  assert(loaded:find(folder .. "/libopenblas", 1, true), loaded)
  return env
end
