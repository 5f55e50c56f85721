---`mdiv run`: a Lua script, with the package on its path.
local console = require("mdiv.cli.console")
local process = require("mdiv.process")

local run = { example = "mdiv run analysis.lua judges.csv", passes_words = true }

---@param parser table
function run.define(parser)
  parser:argument("script", "A Lua file, or - for standard input"):argname("SCRIPT")
  parser:argument("arguments", "For the script, as arg and ..."):argname("ARGUMENT"):args("*")
end

---A message handler. mdiv's own errors have no position, so they get the script's.
---@param source string the script, as debug.getinfo names it
---@return fun(raised: any): string
local function locate_in(source)
  return function(raised)
    local message = tostring(raised)
    for level = 2, 200 do
      local frame = debug.getinfo(level, "Sl")
      if frame and frame.source == source and not message:find(frame.short_src .. ":", 1, true) then
        return ("%s:%d: %s"):format(frame.short_src, frame.currentline, message)
      end
    end
    return message
  end
end

---Lets a script require modules from the current folder. Only mdiv's Lua files are yet to be
---loaded, and they are found before it.
---@param relative mdiv.Paths
local function search_current_folder(relative)
  require("lpeg")
  for key, entries in pairs(relative) do
    package[key] = package[key] .. (entries ~= "" and ";" or "") .. entries
  end
end

---@param args table
---@param relative mdiv.Paths
---@return true?, string?, string?
function run.run(args, relative)
  local script, message = loadfile(args.script ~= "-" and args.script or nil, "t")
  if not script then
    return nil, message, "script"
  end
  search_current_folder(relative)
  local print = print
  _G.arg = { [0] = args.script, table.unpack(args.arguments) }
  _G.print = function(...)
    console.clear_progress()
    print(...)
  end
  local finished, raised =
    xpcall(script, locate_in(debug.getinfo(script, "S").source), table.unpack(args.arguments))
  if not finished then
    return nil, raised, "script"
  elseif not process.output_complete() then
    return nil, "cannot write all of the output", "io"
  end
  return true
end

return run
