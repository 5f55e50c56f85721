local installed = require("support.installed")
local scratch = require("support.scratch")
local shell = require("support.shell")

local ROCK = "mdiv-" .. require("mdiv").version .. "-1"

-- No server, and the Lua dependencies from the system's packages, as docs/install.md describes.
local CONFIG = [[
rocks_servers = { %q }
rocks_provided = { lpeg = "1.0.2-1", argparse = "0.7.1-1" }
variables = { CC = %q }
]]

-- Every route builds the same sources, so each file is compiled once, and without optimising.
local QUICK_CC = [[
#!/bin/sh
for source; do :; done
case $source in native/*.c) ;; *) exec cc "$@" -O0 ;; esac
object=build/rock/${source%.c}.o
kept=$(dirname "$0")/objects/$object
if [ -f "$kept" ]; then exec cp "$kept" "$object"; fi
cc "$@" -O0 && install -D "$object" "$kept"
]]

describe("LuaRocks #install", function()
  local folder, checkout, env

  local function luarocks(cwd, ...)
    shell.output({ "luarocks", "--lua-version", "5.4", ... }, { cwd = cwd, env = env })
  end

  lazy_setup(function()
    folder = scratch()
    checkout = folder:path("mdiv")
    shell.output({ "mkdir", checkout, folder:path("no-rocks") })
    -- The working tree as a repository of its own, so that uncommitted changes are tested too.
    shell.output("tar -c --exclude=./build --exclude=./.git . | tar -xC " .. shell.quote(checkout))
    shell.output(
      "git init -q && git add -A && git -c user.name=test -c user.email= commit -qm test",
      { cwd = checkout }
    )
    local compiler = folder:write("quick-cc", QUICK_CC)
    shell.output({ "chmod", "+x", compiler })
    local config = folder:write("config.lua", CONFIG:format(folder:path("no-rocks"), compiler))
    env = { LUAROCKS_CONFIG = config, HOME = folder.root }
  end)

  lazy_teardown(function()
    folder:remove()
  end)

  it("installs a checkout, packs it, installs the packed rock, and removes it", function()
    local made, unpacked = folder:path("made"), folder:path("unpacked")
    luarocks(checkout, "make", "--tree", made)
    installed.assert_works(made)

    luarocks(folder.root, "pack", "--tree", made, "mdiv")
    local packed = shell.output("ls mdiv-*.linux-*.rock", { cwd = folder.root }):match("%S+")
    luarocks(folder.root, "install", "--tree", unpacked, packed)
    installed.assert_works(unpacked)

    luarocks(folder.root, "remove", "--tree", unpacked, "mdiv")
    assert.equal("", shell.output({ "find", unpacked, "-name", "mdiv*" }))
  end)

  it("installs a checkout without looking for the dependencies", function()
    luarocks(checkout, "make", "--deps-mode=none", "--tree", folder:path("alone"))
    installed.assert_works(folder:path("alone"))
  end)

  it("installs in a tree whose C modules are under lib64", function()
    local config = folder:read("config.lua") .. 'lib_modules_path = "/lib64/lua/5.4"\n'
    local options =
      { cwd = checkout, env = { LUAROCKS_CONFIG = folder:write("lib64.lua", config) } }
    local tree = folder:path("wide")
    shell.output({ "luarocks", "--lua-version", "5.4", "make", "--tree", tree }, options)
    shell.output({ "test", "-f", tree .. "/lib64/lua/5.4/mdiv/core.so" })
    assert.matches("^mdiv %d", shell.output({ "env", "-i", tree .. "/bin/mdiv", "--version" }))
  end)

  it("says that Lua 5.4 is needed when it is run for another", function()
    local words = { "luarocks", "--lua-version", "5.1", "make", "--tree", folder:path("old") }
    local options = { cwd = checkout, env = env }
    assert.matches("dependency lua >= 5.4", shell.run(words, options).stderr, 1, true)
    words[#words + 1] = "--deps-mode=none"
    assert.matches(
      "mdiv needs Lua 5.4.*luarocks %-%-lua%-version 5.4 make",
      shell.run(words, options).stderr
    )
  end)

  describe("from a local git URL", function()
    local rockspec = ROCK .. ".rockspec"

    lazy_setup(function()
      local text = folder:read("mdiv/" .. rockspec)
      folder:write(rockspec, (text:gsub("/path/to/mdiv", checkout)))
    end)

    it("builds the rockspec", function()
      luarocks(folder.root, "build", "--tree", folder:path("built"), rockspec)
      installed.assert_works(folder:path("built"))
    end)

    it("packs a source rock, and installs it", function()
      luarocks(folder.root, "pack", rockspec)
      luarocks(folder.root, "install", "--tree", folder:path("source"), ROCK .. ".src.rock")
      installed.assert_works(folder:path("source"))
    end)
  end)
end)
