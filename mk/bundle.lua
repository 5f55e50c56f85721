-- Prints the C file that native/host/bundle.h declares, from the Lua files given as arguments.
-- They are kept as source, since bytecode is tied to one build of Lua.

---@param line string
---@return string
local function c_literal(line)
  local escaped = line:gsub('[%c"\\?\128-\255]', function(byte)
    return ("\\%03o"):format(byte:byte())
  end)
  return '"' .. escaped .. '\\n"'
end

print('#include "host/bundle.h"\n')
print("const mdiv_bundled_module mdiv_bundle[] = {")
for _, module in ipairs(dofile("mk/modules.lua")) do
  print(('{"%s",'):format(module.name))
  for line in io.lines(module.path) do
    print(c_literal(line))
  end
  print("},")
end
print("{0, 0}};")
