-- The simulations of docs/validation.md, printed as its tables:
--
--     mdiv run scripts/validate.lua [SCALE]
--
-- SCALE, 1 by default, multiplies the number of samples. The run fails if a figure is more than
-- four simulation errors from the one that an independent implementation gave.
local mdiv = require("mdiv")
local matrix = mdiv.matrix

local SCALE = tonumber(arg[1] or 1) or error("usage: mdiv run validate.lua [SCALE]", 0)
local BETA, RESAMPLES = 0.5, 199
local disagreements = 0

---@param options mdiv.SimulationOptions `reps` is before scaling, and 4,000 unless set
---@return mdiv.Simulation
local function simulate(options)
  options.reps = math.ceil(SCALE * (options.reps or 4000))
  return assert(mdiv.simulate(options))
end

---A method's row by a name such as "liml md", a test's, or a statistic's.
---@param result mdiv.Simulation
---@param name string
---@param term string?
---@return table
local function find(result, name, term)
  for _, list in ipairs({ result.estimates, result.tests, result.statistics }) do
    for _, row in ipairs(list) do
      local own = row.test or row.name or row.estimator .. " " .. row.inference
      if own == name and (not term or row.term == term) then
        return row
      end
    end
  end
  error("the simulation has no " .. name)
end

---@param row table
---@return number how often it covers, rejects or is true
local function share_of(row)
  return row.coverage or row.rejection or row.mean
end

local function print_row(...)
  print(("| %s |"):format(table.concat({ ... }, " | ")))
end

local function start_table(title, ...)
  print(("\n### %s\n"):format(title))
  print_row(...)
  print(("|---"):rep(select("#", ...)) .. "|")
end

---A share beside the reference's, which came from `samples` samples.
---@param result mdiv.Simulation
---@param name string
---@param expected number
---@param samples integer
---@return string, string
local function compare(result, name, expected, samples)
  local found = share_of(find(result, name))
  local pooled = (found * result.reps + expected * samples) / (result.reps + samples)
  local variance = pooled * (1 - pooled) * (1 / result.reps + 1 / samples)
  local agrees = math.abs(found - expected) <= 4 * math.sqrt(variance)
  disagreements = disagreements + (agrees and 0 or 1)
  return ("%.3f%s"):format(found, agrees and "" or " (disagrees)"), ("%.3f"):format(expected)
end

---Whether the modified Cragg-Donald test rejects if its kurtosis has a = (beta, 1) for b. The
---normal score is Wilson and Hilferty's, good to three places with 299 degrees of freedom.
---@param fit mdiv.Fit
---@return table
local function rejects_with_a_for_b(fit)
  local beta, test = fit:estimate("liml"), fit:test("cragg_donald")
  local a, b = matrix({ beta, 1 }), matrix({ 1, -beta })
  local fourth = (a:kron(a):t() * fit:quantity("psi4") * a:kron(a)):scalar()
  local kurtosis = fourth / (b:t() * fit:quantity("s") * b):scalar() ^ 2 - 3
  local variance = (fit.n - fit.l) / (fit.n - fit.k - fit.l) + fit:quantity("delta") * kurtosis / 2
  local spread = 2 / (9 * test.df)
  local score = ((test.statistic / test.df) ^ (1 / 3) - 1 + spread) / math.sqrt(spread)
  return { ["modified_cd, a for b"] = score > 1.6448536 * math.sqrt(variance) }
end

---Under normal and under skewed errors.
local REFERENCE = {
  { "tsls conventional", 0.000, 0.001 },
  { "liml lil", 0.862, 0.872 },
  { "liml conventional", 0.912, 0.916 },
  { "liml re", 0.948, 0.945 },
  { "liml md", 0.948, 0.945 },
  { "emd md", 0.948, 0.946 },
  { "mbtsls umd", 0.952, 0.949 },
  { "sargan", 0.132, 0.181 },
  { "cragg_donald", 0.060, 0.104 },
  { "anderson_rubin_lr", 0.519, 0.511 },
  { "modified_cd", 0.044, 0.054 },
  { "modified_cd, a for b", 0.002, 0.005 },
}

