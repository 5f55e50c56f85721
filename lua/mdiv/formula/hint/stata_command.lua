---Rewrites a whole Stata command, such as ivregress 2sls y w (x = z) if a > 1, cluster(g), as a
---formula and flags. This takes off what surrounds the variables, and stata.lua rewrites those.
local hint = require("mdiv.formula.hint")
local list = require("mdiv.list")

local stata_command = {}

local PROBLEM = "this is a Stata command, where a formula has only the variables: absorb() is its "
  .. "middle part, and if, weights and clusters are options"

local COMMANDS = { ivreg = true, ivreg2 = true, ivreghdfe = true, reghdfe = true }
local ESTIMATORS = { ["2sls"] = "tsls", liml = "liml", gmm = "gmm", gmm2s = "gmm" }
local WEIGHTS = { a = "--weights", p = "--weights", f = "--frequency-weights" }

---Options that ask for nothing but what mdiv does anyway, or for more output.
local NEEDLESS = list.positions({ "r", "robust", "first", "ffirst", "partial" })

---@class mdiv.StataCommand
---@field variables string
---@field flags string[] such as "--cluster 'court'"

---@param flag string
---@param value string
---@return string
local function with_value(flag, value)
  return ("%s '%s'"):format(flag, (value:gsub("'", "'\\''")))
end

---Splits at the first match that is outside brackets and quotes.
---@param text string
---@param pattern string
---@return string before
---@return string? after
local function split(text, pattern)
  local function blank(inside)
    return ("_"):rep(#inside)
  end
  local from, to = text:gsub('%b""', blank):gsub("%b()", blank):find(pattern)
  return from and text:sub(1, from - 1) or text, from and text:sub(to + 1)
end

---@param command mdiv.StataCommand
---@param name string
---@param argument string
---@return boolean whether mdiv has this option
local function take_option(command, name, argument)
  if name == "vce" then
    name, argument = argument:match("^(%a*)%s*(.*)")
  end
  if name == "a" or name:find("^ab") and ("absorb"):find(name, 1, true) then
    command.variables = command.variables .. " | " .. argument
  elseif name:find("^cl") and ("cluster"):find(name, 1, true) then
    table.insert(command.flags, with_value("--cluster", (argument:gsub("%s+", ","):gsub("#", "^"))))
  elseif name == "small" then
    table.insert(command.flags, "--small")
  elseif ESTIMATORS[name] then
    table.insert(command.flags, "--estimators " .. ESTIMATORS[name])
  else
    return NEEDLESS[name] ~= nil
  end
  return true
end

---@param command mdiv.StataCommand
---@param text string
---@return boolean whether mdiv has them all
local function take_options(command, text)
  while text:find("%S") do
    local name, rest = text:match("^%s*(%w+)(.*)")
    local argument = name and rest:match("^%s*%b()") or ""
    if not (name and take_option(command, name, argument:match("%(%s*(.-)%s*%)$") or "")) then
      return false
    end
    text = rest:sub(#argument + 1)
  end
  return true
end

---@param text string
---@return mdiv.StataCommand? nil if mdiv has no counterpart of some part
local function read(text)
  local body, options = split(text:gsub("///", " "):gsub("%s+", " "), " ?,")
  local command = { flags = {} }
  local name, estimator, rest = body:match("^ ?(%w+) (%w*)(.*)")
  if name == "ivregress" and ESTIMATORS[estimator] then
    body, options = rest, estimator .. " " .. (options or "")
  elseif COMMANDS[name] then
    body = estimator .. rest
  end
  body = body:gsub("%[ ?([apf])%a* ?= ?(.-) ?%]", function(kind, weight)
    table.insert(command.flags, with_value(WEIGHTS[kind], weight))
    return ""
  end)
  local variables, condition = split(body, " if%f[%W]")
  list.append(command.flags, { condition and with_value("--where", condition:match("^ ?(.-) ?$")) })
  command.variables = variables:match("^ ?(.-) ?$")
  return take_options(command, options or "") and command or nil
end

---Raises if the text has (x = z), no ~ as every formula has, and more than its variables.
---@param source mdiv.Source
function stata_command.check(source)
  local text = source.text
  if #text > hint.LONGEST or text:find("~[^=]") or not text:find("%([^=]*=.*%)") then
    return
  end
  local command = read(text)
  if command and command.variables == text:gsub("%s+", " "):match("^ ?(.-) ?$") then
    return
  end
  local purpose = command and command.flags[1] and "with " .. table.concat(command.flags, " ")
  local choice = command and { text = command.variables, purpose = purpose }
  hint.offer({ source = source, from = 1, to = #text }, PROBLEM, choice)
end

return stata_command
