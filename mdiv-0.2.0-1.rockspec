rockspec_format = "3.0"
package = "mdiv"
version = "0.2.0-1"

-- `luarocks make` builds the checkout that it is run in. The other routes fetch from here.
source = { url = "git+file:///path/to/mdiv" }

description = {
  summary = "Instrumental-variables regression with many instruments and many controls",
  detailed = [[
    LIML, minimum distance and jackknife estimators, with standard errors and tests that stay
    valid when instruments and controls are many. A Lua module and a command.
  ]],
  license = "MIT",
}

supported_platforms = { "linux" }
dependencies = { "lua >= 5.4, < 5.5", "lpeg >= 1.0", "argparse >= 0.7" }

-- The Makefile finds the C libraries, and names the package of any that is missing.
build = {
  type = "make",
  build_target = "modules",
  install_target = "install-lua",
  variables = {
    BUILD = "build/rock",
    CFLAGS = "$(CFLAGS) -O3",
    LUA = "$(LUA)",
    LUA_CFLAGS = "-I$(LUA_INCDIR)",
    LUA_DEPENDENCIES = "",
  },
  install_variables = {
    BINDIR = "$(BINDIR)",
    LUADIR = "$(LUADIR)",
    CMODDIR = "$(LIBDIR)",
    DOCDIR = "$(PREFIX)",
  },
  -- The Makefile copies the manual. With no folder here, LuaRocks adds a README with dead links.
  copy_directories = { "examples" },
}

-- The command finds its own tree, which LuaRocks' wrapper does not under --deps-mode=none.
deploy = { wrap_bin_scripts = false }