local function many_instruments()
  local results = {}
  for i, errors in ipairs({ "normal", "skewed" }) do
    results[i] = simulate({
      errors = errors,
      estimators = "tsls,liml,emd,mbtsls",
      statistic = rejects_with_a_for_b,
    })
  end
  start_table("Many instruments and controls", "", "Normal", "Reference", "Skewed", "Reference")
  for _, row in ipairs(REFERENCE) do
    local normal, expected = compare(results[1], row[1], row[2], 4000)
    print_row(row[1], normal, expected, compare(results[2], row[1], row[3], 4000))
  end
end

---A table with a column for each scenario. A method's cell is its coverage and median bias.
---@param title string
---@param names string[] of its rows
---@param scenarios { [1]: string, [2]: mdiv.SimulationOptions, term: string? }[]
local function tabulate(title, names, scenarios)
  local headings, results = {}, {}
  for i, scenario in ipairs(scenarios) do
    headings[i], results[scenario[2]] = scenario[1], results[scenario[2]] or simulate(scenario[2])
  end
  start_table(title, "", table.unpack(headings))
  for _, name in ipairs(names) do
    local cells = {}
    for i, scenario in ipairs(scenarios) do
      local result = results[scenario[2]]
      local row = find(result, name, scenario.term)
      local failed = row.failed / result.reps
      cells[i] = ("%.3f"):format(share_of(row))
        .. (row.median_bias and (" (%+.3f)"):format(row.median_bias) or "")
        .. (failed >= 0.005 and (", %.0f%% undefined"):format(100 * failed) or "")
    end
    print_row(name, table.unpack(cells))
  end
end

local function broken_assumptions()
  local estimators = "liml,emd,mbtsls,psd,ujive"
  -- stylua: ignore
  local names = {
    "liml md", "emd md", "mbtsls md", "mbtsls umd", "psd boundary", "ujive robust", "ujive hte",
    "modified_cd",
  }
  tabulate("Varying effects, direct effects and heteroskedasticity", names, {
    { "None", { estimators = estimators } },
    { "Direct 0.1", { estimators = estimators, direct_sd = 0.1 } },
    { "Direct 0.5", { estimators = estimators, direct_sd = 0.5 } },
    { "Varying 0.3", { estimators = estimators, effect_sd = 0.3 } },
    {
      "Varying 0.3, equal judges",
      { estimators = estimators, effect_sd = 0.3, sizes = { 5, 5, 5, 5 } },
    },
    { "Heteroskedastic", { estimators = estimators, errors = "heteroskedastic" } },
  })
end

local function weak_instruments()
  tabulate("Weak instruments", { "tsls robust", "liml md", "anderson_rubin", "clr" }, {
    { "k = 5, F = 2", { k = 5, first_stage_f = 2, endogeneity = 0.9 } },
    { "k = 5, F = 1", { k = 5, first_stage_f = 1, endogeneity = 0.9 } },
    { "k = 300, F = 1.2", { first_stage_f = 1.2 } },
    { "The same, skewed", { first_stage_f = 1.2, errors = "skewed" } },
  })
end

local function two_regressors()
  local normal, skewed = { beta = { BETA, -1 } }, { beta = { BETA, -1 }, errors = "skewed" }
  tabulate("Two endogenous regressors", { "tsls robust", "liml md", "emd md", "mbtsls umd" }, {
    { "Normal, x1", normal, term = "x1" },
    { "Normal, x2", normal, term = "x2" },
    { "Skewed, x1", skewed, term = "x1" },
    { "Skewed, x2", skewed, term = "x2" },
  })
end

---@param interval { ci_low: number?, ci_high: number? }?
---@return boolean
local function covers(interval)
  return interval and interval.ci_low and interval.ci_low <= BETA and BETA <= interval.ci_high
    or false
end

---A statistic that says which of the bootstrap's intervals cover. No interval counts as a miss.
---@param options mdiv.BootstrapOptions
---@return fun(fit: mdiv.Fit, replicate: integer): table
local function bootstrap_covers(options)
  return function(fit, replicate)
    options.seed, options.reps = 1000000 + replicate, RESAMPLES
    local result = mdiv.bootstrap(fit, options)
    local found = { symmetric_t = false, basic = false, percentile = false }
    for _, each in ipairs(result and result.terms[1].intervals or {}) do
      found[each.interval] = covers(each)
    end
    found["no interval"] = not (result and result.ci_low)
    return found
  end
end

