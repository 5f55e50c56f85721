-- Chooses among nested sets of instruments, of which only z1 to z5 matter, and saves the
-- specification curve in search.html.
--
--     mdiv run scripts/examples/search.lua
local mdiv = require("mdiv")

local ROWS, INSTRUMENTS = 1000, 40
local draws = mdiv.matrix.normal(INSTRUMENTS + 3, ROWS, { seed = 1 }):to_table()
local columns, names = {}, {}
for i, values in ipairs(draws) do
  names[i] = ({ "age", "u", "v" })[i - INSTRUMENTS] or "z" .. i
  columns[names[i]] = values
end
local data = assert(mdiv.data(columns, { names = names }))
assert(data:add("x", "0.2 * (z1 + z2 + z3 + z4 + z5) + 0.3 * age + 0.6 * u + 0.8 * v"))
assert(data:add("y", "0.5 * x + 0.4 * age + u"))

local search = assert(mdiv.search("y ~ 1 | x ~ z1 + z2", data, {
  instruments = { "z3..z5", "z6..z20", "z21..z40" },
  nested = true,
  controls = { "age" },
  subsamples = { "age > 0" },
}))
print(search)
assert(mdiv.report(search, { output = "search.html" }))
