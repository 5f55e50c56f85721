---Reports of fits: what `fit:to_table()` becomes in each family of formats.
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
  "kind", "formula", "outcome", "endogenous", "n", "k", "l", "level", "weights", "cluster",
  "clusters", "small", "first_stage_f", "effective_f", "regressor_f", "estimates", "tests", "sets",
  "recommendation", "controls?", "first_stage?", "reduced_form?", "diagnostics?", "notes",
  regressor_f = { "term", "f" },
  estimates = words("estimator" .. COEFFICIENT .. "n main"),
  tests = { "test", "statistic", "df", "df2?", "p", "beta0?" },
  diagnostics = { "test", "term", "statistic", "df", "df2", "p", "beta0?" },
  sets = { "method", "level", "intervals" },
  recommendation = { "estimator", "inference", "set", "reason" },
  controls = words("estimator" .. COEFFICIENT .. "n?"),
  first_stage = words("response" .. COEFFICIENT),
  reduced_form = words("response" .. COEFFICIENT),
  notes = { "code", "message", "severity" },
}

---One record for each coefficient. `part` is the field of the fit that holds it.
---@param fits table[]
---@return string[] header
---@return table[] records
function kind.records(fits)
  local header =
    words("estimator" .. COEFFICIENT .. "n k l first_stage_f level part response model formula")
  local records = {}
  for model, fit in ipairs(fits) do
    for _, part in ipairs({ "estimates", "controls", "first_stage", "reduced_form" }) do
      for _, row in ipairs(fit[part] or {}) do
        local record = { model = model, part = part, response = row.response or fit.outcome }
        for _, name in ipairs(header) do
          record[name] = record[name] or row[name] or fit[name]
        end
        records[#records + 1] = record
      end
    end
  end
  return header, records
end

---@param fits table[]
---@param options mdiv.ReportOptions
---@param sources table[] the fits themselves, where the caller had them
---@return mdiv.Document
function kind.document(fits, options, sources)
  if #fits == 1 and not options.compact and not options.labels then
    return require("mdiv.report.kinds.fit.single")(fits[1], options, sources[1])
  end
  return require("mdiv.report.kinds.fit.comparison")(fits, options, sources)
end

return kind
