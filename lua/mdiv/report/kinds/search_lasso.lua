---The report of a search by the lasso.
local digits = require("mdiv.report.digits")
local glossary = require("mdiv.report.glossary")
local list = require("mdiv.list")
local note = require("mdiv.note")
local workflow = require("mdiv.report.kinds.workflow")

local search_lasso = {}

-- stylua: ignore
search_lasso.shape = {
  "chosen", "candidates", "estimate", "se", "ci_low", "ci_high", "p", "effective_f", "sup_score",
  "n", "l", "clusters",
}

local SHARED = { "estimator", "inference", "term", "level", "weights", "cluster", "formula" }

---Below this effective F the usual interval is not to be trusted.
local WEAK_F = 10

local MOST_NAMED = 20

---@param results table[]
---@return string[] header
---@return table[] records
function search_lasso.records(results)
  local own = list.copy(search_lasso.shape)
  table.remove(own, list.position(own, "sup_score"))
  local header, records = workflow.records(results, function(result)
    return { result.lasso }
  end, own, SHARED)
  for _, record in ipairs(records) do
    record.chosen = table.concat(record.chosen, " + ")
  end
  return header, records
end

---@param result table
---@param show mdiv.Show
---@return table block
local function estimates_table(result, show)
  local lasso, rows = result.lasso, {}
  if lasso.estimate then
    local interval = digits.interval(show, lasso.ci_low, lasso.ci_high)
    rows[1] = { glossary.method(result), show(lasso.estimate), show(lasso.se), interval }
  end
  rows[#rows + 1] = lasso.sup_score
    and { "Sup-score set", "", "", digits.set(show, lasso.sup_score) }
  local numbers = { "Estimate", "Std. error", digits.percent(result.level) .. " interval" }
  return { columns = workflow.columns({ "" }, numbers), rows = rows }
end

---@param result table
---@param show mdiv.Show
---@return string
local function advice(result, show)
  local lasso, level = result.lasso, digits.percent(result.level)
  local set = lasso.sup_score and digits.set(show, lasso.sup_score)
  local is_weak = lasso.effective_f and lasso.effective_f < WEAK_F
  local function warns(code)
    return list.where(result.notes, "code", code)[1] ~= nil
  end
  local is_doubted = is_weak or warns("lasso_concentrated") or warns("search_ignores_clusters")
  if warns("lasso_factor") then
    return "Not the lasso. Give the same formula to 'mdiv fit', and report what that advises."
  elseif warns("lasso_conflict") then
    return "Nothing, until you know which candidates are valid."
  elseif lasso.ci_low and not is_doubted then
    local text = "%s, with the %s interval %s. It assumes that a few of the columns carry the first"
      .. " stage.%s"
    return text:format(
      show(lasso.estimate),
      level,
      digits.interval(show, lasso.ci_low, lasso.ci_high),
      set and " The sup-score set does not, and holds however weak they are." or ""
    )
  elseif not set then
    return "Nothing: these instruments give no interval that can be trusted."
  elseif set == "the whole line" then
    return ("No interval can be trusted, and the %s sup-score set is %s."):format(level, set)
  end
  local text = "%sThe %s sup-score set, %s, which holds however weak the instruments are."
  return text:format(is_weak and "The chosen columns are weak. " or "", level, set)
end

---@param result table
---@param options mdiv.ReportOptions
---@return mdiv.Document
function search_lasso.document(result, options)
  local lasso = result.lasso
  local first = lasso.sup_score and lasso.sup_score[1] or {}
  local scale = { estimate = digits.is_finite(first[1]) and first[1] or first[2] }
  local show = digits.for_estimates({ lasso.estimate and lasso or scale }, options.digits)
  local page = workflow.start_page("Lasso for the effect of " .. result.term, result, {
    { "Observations (n)", digits.count(lasso.n) },
    { "Controls (l)", digits.count(lasso.l) },
    { "Candidates", digits.count(lasso.candidates) },
    { "Effective F", lasso.effective_f and digits.statistic(lasso.effective_f) },
    { "Clusters", lasso.clusters and digits.count(lasso.clusters) },
    { "Clustered by", result.cluster },
    { "Weights", result.weights },
    { "Frequency weights", result.frequency_weights },
  }, options)
  page:table(estimates_table(result, show))
  if #lasso.chosen > 0 then
    local title = "Chosen: " .. note.counted(#lasso.chosen, "instrument")
    page:paragraph({ title = title, text = note.some_of(lasso.chosen, MOST_NAMED) })
  end
  if not options.compact then
    page:paragraph({ title = "What to report", text = advice(result, show), tone = "advice" })
    page:notes(result.notes, "warning")
    page:notes(result.notes, "note")
  end
  return page
end

return search_lasso
