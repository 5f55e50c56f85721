---What the reports of a search, a bootstrap and a simulation have in common.
local check = require("mdiv.check")
local digits = require("mdiv.report.digits")
local document = require("mdiv.report.document")
local fit_advice = require("mdiv.report.kinds.fit.advice")
local list = require("mdiv.list")
local record = require("mdiv.record")
local note = require("mdiv.note")

local workflow = {}

local REASONS_SHOWN = 8

workflow.notes_shape = { "code", "message", "severity" }

-- stylua: ignore
workflow.recommendation_shape = {
  "estimator", "inference", "set", "reason", "level", "estimates", "intervals",
  estimates = { "term", "estimate", "se", "ci_low", "ci_high", "p" },
}

---Adds what to report, in the words of a fit's own report.
---@param page mdiv.Document
---@param advised mdiv.Advised
---@param terms string[] the endogenous regressors
---@param show table<string, mdiv.Show> by term
function workflow.add_recommendation(page, advised, terms, show)
  local fit =
    { recommendation = advised, level = advised.level, endogenous = terms, estimates = {} }
  for j, row in ipairs(advised.estimates) do
    fit.estimates[j] =
      record.merge(row, { estimator = advised.estimator, inference = advised.inference })
  end
  fit.sets = { advised.set and { method = advised.set, intervals = advised.intervals } }
  page:paragraph({ title = "What to report", text = fit_advice(fit, show), tone = "advice" })
end

---A document is of one result; CSV and JSON hold any number.
---@param results table[]
---@param options mdiv.ReportOptions
---@return table
function workflow.only_result(results, options)
  if #results > 1 or options.labels then
    check.fail(
      "%s has a report of its own, so it takes no list or labels",
      note.with_article(results[1].kind)
    )
  end
  return results[1]
end

---A page that opens with its title, formula and facts, unless it is to be compact.
---@param title string
---@param result { formula: string? }
---@param facts { [1]: string, [2]: string? }[] those with no value are left out
---@param options mdiv.ReportOptions
---@return mdiv.Document
function workflow.start_page(title, result, facts, options)
  if options.compact then
    return document.new()
  end
  local page, known = document.new(title, result.formula), {}
  for _, fact in ipairs(facts) do
    if fact[2] then
      known[#known + 1] = fact
    end
  end
  page:facts(known)
  return page
end

---CSV's header and records: the fields of each row, and then those of its result.
---@param results table[]
---@param rows_of fun(result: table): table[]
---@param own string[]
---@param shared string[]
---@return string[] header
---@return table[] records
function workflow.records(results, rows_of, own, shared)
  local header, records = list.join(own, shared), {}
  for _, result in ipairs(results) do
    for _, row in ipairs(rows_of(result)) do
      local line = {}
      for i, name in ipairs(header) do
        line[name] = (i <= #own and row or result)[name]
      end
      records[#records + 1] = line
    end
  end
  return header, records
end

---@param left string[] headings of the columns of words, which come first
---@param right string[] those of the columns of numbers
---@return mdiv.TableColumn[]
function workflow.columns(left, right)
  local columns = {}
  for i, heading in ipairs(left) do
    columns[i] = { heading = heading }
  end
  for _, heading in ipairs(right) do
    columns[#columns + 1] = { heading = heading, align = "right" }
  end
  return columns
end

---The facts that every study of replicates has.
---@param study table
---@return string[][]
function workflow.sizes(study)
  return {
    { "Observations (n)", digits.count(study.n) },
    { "Instruments (k)", digits.count(study.k) },
    { "Controls (l)", digits.count(study.l) },
    { "Replicates", digits.count(study.reps) },
    { "Seed", ("%d"):format(study.seed) },
  }
end

---@param page mdiv.Document
---@param lines string[] one for each reason
function workflow.add_failures(page, lines)
  local items = table.move(lines, 1, math.min(#lines, REASONS_SHOWN), 1, {})
  if #lines > REASONS_SHOWN then
    items[#items + 1] = ("And %d more, which the JSON format lists."):format(#lines - REASONS_SHOWN)
  end
  page:list({ title = "Why replicates failed", items = items })
end

return workflow
