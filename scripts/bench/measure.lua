---Wall-clock time and peak memory, which Lua alone cannot see.
local measure = {}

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

local TIMED =
  [[a=$EPOCHREALTIME; command time -f "peak %%M" %s 2>&1 && echo "from $a to $EPOCHREALTIME"]]

---@param words string[]
---@return bench.Run
local function run_once(words)
  local script = TIMED:format(measure.command(words))
  local text = measure.output("LC_ALL=C bash -c " .. measure.quote(script))
  assert(text, "this failed: " .. measure.command(words))
  local output, peak, from, to = text:match("^(.*)peak (%d+)\nfrom (%S+) to (%S+)\n$")
  return { seconds = to - from, megabytes = peak * 1024 / 1e6, output = output }
end

---Runs the commands in turn, `rounds` times, so that a busy moment slows them alike.
---@param rounds integer
---@param ... string[] commands
---@return bench.Run ... for each, its median time and its largest memory
function measure.in_turn(rounds, ...)
  local commands, runs, times = { ... }, {}, {}
  for round = 1, rounds do
    for i, words in ipairs(commands) do
      local run = run_once(words)
      times[i] = times[i] or {}
      times[i][round] = run.seconds
      run.megabytes = math.max(run.megabytes, runs[i] and runs[i].megabytes or 0)
      runs[i] = run
    end
  end
  for i, run in ipairs(runs) do
    run.seconds = measure.median(times[i])
  end
  return table.unpack(runs)
end

return measure
