local installed = require("support.installed")
local scratch = require("support.scratch")
local shell = require("support.shell")

local function sorted_matches(text, pattern)
  local matches = {}
  for match in text:gmatch(pattern) do
    matches[#matches + 1] = match
  end
  table.sort(matches)
  return matches
end

describe("make install #install", function()
  local folder, prefix

  lazy_setup(function()
    folder = scratch()
    prefix = folder:path("a prefix")
    shell.output({ "make", "install", "PREFIX=" .. prefix })
  end)

  lazy_teardown(function()
    folder:remove()
  end)

  ---Builds an example with `compiler` and the flags of pkg-config, and runs it.
  local function run_example(compiler, source, packages, arguments)
    local env = { PKG_CONFIG_PATH = prefix .. "/lib/pkgconfig", LD_LIBRARY_PATH = prefix .. "/lib" }
    local options = { cwd = "examples/embedding", env = env }
    local flags = shell.output("pkg-config --cflags --libs " .. packages, options)
    local program = shell.quote(folder:path("example"))
    local warnings = "-Wall -Wextra -Wpedantic -Werror"
    shell.output(table.concat({ compiler, warnings, source, "-o", program, flags }, " "), options)
    return shell.output(program .. " " .. (arguments or ""), options)
  end

  it("gives a command and a module that run outside the checkout", function()
    installed.assert_works(prefix)
  end)

  it("lets both examples build, as C and as C++, and they agree", function()
    local expected = run_example("cc -std=c99", "fit.c", "mdiv")
    local estimate, se = expected:match("^k = 20, l = 10, LIML = (%S+) %((%S+)%)\n$")
    assert.near(0.5, tonumber(estimate), 3 * se)
    assert.equal(expected, run_example("c++ -x c++", "fit.c", "mdiv"))
    assert.equal(expected, run_example("cc -std=c99", "host.c", "mdiv-lua lua5.4", "analysis.lua"))
    assert.equal(expected, run_example("c++ -x c++", "host.c", "mdiv-lua lua5.4", "analysis.lua"))
    local archive = shell.quote(prefix .. "/lib/libmdiv.a")
    assert.equal(expected, run_example("cc", "fit.c " .. archive, "--static mdiv"))
  end)

  it("exports the headers' names, and no others", function()
    local function declared(...)
      return sorted_matches(shell.output({ "cat", ... }), "\nMDIV_API [^(]-([%w_]+)%(")
    end
    local function exported(kind, library)
      local symbols = shell.output({ "nm", kind, "--defined-only", prefix .. "/lib/" .. library })
      return sorted_matches(symbols, "%x+ %a (%S+)")
    end
    local core, host = prefix .. "/include/mdiv.h", prefix .. "/include/mdiv_lua.h"
    assert.same(declared(core), exported("--dynamic", "libmdiv.so"))
    assert.same(declared(core), exported("--extern-only", "libmdiv.a"))
    assert.same(declared(core, host), exported("--extern-only", "libmdiv-lua.a"))
    local session = prefix .. "/include/mdiv_session.h"
    assert.same(declared(session), exported("--dynamic", "libmdiv-session.so"))
  end)

  it("gives libmdiv-session a Lua of its own, and no way to the host's streams", function()
    local library = prefix .. "/lib/libmdiv-session.so"
    local needs = shell.output({ "nm", "--dynamic", "--undefined-only", library })
    assert.matches(" U calloc", needs)
    for _, name in ipairs({ " lua", " stdin", " stdout", " stderr", " exit", " system" }) do
      assert.not_matches(name, needs)
    end
  end)

  it("keeps Lua and the readers' libraries out of libmdiv", function()
    local needs =
      shell.output({ "nm", "--dynamic", "--undefined-only", prefix .. "/lib/libmdiv.so" })
    for _, name in ipairs({ " lua", " readstat_", " inflate", " XML_", " unz", " mdiv_" }) do
      assert.not_matches(name, needs)
    end
  end)

  it("stages under DESTDIR, and uninstall removes every file", function()
    local stage <close> = scratch()
    shell.output({ "make", "install", "PREFIX=/opt/mdiv", "DESTDIR=" .. stage.root })
    assert.matches("^prefix=/opt/mdiv\n", stage:read("opt/mdiv/lib/pkgconfig/mdiv.pc"))
    installed.assert_works(stage:path("opt/mdiv"))
    shell.output({ "make", "uninstall", "PREFIX=/opt/mdiv", "DESTDIR=" .. stage.root })
    assert.same({}, stage:files())
  end)

  it("names the package of a library that is not where it was said to be", function()
    local result = shell.run({ "make", "BUILD=" .. folder:path("build"), "AMD_LIBS=-lno_such_amd" })
    assert.not_equal(0, result.status)
    assert.matches("install the package libsuitesparse-dev", result.stderr, 1, true)
    assert.not_matches("libopenblas", result.stderr)
  end)
end)
