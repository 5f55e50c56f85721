---One process of the lasso's benchmark: a whole search, against one dsyrk of its candidates.
local mdiv = require("mdiv")
local measure = require("measure")

local matrix, N, P, RELEVANT = mdiv.matrix, 100000, 1000, 50

local z, noise = matrix.normal(N, P, { seed = 1 }), matrix.normal(N, 3, { seed = 2 })
local x = z:slice(1, N, 1, RELEVANT):row_sums() * 0.05 + noise:row_sums()
local data = assert(mdiv.data({ x = x, y = x * 0.5 + noise:col(1), w = noise:col(2) }))
for j = 1, P do
  assert(data:add("z" .. j, z:col(j)))
end

local start = measure.now()
z:crossprod()
local dsyrk = measure.now() - start
z = nil -- luacheck: ignore 311
collectgarbage()

start = measure.now()
local lasso = assert(mdiv.search(("y ~ w | x ~ z1..z%d"):format(P), data, { lasso = true })).lasso
local seconds = measure.now() - start
assert(#lasso.chosen == RELEVANT, "the lasso missed its columns")

print(seconds, dsyrk, measure.own_memory("VmHWM"), lasso.estimate, lasso.se)
