local axis = require("mdiv.report.plot.axis")
local bins = require("mdiv.report.plot.bins")
local chart = require("mdiv.report.plot.chart")
local list = require("mdiv.list")
local mdiv = require("mdiv")
local pdf = require("mdiv.report.plot.pdf")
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
    local lines = list.where(plot:picture().shapes, "color", "red")
    assert.same({ plot:place(0, 0) }, { lines[1].x1, lines[1].y1 })
    assert.same({ plot:place(0.5, 1) }, { lines[1].x2, lines[1].y2 })
    assert.same({}, list.where(plot:picture().shapes, "color", "blue"))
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

describe("a PDF", function()
  local function labelled(label)
    local unit = { low = 0, high = 1, ticks = {}, label = label }
    local plot = chart.new({ title = "", x = unit, y = axis.rows({}), height = 100 })
    plot:point(0.5, 0.5, { opacity = 0.4 })
    return pdf.render(plot:picture())
  end

  it("gives the true place of each object, and the true length of its drawing", function()
    local file, count = labelled("x"), 0
    assert.matches("^xref", file:sub(tonumber(file:match("startxref\n(%d+)\n%%%%EOF\n$")) + 1))
    for place in file:gmatch("(%d+) 00000 n \n") do
      count = count + 1
      assert.matches("^" .. count .. " 0 obj", file:sub(tonumber(place) + 1))
    end
    assert.equal(5, count)
    local length, stream = file:match("/Length (%d+) >>\nstream\n(.*)\nendstream")
    assert.equal(#stream, tonumber(length))
    assert.matches("/O1 << /ca 0.40 ", file, 1, true)
  end)

  it("keeps text as text, with accents, and names the characters that its font lacks", function()
    local file, lacking = labelled(")\\łéłж")
    assert.matches("<295C8081803F> Tj", file, 1, true)
    assert.matches("/Differences [128 /lslash /eacute]", file, 1, true)
    assert.equal("ж", lacking)
  end)

  it("is saved in place of the SVG on request", function()
    local folder <close> = scratch()
    local plots = assert(report.plots(sample(), { folder = folder:path("plots"), format = "pdf" }))
    assert.same({ "plots/estimates.pdf" }, folder:files())
    assert.equal(plots[1].pdf, folder:read("plots/estimates.pdf"))
  end)
end)

describe("a specification curve", function()
  local data = assert(mdiv.read("examples/judges.csv"))

  ---Its caption, and the text of its labels with no spaces or breaks.
  local function curve(options)
    local search = assert(mdiv.search("y ~ 1 | court | x ~ judge", data, options))
    local page, labels = assert(report(search, { format = "html" })), ""
    for text in page:gmatch("<text [^>]*>(.-)</text>") do
      labels = labels .. text:gsub(" ", "")
    end
    return page:match("<figcaption>(.-)</figcaption>"), labels
  end

  it("has whole labels, however long or many", function()
    local sets = { "judge:I(age^2) + judge:I(age^3) + judge:log(age) + judge:sqrt(age)" }
    for i = 1, 42 do
      sets[i + 1] = ("I(age + %d)"):format(i)
    end
    local _, labels = curve({ instruments = sets })
    for _, set in ipairs(sets) do
      assert.matches("Z:" .. set:gsub(" ", ""), labels, 1, true)
    end
  end)

  it("speaks only of what varies, and of a best model only if there is one", function()
    local caption, labels = curve({ subsamples = "age > 30", estimator = "ols" })
    assert.matches("each one&#39;s rows%.$", caption)
    assert.no_matches("blue", caption)
    assert.matches("Rows:allRows:age&gt;30", labels, 1, true)
    caption = curve({ instruments = "court", controls = "age" })
    assert.matches("blue.*instruments %(Z%) and added controls %(W%).*2 models with no", caption)
  end)
end)
