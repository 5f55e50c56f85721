---The same models in other programs. Each script prints its estimate after the word "estimate".
local measure = require("measure")
local output = require("mdiv.output")

local peers = {}

local GRETL_CENSUS = [[
open "%s" --quiet --all-cols
discrete yob
list cells = dummify(yob) dummify(sob)
list controls = const cells
list quarters = dummify(qob)
list instruments = quarters
loop foreach q quarters
  loop foreach c cells
    series $q_$c = $q * $c
    list instruments += $q_$c
  endloop
endloop
tsls lwage education controls ; controls instruments --liml --quiet
printf "estimate %%.15g\n", $coeff(education)
]]

local GRETL_LOOP = [[
open "%s" --quiet --all-cols
list controls = const w*
list instruments = z*
set stopwatch
loop i = 1..10000
  series outcome = y + u * (i / 10000)
  tsls outcome x controls ; controls instruments --liml --quiet
endloop
printf "estimate %%.15g seconds %%g\n", $coeff(x), $stopwatch
]]

local AER_CENSUS = [[
suppressMessages(library(AER))
census <- read.csv("%s")
fit <- ivreg(lwage ~ education + factor(yob) + sob | qob * factor(yob) + qob * sob, data = census)
cat(sprintf("estimate %%.15g\n", coef(fit)["education"]))
]]

local GRETL = { probe = "command -v gretlcli", run = { "gretlcli", "--quiet", "--batch" } }
local AER = { probe = "Rscript -e 'library(AER)' 2>&1", run = { "Rscript" } }

---@param program { probe: string, run: string[] }
---@param script string
---@return fun(data: string): bench.Run?, number? the run and its estimate; nil if not installed
local function peer(program, script)
  return function(data)
    if not measure.output(program.probe) then
      return nil
    end
    data = measure.output("realpath " .. measure.quote(data)):sub(1, -2) -- gretl moves elsewhere
    local words = { table.unpack(program.run) }
    words[#words + 1] = data .. ".inp"
    assert(output.replace(words[#words], script:format(data)))
    local run = measure.in_turn(0, words)
    run.seconds = tonumber(run.output:match("seconds ([%d.]+)")) or run.seconds
    return run, tonumber(run.output:match("estimate (%-?%d%S*)"))
  end
end

peers.gretl_census = peer(GRETL, GRETL_CENSUS)
peers.gretl_loop = peer(GRETL, GRETL_LOOP)
peers.aer_census = peer(AER, AER_CENSUS)

return peers
