local scratch = require("support.scratch")
local shell = require("support.shell")

local FIT = { "fit", shell.root .. "/examples/judges.csv", "y ~ age | court | x ~ judge" }

describe("the current folder #process", function()
  local folder

  lazy_setup(function()
    folder = scratch()
    shell.output("mkdir -p mdiv/cli mdiv/workflow lpeg", { cwd = folder.root })
    local names =
      "lpeg lpeg/init argparse mdiv mdiv/core mdiv/process mdiv/cli mdiv/workflow/search"
    for name in names:gmatch("%S+") do
      folder:write(name .. ".lua", ("print('ran %s') os.exit(9)"):format(name))
    end
    folder:write("lpeg.so", "")
    folder:write("helper.lua", "return 'helped'")
  end)

  lazy_teardown(function()
    folder:remove()
  end)

  it("never supplies the command's modules, even when Lua's paths put it first", function()
    local expected = shell.mdiv(FIT)
    assert.same(expected, shell.mdiv(FIT, { cwd = folder.root }))
    local env = { LUA_PATH = "?.lua;./?/init.lua;;", LUA_CPATH = "./?.so;;" }
    assert.same(expected, shell.mdiv(FIT, { cwd = folder.root, env = env }))
  end)

  it("supplies a script's own modules, and still not mdiv's", function()
    local script = [[
      local mdiv = require("mdiv")
      print((require("helper")), assert(mdiv.search(select(2, ...), mdiv.read((...)))) ~= nil)
    ]]
    local result = shell.mdiv({ "run", "-", FIT[2], FIT[3] }, { cwd = folder.root, stdin = script })
    assert.same({ status = 0, stdout = "helped\ttrue\n", stderr = "" }, result)
  end)
end)

describe("a prefix with lib64 #process", function()
  it("has its C modules found", function()
    local prefix <close> = scratch()
    shell.output({ "mkdir", "-p", "bin", "share/lua", "lib64/lua" }, { cwd = prefix.root })
    shell.output({ "cp", "scripts/mdiv", prefix:path("bin") })
    shell.output({ "ln", "-s", shell.root .. "/lua", prefix:path("share/lua/5.4") })
    shell.output({ "ln", "-s", shell.root .. "/build/lua", prefix:path("lib64/lua/5.4") })
    assert.same(shell.mdiv(FIT), shell.run({ prefix:path("bin/mdiv"), table.unpack(FIT) }))
  end)
end)

for _, lua in ipairs({ "lua5.1", "lua5.3", "luajit" }) do
  local is_installed = shell.run({ "command", "-v", lua }).status == 0
  if is_installed or lua == "lua5.1" then
    describe(lua .. " #process", function()
      it("is told that Lua 5.4 is needed, by require, the command and make", function()
        local folder <close> = scratch()
        local env = { LUA_PATH = "lua/?.lua;lua/?/init.lua;;", LUA_CPATH = "build/lua/?.so;;" }
        env.MAKEFLAGS = ""
        for _, words in ipairs({
          { lua, "-e", "require 'mdiv'" },
          { lua, "scripts/mdiv", "--version" },
          { "make", "-s", "LUA=" .. lua, "BUILD=" .. folder.root, "modules" },
        }) do
          local result = shell.run(words, { env = env })
          assert.not_equal(0, result.status)
          assert.matches("^[^\n]*Lua 5%.4[^\n]* is Lua 5%.[13]", result.stderr)
          assert.not_matches("install the package", result.stderr)
        end
      end)
    end)
  end
end
