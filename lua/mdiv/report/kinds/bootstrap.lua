---The report of a bootstrap.
local ascii = require("mdiv.ascii")
local digits = require("mdiv.report.digits")
local glossary = require("mdiv.report.glossary")
local list = require("mdiv.list")
local workflow = require("mdiv.report.kinds.workflow")

local kind = {}

-- stylua: ignore
kind.shape = {
  "kind", "formula", "outcome", "n", "k", "l", "weights", "cluster", "clusters", "method",
  "estimator", "inference", "interval", "level", "seed", "reps", "failed", "term", "estimate", "se",
  "ci_low", "ci_high", "p", "terms", "recommendation", "failures", "notes",
  recommendation = workflow.recommendation_shape,
  terms = {
    "term", "estimate", "se", "spread", "ci_low", "ci_high", "p", "sample_se", "center",
    "median_bias", "intervals", "draws",
    intervals = { "interval", "ci_low", "ci_high" },
  },
  failures = { "reason", "count" },
  notes = workflow.notes_shape,
}

local INTERVALS = { symmetric_t = "Symmetric t", basic = "Basic", percentile = "Percentile" }

local METHODS = {
  residual = "The residual bootstrap keeps the instruments and controls, redraws the errors, and"
    .. " takes the noise out of the first stage. It holds with many instruments, and assumes"
    .. " homoskedasticity and a constant effect.",
  wild = "The wild bootstrap keeps the instruments and controls, and gives the errors of each row,"
    .. " or cluster, a random sign.",
  pairs = "The pairs bootstrap draws whole rows, with replacement.",
  cluster = "The cluster bootstrap draws whole clusters, with replacement.",
}

---One record for each term, with the interval to report.
---@param results table[]
---@return string[] header
---@return table[] records
function kind.records(results)
  -- stylua: ignore
  return workflow.records(
    results,
    function(result) return result.terms end,
    { "term", "estimate", "se", "ci_low", "ci_high", "p", "spread", "median_bias" },
    { "reps", "failed", "seed", "method", "estimator", "inference", "interval", "level", "n", "k",
      "l", "weights", "cluster", "formula" }
  )
end

---@param term mdiv.BootstrapTerm
---@param options mdiv.ReportOptions
---@return mdiv.Show
local function show_for(term, options)
  return digits.for_estimates({ { estimate = term.estimate, se = term.spread } }, options.digits)
end

---@param result table
---@param term mdiv.BootstrapTerm
---@param show mdiv.Show
---@return string
local function caption_of(result, term, show)
  local draws = "The error is the draws' standard deviation; by their quartiles it is %s. Their"
    .. " median bias is %s."
  local caption = draws:format(show(term.spread), show(term.median_bias))
  if result.inference and term.sample_se then
    local errors = " Each t uses the %s error, which is %s in the sample."
    return caption .. errors:format(result.inference, show(term.sample_se))
  end
  return caption
end

---@param result table
---@param term mdiv.BootstrapTerm
---@param options mdiv.ReportOptions
---@return table block
local function term_table(result, term, options)
  local show, rows = show_for(term, options), {}
  for i, interval in ipairs(term.intervals) do
    local p = term.p and (interval.interval == "symmetric_t" and digits.p(term.p) or "")
    local ends = digits.interval(show, interval.ci_low, interval.ci_high)
    rows[i] = { INTERVALS[interval.interval], show(term.estimate), show(term.se), ends, p }
    rows[i].strong = interval.interval == result.interval and term.ci_low ~= nil
  end
  local level = digits.percent(result.level)
  local numbers = { "Estimate", "Std. error", level .. " interval", term.p and "p-value" }
  return {
    title = (#result.terms > 1 or not result.estimator) and term.term or nil,
    columns = workflow.columns({ "Interval" }, numbers),
    rows = rows,
    caption = not options.compact and caption_of(result, term, show) or nil,
  }
end

---@param result table
---@param options mdiv.ReportOptions
---@return string
local function findings(result, options)
  local sentences = {}
  for i, term in ipairs(result.terms) do
    local show, interval = show_for(term, options), "no bootstrap interval"
    if term.ci_low then
      interval = ("the %s %s interval %s"):format(
        digits.percent(result.level),
        ascii.lower(INTERVALS[result.interval]),
        digits.interval(show, term.ci_low, term.ci_high)
      )
    end
    local name = #result.terms > 1 and term.term .. ": " or ""
    sentences[i] = ("%s%s, with %s."):format(name, show(term.estimate), interval)
  end
  return table.concat(sentences, " ") .. " " .. METHODS[result.method]
end

---A fit has no advice on a statistic, and a shard of the first release holds none.
---@param page mdiv.Document
---@param result table
---@param options mdiv.ReportOptions
local function add_advice(page, result, options)
  local own = findings(result, options)
  if not result.estimator then
    return page:paragraph({ title = "What to report", text = own, tone = "advice" })
  end
  page:paragraph({ title = "What the bootstrap gives", text = own })
  local terms, show = {}, {}
  for j, term in ipairs(result.terms) do
    terms[j], show[term.term] = term.term, show_for(term, options)
  end
  if result.recommendation then
    workflow.add_recommendation(page, result.recommendation, terms, show)
  end
end

---@param page mdiv.Document
---@param result table
local function add_figures(page, result)
  for i, term in ipairs(result.terms) do
    local title = "Bootstrap distribution" .. (#result.terms > 1 and " of " .. term.term or "")
    local shift = term.estimate - term.center
    page:figure({
      name = #result.terms > 1 and "bootstrap-" .. i or "bootstrap",
      title = title,
      caption = "The draws, with the sample's estimate and its interval."
        .. (
          shift ~= 0 and " They are moved by this estimate less LIML, which is their truth." or ""
        ),
      draw = function()
        local values = {}
        for at, value in ipairs(term.draws) do
          values[at] = value + shift
        end
        return require("mdiv.report.plot.histogram").draw({
          title = title,
          label = result.estimator and "Effect of " .. term.term or term.term,
          values = values,
          estimate = term.estimate,
          interval = term.ci_low and { term.ci_low, term.ci_high },
          interval_label = digits.percent(result.level) .. " interval",
        })
      end,
    })
  end
end

---@param result table
---@return string
local function title_of(result)
  local subject = result.estimator and glossary.estimator(result.estimator) or "a statistic"
  return ("%s bootstrap of %s"):format(ascii.capitalise(result.method), subject)
end

---@param results table[]
---@param options mdiv.ReportOptions
---@return mdiv.Document
function kind.document(results, options)
  local result = workflow.only_result(results, options)
  local facts = list.join(workflow.sizes(result), {
    { "Failed", digits.count(result.failed) },
    { "Clusters", result.clusters and digits.count(result.clusters) },
    { "Weights", result.weights },
  })
  local page = workflow.start_page(title_of(result), result, facts, options)
  for _, term in ipairs(result.terms) do
    page:table(term_table(result, term, options))
  end
  if options.compact then
    return page
  end
  add_advice(page, result, options)
  page:notes(result.notes, "warning")
  add_figures(page, result)
  local lines = {}
  for i, entry in ipairs(result.failures) do
    lines[i] = ("In %s: %s."):format(digits.count(entry.count), entry.reason)
  end
  workflow.add_failures(page, lines)
  page:notes(result.notes, "note")
  return page
end

return kind
