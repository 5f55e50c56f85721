-- The simulations of docs/validation.md, printed as its tables:
--
--     mdiv run scripts/validate.lua [SCALE [PART...]]
--
-- SCALE, 1 by default, multiplies the number of samples. The parts are named at the end of this
-- file. The run fails if the advice covers too seldom in a design where it should hold, or if a
-- figure is far from the one that an independent implementation gave.
local mdiv = require("mdiv")
local merge = require("mdiv.record").merge
local upper = require("mdiv.ascii").upper

local designs = dofile((arg[0]:gsub("[^/]*$", "validation_designs.lua")))

local USAGE = "usage: mdiv run validate.lua [SCALE [PART...]]"
local SCALE = tonumber(arg[1] or 1) or error(USAGE, 0)
local BETA, LEAST_COVERAGE = 0.5, 0.93
local faults = 0

---@param samples integer before scaling
---@param ... mdiv.SimulationOptions
---@return mdiv.Simulation
local function simulate(samples, ...)
  return assert(mdiv.simulate(merge({ reps = math.ceil(SCALE * samples) }, ...)))
end

---@param result mdiv.Simulation
---@param name string such as "liml md", or an estimator's, a test's or a statistic's
---@return table? row the first of that name
local function find(result, name)
  for _, rows in ipairs({ result.estimates, result.tests, result.statistics }) do
    for _, row in ipairs(rows) do
      local own = row.test or row.name or row.estimator
      if name == own or name == ("%s %s"):format(own, row.inference) then
        return row
      end
    end
  end
end

---@param row table
---@return number? how often it covers, rejects or is true
local function share_of(row)
  return row.coverage or row.rejection or row.mean
end

---@param value number?
---@param format string?
---@return string
local function show(value, format)
  return value and (format or "%.3f"):format(value) or ""
end

local function print_row(...)
  print(("| %s |"):format(table.concat({ ... }, " | ")))
end

local function start_table(title, ...)
  print(("\n### %s\n"):format(title))
  print_row(...)
  print(("|---"):rep(select("#", ...)) .. "|")
end

---@param is_right boolean
---@return string what follows the figure
local function judge(is_right)
  faults = faults + (is_right and 0 or 1)
  return is_right and "" or " (FAILS)"
end

---The estimators that stand beside the advice, each with its usual error.
---@param options mdiv.SimulationOptions
---@return string[]
local function rivals_in(options)
  local clustered = { "tsls:cluster", "liml:cluster", "ujive:cluster", "hful", "cjive" }
  return options.cluster and clustered or { "tsls:robust", "liml:md", "ujive:hte", "hful" }
end

---A sample with no advice counts as a miss. A shorter run is allowed two simulation errors, and one
---of under 100 samples is not judged.
---@param result mdiv.Simulation
---@return boolean
local function advice_holds(result)
  local advice, reps = result.advice[1], result.reps
  local slack = SCALE < 1 and 2 * math.sqrt(0.95 * 0.05 / reps) or 0
  return reps < 100 or (advice.coverage or 0) * (1 - advice.failed / reps) >= LEAST_COVERAGE - slack
end

---@param title string
---@param entries table[]
---@param must_hold boolean
local function tabulate_advice(title, entries, must_hold)
  local headings = { "Advice", "Unbounded", "Width", "TSLS", "LIML", "UJIVE", "HFUL", "CJIVE" }
  start_table(title, "Design", table.unpack(headings))
  for _, design in ipairs(entries) do
    local options = merge(table.unpack(design, 2))
    local result = simulate(4000, { estimators = rivals_in(options) }, options)
    local advice, cells = result.advice[1], {}
    local without = 100 * advice.failed / result.reps
    for i, estimator in ipairs({ "tsls", "liml", "ujive", "hful", "cjive" }) do
      cells[i] = show((find(result, estimator) or {}).coverage, "%.2f")
    end
    print_row(
      design[1] .. (without >= 0.5 and (" (%.0f%% get no advice)"):format(without) or ""),
      show(advice.coverage, "**%.3f**") .. judge(not must_hold or advice_holds(result)),
      show(advice.unbounded, "%.2f"),
      show(advice.width_ratio, "%.2f"),
      table.unpack(cells)
    )
  end
end

---ManyIV's kurtosis has a = (beta, 1) where the structural error needs b = (1, -beta). The normal
---score is Wilson and Hilferty's, good to three places with 299 degrees of freedom.
---@param fit mdiv.Fit
---@return boolean
local function manyiv_rejects(fit)
  local beta, test = fit:estimate("liml"), fit:test("cragg_donald")
  local a, b = mdiv.matrix({ beta, 1 }), mdiv.matrix({ 1, -beta })
  local fourth = (a:kron(a):t() * fit:quantity("psi4") * a:kron(a)):scalar()
  local kurtosis = fourth / (b:t() * fit:quantity("s") * b):scalar() ^ 2 - 3
  local variance = (fit.n - fit.l) / (fit.n - fit.k - fit.l) + fit:quantity("delta") * kurtosis / 2
  local spread = 2 / (9 * test.df)
  local score = ((test.statistic / test.df) ^ (1 / 3) - 1 + spread) / math.sqrt(spread)
  return score > 1.6448536 * math.sqrt(variance)
end

