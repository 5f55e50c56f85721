---The paragraph that says what to report, with its numbers.
local digits = require("mdiv.report.digits")
local glossary = require("mdiv.report.glossary")
local list = require("mdiv.list")

---@param fit table
---@param pair { estimator: string?, inference: string? } without an inference, any will do
---@return table[] rows one for each term, if the table has them
local function rows_of(fit, pair)
  local rows = list.where(fit.estimates, "estimator", pair.estimator)
  return list.where(rows, "inference", pair.inference or (rows[1] or {}).inference)
end

---@param fit table
---@param show table<string, mdiv.Show>
---@return string
local function with_set(fit, show)
  local advice, value = fit.recommendation, show[fit.endogenous[1]]
  local set, row = list.where(fit.sets, "method", advice.set)[1], rows_of(fit, advice)[1]
  local lead = row
    and row.estimate
    and ("%s: %s, with the"):format(glossary.estimator(row.estimator), value(row.estimate))
  local meaning = glossary.meaning_of_set(set.intervals)
  return ("%s %s set %s (%s).%s"):format(
    lead or "The",
    digits.percent(fit.level),
    digits.set(value, set.intervals):gsub("^the whole line", "(-inf, inf)"),
    glossary.test(advice.set),
    meaning and " " .. meaning or ""
  )
end

---@param fit table
---@param show table<string, mdiv.Show>
---@return string
local function with_error(fit, show)
  local advice, sentences = fit.recommendation, {}
  for i, row in ipairs(rows_of(fit, advice)) do
    sentences[i] = ("%s%s: %s, with the %s interval %s."):format(
      glossary.method(row),
      #fit.endogenous > 1 and " for " .. row.term or "",
      show[row.term](row.estimate),
      digits.percent(fit.level),
      digits.interval(show[row.term], row.ci_low, row.ci_high)
    )
  end
  local absent = "%s, which is not above; add %s:%s to the estimators."
  return sentences[1] and table.concat(sentences, " ")
    or absent:format(glossary.method(advice), advice.estimator, advice.inference)
end

---@param efficient mdiv.EfficientAnswer
---@return string
local function gain(efficient)
  local percent = math.floor(100 * efficient.narrower + 0.5)
  local text = "If the variances are equal and the effect is constant, %s is efficient: here %s."
  local size = percent > 0 and ("%d%% narrower"):format(percent) or "no narrower"
  return text:format(glossary.method(efficient), size)
end

---@param fit table
---@param show table<string, mdiv.Show>
---@return string
return function(fit, show)
  local advice, sentences = fit.recommendation, {}
  sentences[1] = advice.set and with_set(fit, show) or advice.estimator and with_error(fit, show)
  sentences[#sentences + 1] = advice.reason
  sentences[#sentences + 1] = advice.efficient and gain(advice.efficient)
  return table.concat(sentences, " ")
end
