---The diagnostics that the option `show` asks for: as a table, side by side, and as records.
local catalog = require("mdiv.fit.catalog")
local digits = require("mdiv.report.digits")
local list = require("mdiv.list")
local number = require("mdiv.number")

local diagnostics = {}

---Each heading, by the first diagnostic under it.
local HEADINGS = {
  kleibergen_paap_lm = "The instruments' strength",
  hansen_j = "Whether they agree",
  anderson_rubin_wald = "The effect",
}

local STRONG_F_TILDE = 4.14

---What a diagnostic says of a fit, where a p-value does not explain it.
---@type table<string, fun(row: mdiv.Diagnostic, fit: table): string?>
local READINGS = {}

function READINGS.effective_f_critical(row, fit)
  local verdict = (fit.effective_f or 0) > row.statistic
      and "above its critical value, so TSLS has under 10% of the worst bias"
    or "below its critical value, so TSLS may be biased"
  return fit.effective_f
    and ("The effective F, %s, is %s."):format(digits.statistic(fit.effective_f), verdict)
end

function READINGS.f_tilde(row, fit)
  local text = row.statistic > STRONG_F_TILDE and "above %s, which is strong for the jackknife."
    or "below %s, which is weak even for the jackknife."
  return not fit.clusters and "F-tilde is " .. text:format(number.text(STRONG_F_TILDE)) or nil
end

function READINGS.endogeneity()
  return "A small p-value for endogeneity says that OLS and IV differ."
end

---@param row mdiv.Diagnostic
---@param fit table
---@return string
function diagnostics.label(row, fit)
  local detail = #fit.endogenous > 1 and row.term and ", " .. row.term
    or row.beta0 and ", effect = " .. number.text(row.beta0)
  return catalog.diagnostic[row.test].label .. (detail or "")
end

---Says what the diagnostics allow for, and names those that do not.
---@param fit table
---@return string
function diagnostics.robustness(fit)
  local others = {}
  for _, same in ipairs(list.group(fit.diagnostics, "test")) do
    local method = catalog.diagnostic[same.key]
    local differs = method.assumes[fit.clusters and "no_clusters" or "homoskedasticity"]
    others[#others + 1] = differs and method.label
  end
  return ("The diagnostics allow for %s%s."):format(
    fit.clusters and "the clusters" or "heteroskedasticity",
    #others > 0 and ", except " .. table.concat(others, ", ") or ""
  )
end

---@param document mdiv.Document
---@param fit table
---@param lead string what the title starts with
function diagnostics.add(document, fit, lead)
  local rows, sentences = {}, { diagnostics.robustness(fit) }
  for i, row in ipairs(fit.diagnostics) do
    local df = row.df and digits.count(row.df) or ""
    rows[i] = {
      diagnostics.label(row, fit),
      digits.statistic(row.statistic),
      row.df2 and ("(%s; %s)"):format(df, digits.count(row.df2)) or df,
      row.p and digits.p(row.p) or "",
      group = HEADINGS[row.test],
    }
    local read = row.statistic and READINGS[row.test]
    sentences[#sentences + 1] = read and read(row, fit)
  end
  document:table({
    title = lead .. "Diagnostics",
    columns = {
      { heading = "Test" },
      { heading = "Statistic", align = "right" },
      { heading = "df", align = "right" },
      { heading = "p-value", align = "right" },
    },
    rows = rows,
    caption = table.concat(sentences, " "),
  })
end

---The columns that `records` needs, beyond those of a coefficient.
diagnostics.COLUMNS = { "test", "statistic", "df", "df2", "beta0" }

---A fit's tests, diagnostics and pieces of sets, each with the `part` of the fit that holds it.
---@param fit table
---@return table[]
function diagnostics.records(fit)
  local records = {}
  for _, part in ipairs({ "tests", "diagnostics" }) do
    for _, row in ipairs(fit[part]) do
      local record = { part = part, term = row.term, p = row.p }
      for _, name in ipairs(diagnostics.COLUMNS) do
        record[name] = row[name]
      end
      records[#records + 1] = record
    end
  end
  for _, set in ipairs(fit.sets) do
    for i = 1, math.max(#set.intervals, 1) do
      local low, high = table.unpack(set.intervals[i] or {})
      records[#records + 1] =
        { part = "sets", test = set.method, term = fit.endogenous[1], ci_low = low, ci_high = high }
    end
  end
  return records
end

return diagnostics
