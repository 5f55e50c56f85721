---One process of the dense benchmark: a whole table from matrices, against one dsyrk of them.
local mdiv = require("mdiv")
local measure = require("measure")

local matrix, N, K, L, ROUNDS = mdiv.matrix, 100000, 500, 100, 3

local function time(work)
  local times, result = {}, nil
  for round = 1, ROUNDS do
    collectgarbage()
    local start = measure.now()
    result = work()
    times[round] = measure.now() - start
  end
  return measure.median(times), result
end

local z, w = matrix.normal(N, K, { seed = 1 }), matrix.normal(N, L - 1, { seed = 2 })
local u = matrix.normal(N, 1, { seed = 3 })
local x = z:row_sums() * 0.02 + w:col(1) + u * 0.6 + matrix.normal(N, 1, { seed = 4 }) * 0.8
local y = x * 0.5 + w:col(2) + u

local fitting, tsls = time(function()
  local fit <close> = assert(mdiv.fit({ y = y, x = x, z = z, w = w, estimators = "all" }))
  assert(fit:to_table())
  return fit:estimate("tsls")
end)
local peak = measure.own_memory("VmHWM")

local all = matrix.cbind(matrix.ones(N), w, z)
local dsyrk, gram = time(function()
  return all:crossprod()
end)
local regressors = matrix.cbind(all * gram:solve(all:crossprod(x)), matrix.ones(N), w)
local textbook = regressors:crossprod():solve(regressors:crossprod(y)):get(1)

print(fitting, dsyrk, peak, 8 * N * (K + L + 1) / 1e6, tsls, textbook)
