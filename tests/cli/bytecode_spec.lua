local bytecode = require("mdiv.cli.bytecode")
local scratch = require("support.scratch")
local shell = require("support.shell")

describe("the command's bytecode", function()
  it("is used for a module that is unchanged, and for no other", function()
    local folder <close> = scratch()
    local source = "return '%s from ' .. debug.getinfo(1, 'S').source:match('%%w+%%.lua')"
    shell.output({ "mkdir", folder:path("mdiv") })
    folder:write("mdiv/core.so", "")
    local built = folder:write("built.lua", source:format("old"))
    local modules = { { name = "edited", path = built }, { name = "same", path = built } }
    folder:write("mdiv/bytecode", bytecode.compile(modules))
    folder:write("same.lua", source:format("old"))
    folder:write("edited.lua", source:format("new"))

    local env = { LUA_PATH = folder:path("?.lua;lua/?.lua"), LUA_CPATH = folder:path("?.so") }
    local script = "require('mdiv.cli.bytecode').use() print((require 'same'), (require 'edited'))"
    local output = shell.output({ "lua5.4", "-e", script }, { env = env })
    assert.equal("old from built.lua\tnew from edited.lua\n", output)
  end)
end)
