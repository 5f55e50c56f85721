---Errors for a function that the language does not have.
local check = require("mdiv.check")
local hint = require("mdiv.formula.hint")
local place = require("mdiv.formula.place")

local calls = {}

---Functions of R and Stata that can be written in another way, given their arguments' texts.
---@type table<string, fun(...: string): string?>
local REWRITINGS = {}

function REWRITINGS.inlist(subject, ...)
  return ... and ("I(%s %%in%% c(%s))"):format(subject, table.concat({ ... }, ", "))
end

function REWRITINGS.inrange(subject, low, high)
  return high and ("I(%s >= %s & %s <= %s)"):format(subject, low, subject, high)
end

REWRITINGS.between = REWRITINGS.inrange

function REWRITINGS.mod(a, b)
  return b and ("I((%s) %%%% (%s))"):format(a, b)
end

function REWRITINGS.interaction(...)
  return ... and ("factor(%s)"):format(table.concat({ ... }, "):factor("))
end

function REWRITINGS.relevel(levels)
  return levels:find("factor%(") and levels or ("factor(%s)"):format(levels)
end

function REWRITINGS.mdy(month, day, year)
  local text = year and table.concat({ year, month, day }, "-")
  return text and text:find("^%d+%-%d+%-%d+$") and '"' .. text .. '"' or nil
end

local NO_LAGS = "there are no lags, leads or differences, since the rows have no order; add one as "
  .. "a column"
local NO_STEPS = "there are no stepwise lists; give mdiv fit a formula for each model"
local WEEKDAY = "weekday() counts from 1 for Monday to 7 for Sunday"

local REASONS = {
  c = "c() lists the values after %in%, as in x %in% c(1, 2)",
  dow = WEEKDAY,
  wday = WEEKDAY,
  weekdays = WEEKDAY,
}
for name in ("lag lead diff shift l f d L F D"):gmatch("%S+") do
  REASONS[name] = NO_LAGS
end
for name in ("sw sw0 csw csw0 mvsw"):gmatch("%S+") do
  REASONS[name] = NO_STEPS
end

---@param node mdiv.Node
---@param known string[] the functions that there are
function calls.refuse(node, known)
  local name = node.value
  local problem, texts = ("unknown function '%s'"):format(place.clip(name)), {}
  for i, argument in ipairs(REWRITINGS[name] and #node.operands <= 100 and node.operands or {}) do
    texts[i] = place.text(argument)
  end
  local rewritten = texts[1] and REWRITINGS[name](table.unpack(texts))
  if rewritten then
    hint.replace(node, problem, rewritten)
  end
  local advice = REASONS[name] and "; " .. REASONS[name]
    or #name > 1 and check.suggestion(name, known)
    or ""
  advice = advice ~= "" and advice or "; the functions are " .. table.concat(known, ", ")
  place.fail(node, "%s", problem .. advice)
end

return calls
