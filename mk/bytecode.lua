-- Prints the command's bytecode, for the Lua files given as arguments and for argparse.
local modules = dofile("mk/modules.lua")
local argparse = package.searchpath("argparse", package.path)
modules[#modules + 1] = argparse and { name = "argparse", path = argparse }
assert(io.write(dofile("lua/mdiv/cli/bytecode.lua").compile(modules)))
