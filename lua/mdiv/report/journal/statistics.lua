---The rows under a journal table's estimates, which the option `stats` chooses among.
local columns = require("mdiv.report.journal.columns")
local contents = require("mdiv.fit.contents")
local diagnostics = require("mdiv.report.kinds.fit.diagnostics")
local digits = require("mdiv.report.digits")
local glossary = require("mdiv.report.glossary")
local list = require("mdiv.list")
local model = require("mdiv.report.journal.model")
local number = require("mdiv.number")

local statistics = {}

---Gives rows, and perhaps sentences for the note.
---@alias mdiv.Statistic fun(all: table[], name_of: mdiv.Namer, options: table): table[], string[]?

---@param text string?
---@return mdiv.Cell?
local function aligned(text)
  return text and { text = text, aligned = true }
end

---One row of a field that some kinds of result have.
---@param label string
---@param field string
---@param show mdiv.Show
---@param meaning (string|fun(all: mdiv.JournalColumn[]): string)? for the note
---@return mdiv.Statistic
local function of_field(label, field, show, meaning)
  return function(all)
    local row = columns.row(all, label, function(column)
      local value = column.result[field]
      return value and { text = show(value), aligned = show ~= digits.count }
    end)
    return { row }, { row and type(meaning) == "function" and meaning(all) or row and meaning }
  end
end

