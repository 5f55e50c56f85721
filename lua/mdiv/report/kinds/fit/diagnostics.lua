---The table of diagnostics that the option `show` asks for.
local catalog = require("mdiv.fit.catalog")
local digits = require("mdiv.report.digits")
local list = require("mdiv.list")
local number = require("mdiv.number")

local diagnostics = {}

---The questions that the diagnostics answer, each with the first that does so.
local QUESTIONS = {
  kleibergen_paap_lm = "Are the instruments strong?",
  hansen_j = "Do they agree?",
  anderson_rubin_wald = "Is there an effect, and would OLS do?",
}

---How to read those that a p-value does not explain.
local READINGS = {
  kleibergen_paap_f = "The Kleibergen-Paap F is the robust first-stage F.",
  effective_f_critical = "An effective F above its critical value puts the bias of TSLS below 10%.",
  f_tilde = "An F-tilde above 4.14 is strong for the jackknife.",
  endogeneity = "A small p-value for endogeneity says that OLS is biased.",
}

---@param row mdiv.Diagnostic
---@return string
local function label(row)
  local detail = row.term and ", " .. row.term
    or row.beta0 and ", effect = " .. number.text(row.beta0)
  return catalog.diagnostic[row.test].label .. (detail or "")
end

---@param row mdiv.Diagnostic
---@return mdiv.Row
local function cells(row)
  local df = row.df and digits.count(row.df) .. (row.df2 and ", " .. digits.count(row.df2) or "")
  local p = row.p and digits.p(row.p) or ""
  return { label(row), digits.statistic(row.statistic), df or "", p, group = QUESTIONS[row.test] }
end

---@param document mdiv.Document
---@param fit table
---@param lead string what the title starts with
function diagnostics.add(document, fit, lead)
  local rows, sentences = {}, {}
  for i, row in ipairs(fit.diagnostics or {}) do
    rows[i] = cells(row)
    sentences[#sentences + 1] = row.statistic and READINGS[row.test]
  end
  local errors = fit.clusters and "clustered" or "robust to heteroskedasticity"
  local others = {}
  for _, same in ipairs(list.group(fit.diagnostics or {}, "test")) do
    local method = catalog.diagnostic[same.key]
    local differs = method.assumes[fit.clusters and "no_clusters" or "homoskedasticity"]
    others[#others + 1] = differs and method.label
  end
  local but = #others > 0 and ", except " .. table.concat(others, ", ") or ""
  table.insert(sentences, 1, ("All are %s%s."):format(errors, but))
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

return diagnostics
