---What every way of installing mdiv must give.
local assert = require("luassert")
local shell = require("support.shell")

local installed = {}

local FIT = { "fit", shell.root .. "/examples/judges.csv", "y ~ age | court | x ~ judge" }

---Every page and example is there, and each of the pages' links leads to a file.
local function assert_has_manual(prefix)
  local manual = shell.output({ "find", prefix, "-name", "README.md" }):match("^([^\n]*)/")
  local listing = "find docs examples -type f ! -name '*.pyc' | sort"
  assert.equal(shell.output(listing), shell.output(listing, { cwd = manual }))
  local links =
    shell.output([[grep -oE '\]\([A-Za-z0-9_./-]+[)#]' README.md docs/*.md]], { cwd = manual })
  local targets = { "ls", "-d" }
  for folder, target in links:gmatch("([%w/]-)[%w_-]+%.md:%]%((%S+)[)#]\n") do
    targets[#targets + 1] = folder .. target
  end
  assert.matches(
    "docs/../native/include/mdiv.h\n",
    shell.output(targets, { cwd = manual }),
    1,
    true
  )
end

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

  assert_has_manual(prefix)
end

return installed
