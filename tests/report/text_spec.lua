local digits = require("mdiv.report.digits")
local report = require("mdiv.report")
local sample = require("support.sample_fit")
local unicode = require("mdiv.unicode")

local function flowed(subject, options)
  return (report(subject, options):gsub("%s+", " "))
end

local function holds(text, ...)
  for _, piece in ipairs({ ... }) do
    assert.matches(piece, text, 1, true)
  end
end

describe("the text of one fit", function()
  local EXPLAIN = { explain = true }

  it("has the sizes, the main rows, the advice and the notes about the sample", function()
    local text = flowed(sample())
    holds(text, "Effect of x on y", "(n) 329,509", "(k) 180", "(l) 60", "First-stage F 2.58")
    holds(text, "> LIML md 0.3333 0.1250 [0.0833, 0.5833] 0.031", "MBTSLS umd -0.2500 n/a n/a n/a")
    holds(text, "LIML (md): 0.3333, with the 95% interval", "The instruments are many.")
    holds(text, "- 3 rows were dropped", "--explain")
    for _, left_out in ipairs({ "conventional", "Cragg", "CLR", "Assumes" }) do
      assert.no_matches(left_out, text)
    end
  end)

  it("explains with the test, the sets and what each method assumes", function()
    local text = flowed(sample(), EXPLAIN)
    holds(text, "Modified Cragg-Donald 161.46 179 0.821", "CLR [0.1000, 0.6000]")
    holds(text, "LIML (md) Allows many instruments and many controls. Assumes homoskedasticity")
    holds(text, "LIML: limited-information maximum likelihood", "CLR assumes homoskedasticity")
    assert.no_matches("Sargan", text)
  end)

  it("shows every test beside a full list of estimates", function()
    local fit = sample()
    fit.estimates[2].main = true
    holds(flowed(fit, EXPLAIN), "TSLS conventional", "Sargan 160.50")
  end)

  it("leads with clustered errors and marks the rest", function()
    local fit = sample({ with = { cluster = "court", clusters = 40 } })
    fit.estimates[2].inference, fit.estimates[2].main = "cluster", true
    assert.matches("Clustered by court: TSLS cluster .* Ignoring the clusters: OLS", flowed(fit))
    holds(flowed({ fit, sample() }), "not clustered for LIML in (1)")
  end)

  it("prints sets honestly", function()
    local inf = math.huge
    for expected, intervals in pairs({
      ["LR empty .* An empty set means"] = {},
      ["LR the whole line .* cannot bound"] = { { -inf, inf } },
      ["LR %(%-inf, %-1.0000%] and %[2.0000, inf%) .* cannot bound"] = { { -inf, -1 }, { 2, inf } },
    }) do
      local sets = { { method = "clr", level = 0.95, intervals = intervals } }
      assert.matches(expected, flowed(sample({ with = { sets = sets } }), EXPLAIN))
    end
  end)

  it("says how to see a recommended estimate that was not asked for", function()
    local advice = { estimator = "ujive", inference = "hte", reason = "Robust." }
    holds(flowed(sample({ with = { recommendation = advice } })), "add ujive:hte to the estimators")
  end)

  it("marks a recommended set, and no estimate", function()
    local fit = sample({ with = { recommendation = { set = "clr", reason = "Weak." } } })
    holds(flowed(fit), "The 95% set [0.1000, 0.6000] (CLR). Weak.")
    holds(flowed(fit, EXPLAIN), "> CLR")
    assert.no_matches("> LIML", flowed(fit))
  end)
end)

describe("fits side by side", function()
  it("have a column each, and say whose a note is", function()
    local text = flowed({ sample(), sample({ scale = 10, with = { notes = {} } }) })
    holds(text, "LIML 0.333 3.333 (0.125) (1.250)", "(1): 3 rows were dropped")
  end)

  it("take labels, a title and digits, and can be the table alone", function()
    local options = { labels = { "Men", "Women" }, title = "Table 2", digits = 2, compact = true }
    local text = flowed({ sample(), sample() }, options)
    holds(text, "Table 2", "Men Women", "LIML 0.33 0.33")
    assert.no_matches("dropped", text)
  end)
end)

describe("the width of the text", function()
  it("is at most 80 columns whatever the names, magnitudes and number of fits", function()
    for _, name in ipairs({ "x", ("long_"):rep(60), ("two words "):rep(20), ("教育"):rep(50), "" }) do
      for _, scale in ipairs({ 1, 1e-300, 1e-6, 1e7, 1e11, 1e300 }) do
        local with = { cluster = name, clusters = 12, weights = name, first_stage_f = scale }
        local fit = sample({ name = name, scale = scale, with = with })
        fit.controls = fit.estimates
        for _, subject in ipairs({ fit, { fit, fit, fit, fit, fit, fit, fit } }) do
          local widest = 0
          for line in report(subject):gmatch("[^\n]+") do
            widest = math.max(widest, unicode.width(line))
          end
          assert.is_true(widest <= 80, name .. scale)
        end
      end
    end
  end)
end)

describe("digits", function()
  it("follow the standard errors, and turn scientific at extremes", function()
    for expected, case in pairs({
      ["0.0929"] = { 0.092876, 0.0202 },
      ["12346"] = { 12345.6, 250 },
      ["-1.235e-9"] = { -1.23456e-9, 1e-10 },
      ["1.235e15"] = { 1.23456e15, 1e14 },
      ["0.00"] = { -0.0001, 5 },
    }) do
      assert.equal(expected, digits.for_estimates({ { se = case[2] } })(case[1]))
    end
  end)

  it("group thousands, and never show a p-value as zero", function()
    assert.same(
      { "100", "1,000", "10,000,000" },
      { digits.count(100), digits.count(1e3), digits.count(1e7) }
    )
    assert.same({ "<0.001", "n/a", "n/a" }, { digits.p(1e-9), digits.p(nil), digits.p(0 / 0) })
    assert.equal("99.9%", digits.percent(0.999))
  end)
end)
