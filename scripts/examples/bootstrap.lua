-- Bootstraps LIML, and then a function of the fit: how far TSLS lies from LIML.
--
--     mdiv run scripts/examples/bootstrap.lua examples/judges.csv
local mdiv = require("mdiv")

local data = assert(mdiv.read(arg[1] or "examples/judges.csv"))
local fit = assert(mdiv.fit("y ~ age | court | x ~ judge", data))
print(assert(mdiv.bootstrap(fit, { reps = 999, seed = 7 })))

local function gap(replicate)
  local tsls, liml = replicate:estimate("tsls"), replicate:estimate("liml")
  return tsls and liml and { gap = tsls - liml }
end
print(assert(mdiv.bootstrap(fit, { statistic = gap })))
