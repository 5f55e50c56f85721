---One process of the loop benchmark: 10,000 LIML fits, each with a new outcome and its own
---factorisation. It writes its data to the file given, for gretl to do the same.
local mdiv = require("mdiv")
local measure = require("measure")

local matrix, N, K, L, FITS = mdiv.matrix, 500, 30, 5, 10000
local path, inference = ...

local z, w = matrix.normal(N, K, { seed = 1 }), matrix.normal(N, L - 1, { seed = 2 })
local u = matrix.normal(N, 1, { seed = 3 })
local x = z:row_sums() * 0.1 + w:col(1) + u * 0.6 + matrix.normal(N, 1, { seed = 4 }) * 0.8
local y = x * 0.5 + w:col(2) + u

local records = {}
for i, row in ipairs(matrix.cbind(y, x, u, w, z):to_table()) do
  records[i] = { y = row[1], x = row[2], u = row[3] }
  for j = 4, #row do
    records[i][j < 3 + L and "w" .. j - 3 or "z" .. j - 2 - L] = row[j]
  end
end
assert(assert(mdiv.data(records)):write_csv(path))

local start, early, estimate = measure.now(), nil, nil
for i = 1, FITS do
  local result = assert(mdiv.liml({ y = y + u * (i / FITS), x = x, z = z, w = w }))
  estimate = assert(result.se[inference]) and result.estimate
  early = i == FITS // 10 and measure.own_memory("VmHWM") or early
end
print(measure.now() - start, early, measure.own_memory("VmHWM"), estimate)
