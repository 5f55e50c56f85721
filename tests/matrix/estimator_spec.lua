local heap_growth = require("support.heap_growth")
local mdiv = require("mdiv")
local raises = require("support.raises")
local shell = require("support.shell")

local matrix = mdiv.matrix

describe("matrices and the estimators", function()
  it("agree on LIML and its md error", function()
    local result = shell.mdiv({ "run", "scripts/examples/liml_from_matrices.lua" })
    local estimate, se = result.stdout:match("\nmatrices +(%S+) +(%S+)\n")
    local core_estimate, core_se = result.stdout:match("\nmdiv.liml +(%S+) +(%S+)\n")
    assert.near(tonumber(core_estimate), tonumber(estimate), 2e-12) -- twelve places are printed
    assert.near(tonumber(core_se), tonumber(se), 2e-12)
  end)

  it("share a matrix until the script changes it", function()
    local Z = matrix.normal(20000, 5, { seed = 1 })
    local y = matrix.normal(20000, 1, { seed = 2 })
    local kilobytes, design = heap_growth(function()
      return assert(mdiv.design({ z = Z }))
    end)
    assert.is_true(kilobytes < 100) -- Z has 781
    local residuals = design:residuals(y)
    Z:set(1, 1, matrix.zeros(20000, 5))
    collectgarbage()
    assert.equal(0, Z:norm())
    assert.equal(residuals, design:residuals(y))
  end)

  it("take a data set's numeric column, and refuse a factor", function()
    local data = mdiv.data({ x = { 1, 0 / 0, 3 }, name = { "a", "b", "c" } })
    assert.equal("3x1 matrix\n    1\n  NaN\n    3", tostring(matrix(data:column("x"))))
    raises("not a factor", matrix, data:column("name"))
  end)
end)
