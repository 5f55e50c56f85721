-- The names and paths of the Lua files that a build script was given as arguments.
local modules = {}
for i, path in ipairs(arg) do
  local name = path:match("^lua/(.*)%.lua$"):gsub("/init$", ""):gsub("/", ".")
  modules[i] = { name = name, path = path }
end
return modules
