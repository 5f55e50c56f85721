---The command's frame: chooses a subcommand, and turns its outcome into a message and a status.
local check = require("mdiv.check")
local console = require("mdiv.cli.console")
local failure = require("mdiv.failure")
local flags = require("mdiv.cli.flags")
local load_core = require("mdiv.load_core")
local process = require("mdiv.process")

local cli = {}

---A module of mdiv.cli, named as in COMMANDS and loaded only when it is used.
---@class mdiv.Command
---@field example string
---@field define fun(parser: table) declares its arguments on an argparse parser
---@field run fun(args: table, relative: mdiv.Paths): true?, string?, string? or throws a failure
---@field passes_words boolean? its words are not options of its own

---The entries of Lua's paths that start from the current folder, which the launcher has taken off.
---@alias mdiv.Paths { path: string, cpath: string }

---`blas_threads`: OpenBLAS keeps its own threads. Elsewhere mdiv runs the threads, and OpenBLAS's
---idle ones would only spin beside them.
local COMMANDS = {
  { name = "fit", summary = "Estimate one model, or several side by side" },
  { name = "regress", summary = "Least squares, for first-stage and descriptive tables" },
  { name = "audit", summary = "Check a judge design: balance, compliers and monotonicity" },
  { name = "search", summary = "Compare specifications, and choose the instruments" },
  { name = "bootstrap", summary = "Bootstrap an estimate" },
  { name = "simulate", summary = "See which estimators can be trusted in a design" },
  { name = "merge", summary = "Join the shards of a bootstrap or a simulation" },
  { name = "describe", summary = "Show a file's columns, and how it was read" },
  { name = "run", summary = "Run a Lua script that uses the mdiv package", blas_threads = true },
}

local HELP = [[
Usage: mdiv COMMAND [ARGUMENTS]

Instrumental-variables regression with many instruments and many controls.

Commands:
%s

Options:
   -h, --help  Show this help; 'mdiv COMMAND --help' shows a command's
   --version   Show the version

Example:
   mdiv fit judges.csv 'y ~ age | court | x ~ judge'
]]

local SUCCESS, FAILURE, WRONG_CALL, INTERRUPTED = 0, 1, 2, 130

---@return string
local function help()
  local lines = {}
  for i, command in ipairs(COMMANDS) do
    lines[i] = ("   %-10s  %s"):format(command.name, command.summary)
  end
  return HELP:format(table.concat(lines, "\n"))
end

---@param name string?
---@return table entry of COMMANDS
local function find_command(name)
  local names = {}
  for i, command in ipairs(COMMANDS) do
    if command.name == name then
      return command
    end
    names[i] = command.name
  end
  if not name then
    check.fail("a command is needed: %s; see 'mdiv --help'", table.concat(names, ", "))
  end
  return check.one_of("command", name, names)
end

---@param blas_threads boolean?
---@return table core
local function load_watched(blas_threads)
  process.watch_loading(process.memory_is_tight())
  local core = load_core(not blas_threads)
  process.watch_loading(false)
  return core
end

---@param words string[]
---@param relative mdiv.Paths
---@return true?, string?, string?
local function dispatch(words, relative)
  local name = words[1]
  if name == "help" and words[2] then
    return dispatch({ words[2], "--help" }, relative)
  elseif name == "help" or name == "--help" or name == "-h" then
    return console.write(help())
  elseif name == "--version" then
    return console.write(("mdiv %s\n"):format(load_watched(false).version))
  end
  local entry = find_command(name)
  load_watched(entry.blas_threads)
  local command = require("mdiv.cli." .. name)
  local args, usage = flags.parse(entry, command, table.move(words, 2, #words, 1, {}))
  if not args then
    return console.write(usage)
  end
  require("mdiv.configure")({ progress = console.progress })
  return failure.catch(function()
    return failure.unless(command.run(args, relative))
  end)
end

---A caller's mistake is raised with no position, so an error that has one is not the user's.
---@param message string
---@return integer status
---@return string message
local function classify_error(message)
  local missing_module = message:match("module '([^']*)' not found")
  if message == "not enough memory" then
    return FAILURE, "out of memory"
  elseif missing_module then
    return FAILURE, ("the Lua module '%s' is not installed"):format(missing_module)
  elseif message:find("^error loading module.*failed to map") and process.memory_is_tight() then
    return FAILURE, "there is no room to load OpenBLAS; raise the limit on memory (ulimit -v)"
  elseif message:find("^error loading module") then
    return FAILURE, (message:gsub("%s+", " "))
  elseif message:find("^[^\n']-%.lua:%d+: ") then
    return FAILURE, "internal error: " .. message:match("^[^\n]*")
  end
  return WRONG_CALL, message
end

---Runs the command.
---@param words string[] its arguments
---@param relative mdiv.Paths
---@return integer status for the process to exit with
function cli.main(words, relative)
  process.catch_signals()
  local returned, result, message = pcall(dispatch, words, relative)
  local status = FAILURE
  if process.interrupted() then
    status, message = INTERRUPTED, "interrupted"
  elseif not returned then
    status, message = classify_error(tostring(result))
  elseif result then
    console.clear_progress()
    return SUCCESS
  end
  console.complain(message)
  return status
end

return cli
