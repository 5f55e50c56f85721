---A least-squares regression with fixed effects. It is computed whole, and keeps none of the data.
local check = require("mdiv.check")
local clusters = require("mdiv.frame.clusters")
local coefficients = require("mdiv.fit.coefficients")
local collinear = require("mdiv.fit.collinear")
local context = require("mdiv.fit.context")
local failure = require("mdiv.failure")
local list = require("mdiv.list")
local note = require("mdiv.note")
local record = require("mdiv.record")
local wording = require("mdiv.fit.wording")
local workflow_result = require("mdiv.workflow.result")

local least_squares = {}

local NAMES_SHOWN = 8

---It also takes a fit's `where`, `weights`, `cluster`, `split`, `common_sample`, `level` and
---`threads`.
---@class mdiv.RegressOptions: mdiv.FitOptions
---@field inference ("conventional"|"robust"|"cluster")? robust unless set; with clusters, cluster

---@class mdiv.Regression: mdiv.ModelContext
---@field kind "regression"
---@field formula string
---@field outcome string
---@field n integer
---@field rank integer of the regressors and fixed effects together
---@field inference string
---@field coefficients mdiv.Coefficient[]
---@field r_squared number?
---@field within_r_squared number?
---@field residual_sd number?
---@field joint_f { statistic: number?, df: integer, df2: integer, p: number? }? of all the slopes
---@field notes mdiv.Note[]
---@field coefficient fun(self, term: string): mdiv.Coefficient
---@field to_table fun(self): table

---@param options mdiv.RegressOptions
function least_squares.check_inference(options)
  local inference = options.inference
  if inference and check.one_of("inference", inference, coefficients.ERRORS) == "cluster" then
    return options.cluster or check.fail("cluster errors need the option cluster")
  elseif inference and options.cluster then
    check.fail("%s errors would ignore the clusters; give one option or the other", inference)
  end
end

---@param notes mdiv.Note[]
---@param design mdiv.Design
local function remark_on_terms(notes, design)
  local names = collinear(design)
  if names.controls_dropped[1] then
    local format = "Dropped, as collinear with the fixed effects or other regressors: %s."
    local dropped = note.some_of(names.controls_dropped, NAMES_SHOWN)
    notes[#notes + 1] = note.new("note", "controls_dropped", format, dropped)
  end
  if names.nearly_collinear[1] then
    local kept = note.some_of(names.nearly_collinear, NAMES_SHOWN)
    notes[#notes + 1] = wording.note("nearly_collinear", kept)
  end
end

---@param summary mdiv.Regression
local function remark_on_errors(summary)
  local say, lacking = workflow_result.notes_to(summary.notes), {}
  for _, row in ipairs(summary.coefficients) do
    lacking[#lacking + 1] = not row.se and row.term or nil
  end
  if summary.clusters and summary.clusters < clusters.FEW then
    table.insert(summary.notes, wording.note("few_clusters", summary.clusters, clusters.FEW))
  end
  if lacking[1] then
    local format = "No standard error for %s: the variance is not positive, as when the fit is"
      .. " exact or the residuals cancel within clusters."
    say("note", "undefined", format, note.some_of(lacking, NAMES_SHOWN))
  elseif summary.joint_f and not summary.joint_f.statistic then
    local format = "No joint F for the %d slopes: it needs at most 100, fewer than the clusters,"
      .. " and a covariance matrix that is not singular."
    say("note", "undefined", format, summary.joint_f.df)
  end
end

local methods = {}

---@param self mdiv.Regression
---@param term string such as "age", "court[C2]" or "(constant)"
---@return mdiv.Coefficient
function methods.coefficient(self, term)
  local terms = {}
  for i, row in ipairs(self.coefficients) do
    terms[i] = row.term
  end
  return self.coefficients[list.position(terms, check.one_of("term", term, terms))]
end

---Throws a failure.
---@param design mdiv.Design
---@param frame mdiv.Frame
---@param options mdiv.RegressOptions
---@return mdiv.Regression
function least_squares.new(design, frame, options)
  local inference = options.inference or design.clusters and "cluster" or "robust"
  local outcome, level = frame.outcome, options.level or 0.95
  local rows, goodness =
    failure.unless(design.handle:regress(outcome.values, outcome.name, inference, level))
  local summary = record.merge(context.of(design, frame), {
    kind = "regression",
    formula = frame.formula,
    outcome = outcome.name,
    n = design.n,
    rank = design.l,
    level = level,
    clusters = design.clusters,
    inference = inference,
    coefficients = coefficients.name(rows, design, {}),
    r_squared = goodness.r_squared,
    within_r_squared = goodness.within_r_squared,
    residual_sd = goodness.residual_sd,
    joint_f = goodness.slopes.df and goodness.slopes,
    notes = list.copy(frame.notes),
  })
  remark_on_terms(summary.notes, design)
  remark_on_errors(summary)
  return workflow_result.new(summary, methods)
end

return least_squares
