local axis = require("mdiv.report.plot.axis")
local bins = require("mdiv.report.plot.bins")
local chart = require("mdiv.report.plot.chart")
local report = require("mdiv.report")
local sample = require("support.sample_fit")
local scratch = require("support.scratch")

describe("an axis", function()
  it("has round ticks", function()
    local texts = {}
    for i, tick in ipairs(axis.covering({ -0.11, 0.32, math.huge }).ticks) do
      texts[i] = tick.text
    end
    assert.same({ "-0.1", "0.0", "0.1", "0.2", "0.3" }, texts)
  end)

  it("has a few distinct ticks for any values", function()
    for _, values in ipairs({
      {},
      { 0 },
      { 5, 5 },
      { 1e-200, 3e-200 },
      { -1e200, 1 },
      { 1e9, 1e9 + 1e-3 },
    }) do
      local ticks = axis.covering(values).ticks
      assert.is_true(#ticks >= 2 and #ticks <= 7)
      assert.not_equal(ticks[1].text, ticks[2].text)
    end
  end)
end)

describe("a chart", function()
  it("cuts a line off at its edges without bending it", function()
    local unit = { low = 0, high = 1, ticks = {} }
    local plot = chart.new({ title = "", x = unit, y = unit, height = 100 })
    plot:line(-1, -2, 1, 2, { color = "red" })
    plot:line(0, 2, 1, 2, { color = "blue" })
    local line = plot:svg():match('<line [^>]*"red".-/>')
    local x1, x2, y1, y2 = line:match('x1="(.-)" x2="(.-)" y1="(.-)" y2="(.-)"')
    assert.same({ plot:place(0, 0) }, { tonumber(x1), tonumber(y1) })
    assert.same({ plot:place(0.5, 1) }, { tonumber(x2), tonumber(y2) })
    assert.no_matches("blue", plot:svg())
  end)
end)

describe("bins", function()
  it("keep a few distinct points, pooling those that differ by rounding", function()
    local points, binned = bins.reduce({ 1, 2, 1 + 1e-14, 1 }, { 5, 6, 5, 7 }, { 1, 2, 3, 4 })
    assert.is_false(binned)
    assert.same({ 4, 2, 4 }, { points[1].weight, points[2].weight, points[3].weight })
  end)

  it("are about equally full, and keep a line's slope", function()
    local xs, ys = {}, {}
    for i = 1, 30000 do
      xs[i] = math.exp(i * 7919 % 30000 / 5000)
      ys[i] = 3 * xs[i]
    end
    local points, binned = bins.reduce(xs, ys)
    assert.same({ true, 50 }, { binned, #points })
    for _, point in ipairs(points) do
      assert.near(600, point.weight, 60)
      assert.near(3, point.y / point.x, 1e-12)
    end
  end)
end)

describe("report.plots", function()
  it("saves each plot as a whole SVG file, with arrows for rays and only finite numbers", function()
    local rays = { { -math.huge, -1 }, { 2, math.huge } }
    local fit = sample({ with = { sets = { { method = "clr", level = 0.95, intervals = rays } } } })
    local source = {
      design = {},
      to_table = function()
        return fit
      end,
      instrumented = function()
        return { -1, 0, 1 }, { -2, 0, 2 }
      end,
    }
    local folder <close> = scratch()
    assert(report.plots(source, { folder = folder:path("plots") }))
    assert.same({ "plots/estimates.svg", "plots/reduced-form.svg" }, folder:files())
    local estimates = folder:read("plots/estimates.svg")
    assert.matches('^<svg [^>]*xmlns="http://www.w3.org/2000/svg".*</svg>\n$', estimates)
    assert.equal(2, select(2, estimates:gsub("<polygon", "")))
    assert.is_nil(estimates:find('"%-?inf') or estimates:find('"%-?nan'))
    assert.matches(">LIML 0.3333<", folder:read("plots/reduced-form.svg"))
  end)
end)
