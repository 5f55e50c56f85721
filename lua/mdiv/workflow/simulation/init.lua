---`mdiv.simulate`: how the estimators and tests behave where the truth is known.
local catalog = require("mdiv.fit.catalog")
local check = require("mdiv.check")
local core = require("mdiv.core")
local designs = require("mdiv.workflow.simulation.designs")
local failure = require("mdiv.failure")
local fit_options = require("mdiv.fit.options")
local matrix = require("mdiv.matrix")
local record = require("mdiv.record")
local replicates = require("mdiv.workflow.replicates")
local result = require("mdiv.workflow.result")
local scenario = require("mdiv.workflow.simulation.scenario")
local shard = require("mdiv.workflow.shard")
local summary = require("mdiv.workflow.simulation.summary")
local workflow_options = require("mdiv.workflow.options")

local simulation = {}

---docs/simulation.md gives the defaults.
---@class mdiv.SimulationOptions
---@field design ("groups"|"dense"|mdiv.Fit|mdiv.Design)?
---@field courts integer?
---@field sizes integer[]? the cases of each judge in a court
---@field n integer?
---@field k integer?
---@field l integer?
---@field moments ("auto"|"exact")?
---@field beta (number|number[])? the true effect of each endogenous regressor
---@field strength number? the variance that the instruments explain, over the error's
---@field first_stage_f number? the expected F, in place of `strength`
---@field first_stage mdiv.MatrixLike? its pattern over the rows
---@field endogeneity number?
---@field errors ("normal"|"skewed"|"heavy_tailed"|"heteroskedastic")?
---@field effect_sd number?
---@field direct_sd number?
---@field estimators (string|string[])? as for a fit, like the next five
---@field level number?
---@field small boolean?
---@field kappa number?
---@field fuller_c number?
---@field md_weight mdiv.MatrixLike?
---@field statistic (fun(fit: mdiv.Fit, replicate: integer): number|boolean|table|nil)?
---@field reps integer?
---@field seed integer?
---@field shard string? "I/N"
---@field threads integer?

local RESULT_RULES = record.merge(
  fit_options.estimator,
  { estimators = fit_options.results.estimators, level = check.level }
)
local RULES = record.merge(workflow_options.replicates, designs.rules, scenario.rules, RESULT_RULES)

local STAGE = "simulating"

---A fit lends its options, and those that are given override them.
---@param options mdiv.SimulationOptions
---@param count integer of endogenous regressors
---@return mdiv.ResultOptions
local function settle_results(options, count)
  local fit = designs.fit_of(options)
  local lent = fit and fit.options or {}
  local settings = fit_options.for_results(
    record.merge(record.select(lent, RESULT_RULES), record.select(options, RESULT_RULES))
  )
  local order = (count + 1) * (count + 2) // 2
  local rows, cols = (settings.md_weight or matrix.identity(order)):size()
  if rows ~= order or cols ~= order then
    check.fail("md_weight must be %dx%d, got %dx%d", order, order, rows, cols)
  end
  return settings
end

