---Several models from one call: each formula, for each of its outcomes, in each subsample. Models
---that differ only in their outcomes, and have the same rows, share one factorisation.
local check = require("mdiv.check")
local data_object = require("mdiv.data")
local design = require("mdiv.fit.design")
local failure = require("mdiv.failure")
local fit_options = require("mdiv.fit.options")
local formula = require("mdiv.formula")
local framing = require("mdiv.frame")
local list = require("mdiv.list")
local progress = require("mdiv.progress")
local record = require("mdiv.record")
local result = require("mdiv.fit.result")
local samples = require("mdiv.study.samples")

local study = {}

local WORTH_COLLECTING = 500000 -- rows

---@class mdiv.StudyFormula one formula of a study
---@field text string
---@field method mdiv.Method

---Takes what is wanted from one of `count` models, which is then freed, so that memory holds one
---fit at a time. The data is used up too.
---@alias mdiv.Reduce fun(model: mdiv.Fit|mdiv.Regression, count: integer): table

---@class mdiv.Study
---@field formulas mdiv.StudyFormula[]
---@field data mdiv.Data
---@field options mdiv.FitOptions
---@field reduce mdiv.Reduce?
---@field fit table<mdiv.Method, fun(design: mdiv.Design, frame: mdiv.Frame): table>

---@class mdiv.Planned a model that is ready to be fitted
---@field place integer of its formula
---@field frame mdiv.Frame
---@field design mdiv.Design
---@field lead string how a failure names it

---Calls `work`, and says whose a failure is.
---@generic T
---@param lead string
---@param work fun(...): T
---@param ... any
---@return T
local function naming(lead, work, ...)
  local value, message, code = failure.catch(function(...)
    return failure.unless(work(...))
  end, ...)
  return (failure.unless(value, message and lead .. message, code))
end

---@param self mdiv.Study
---@param place integer
---@param sample mdiv.FrameOptions
---@return mdiv.FrameOptions
local function frame_options(self, place, sample)
  local options, peers = record.merge(sample, { method = self.formulas[place].method }), {}
  for i, peer in ipairs(list.where(self.formulas, "method", options.method)) do
    peers[i] = peer.text
  end
  options.same_sample_as = self.options.common_sample and peers or nil
  return options
end

