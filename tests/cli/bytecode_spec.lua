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

  it("is passed over when its file is empty, cut short or damaged", function()
    local folder <close> = scratch()
    shell.output({ "mkdir", folder:path("mdiv") })
    folder:write("mdiv/core.so", "")
    local whole = bytecode.compile({ { name = "a", path = folder:write("a.lua", "return 7") } })
    local env = { LUA_PATH = folder:path("?.lua;lua/?.lua"), LUA_CPATH = folder:path("?.so") }
    local script = "require('mdiv.cli.bytecode').use() print((require 'a'))"
    local damaged = { ("\0"):rep(#whole), ("\255"):rep(#whole), (whole:gsub("\27Lua", "????")) }
    for _, length in ipairs({ 0, 2, 4, 9, 14, 22, #whole - 1 }) do
      damaged[#damaged + 1] = whole:sub(1, length)
    end
    for _, content in ipairs(damaged) do
      folder:write("mdiv/bytecode", content)
      assert.equal("7\n", shell.output({ "lua5.4", "-e", script }, { env = env }))
    end
  end)
end)
