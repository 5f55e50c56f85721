---The report of a search.
local ascii = require("mdiv.ascii")
local digits = require("mdiv.report.digits")
local glossary = require("mdiv.report.glossary")
local list = require("mdiv.list")
local search_curve = require("mdiv.report.kinds.search_curve")
local search_lasso = require("mdiv.report.kinds.search_lasso")
local workflow = require("mdiv.report.kinds.workflow")

local kind = {}

-- stylua: ignore start
local SPECIFICATION = {
  "formula", "n", "k", "l", "estimate", "se", "ci_low", "ci_high", "p", "first_stage_f", "overid_p",
  "mse", "chosen", "best", "outcome", "instruments", "controls", "subsample", "error",
}

kind.shape = {
  "kind", "formula", "estimator", "inference", "term", "level", "weights", "frequency_weights?",
  "cluster", "specifications", "best", "recommendation?", "lasso?", "notes",
  recommendation = workflow.recommendation_shape,
  lasso = search_lasso.shape,
  specifications = SPECIFICATION,
  notes = workflow.notes_shape,
}
-- stylua: ignore end

---@param results table[]
---@return string[] header
---@return table[] records
function kind.records(results)
  if results[1].lasso then
    return search_lasso.records(results)
  end
  local header, records = workflow.records(results, function(result)
    return result.specifications
  end, SPECIFICATION, { "estimator", "inference", "term", "level", "weights", "cluster" })
  for _, record in ipairs(records) do
    record.controls = table.concat(record.controls, " + ")
  end
  return header, records
end

---What each row's group of candidates has in common, where groups differ.
---@param all mdiv.Specification[] the last has all that varies
---@return string[]
local function headings_of(all)
  local last, sizes, headings = all[#all], {}, {}
  for _, row in ipairs(all) do
    if row.subsample and row.n then
      sizes[row.subsample] = (" (n = %s)"):format(digits.count(row.n))
    end
  end
  for i, row in ipairs(all) do
    local words, subsample = {}, row.subsample
    if last.outcome ~= all[1].outcome then
      words[#words + 1] = "outcome " .. row.outcome
    end
    if #last.controls > 0 then
      local added = #row.controls > 0 and table.concat(row.controls, " + ")
      words[#words + 1] = "with " .. (added or "no added controls")
    end
    if last.subsample then
      words[#words + 1] = subsample and "where " .. subsample .. (sizes[subsample] or "")
        or "all rows"
    end
    headings[i] = ascii.capitalise(table.concat(words, "; "))
  end
  return headings
end

---The criterion has a large constant in it, so only its differences can be read.
---@param row mdiv.Specification
---@param least number?
---@return string
local function extra_mse(row, least)
  if not (row.mse and least) then
    return digits.UNDEFINED
  end
  local extra = row.mse - least
  return extra >= 0.01 and extra < 1000 and digits.fixed(extra, 3) or digits.scientific(extra, 2)
end

---@param result table
---@param show table<string, mdiv.Show> by outcome
---@return table block
local function specifications_table(result, show)
  local all, rows, least = result.specifications, {}, {}
  local headings, has_criterion = headings_of(all), #list.where(all, "chosen", true) > 0
  for i, row in ipairs(all) do
    least[headings[i]] = row.chosen and row.mse or least[headings[i]]
  end
  for i, row in ipairs(all) do
    local value, own = show[row.outcome], headings[i]
    rows[i] = {
      ("%d%s"):format(i, row.chosen and "*" or ""),
      digits.count(row.k),
      value(row.estimate),
      value(row.se),
      digits.interval(value, row.ci_low, row.ci_high),
      digits.statistic(row.first_stage_f),
      strong = row.best,
    }
    list.append(rows[i], { not result.cluster and digits.p(row.overid_p) or nil })
    list.append(rows[i], { has_criterion and extra_mse(row, least[own]) or nil })
    rows[i].group = own ~= (headings[i - 1] or "") and own or nil
  end
  local interval = digits.percent(result.level) .. " interval"
  local numbers = { "k", "Estimate", "Std. error", interval, "F" }
  local caption = "F ignores the clusters."
  if not result.cluster then
    numbers[#numbers + 1], caption = "Overid. p", "Overid.: the modified Cragg-Donald test."
  end
  if has_criterion then
    numbers[#numbers + 1] = "+MSE"
    caption = "* The least approximate mean squared error (Donald and Newey) among the models with"
      .. " the same controls; +MSE is a model's excess over that. "
      .. caption
  end
  return { columns = workflow.columns({ "No." }, numbers), rows = rows, caption = caption }
end

---@param result table
---@return table block which models have each set of instruments
local function instruments_key(result)
  local place, items = {}, {}
  for i, row in ipairs(result.specifications) do
    place[row] = i
  end
  for i, alike in ipairs(list.group(result.specifications, "instruments")) do
    local numbers = {}
    for j = 1, math.min(#alike, 4) do
      numbers[j] = place[alike[j]]
    end
    items[i] = { table.concat(numbers, ", ") .. (#alike > 4 and ", ..." or ""), alike.key }
  end
  return { title = "The instruments of each model", items = items }
end

---@param result table
---@param show table<string, mdiv.Show>
---@return string
local function choice_text(result, show)
  local best = list.where(result.specifications, "best", true)[1]
  local value, low, high = show[best.outcome], math.huge, -math.huge
  for _, row in ipairs(list.where(result.specifications, "outcome", best.outcome)) do
    low, high = math.min(low, row.estimate or low), math.max(high, row.estimate or high)
  end
  local text = best.formula
    .. ". It has all the controls, and the instruments that the criterion"
    .. " chooses for them."
  if low == high then
    return text
  end
  local range = " Over the search %s runs from %s to %s; say so, since no interval accounts for"
    .. " the search."
  return text .. range:format(glossary.estimator(result.estimator), value(low), value(high))
end

---@param result table
---@return string[][]
local function facts(result)
  local n
  for _, row in ipairs(list.where(result.specifications, "subsample", nil)) do
    n = n or row.n
  end
  return {
    { "Observations (n)", n and digits.count(n) },
    { "Specifications", digits.count(#result.specifications) },
    { "Estimator", glossary.method(result) },
    { "Clustered by", result.cluster },
    { "Weights", result.weights },
    { "Frequency weights", result.frequency_weights },
  }
end

---@param results table[]
---@param options mdiv.ReportOptions
---@return mdiv.Document
function kind.document(results, options)
  local result, show, reasons = workflow.only_result(results, options), {}, {}
  if result.lasso then
    return search_lasso.document(result, options)
  end
  for _, rows in ipairs(list.group(result.specifications, "outcome")) do
    show[rows.key] = digits.for_estimates(rows, options.digits)
  end
  for i, row in ipairs(result.specifications) do
    reasons[#reasons + 1] = row.error and ("Model %d: %s."):format(i, row.error)
  end
  local title = "Specification search for the effect of " .. result.term
  local page = workflow.start_page(title, result, facts(result), options)
  page:table(specifications_table(result, show))
  page:terms(instruments_key(result))
  if options.compact then
    return page
  elseif result.best then
    page:paragraph({ title = "The chosen model", text = choice_text(result, show) })
  end
  if result.recommendation then
    local outcome = list.where(result.specifications, "best", true)[1].outcome
    local formats = { [result.term] = show[outcome] }
    workflow.add_recommendation(page, result.recommendation, { result.term }, formats)
  end
  page:notes(result.notes, "warning")
  search_curve.add(page, result)
  page:list({ title = "Models with no estimate or no interval", items = reasons })
  page:notes(result.notes, "note")
  return page
end

return kind