---@param self mdiv.Study
---@param sample mdiv.FrameOptions
---@return mdiv.Planned[]
---@return mdiv.Design[] each once
local function plan(self, sample)
  local planned, designs, by_terms = {}, {}, {}
  for place, entry in ipairs(self.formulas) do
    local lead = #self.formulas > 1 and ("model %d: "):format(place) or ""
    local options = frame_options(self, place, sample)
    local frames = naming(lead, framing.for_each_outcome, entry.text, self.data, options)
    for _, frame in ipairs(frames) do
      local own = #frames > 1 and ("%sfor %s, "):format(lead, frame.outcome.name) or lead
      if not by_terms[frame.terms] then
        designs[#designs + 1] = naming(own, design.new, frame, self.options)
        by_terms[frame.terms] = designs[#designs]
      end
      local shared = by_terms[frame.terms]
      planned[#planned + 1] = { place = place, frame = frame, design = shared, lead = own }
    end
  end
  return planned, designs
end

---A row that one model loses can leave another's with a leverage of one, so this goes on until
---none is lost.
---@param self mdiv.Study
---@param sample mdiv.FrameOptions
---@return mdiv.Planned[]
local function plan_in_common(self, sample)
  local planned, designs = plan(self, sample)
  local sizes, is_mixed = {}, false
  for i, model in ipairs(planned) do
    sizes[i] = model.frame.n
    is_mixed = is_mixed or self.formulas[model.place].method ~= self.formulas[1].method
  end
  local exclude = samples.not_common(designs)
  while exclude do
    for _, outdated in ipairs(designs) do
      outdated:close()
    end
    planned, designs = plan(self, record.merge(sample, { exclude = exclude }))
    exclude = samples.not_common(designs)
  end
  for i, model in ipairs(planned) do
    if model.frame.n < sizes[i] then
      table.insert(model.frame.notes, samples.common_note(sizes[i] - model.frame.n, is_mixed))
    end
  end
  return planned
end

---@param self mdiv.Study
---@param model mdiv.Planned
---@param count integer of the study's models
---@return table
local function fit_one(self, model, count)
  local fitted = self.fit[self.formulas[model.place].method](model.design, model.frame)
  local _ <close> = self.reduce and result.is(fitted) and fitted
  return self.reduce and self.reduce(fitted, count) or fitted
end

---Lets go of the columns that the frames do not use as they are, such as a judge's number once it
---has become a factor.
---@param data mdiv.Data
---@param planned mdiv.Planned[]
local function use_up(data, planned)
  for _, model in ipairs(planned) do
    for _, input in ipairs(model.frame.inputs) do
      input.values = nil
    end
  end
  data_object.empty(data)
  if planned[1].frame.input_rows >= WORTH_COLLECTING then
    collectgarbage()
  end
end

---@param self mdiv.Study
---@param subsample mdiv.Subsample
---@param count integer of subsamples
---@return table[] models
local function fit_subsample(self, subsample, count)
  local sample, models = record.select(self.options, fit_options.sample), {}
  sample.among = subsample.among and subsample.among()
  local planned = (self.options.common_sample and plan_in_common or plan)(self, sample)
  if self.reduce and count == 1 then
    use_up(self.data, planned)
  end
  for i, model in ipairs(planned) do
    model.frame.split = subsample.split
    model.frame.inputs = list.join(model.frame.inputs, subsample.inputs or {})
    list.append(model.frame.notes, subsample.notes)
    models[i] = naming(model.lead, fit_one, self, model, count * #planned)
    local sharers = list.where(planned, "design", model.design)
    if model == sharers[#sharers] and not result.is(models[i]) then
      model.design:close()
    end
  end
  return models
end

---The subsamples vary fastest, then the outcomes, then the formulas.
---@param self mdiv.Study
---@return table[] models
local function fit_all(self)
  local subsamples, models = samples.subsamples(self.data, self.options), {}
  local meter <close> = #subsamples > 1 and progress.loop("fitting the subsamples")
  for s, subsample in ipairs(subsamples) do
    local split = subsample.split
    local lead = split and ("where %s is %s: "):format(split.column, split.level) or ""
    for i, model in ipairs(naming(lead, fit_subsample, self, subsample, #subsamples)) do
      models[(i - 1) * #subsamples + s] = model
    end
    if meter then
      meter:reach(s / #subsamples)
    end
  end
  return models
end

---@param texts string|string[]|nil
---@param method mdiv.Method
---@return mdiv.StudyFormula[]
local function formulas_of(texts, method)
  local formulas = {}
  for i, text in ipairs(type(texts) == "string" and { texts } or texts or {}) do
    formulas[i] = { text = text, method = method }
  end
  return formulas
end

---Whether a call gives a list. That depends on how it is written, and never on the data.
---@param texts string|string[]
---@param method mdiv.Method
---@param options mdiv.FitOptions
---@return boolean
local function gives_list(texts, method, options)
  return type(texts) == "table"
    or (options.split or options.regress) ~= nil
    or formula.lists_outcomes(texts, method)
end

---Throws a failure.
---@param texts string|string[]
---@param method mdiv.Method
---@param data mdiv.Data
---@param options mdiv.FitOptions already checked against the rules
---@param reduce mdiv.Reduce?
---@return mdiv.Models|mdiv.Fit|mdiv.Regression|table with `reduce`, what it gives for each
function study.run(texts, method, data, options, reduce)
  check.value("the data", data, data_object.rule)
  local settings = method == "iv" and fit_options.for_results(options)
  local models = fit_all({
    formulas = list.join(formulas_of(options.regress, "least_squares"), formulas_of(texts, method)),
    data = data,
    options = options,
    reduce = reduce,
    fit = {
      iv = function(shared, frame)
        return result.new(shared, frame, settings)
      end,
      least_squares = function(shared, frame)
        return require("mdiv.study.least_squares").new(shared, frame, options)
      end,
    },
  })
  if gives_list(texts, method, options) then
    return reduce and models or require("mdiv.study.models")(models)
  end
  models[1].owns_design = result.is(models[1]) or nil
  return models[1]
end

local REGRESS_RULES = record.merge(fit_options.sample, fit_options.study, {
  inference = check.string,
  level = check.level,
  threads = check.count,
})

---`mdiv.regress`: least squares. Several formulas or outcomes, or `split`, give a list.
---@param texts string|string[] as in "y ~ x + w | fixed effects"
---@param data mdiv.Data
---@param given mdiv.RegressOptions?
---@return mdiv.Regression|mdiv.Models|nil result, string? message, string? code
function study.regress(texts, data, given)
  check.value("the formula", texts, fit_options.formulas)
  local options = check.options(given, REGRESS_RULES)
  require("mdiv.study.least_squares").check_inference(options)
  return failure.catch(study.run, texts, "least_squares", data, options)
end

return study
