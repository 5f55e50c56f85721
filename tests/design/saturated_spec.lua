local mdiv = require("mdiv")

-- Nine cells that the factors and slopes fit exactly, though only with huge coefficients.
local SATURATED = {
  w = { 2, 2, 0, 2, 1, 2, 2, 0, 1 },
  a = { 0, 1, 2, 0, 1, 2, 0, 1, 2 },
  b = { 4, 1, 4, 4, 0, 4, 0, 4, 2 },
  c = { 4, 4, 1, 0, 1, 0, 1, 4, 2 },
  d = { 0, 0, 1, 0, 1, 0, 0, 0, 0 },
  u = {
    0.459386,
    0.409532,
    -0.0945839,
    -1.64834,
    0.736794,
    -0.794295,
    -0.17526,
    0.0385427,
    0.720198,
  },
  v = { -0.800327, 0.827936, 0.0793629, 0.195736, 0.0335041, 0.456598, 1.13758, 1.60062, 0.628857 },
}

---Four rows in each of those cells, and then `others` rows that share a level of their own.
local function rank_with(others)
  local n = 36 + others
  local noise = mdiv.matrix.normal(3, n, { seed = 1 }):to_table()
  local rows = { y = noise[1], x = noise[2], z = noise[3] }
  for name, values in pairs(SATURATED) do
    rows[name] = {}
    for i = 1, n do
      rows[name][i] = i <= 36 and values[(i - 1) % 9 + 1] or name == "c" and 9 or 0
      rows.z[i] = i <= 36 and 0 or rows.z[i]
    end
  end
  local formula = "y ~ w | c | x ~ factor(a):u + factor(b):v + factor(d) + z"
  local fit = assert(mdiv.fit(formula, mdiv.data(rows), { estimators = "tsls" }))
  return fit.k + fit.l
end

describe("a numeric column that ill-conditioned factors and slopes span", function()
  it("adds nothing to the rank when they fit every cell", function()
    assert.equal(9, rank_with(0))
  end)

  it("adds nothing when they fit only the cells in which it varies", function()
    for others = 3, 8 do
      assert.equal(9 + 2, rank_with(others)) -- the other rows' level, and z
    end
  end)
end)