---A count for the whole model, and then for each estimator that does without some.
---@param label string
---@param field "n"|"k"
---@return mdiv.Statistic
local function with_shortfalls(label, field)
  return function(all)
    local rows = of_field(label, field, digits.count)(all)
    local short = columns.pool(all, function(column)
      local estimators = {}
      for _, entry in ipairs(column.entries) do
        local is_short = entry[field] and entry[field] ~= column.result[field]
        estimators[#estimators + 1] = is_short and entry.estimator or nil
      end
      return estimators
    end)
    for _, estimator in ipairs(short) do
      local row = columns.row(
        all,
        "used by " .. glossary.estimator(estimator.text),
        function(column)
          local entry = list.where(column.entries, "estimator", estimator.text)[1]
          return entry and digits.count(entry[field] or column.result[field])
        end
      )
      rows[#rows + 1], row.under = row, true
    end
    return rows
  end
end

---@param all mdiv.JournalColumn[]
---@return string
local function homoskedastic(all)
  for _, column in ipairs(all) do
    if column.result.clusters then
      return "assumes homoskedasticity and no clusters."
    end
  end
  return "assumes homoskedasticity."
end

---@type mdiv.Show
local function three_decimals(value)
  return digits.for_estimates({}, 3)(value)
end

---@type table<string, mdiv.Statistic>
local ROWS = {
  controls = model.controls,
  fixed_effects = model.fixed_effects,
  f = of_field("First-stage F", "first_stage_f", digits.statistic, function(all)
    local several = #(all[1].result.endogenous or {}) > 1
    return ("The first-stage F %s%s"):format(
      several and "is the rank statistic, and " or "",
      homoskedastic(all)
    )
  end),
  effective_f = of_field(
    "Effective F",
    "effective_f",
    digits.statistic,
    "The effective F is Montiel Olea and Pflueger's."
  ),
  jackknife_t = of_field(
    "Jackknife t",
    "jackknife_t",
    digits.statistic,
    "The jackknife t tests the leave-out first stage."
  ),
  instruments = with_shortfalls("Instruments (k)", "k"),
  n = with_shortfalls("Observations", "n"),
  r2 = of_field("R-squared", "r_squared", three_decimals),
  within_r2 = of_field("Within R-squared", "within_r_squared", three_decimals),
  clusters = of_field("Clusters", "clusters", digits.count),
}

function ROWS.mean(all, _, options)
  return {
    columns.row(all, "Outcome mean", function(column)
      local mean = column.result.outcome_mean
      local precision = mean and math.abs(mean) / (math.abs(mean) < 1 and 10 or 100)
      return aligned(mean and digits.for_journal({ { se = precision } }, options.digits)(mean))
    end),
  }
end

function ROWS.overid(all)
  local row = columns.row(all, "Overidentification p", function(column)
    local test = list.where(column.result.tests or {}, "test", "modified_cd")[1]
    return aligned(test and digits.p(test.p))
  end)
  local meaning = "Overidentification is by the modified Cragg-Donald test, which "
  return { row }, { row and meaning .. homoskedastic(all) }
end

function ROWS.joint_f(all)
  local rows = {}
  for _, part in ipairs({ { "Joint F", "statistic" }, { "p-value", "p" } }) do
    local label, field = table.unpack(part)
    rows[#rows + 1] = columns.row(all, label, function(column)
      local test = column.result.joint_f
      return aligned(test and digits[field](test[field]))
    end)
  end
  if rows[2] then
    rows[2].under = true
  end
  return rows, { rows[1] and "The joint F tests that every slope is zero." }
end

---@param all mdiv.JournalColumn[]
---@return string[] the rows that suit these results
local function usual_rows(all)
  local f, counts, diagnosed = "effective_f", false, false
  for _, column in ipairs(all) do
    local fit = column.result.kind == "fit" and column.result or { k = 0, endogenous = {} }
    local k, regressors = fit.k, #fit.endogenous
    f = k <= contents.FEW_INSTRUMENTS and regressors <= 1 and f or "f"
    counts, diagnosed = counts or k > regressors, diagnosed or fit.diagnostics
  end
  -- The diagnostics have the effective F's critical value, which says nothing alone.
  local measures = list.distinct({ f, diagnosed and "effective_f" or f, "jackknife_t" })
  local strength = list.join({ counts and "instruments" or nil }, measures)
  return list.join({ "controls", "fixed_effects", "mean" }, strength, { "r2", "clusters", "n" })
end

---The tests that a fit's own options asked for: of `beta0`, and the diagnostics. A measure of
---strength gives its statistic, and any other its p-value.
---@param column mdiv.JournalColumn
---@return { test: string, label: string?, text: string, column: table }[] no label if undefined
local function tests_of(column)
  local fit, tests = column.result, {}
  local function add(label, by_p, test)
    local text = by_p and digits.p(test.p) or digits.statistic(test.statistic)
    local whole = test.statistic and label .. (by_p and " (p)" or "")
    tests[#tests + 1] = { test = test.test, label = whole, text = text, column = column }
  end
  for _, test in ipairs(fit.tests or {}) do
    if test.beta0 then
      add(("%s, effect = %s"):format(glossary.test(test.test), number.text(test.beta0)), true, test)
    end
  end
  for _, test in ipairs(fit.diagnostics or {}) do
    add(diagnostics.label(test, fit), test.p and not test.test:find("_f$"), test)
  end
  return tests
end

---@param all mdiv.JournalColumn[]
---@return mdiv.JournalRow[] rows
---@return string[] sentences
local function test_rows(all)
  local tests, undefined, rows = {}, {}, {}
  for _, column in ipairs(all) do
    for _, test in ipairs(tests_of(column)) do
      table.insert(test.label and tests or undefined, test)
    end
  end
  for i, alike in ipairs(list.group(tests, "label")) do
    rows[i] = columns.row(all, alike.key, function(column)
      local candidates = list.join(alike, list.where(undefined, "test", alike[1].test))
      return aligned((list.where(candidates, "column", column)[1] or {}).text)
    end)
  end
  local sentences = columns.say_once(all, function(column)
    return { column.result.diagnostics and diagnostics.robustness(column.result) }
  end)
  return rows, sentences
end

---@param all mdiv.JournalColumn[]
---@param name_of mdiv.Namer
---@param options mdiv.ReportOptions
---@return mdiv.JournalRow[] rows
---@return string[] sentences that explain them
function statistics.rows(all, name_of, options)
  local rows, sentences = model.traits(all, name_of)
  for _, name in ipairs(options.stats or usual_rows(all)) do
    local own, meanings = ROWS[name](all, name_of, options)
    list.append(rows, own)
    list.append(sentences, meanings)
  end
  local tests, on_tests = test_rows(all)
  return list.append(rows, tests), list.append(sentences, on_tests)
end

return statistics
