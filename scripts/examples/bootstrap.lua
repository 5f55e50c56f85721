-- Bootstraps LIML, and then a function of the fit: age's coefficient over that of x.
--
--     mdiv run scripts/examples/bootstrap.lua examples/judges.csv
local mdiv = require("mdiv")

local data = assert(mdiv.read(arg[1] or "examples/judges.csv"))
local fit = assert(mdiv.fit("y ~ age | court | x ~ judge", data))
print(assert(mdiv.bootstrap(fit, { reps = 999, seed = 7 })))

local function ratio(replicate)
  local controls = replicate:controls("liml")
  return controls and { age_over_x = controls[1].estimate / replicate:estimate("liml") }
end
print(assert(mdiv.bootstrap(fit, { statistic = ratio })))
