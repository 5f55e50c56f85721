---The text of the progress line: a bar, the stage, and the time that it has left.
local unicode = require("mdiv.unicode")

local meter = {}

local BAR_WIDTH = 24

---A stage is shown only once it has lasted so long, or the quick ones would make the bar flicker.
local SETTLE_SECONDS = 0.5

---The pace is judged after so long.
local JUDGE_SECONDS = 2

---Rounded up, and more coarsely the longer it is, so that it seldom changes.
---@param seconds number
---@return string
local function duration(seconds)
  if seconds <= 55 then
    return ("%d s"):format(seconds <= 10 and math.ceil(seconds) or 5 * math.ceil(seconds / 5))
  end
  local minutes = math.ceil(math.min(seconds, 1e9) / 60)
  return minutes < 90 and ("%d min"):format(minutes) or ("%.1f hours"):format(minutes / 60)
end

---@return fun(stage: string, fraction: number, now: number) note to be told of every report
---@return fun(now: number): string? line nil while the latest stage is too young to show
function meter.new()
  local stage, since, first, done = nil, 0, 0, 0

  local function note(name, fraction, now)
    fraction = fraction > 0 and math.min(fraction, 1) or 0
    if name ~= stage or fraction < done then
      stage, since, first = name, now, fraction
    end
    done = fraction
  end

  local function line(now)
    local elapsed = now - since
    if elapsed < SETTLE_SECONDS then
      return nil
    end
    local bar = ("#"):rep(math.floor(done * BAR_WIDTH))
    bar = bar .. ("."):rep(BAR_WIDTH - #bar)
    local text = ("[%s] %3d%%  %s"):format(bar, math.floor(done * 100), unicode.printable(stage))
    if elapsed < JUDGE_SECONDS or done == first or done == 1 then
      return text
    end
    return ("%s, %s left"):format(text, duration(elapsed * (1 - done) / (done - first)))
  end

  return note, line
end

return meter
