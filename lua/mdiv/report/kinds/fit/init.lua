---Reports of fits: what `fit:to_table()` becomes in each family of formats.
local list = require("mdiv.list")
local record = require("mdiv.record")

local kind = {}

---@param text string
---@return string[]
local function words(text)
  local found = {}
  for word in text:gmatch("%S+") do
    found[#found + 1] = word
  end
  return found
end

local COEFFICIENT = " term inference estimate se ci_low ci_high p "

-- stylua: ignore
kind.shape = {
  "kind", "formula", "outcome", "split?", "where?", "endogenous", "n", "k", "l", "level", "weights",
  "frequency_weights?", "cluster", "clusters", "small", "first_stage_f", "effective_f",
  "jackknife_t", "regressor_f", "estimates", "tests", "sets", "recommendation", "controls?",
  "first_stage?", "reduced_form?", "diagnostics?", "outcome_mean?", "roles?", "variable_labels?",
  "headline?", "notes",
  split = { "column", "level" },
  roles = { "controls", "fixed_effects", "instruments" },
  headline = { "estimator", "inference" },
  regressor_f = { "term", "f" },
  estimates = words("estimator" .. COEFFICIENT .. "n main k? left_out?"),
  tests = { "test", "statistic", "df", "df2?", "p", "beta0?" },
  diagnostics = { "test", "term", "statistic", "df", "df2", "p", "beta0?" },
  sets = { "method", "level", "intervals", "main" },
  recommendation = { "estimator", "inference", "set", "reason", "declined?", "efficient?",
    efficient = { "estimator", "inference", "narrower" } },
  controls = words("estimator" .. COEFFICIENT .. "n?"),
  first_stage = words("response" .. COEFFICIENT),
  reduced_form = words("response" .. COEFFICIENT),
  notes = { "code", "message", "severity" },
}

local PARTS = words("estimates coefficients controls first_stage reduced_form")

---A fit's coefficients, and with the diagnostics its tests and sets, each with its `part`.
---@param fit table
---@return table[] rows
---@return string[] columns that only these rows have
local function rows_of(fit)
  local rows = {}
  for _, part in ipairs(PARTS) do
    for _, row in ipairs(fit[part] or {}) do
      local estimator = part == "coefficients" and "ols" or nil
      rows[#rows + 1] = record.merge({ part = part, estimator = estimator }, row)
    end
  end
  if not fit.diagnostics then
    return rows, {}
  end
  local diagnostics = require("mdiv.report.kinds.fit.diagnostics")
  return list.append(rows, diagnostics.records(fit)), diagnostics.COLUMNS
end

---One record for each coefficient. `part` is the field of the fit that holds it.
---@param fits table[] regressions may be among them
---@return string[] header
---@return table[] records
function kind.records(fits)
  local header =
    words("estimator" .. COEFFICIENT .. "n k l first_stage_f level part response model formula")
  local records = {}
  for model, fit in ipairs(fits) do
    local rows, columns = rows_of(fit)
    local own = { model = model, response = fit.outcome }
    if fit.split then
      own.split, own.subsample = fit.split.column, fit.split.level
      columns = list.join({ "split", "subsample" }, columns)
    end
    header = list.distinct(list.join(header, columns))
    for _, row in ipairs(rows) do
      records[#records + 1] = record.merge(fit, own, row)
    end
  end
  return header, records
end

---@param fits table[] one; several go in a journal's table
---@param options mdiv.ReportOptions
---@param sources table[] the fits themselves, where the caller had them
---@return mdiv.Document
function kind.document(fits, options, sources)
  return require("mdiv.report.kinds.fit.single")(fits[1], options, sources[1])
end

return kind
