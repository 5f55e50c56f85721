---What a table says of a model beside its estimates: its sample, its terms and their labels.
local clusters = require("mdiv.frame.clusters")
local failure = require("mdiv.failure")
local record = require("mdiv.record")

local context = {}

---@class mdiv.ModelContext
---@field split { column: string, level: string }? the subsample
---@field where string?
---@field weights string?
---@field frequency_weights string?
---@field cluster string?
---@field outcome_mean number? weighted, over the rows used
---@field roles table<"controls"|"fixed_effects"|"instruments", string[]>? a formula's terms
---@field variable_labels table<string, string>? those that the file gave the model's columns

---Throws a failure.
---@param design mdiv.Design
---@param frame mdiv.Frame
---@return mdiv.ModelContext
function context.of(design, frame)
  local labels = {}
  for _, input in ipairs(frame.inputs or {}) do
    labels[input.name] = input.label
  end
  return {
    split = record.deep_copy(frame.split),
    where = frame.where,
    weights = frame.weights and frame.weights.name,
    frequency_weights = frame.frequencies and frame.frequencies.name,
    cluster = clusters.name(frame),
    outcome_mean = failure.unless(design.handle:mean(frame.outcome.values)),
    roles = record.deep_copy(frame.roles),
    variable_labels = next(labels) and labels,
  }
end

return context
