---The benchmark's results: printed as they come, and copied on request into the manual's tables.
local output = require("mdiv.output")

local scoreboard = {}

local LINE = "%-44s %8s %6s  %-22s %-16s %s"

---@class bench.Target
---@field of string what the time is divided by
---@field ratio number? at most
---@field megabytes number? at most

---@type string[][]
local rows = {}

function scoreboard.start()
  io.stdout:setvbuf("line")
  print("Times are medians, of the whole process where there is a file.")
  print("md5sum reads the same file; U is md5sum of the census.")
  print(LINE:format("", "seconds", "MB", "ratio", "target", ""))
end

---@param run { seconds: number, megabytes: number }
---@param ratio number
---@param target bench.Target
---@return string limits
---@return string verdict
local function judge(run, ratio, target)
  local limits, missed = {}, {}
  if target.ratio then
    limits[1] = ("%g ×"):format(target.ratio)
    missed[1] = ratio > target.ratio and "time" or nil
  end
  if target.megabytes then
    limits[#limits + 1] = ("%.0f MB"):format(target.megabytes)
    missed[#missed + 1] = run.megabytes > target.megabytes and "memory" or nil
  end
  local verdict = missed[1] and "MISSED: " .. table.concat(missed, ", ") or "met"
  return table.concat(limits, ", "), limits[1] and verdict or ""
end

---@param name string
---@param run { seconds: number, megabytes: number }
---@param baseline number seconds
---@param target bench.Target
function scoreboard.add(name, run, baseline, target)
  local ratio = run.seconds / baseline
  local row = {
    name,
    (run.seconds < 1 and "%.2f" or "%.1f"):format(run.seconds),
    ("%.0f"):format(run.megabytes),
    (ratio < 10 and "%.2f × %s" or "%.0f × %s"):format(ratio, target.of),
    judge(run, ratio, target),
  }
  rows[#rows + 1] = row
  print((LINE:format(table.unpack(row)):gsub("%s+$", "")))
end

---Rewrites each line of a Markdown table whose first cell names a result.
---@param path string
function scoreboard.update(path)
  local file <close> = assert(io.open(path))
  local text = file:read("a")
  for _, row in ipairs(rows) do
    local first, last = text:find("\n| " .. row[1] .. " |", 1, true)
    if first then
      local line = ("| %s |"):format(table.concat(row, " | ")):gsub("MISSED", "missed")
      text = text:sub(1, first) .. line .. text:sub(text:find("\n", last, true), -1)
    else
      print(("%s has no row for '%s'"):format(path, row[1]))
    end
  end
  assert(output.replace(path, text))
end

return scoreboard
