local mdiv = require("mdiv")

local matrix = mdiv.matrix

describe("when factors and slopes already fit every cell", function()
  it("a numeric column adds nothing to the rank, however ill-conditioned they are", function()
    local cells = {
      w = { 2, 2, 0, 2, 1, 2, 2, 0, 1 },
      a = { 0, 1, 2, 0, 1, 2, 0, 1, 2 },
      b = { 4, 1, 4, 4, 0, 4, 0, 4, 2 },
      c = { 4, 4, 1, 0, 1, 0, 1, 4, 2 },
      d = { 0, 0, 1, 0, 1, 0, 0, 0, 0 },
      u = { 0.459386, 0.409532, -0.0945839, -1.64834, 0.736794, -0.794295, -0.17526, 0.0385427 },
      v = { -0.800327, 0.827936, 0.0793629, 0.195736, 0.0335041, 0.456598, 1.13758, 1.60062 },
    }
    cells.u[9], cells.v[9] = 0.720198, 0.628857
    local noise = matrix.normal(2, 36, { seed = 1 }):to_table()
    local rows = { y = noise[1], x = noise[2] }
    for name, values in pairs(cells) do
      rows[name] = {}
      for i = 1, 36 do
        rows[name][i] = values[(i - 1) % 9 + 1]
      end
    end
    local formula = "y ~ w | c | x ~ factor(a):u + factor(b):v + factor(d)"
    local fit = assert(mdiv.fit(formula, mdiv.data(rows), { estimators = "tsls" }))
    assert.equal(9, fit.k + fit.l)
  end)
end)
