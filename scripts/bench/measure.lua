---Wall-clock time and peak memory, which Lua alone cannot see.
local measure = {}

measure.folder = arg[0]:match("^(.*)/") or "."
measure.mdiv = measure.folder .. "/../mdiv"

---@param word string
---@return string
function measure.quote(word)
  return "'" .. word:gsub("'", [['\'']]) .. "'"
end

---@param words string[]
---@return string
function measure.command(words)
  local quoted = {}
  for i, word in ipairs(words) do
    quoted[i] = measure.quote(word)
  end
  return table.concat(quoted, " ")
end

---@param command string
---@return string? output nil if it fails
function measure.output(command)
  local pipe = assert(io.popen(command))
  local text = pipe:read("a")
  return pipe:close() and text or nil
end

---@return number seconds
function measure.now()
  return assert(tonumber(measure.output("date +%s.%N")))
end

---@param values number[]
---@return number
function measure.median(values)
  table.sort(values)
  return (values[(#values + 1) // 2] + values[#values // 2 + 1]) / 2
end

---@param what string
---@param found number
---@param expected number
---@param tolerance number
function measure.check_agreement(what, found, expected, tolerance)
  local message = ("%s: %s against %s"):format(what, found, expected)
  assert(math.abs(found - expected) <= tolerance, message)
end

---This process's memory in megabytes: "VmRSS" now, or "VmHWM" at its peak.
---@param key string
---@return number
function measure.own_memory(key)
  local status <close> = assert(io.open("/proc/self/status"))
  return tonumber(status:read("a"):match(key .. ":%s*(%d+)")) * 1024 / 1e6
end

---@class bench.Run
---@field seconds number
---@field megabytes number
---@field output string

local TIMED = [[a=$EPOCHREALTIME; %s 2>&1 && echo "from $a to $EPOCHREALTIME"]]

---@param command string
---@return string output
---@return number seconds
local function run_once(command)
  local text = measure.output("LC_ALL=C bash -c " .. measure.quote(TIMED:format(command)))
  local output, from, to =
    assert(text, "this failed: " .. command):match("^(.*)from (%S+) to (%S+)\n$")
  return output, to - from
end

---Runs each command once under GNU time, for its memory and to warm the caches. Then it times them
---in turn, `rounds` times, so that a busy moment slows them alike. With no rounds, the first run
---counts.
---@param rounds integer
---@param ... string[] commands
---@return bench.Run ... for each, with its median time
function measure.in_turn(rounds, ...)
  local commands, runs, times = { ... }, {}, {}
  for i, words in ipairs(commands) do
    local text, seconds = run_once("command time -f 'peak %M' " .. measure.command(words))
    local output, peak = text:match("^(.*)peak (%d+)\n$")
    runs[i], times[i] = { megabytes = peak * 1024 / 1e6, output = output }, { seconds }
  end
  for round = 1, rounds do
    for i, words in ipairs(commands) do
      times[i][round] = select(2, run_once(measure.command(words)))
    end
  end
  for i, run in ipairs(runs) do
    run.seconds = measure.median(times[i])
  end
  return table.unpack(runs)
end

return measure
