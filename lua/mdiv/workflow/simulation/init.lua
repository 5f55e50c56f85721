---`mdiv.simulate`: how the estimators and tests behave where the truth is known.
local arrays = require("mdiv.frame.arrays")
local check = require("mdiv.check")
local clusters = require("mdiv.frame.clusters")
local core = require("mdiv.core")
local designs = require("mdiv.workflow.simulation.designs")
local failure = require("mdiv.failure")
local fit_options = require("mdiv.fit.options")
local list = require("mdiv.list")
local matrix = require("mdiv.matrix")
local measures = require("mdiv.workflow.simulation.measures")
local record = require("mdiv.record")
local repeated = require("mdiv.workflow.repeated")
local replicates = require("mdiv.workflow.replicates")
local result = require("mdiv.workflow.result")
local scenario = require("mdiv.workflow.simulation.scenario")
local shard = require("mdiv.workflow.shard")
local summary = require("mdiv.workflow.simulation.summary")
local workflow_options = require("mdiv.workflow.options")

local simulation = {}

---docs/simulation.md gives the defaults.
---@class mdiv.SimulationOptions
---@field design ("groups"|"shifts"|"days"|"dense"|mdiv.Fit|mdiv.Design)?
---@field courts integer?
---@field sizes integer[]? the cases of each judge in a court
---@field judges integer? in a court
---@field shifts mdiv.Range? of a judge
---@field days integer? of a court
---@field sitting integer? the judges who share a day
---@field cases mdiv.Range? of a judge, in a shift or a day
---@field periods integer? fixed effects in a court, which cross its judges
---@field n integer?
---@field k integer?
---@field l integer?
---@field blocks integer?
---@field cluster string? one or two of a built-in design's groups
---@field leave_out ("auto"|"clusters")?
---@field moments ("auto"|"exact")?
---@field beta (number|number[])? the true effect of each endogenous regressor
---@field treatment ("continuous"|"binary")?
---@field rate (number|number[])? how often a binary treatment is given
---@field rate_sd number? how much that differs between judges
---@field selection number? how much more the most willing gain than the least
---@field strength number? the variance that the instruments explain, over the error's
---@field first_stage_f number? the expected F, in place of `strength`
---@field first_stage mdiv.MatrixLike? its pattern over the rows
---@field endogeneity number?
---@field errors ("normal"|"skewed"|"heavy_tailed"|"heteroskedastic")?
---@field shared number? the clusters' share of each error's variance
---@field shared_endogeneity number?
---@field effect_sd number?
---@field direct_sd number?
---@field controls_sd number?
---@field tests (string|string[])?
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
local RULES = record.merge(
  workflow_options.replicates,
  designs.rules,
  scenario.rules,
  measures.rules,
  RESULT_RULES
)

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

---@param options mdiv.SimulationOptions
---@param design mdiv.Design
---@param truth mdiv.Scenario
---@return mdiv.Note[]
local function notes_on(options, design, truth)
  local notes = record.deep_copy(design.frame.notes)
  local say = result.notes_to(notes)
  local fit = designs.fit_of(options)
  if design.clusters and truth.shared == 0 and not options.shared then
    local text = "The simulated errors are independent, which flatters the methods that ignore"
      .. " clusters. With --shared 0.4, a cluster shares that much of each error's variance."
    say("warning", "simulation_ignores_clusters", text)
  end
  if
    fit
    and not options.treatment
    and truth.treatment ~= "binary"
    and scenario.treated_share(fit)
  then
    local text = "Your treatment is yes or no, and the simulated one is continuous. For one like"
      .. " yours, use --treatment binary."
    say("note", "simulation_continuous", text)
  end
  if
    fit
    and truth.strength == 0
    and not (options.strength or options.first_stage_f or options.rate_sd)
  then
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
  local fit, frame = designs.fit_of(options), design.frame
  local endogenous = fit and list.copy(fit.endogenous) or arrays.regressor_names(#truth.beta)
  local setting =
    { endogenous = endogenous, frame = frame, clusters = design.clusters, k = design.k }
  return record.merge(truth, measures.tests(options.tests, setting), {
    kind = "simulation",
    formula = frame.formula,
    weights = frame.weights and frame.weights.name,
    cluster = clusters.name(frame),
    n = design.n,
    k = design.k,
    l = design.l,
    clusters = design.clusters,
    endogenous = endogenous,
    first_stage_f = 1 + truth.strength * design.n / design.k,
    level = settings.level,
    reps = options.reps,
    has_advice = true,
    methods = measures.methods(settings, setting, truth.shared == 0),
    notes = notes_on(options, design, truth),
  })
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
  options.design = repeated(options.design)
  local design, design_name = designs.make(options)
  local truth, pattern = scenario.settle(options, design, design_name == "own")
  local settings = settle_results(options, #truth.beta)
  local sampler
  sampler, truth.strength =
    failure.unless(core.simulation_sampler(design.handle, record.merge(truth, pattern)))
  local study, plan = describe(options, design, truth, settings), record.copy(settings)
  study.design = design_name
  plan.stage, plan.seed, plan.threads = STAGE, options.seed, options.threads
  plan.measures, plan.beta = measures.of(study), truth.beta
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
  options.first_stage = options.first_stage and pattern.first_stage
  options.data = shard.digest_frame((fit or design).frame)
  options.moments = design.options.moments or "auto"
  options.leave_out = design.options.leave_out == "clusters" and "clusters" or nil
  return shard.new(place, study, draws, options, record.select(settings, RESULT_RULES))
end

---With `shard` it gives that part of the work.
---@param options mdiv.SimulationOptions?
---@return mdiv.Simulation|mdiv.Shard|nil result, string? message, string? code
function simulation.run(options)
  return failure.catch(run, options)
end

return simulation
