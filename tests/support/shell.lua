---Running commands from a test.
local shell = {}

---`word` as one word of a shell command, whatever it holds.
function shell.quote(word)
  return "'" .. tostring(word):gsub("'", [['\'']]) .. "'"
end

local function take(path)
  local file <close> = assert(io.open(path, "rb"))
  os.remove(path)
  return file:read("a")
end

---Runs a list of words, or a line of shell, and returns { status =, stdout =, stderr = }.
---Options: `cwd`, `stdin` (text) and `env` (variables to add). A signal gives 128 + its number.
function shell.run(command, options)
  options = options or {}
  local steps = { "cd " .. shell.quote(options.cwd or ".") }
  for name, value in pairs(options.env or {}) do
    steps[#steps + 1] = ("export %s=%s"):format(name, shell.quote(value))
  end
  if type(command) == "table" then
    local words = {}
    for i, word in ipairs(command) do
      words[i] = shell.quote(word)
    end
    command = table.concat(words, " ")
  end
  steps[#steps + 1] = "{ " .. command .. "\n}"

  local stdin, stdout, stderr = os.tmpname(), os.tmpname(), os.tmpname()
  assert(assert(io.open(stdin, "wb")):write(options.stdin or "")):close()
  local line = ("(%s) <%s >%s 2>%s"):format(table.concat(steps, " && "), stdin, stdout, stderr)
  local _, ending, status = os.execute(line)
  os.remove(stdin)
  return {
    status = ending == "signal" and 128 + status or status,
    stdout = take(stdout),
    stderr = take(stderr),
  }
end

---The standard output of a command that must succeed.
function shell.output(command, options)
  local result = shell.run(command, options)
  if result.status ~= 0 then
    local shown = type(command) == "table" and table.concat(command, " ") or command
    error(("%s: exit %d\n%s%s"):format(shown, result.status, result.stdout, result.stderr), 2)
  end
  return result.stdout
end

---The checkout, where busted is run.
shell.root = shell.output("pwd"):gsub("\n$", "")

---Runs the checkout's command with a list of arguments.
function shell.mdiv(arguments, options)
  return shell.run({ shell.root .. "/scripts/mdiv", table.unpack(arguments) }, options)
end

---The subcommands that the help lists.
function shell.commands()
  local names = {}
  for name in shell.mdiv({ "--help" }).stdout:match("Commands:(.-\n)\n"):gmatch("\n +(%a+)") do
    names[#names + 1] = name
  end
  return names
end

return shell