---The reference has 4,000 samples, and the two may differ by four simulation errors.
local function compare_with_reference()
  local options = { estimators = "tsls,liml,emd,mbtsls", statistic = manyiv_rejects }
  local normal, skewed = simulate(4000, options), simulate(4000, options, { errors = "skewed" })
  local function compare(result, name, expected)
    local found, reps = share_of(find(result, name)), result.reps
    local pooled = (found * reps + expected * 4000) / (reps + 4000)
    local noise = math.sqrt(pooled * (1 - pooled) * (1 / reps + 1 / 4000))
    return ("%.3f (%.3f)"):format(found, expected) .. judge(math.abs(found - expected) <= 4 * noise)
  end
  start_table("Where the paper's assumptions hold", "How often", "Normal errors", "Skewed errors")
  for _, row in ipairs(designs.reference) do
    print_row(row[2], compare(normal, row[1], row[3]), compare(skewed, row[1], row[4]))
  end
end

---@param title string
---@param entries table[]
---@param options mdiv.SimulationOptions
---@param columns { [1]: string, [2]: string }[] a heading, and a name for `find`
local function tabulate_methods(title, entries, options, columns)
  local headings = {}
  for i, column in ipairs(columns) do
    headings[i] = column[1]
  end
  start_table(title, "Design", table.unpack(headings))
  for _, design in ipairs(entries) do
    local result, cells = simulate(4000, options, design[2]), {}
    for i, column in ipairs(columns) do
      local row = find(result, column[2]) or {}
      cells[i] = show(share_of(row)) .. show(row.median_bias, " (%+.2f)")
    end
    print_row(design[1], table.unpack(cells))
  end
end

local function break_assumptions()
  tabulate_methods("Where they fail", designs.assumptions, { estimators = "liml,emd,mbtsls,psd" }, {
    { "LIML", "liml md" },
    { "EMD", "emd md" },
    { "MBTSLS", "mbtsls umd" },
    { "Boundary interval", "psd boundary" },
    { "Modified test rejects", "modified_cd" },
  })
  tabulate_methods("Weak instruments", designs.weak_instruments, { estimators = "tsls,liml" }, {
    { "TSLS", "tsls robust" },
    { "LIML", "liml md" },
    { "Anderson-Rubin rejects", "anderson_rubin" },
    { "CLR rejects", "clr" },
  })
end

---EMD gains on LIML when the errors are skewed and the first stage follows the leverages. So 200
---judges of 2 cases are all more lenient than 40 judges of 40.
local function efficiency_gain()
  local judges, lenient = {}, {}
  for row = 1, 2000 do
    judges[row] = row <= 400 and (row - 1) // 2 or 200 + (row - 401) // 40
    lenient[row] = row <= 400 and 1 or 0
  end
  local design = assert(mdiv.design({ z = mdiv.factor(judges) }))
  local options = { design = design, first_stage = lenient, estimators = "liml,emd" }
  start_table("What EMD gains", "Errors", "Estimator", "Spread", "Median standard error", "Covers")
  for _, errors in ipairs({ "normal", "skewed" }) do
    local result = simulate(4000, options, { errors = errors })
    for _, estimator in ipairs({ "liml", "emd" }) do
      local row = find(result, estimator .. " md")
      local spread, se = show(row.spread, "%.4f"), show(row.median_se, "%.4f")
      print_row(errors, upper(estimator), spread, se, show(row.coverage))
    end
  end
end

---A statistic that says which of the bootstrap's intervals cover. No interval counts as a miss.
---@param estimator string
---@param method string
---@return fun(fit: mdiv.Fit, replicate: integer): table
local function bootstrap_covers(estimator, method)
  return function(fit, replicate)
    local options =
      { estimator = estimator, method = method, reps = 99, seed = 1000000 + replicate }
    local result = mdiv.bootstrap(fit, options)
    local found = { symmetric_t = false, basic = false, percentile = false }
    for _, each in ipairs(result and result.terms[1].intervals or {}) do
      found[each.interval] = each.ci_low ~= nil and each.ci_low <= BETA and BETA <= each.ci_high
    end
    return found
  end
end

local function bootstraps()
  start_table(
    "The bootstrap",
    "Design",
    "Estimator",
    "Method",
    "Symmetric t",
    "Basic",
    "Percentile"
  )
  for _, design in ipairs(designs.bootstraps) do
    for i = 3, #design do
      local estimator, method = design[i]:match("(%S+) (%S+)")
      local options = { estimators = "ols", statistic = bootstrap_covers(estimator, method) }
      local result, cells = simulate(1000, design[2], options), {}
      for j, interval in ipairs({ "symmetric_t", "basic", "percentile" }) do
        cells[j] = show(find(result, interval).mean)
      end
      print_row(i == 3 and design[1] or "", upper(estimator), method, table.unpack(cells))
    end
  end
end

-- stylua: ignore
local PARTS = {
  { "usual", tabulate_advice, "Usual designs", designs.usual, true },
  { "harder", tabulate_advice, "Harder designs", designs.harder, true },
  { "breaking", tabulate_advice, "Where the advice breaks", designs.breaking, false },
  { "reference", compare_with_reference },
  { "assumptions", break_assumptions },
  { "emd", efficiency_gain },
  { "bootstrap", bootstraps },
}

local wanted = {}
for i = 2, #arg do
  wanted[arg[i]] = true
end
for _, part in ipairs(PARTS) do
  if #arg < 2 or wanted[part[1]] then
    wanted[part[1]] = nil
    part[2](table.unpack(part, 3))
  end
end
if next(wanted) then
  error(("there is no part '%s'; %s"):format(next(wanted), USAGE), 0)
elseif faults > 0 then
  error(("%d figures fail"):format(faults), 0)
end
