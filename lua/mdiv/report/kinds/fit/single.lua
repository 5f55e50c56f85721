---The full report of one fit.
local digits = require("mdiv.report.digits")
local document = require("mdiv.report.document")
local figures = require("mdiv.report.kinds.fit.figures")
local glossary = require("mdiv.report.glossary")
local list = require("mdiv.list")
local parts = require("mdiv.report.kinds.fit.parts")

---@param fit table
---@return string[][]
local function facts(fit)
  local items = {
    { "Observations (n)", digits.count(fit.n) },
    { "Instruments (k)", digits.count(fit.k) },
    { "Controls (l)", digits.count(fit.l) },
  }
  local function add(label, value, show)
    items[#items + 1] = value and { label, show(value) } or nil
  end
  add("Clusters", fit.clusters, digits.count)
  add("Weights", fit.weights, tostring)
  if #fit.endogenous == 1 then
    items[#items + 1] = { "First-stage F", digits.statistic(fit.first_stage_f) }
  else
    items[#items + 1] = { "Rank statistic (F)", digits.statistic(fit.first_stage_f) }
    for _, regressor in ipairs(fit.regressor_f) do
      add("F for " .. regressor.term, regressor.f, digits.statistic)
    end
  end
  add("Effective F", fit.effective_f, digits.statistic)
  add("Errors", fit.small and "small-sample", tostring)
  return items
end

---@param fit table
---@param row table
---@return string?
local function cluster_heading(fit, row)
  if fit.clusters and row.inference == "cluster" then
    return fit.cluster and "Clustered by " .. fit.cluster or "Clustered"
  end
  return fit.clusters and "These ignore the clusters"
end

---@param fit table
---@param estimates { key: string, [integer]: table } the main rows of one term
---@param show mdiv.Show
---@return table block
local function estimates_table(fit, estimates, show)
  local rows, heading = {}, nil
  for i, row in ipairs(estimates) do
    rows[i] = parts.estimate_row(row, show, glossary.estimator(row.estimator), row.inference)
    rows[i].strong = parts.is_recommended(fit, row) and not fit.recommendation.set
    if cluster_heading(fit, row) ~= heading then
      heading = cluster_heading(fit, row)
      rows[i].group = heading
    end
  end
  return {
    title = #fit.endogenous > 1 and "Effect of " .. estimates.key or nil,
    columns = parts.estimate_columns(fit.level, "Estimator", "Inference"),
    rows = rows,
  }
end

---The modified Cragg-Donald test, and the others beside a full list of estimates.
---@param fit table
---@return table block
local function tests_table(fit)
  local rows, in_full = {}, #list.where(fit.estimates, "main", true) == #fit.estimates
  local modified = list.where(fit.tests, "test", "modified_cd")[1]
  for _, test in ipairs(fit.tests) do
    local has_set = test.test == "anderson_rubin" or test.test == "clr"
    if not has_set and (test == modified or in_full or not (modified and modified.p)) then
      local name, statistic = glossary.test(test.test), digits.statistic(test.statistic)
      rows[#rows + 1] = { name, statistic, digits.count(test.df), digits.p(test.p) }
    end
  end
  local caption = "A small p-value says that an instrument is invalid, or that the effect varies. "
    .. (#rows > 1 and "Only the modified test allows many instruments and controls. " or "")
    .. (#rows > 1 and "All assume" or "The test assumes")
    .. (fit.clusters and " homoskedasticity and no clusters." or " homoskedasticity.")
  return {
    title = "Overidentification: do the instruments agree?",
    columns = {
      { heading = "Test" },
      { heading = "Statistic", align = "right" },
      { heading = "df", align = "right" },
      { heading = "p-value", align = "right" },
    },
    rows = rows,
    caption = caption,
  }
end

---@param intervals number[][]?
---@return string? what a set that is not one bounded interval means
local function meaning_of(intervals)
  if intervals and #intervals == 0 then
    return "An empty set means that no one effect fits all the instruments."
  elseif intervals and (intervals[1][1] == -math.huge or intervals[1][2] == math.huge) then
    return "A set with no end means that the data cannot bound the effect."
  end
end

---@param fit table
---@param show mdiv.Show
---@return table block
local function sets_table(fit, show)
  local columns = {
    { heading = "Method" },
    { heading = digits.percent(fit.level) .. " confidence set", align = "right" },
  }
  local caption = "These hold however weak the instruments are. They assume homoskedasticity"
    .. (fit.clusters and ", a constant effect and no clusters." or " and a constant effect.")
    .. " CLR: conditional likelihood ratio."
  local rows, said = {}, {}
  for i, set in ipairs(fit.sets) do
    rows[i] = { glossary.test(set.method), digits.set(show, set.intervals) }
    rows[i].strong = set.method == (fit.recommendation or {}).set
    local meaning = meaning_of(set.intervals)
    if meaning and not said[meaning] then
      caption, said[meaning] = caption .. " " .. meaning, true
    end
  end
  local tested = list.where(fit.tests, "test", "anderson_rubin")[1]
  if tested and tested.beta0 then
    columns[3] = { heading = "p-value, " .. parts.hypothesis(tested), align = "right" }
    for i, set in ipairs(fit.sets) do
      rows[i][3] = digits.p((list.where(fit.tests, "test", set.method)[1] or {}).p)
    end
  end
  local title = "If the instruments are weak"
  return { title = title, columns = columns, rows = rows, caption = caption }
end

---@param fit table
---@param options mdiv.ReportOptions
---@param source table
---@return mdiv.Document
return function(fit, options, source)
  local title = ("Effect of %s on %s"):format(table.concat(fit.endogenous, ", "), fit.outcome)
  local page, show = document.new(title, fit.formula), parts.formats({ fit }, options)
  local main_rows = parts.main_rows(fit)
  page:facts(facts(fit))
  for _, estimates in ipairs(list.group(main_rows, "term")) do
    page:table(estimates_table(fit, estimates, show[estimates.key]))
  end
  if fit.recommendation then
    page:paragraph({ title = "What to report", text = parts.advice(fit, show), tone = "advice" })
  end
  page:notes(fit.notes, "warning")
  figures.add(page, { fit }, { source })
  parts.add_assumptions(page, main_rows)
  page:table(tests_table(fit))
  page:table(sets_table(fit, show[fit.endogenous[1]]))
  parts.add_coefficients(page, fit, options, "")
  page:notes(fit.notes, "note")
  return page
end
