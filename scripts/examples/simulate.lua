-- Which estimator can be trusted with these judges and courts, if the errors are heteroskedastic?
-- The study runs in four shards, as it would on four machines.
--
--     mdiv run scripts/examples/simulate.lua examples/judges.csv
local mdiv = require("mdiv")

local data = assert(mdiv.read(arg[1] or "examples/judges.csv"))
local fit = assert(mdiv.fit("y ~ age | court | x ~ judge", data))

local shards = {}
for i = 1, 4 do
  shards[i] = assert(mdiv.simulate({ design = fit, errors = "heteroskedastic", shard = i .. "/4" }))
end
print(assert(mdiv.merge(shards)))