---@param settings mdiv.ResultOptions
---@param setting mdiv.Setting
---@return { estimator: string, inference: string }[]
local function list_methods(settings, setting)
  local estimators, inapplicable = catalog.choose_estimators(settings, setting)
  for _, estimator in ipairs(inapplicable) do
    if settings.named[estimator] then
      failure.throw("unsupported", "the estimator %s needs one endogenous regressor", estimator)
    end
  end
  local list = {}
  for _, estimator in ipairs(estimators) do
    local usual = settings.others == "default" and { catalog.default_inference(estimator, setting) }
    for _, inference in ipairs(usual or catalog.inferences_of(estimator, setting)) do
      list[#list + 1] = { estimator = estimator, inference = inference }
    end
  end
  return list
end

---@param options mdiv.SimulationOptions
---@param design mdiv.Design
---@param truth mdiv.Scenario
---@return mdiv.Note[]
local function notes_on(options, design, truth)
  local notes = record.deep_copy(design.frame.notes)
  local say = result.notes_to(notes)
  if design.clusters then
    local text = "The simulated errors are independent, so the clusters play no part."
    say("warning", "simulation_ignores_clusters", text)
  end
  if truth.strength == 0 and not (options.strength or options.first_stage_f) then
    local text = "The fit's first stage is no stronger than noise, so the simulated instruments"
      .. " have no effect, and no estimate says anything of the true one. Set the expected F to"
      .. " try stronger instruments."
    say("warning", "simulation_no_first_stage", text)
  end
  return notes
end

---@param options mdiv.SimulationOptions
---@param design mdiv.Design
---@param truth mdiv.Scenario
---@param settings mdiv.ResultOptions
---@return table study all that the summary needs beside the draws
local function describe(options, design, truth, settings)
  local fit, frame, count, endogenous = designs.fit_of(options), design.frame, #truth.beta, {}
  for j = 1, count do
    endogenous[j] = fit and fit.endogenous[j] or count > 1 and "x" .. j or "x"
  end
  local study = record.merge(truth, {
    kind = "simulation",
    formula = frame.formula,
    weights = frame.weights and frame.weights.name,
    n = design.n,
    k = design.k,
    l = design.l,
    endogenous = endogenous,
    first_stage_f = 1 + truth.strength * design.n / design.k,
    level = settings.level,
    reps = options.reps,
    methods = list_methods(settings, { endogenous = endogenous, frame = frame }),
    overid_tests = design.k > count and catalog.overid_tests or {},
    weak_tests = count == 1 and catalog.weak_tests or {},
    notes = notes_on(options, design, truth),
  })
  study.first_stage = nil
  return study
end

---@param study table
---@return mdiv.Measure[]
local function measures_of(study)
  local measures = {}
  for i, method in ipairs(study.methods) do
    local columns = {}
    for j = 1, #study.endogenous do
      for _, part in ipairs({ "estimate", "se", "low", "high" }) do
        columns[#columns + 1] = summary.column(method, j, part)
      end
    end
    measures[i] = record.merge(method, { subject = summary.subject(method), columns = columns })
  end
  for _, name in ipairs(study.overid_tests) do
    measures[#measures + 1] =
      { kind = "overid_test", name = name, subject = name, columns = { name } }
  end
  for _, name in ipairs(study.weak_tests) do
    measures[#measures + 1] =
      { kind = "weak_test", name = name, subject = name, columns = { name } }
  end
  return measures
end

---@param draws mdiv.Draws
---@param statistic function
---@param fitter fun(replicate: integer): mdiv.Fit
local function add_statistics(draws, statistic, fitter)
  replicates.run_in_lua(draws, {
    stage = STAGE,
    subject = "statistic",
    fit = fitter,
    measure = function(fit, values, replicate)
      for name, value in pairs(replicates.evaluate(statistic, fit, replicate)) do
        values["statistic:" .. name] = value
      end
    end,
  })
end

---@param given mdiv.SimulationOptions?
---@return mdiv.Simulation|mdiv.Shard
local function run(given)
  local options = check.options(given, RULES)
  workflow_options.settle_replicates(options, "simulation")
  local place, draws = shard.place(options.shard, options.reps)
  local design, design_name = designs.make(options)
  local truth = scenario.settle(options, design)
  local settings = settle_results(options, #truth.beta)
  local sampler = failure.unless(core.simulation_sampler(design.handle, truth))
  local study, plan = describe(options, design, truth, settings), record.copy(settings)
  study.design = design_name
  plan.stage, plan.seed, plan.threads = STAGE, options.seed, options.threads
  plan.measures, plan.beta = measures_of(study), truth.beta
  replicates.run_in_core(draws, sampler, design, plan)
  if options.statistic then
    local names = { outcome = "y", endogenous = study.endogenous }
    local fitter = replicates.fitter(sampler, options.seed, design, names, settings)
    add_statistics(draws, options.statistic, fitter)
  end
  if not place then
    return summary.make(study, draws)
  end
  -- What a fit lends may differ in its last digit between machines, so its data stands for it.
  local fit = designs.fit_of(options)
  options.design, options.shard, options.threads = design_name, nil, nil
  options.first_stage = options.first_stage and truth.first_stage
  options.data = shard.digest_frame((fit or design).frame)
  options.moments = design.options.moments or "auto"
  return shard.new(place, study, draws, options, record.select(settings, RESULT_RULES))
end

---With `shard` it gives that part of the work.
---@param options mdiv.SimulationOptions?
---@return mdiv.Simulation|mdiv.Shard|nil result, string? message, string? code
function simulation.run(options)
  return failure.catch(run, options)
end

return simulation
