local agree = require("support.agree")
local column = require("support.column")
local matrix = require("mdiv.matrix")
local mdiv = require("mdiv")
local textbook = require("support.textbook")

-- Numeric columns go through none of the sparse factor, whose blocks are looked up, kept or solved
-- for according to each cluster's size.
describe("crossed factors", function()
  local N = 2400
  math.randomseed(1)
  local function codes(levels)
    return column(N, function()
      return math.random(levels)
    end)
  end
  local judge, day, place = codes(12), codes(70), codes(110)
  local noise = matrix.normal(N, 2, { seed = 1 })
  local x = matrix(judge) / 6 + noise:col(1)
  local y = x / 2 + noise:col(1) + noise:col(2)
  local z, w = textbook.dummies(judge), textbook.dummies(day):cbind(textbook.dummies(place))

  for name, cluster in pairs({
    pairs = codes(N // 2),
    tens = codes(N // 10),
    days = day,
    thirds = codes(3),
  }) do
    it("give what their dummies give, clustered in " .. name, function()
      local effects = { mdiv.factor(day), mdiv.factor(place) }
      local sparse =
        assert(mdiv.fit({ y = y, x = x, z = mdiv.factor(judge), w = effects, cluster = cluster }))
      local dense = assert(mdiv.fit({ y = y, x = x, z = z, w = w, cluster = cluster }))
      assert.same({ 11, 1 }, { sparse:quantity("cujive_k"), sparse:quantity("clusters_left_out") })
      agree(dense:estimate("cujive"), sparse:estimate("cujive"), 1e-8)
      agree(dense:se("cujive"), sparse:se("cujive"), 1e-8)
      agree(dense:estimate("cjive"), sparse:estimate("cjive"), 1e-8)
      agree(dense.effective_f, sparse.effective_f, 1e-8)
    end)
  end
end)
