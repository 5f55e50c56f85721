---What every way of installing mdiv must give.
local assert = require("luassert")
local shell = require("support.shell")

local installed = {}

local FIT = { "fit", shell.root .. "/examples/judges.csv", "y ~ age | court | x ~ judge" }

---The command under `prefix` prints what the checkout's does, with an empty environment, and Lua
---finds the module where its convention puts it.
function installed.assert_works(prefix)
  local result = shell.run({ "env", "-i", prefix .. "/bin/mdiv", table.unpack(FIT) }, { cwd = "/" })
  assert.same({ status = 0, stdout = shell.mdiv(FIT).stdout, stderr = "" }, result)

  local paths = {
    LUA_PATH = ("@/?.lua;@/?/init.lua;;"):gsub("@", prefix .. "/share/lua/5.4"),
    LUA_CPATH = prefix .. "/lib/lua/5.4/?.so;;",
  }
  local script = "print(require('mdiv').matrix.identity(3):rank())"
  assert.equal("3\n", shell.output({ "lua5.4", "-e", script }, { cwd = "/", env = paths }))
end

return installed