---Leaving a row out moves its fit by h/(1 - h) times its residual.
---@param fit mdiv.Fit
---@return mdiv.Matrix first_stage
---@return mdiv.Matrix v the residuals of y and x
local function first_stage_and_residuals(fit)
  local rows = assert(fit:rows())
  local function column(name)
    return matrix(rows:column(name))
  end
  local h, first_stage = column("leverage"), column("first_stage")
  local of_y = column("fitted") + column("residual") - column("reduced_form")
  return first_stage, of_y:cbind((first_stage - column("leave_out")):mul(1 - h):div(h))
end

---The bootstrap that mdiv does not offer: its first stage is the fitted one, noise and all.
---@param rows integer
---@return fun(fit: mdiv.Fit, replicate: integer): boolean? whether the basic interval covers
local function naive_bootstrap_covers(rows)
  local resamples = {} -- drawn once, and shared out among the samples
  for i = 1, 10 * RESAMPLES do
    local uniform = matrix.uniform(rows, 1, { seed = 2, stream = i })
    resamples[i] =
      mdiv.data({ row = (rows * uniform):map(math.ceil):t():to_table()[1] }):column("row")
  end
  return function(fit, replicate)
    local beta, first_stage, v = fit:estimate("liml"), first_stage_and_residuals(fit)
    local mean, draws = first_stage * matrix({ { beta, 1 } }), {}
    local errors = math.sqrt(fit.n / (fit.n - fit.k - fit.l)) * v
    for i = 1, RESAMPLES do
      local drawn = mean + errors:take(resamples[(replicate * RESAMPLES + i) % #resamples + 1])
      local refit <close> = assert(fit.design:fit({ y = drawn:col(1), x = drawn:col(2) }))
      draws[i] = assert(refit:estimate("liml"))
    end
    table.sort(draws)
    local tail = (RESAMPLES + 1) // 40
    return 2 * beta - draws[RESAMPLES + 1 - tail] <= BETA and BETA <= 2 * beta - draws[tail]
  end
end

local function residual_bootstrap()
  local function run(statistic)
    return simulate({
      courts = 25,
      strength = 0.12,
      errors = "skewed",
      reps = 1500,
      estimators = "ols",
      statistic = statistic,
    })
  end
  local own, naive = run(bootstrap_covers({})), run(naive_bootstrap_covers(500))
  start_table("The residual bootstrap", "Interval", "Covers", "Reference")
  print_row("symmetric t", compare(own, "symmetric_t", 0.947, 1500))
  print_row("basic", compare(own, "basic", 0.949, 1500))
  print_row("percentile", ("%.3f"):format(find(own, "percentile").mean), "")
  print_row("basic, first stage left as fitted", compare(naive, "statistic", 0.766, 1500))
  print_row("(samples with no interval)", ("%.3f"):format(find(own, "no interval").mean), "")
end

---@param rows integer
---@param size integer
---@return integer[] each row's group, from 1, where each `size` rows in turn make one
local function groups_of(rows, size)
  local group = {}
  for row = 1, rows do
    group[row] = (row - 1) // size + 1
  end
  return group
end

---@param courts integer
---@return mdiv.Design four judges of five cases in each court, which is also a cluster
local function clustered_design(courts)
  local court, judge = groups_of(20 * courts, 20), groups_of(20 * courts, 5)
  return assert(mdiv.design({ z = mdiv.factor(judge), fixed_effects = court, cluster = court }))
end

local function other_bootstraps()
  local function scenario(heading, options, bootstrap)
    options.reps, options.estimators, options.statistic = 1000, "ols", bootstrap_covers(bootstrap)
    return { heading, options }
  end
  local function few()
    return { k = 5, strength = 0.2, errors = "heteroskedastic" }
  end
  local function many()
    return { courts = 25, strength = 0.12 }
  end
  local function many_unequal()
    return { courts = 25, errors = "heteroskedastic" }
  end
  local names = { "symmetric_t", "basic", "percentile", "no interval" }
  tabulate("Bootstraps with 5 instruments and heteroskedasticity", names, {
    scenario("residual", few(), {}),
    scenario("wild", few(), { method = "wild" }),
    scenario("pairs", few(), { method = "pairs" }),
  })
  tabulate("Bootstraps with 75 instruments", names, {
    scenario("wild", many(), { method = "wild" }),
    scenario("pairs", many(), { method = "pairs" }),
    scenario("wild by court", { design = clustered_design(25), strength = 0.3 }, {}),
    scenario("cluster", { design = clustered_design(25), strength = 0.3 }, { method = "cluster" }),
  })
  tabulate("Bootstraps with 75 instruments and heteroskedasticity", names, {
    scenario("LIML, wild", many_unequal(), { method = "wild" }),
    scenario("UJIVE, wild", many_unequal(), { method = "wild", estimator = "ujive" }),
    scenario("UJIVE, pairs", many_unequal(), { method = "pairs", estimator = "ujive" }),
  })
end

---@class ClusteredModel
---@field design mdiv.Design with its clusters
---@field first_stage mdiv.Matrix
---@field shocked integer[] each row's group; half of each error's variance is the group's shock
---@field correlation number of the group's shocks to y and to x; that of the row's own is 0.6

---Normal draws with variance 1, one row for each group.
---@param group integer[] each row's
---@param columns integer
---@param stream { seed: integer, stream: integer? }
---@return mdiv.Matrix
local function shared_draws(group, columns, stream)
  return matrix.normal(#group, columns, stream):take(group)
end

---@param model ClusteredModel
---@param replicate integer
---@return mdiv.Fit
local function clustered_sample(model, replicate)
  local function correlated(draws, correlation)
    return draws * matrix({ { 1, correlation }, { 0, math.sqrt(1 - correlation ^ 2) } })
  end
  local own = matrix.normal(#model.shocked, 2, { seed = 3, stream = replicate })
  local shocks = shared_draws(model.shocked, 2, { seed = 4, stream = replicate })
  local errors = (correlated(own, 0.6) + correlated(shocks, model.correlation)) / math.sqrt(2)
  local x = model.first_stage + errors:col(2)
  return assert(model.design:fit({ y = BETA * x + errors:col(1), x = x }))
end

---Three instruments, half of whose variance is also shared within the cluster.
---@param clusters integer
---@return ClusteredModel
local function few_instruments_in(clusters)
  local cluster = groups_of(500, 500 // clusters)
  local z = matrix.normal(500, 3, { seed = 5 }) + shared_draws(cluster, 3, { seed = 6 })
  return {
    design = assert(mdiv.design({ z = z, cluster = cluster, threads = 1 })),
    first_stage = z:row_sums() * math.sqrt(0.5 / 6),
    shocked = cluster,
    correlation = 0.6,
  }
end

---25 courts, each with three judges of eight cases.
---@param cluster integer[]
---@param shocked integer[]
---@param correlation number
---@return ClusteredModel
local function judges_in(cluster, shocked, correlation)
  local court, judge = groups_of(600, 24), groups_of(600, 8)
  local arrays = { z = mdiv.factor(judge), fixed_effects = court, cluster = cluster, threads = 1 }
  return {
    design = assert(mdiv.design(arrays)),
    first_stage = shared_draws(judge, 1, { seed = 7 }) * math.sqrt(0.75),
    shocked = shocked,
    correlation = correlation,
  }
end

---Each is an estimator with an error, or with a bootstrap's symmetric t.
local CLUSTERED_METHODS = {
  { "tsls", inference = "cluster" },
  { "liml", inference = "md" },
  { "liml", inference = "cluster" },
  { "ujive", inference = "hte" },
  { "ujive", inference = "cluster" },
  { "liml", bootstrap = "residual" },
  { "liml", bootstrap = "wild" },
  { "liml", bootstrap = "cluster" },
  { "ujive", bootstrap = "wild" },
  { "ujive", bootstrap = "cluster" },
}

---No interval counts as a miss.
---@param model ClusteredModel
---@return string[] a cell for each of the methods
local function clustered_coverage(model)
  local samples, covered, estimates = math.ceil(SCALE * 1000), {}, {}
  for replicate = 1, samples do
    local fit <close> = clustered_sample(model, replicate)
    for i, method in ipairs(CLUSTERED_METHODS) do
      local estimator = method[1]
      local interval
      if method.bootstrap then
        local options = { estimator = estimator, method = method.bootstrap }
        options.reps, options.seed = 99, replicate
        interval = mdiv.bootstrap(fit, options)
      else
        interval = fit:interval(estimator, method.inference)
        estimates[i] = estimates[i] or {}
        estimates[i][replicate] = assert(fit:estimate(estimator))
      end
      covered[i] = (covered[i] or 0) + (covers(interval) and 1 or 0)
    end
  end
  local cells = {}
  for i, count in ipairs(covered) do
    cells[i] = ("%.3f"):format(count / samples)
    if estimates[i] then
      table.sort(estimates[i])
      cells[i] = ("%s (%+.3f)"):format(cells[i], estimates[i][(samples + 1) // 2] - BETA)
    end
  end
  return cells
end

local function correlated_errors()
  local court, judge, sitting, day = groups_of(600, 24), groups_of(600, 8), groups_of(600, 2), {}
  for row = 1, 600 do
    day[row] = (row - 1) % 8 + 8 * (court[row] - 1) + 1 -- one case of each of a court's judges
  end
  local scenarios = {
    { "k = 3, 50 clusters", few_instruments_in(50) },
    { "k = 3, 10 clusters", few_instruments_in(10) },
    { "Days", judges_in(day, day, 0.6) },
    { "Sittings", judges_in(sitting, sitting, 0.6) },
    { "Sittings, unrelated", judges_in(sitting, sitting, 0) },
    { "Judges, unrelated", judges_in(court, judge, 0) },
  }
  local headings, columns = {}, {}
  for j, scenario in ipairs(scenarios) do
    headings[j], columns[j] = scenario[1], clustered_coverage(scenario[2])
  end
  start_table("Errors that are correlated within clusters", "", table.unpack(headings))
  for i, method in ipairs(CLUSTERED_METHODS) do
    local cells = {}
    for j, column in ipairs(columns) do
      cells[j] = column[i]
    end
    local kind = method.inference or ("by %s bootstrap"):format(method.bootstrap)
    print_row(method[1] .. " " .. kind, table.unpack(cells))
  end
end

---V_emd falls short of V_liml by a term in mu, the first stage's covariance with diag(H), times the
---errors' skewness. So: 200 judges of 2 cases who differ from 40 of 40, and skewed errors.
local function efficiency_gain()
  local judge, lenient = {}, {}
  for row = 1, 2000 do
    judge[row] = row <= 400 and (row - 1) // 2 or 200 + (row - 401) // 40
    lenient[row] = row <= 400 and 1 or 0
  end
  local design, xi, rho = assert(mdiv.design({ z = mdiv.factor(judge) })), 0.5, 0.6
  local n, alpha, nu = design.n, design.k / design.n, design.n - design.k - design.l
  local h, f = design:leverage(), design:residuals(lenient, "controls")
  local diagonal = h - design:leverage("controls") - design.k / nu * (1 - h)
  local delta, tau = (diagonal:t() * diagonal):scalar() / design.k, alpha * (n - design.l) / nu
  local mu = (f:t() * diagonal):scalar() * math.sqrt(xi / (f:t() * f):scalar() / design.k)
  local v_liml = 1 / xi + tau * (1 - rho ^ 2) / xi ^ 2
  local function squared_errors(fit)
    local liml, emd = (fit:estimate("liml") - BETA) ^ 2, (assert(fit:estimate("emd")) - BETA) ^ 2
    return { liml = n * liml, emd = n * emd, gain = n * (liml - emd) }
  end
  start_table(
    "EMD against LIML",
    "Errors",
    "V_liml",
    "n MSE",
    "V_emd",
    "n MSE",
    "Gain in theory",
    "Measured",
    "EMD covers"
  )
  for _, law in ipairs({ { "normal", 0, 0 }, { "skewed", 8 / 3, 4 } }) do
    local errors, skewness_squared, kurtosis = table.unpack(law)
    local gain = alpha * mu ^ 2 * skewness_squared / (2 * tau + alpha * delta * kurtosis) / xi ^ 2
    local result = simulate({
      design = design,
      first_stage = lenient,
      errors = errors,
      statistic = squared_errors,
    })
    local liml, measured = find(result, "liml").mean, find(result, "gain")
    print_row(
      errors,
      ("%.2f | %.2f"):format(v_liml, liml),
      ("%.2f | %.2f"):format(v_liml - gain, find(result, "emd").mean),
      ("%.1f%%"):format(100 * gain / v_liml),
      ("%.1f%% ± %.1f"):format(100 * measured.mean / liml, 100 * measured.mean_error / liml),
      ("%.3f"):format(find(result, "emd md").coverage)
    )
  end
end

many_instruments()
broken_assumptions()
weak_instruments()
two_regressors()
efficiency_gain()
residual_bootstrap()
other_bootstraps()
correlated_errors()
if disagreements > 0 then
  error(("%d figures disagree with the reference"):format(disagreements), 0)
end
