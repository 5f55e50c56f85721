---Puts a model and a data set together, as the columns that the core takes.
local codes = require("mdiv.frame.codes")
local column = require("mdiv.data.column")
local doubts = require("mdiv.frame.doubts")
local failure = require("mdiv.failure")
local list = require("mdiv.list")
local new_builder = require("mdiv.frame.builder")
local new_scope = require("mdiv.data.scope")
local record = require("mdiv.record")
local requests = require("mdiv.frame.request")
local sample = require("mdiv.frame.sample")
local terms = require("mdiv.formula.terms")

---@class mdiv.FrameTerm: mdiv.FrameColumn with neither values nor a factor, it is the constant
---@field role "control"|"fixed_effect"|"instrument"

---Its columns have n entries, none missing or infinite, and every level of a factor occurs.
---@class mdiv.Frame
---@field formula string
---@field n integer
---@field input_rows integer
---@field rows mdiv.Column? the numbers of the rows used; nil when all are
---@field outcome mdiv.FrameColumn
---@field endogenous mdiv.FrameColumn[] none for least squares
---@field terms mdiv.FrameTerm[]
---@field roles table<"controls"|"fixed_effects"|"instruments", string[]>? a formula's terms by name
---@field weights mdiv.FrameColumn?
---@field frequencies mdiv.FrameColumn? how many observations each row stands for
---@field where string? the filter
---@field inputs { name: string, values: mdiv.Column, label: string? }[]? the data's columns, whole
---@field cluster mdiv.FrameColumn?
---@field second_cluster mdiv.FrameColumn? for two-way clusters
---@field term_notes mdiv.Note[]? those of the notes that come with the terms
---@field notes mdiv.Note[] those that the data holds for these columns come first

local assemble = {}

local ROLES = {
  { part = "controls", role = "control", name = terms.name },
  { part = "fixed_effects", role = "fixed_effect", name = terms.effect_name },
  { part = "instruments", role = "instrument", name = terms.name },
}

---@param scope mdiv.Scope
---@param model mdiv.Model
---@param request mdiv.Request
local function check_kinds(scope, model, request)
  for _, term in ipairs(model.endogenous) do
    if #term.variables == 1 and not term.variables[1].as_factor then
      scope:require_numbers(term.variables[1], "an endogenous regressor must be numbers")
    end
  end
  for _, weights in ipairs(list.join({ request.weights }, { request.frequencies })) do
    scope:require_numbers(weights, "the weights must be numbers")
  end
  for _, variable in ipairs(model.variables) do
    scope:check_kind(variable)
  end
end

---Refuses at once a model whose products and copies would fill the memory one by one.
---@param model mdiv.Model
---@param count integer columns that are copied
---@param n integer
local function reserve_memory(model, count, n)
  for _, kind in ipairs(ROLES) do
    for _, term in ipairs(model[kind.part]) do
      count = count + ((term.width > 1 or #term.variables > 1) and term.width or 0)
    end
  end
  column.reserve(8.0 * count * n, "the model's columns")
end

---@param builder mdiv.TermBuilder
---@param model mdiv.Model
---@return mdiv.FrameTerm[]
local function list_terms(builder, model)
  local listed = { model.constant and { role = "control", name = "(constant)" } or nil }
  for _, kind in ipairs(ROLES) do
    for _, term in ipairs(model[kind.part]) do
      for _, made in ipairs(builder:columns(term)) do
        made.role, made.name =
          kind.role, kind.role == "fixed_effect" and kind.name(term) or made.name
        listed[#listed + 1] = made
      end
    end
  end
  return listed
end

---@param model mdiv.Model
---@return table<string, string[]>
local function name_terms(model)
  local roles = {}
  for _, kind in ipairs(ROLES) do
    roles[kind.part] = {}
    for i, term in ipairs(model[kind.part]) do
      roles[kind.part][i] = kind.name(term)
    end
  end
  return roles
end

---@param builder mdiv.TermBuilder
---@param factors mdiv.Variable[]
---@return mdiv.FrameColumn
local function cluster_column(builder, factors)
  local name, cells = terms.joined(factors, "name", "^"), builder:cells(factors)
  if cells:levels() < 2 then
    local format =
      "there is only one cluster, since %s is %s in every row used; at least two are needed"
    failure.throw("data", format, name, cells:label(1))
  end
  return { name = name, factor = cells }
end

---@param data mdiv.Data
---@param request mdiv.Request
---@return mdiv.Note[]
local function notes_of_data(data, request)
  local notes, by_column = list.copy(data.origin.general_notes), data.origin.notes or {}
  if next(by_column) then
    for _, name in ipairs(requests.columns(request)) do
      list.append(notes, by_column[name])
    end
  end
  return notes
end

---@param data mdiv.Data
---@param request mdiv.Request
---@return table[]
local function inputs_of(data, request)
  local inputs, labels = {}, data.origin.descriptions or {}
  for i, name in ipairs(requests.columns(request)) do
    inputs[i] = { name = name, values = data:column(name), label = labels[name] }
  end
  return inputs
end

---All of a frame but its outcome.
---@param builder mdiv.TermBuilder
---@param model mdiv.Model
---@param request mdiv.Request
---@return mdiv.Frame
local function right_side(builder, model, request)
  local scope, rows = builder.scope, builder.rows
  local n, clusters = rows and #rows or #scope.data, request.clusters
  reserve_memory(model, rows and #request.variables or 0, n)
  scope.notes = {}
  local frame = {
    n = n,
    input_rows = #scope.data,
    rows = rows,
    endogenous = builder:endogenous(model),
    terms = list_terms(builder, model),
    roles = name_terms(model),
    weights = request.weights and builder:named(request.weights),
    frequencies = request.frequencies and builder:named(request.frequencies),
    where = request.where and request.where.root.at.source.text,
    cluster = clusters[1] and cluster_column(builder, clusters[1]),
    second_cluster = clusters[2] and cluster_column(builder, clusters[2]),
    term_notes = scope.notes,
  }
  doubts.raise(builder, model)
  return frame
end

---@param frames mdiv.Frame[]
---@param rows mdiv.Column?
---@return mdiv.Frame?
local function with_rows(frames, rows)
  for _, frame in ipairs(frames) do
    if sample.same_rows(frame.rows, rows) then
      return frame
    end
  end
end

---A frame that lacks only its `formula`.
---@param model mdiv.Model
---@param outcome mdiv.Variable
---@param data mdiv.Data
---@param request mdiv.Request
---@param built mdiv.Frame[] frames of other outcomes, whose columns serve if their rows do
---@return mdiv.Frame
function assemble.frame(model, outcome, data, request, built)
  if #data == 0 then
    failure.throw("data", "the data has no rows")
  end
  local scope = new_scope(data)
  scope:require_numbers(outcome, "the outcome must be numbers")
  check_kinds(scope, model, request)
  local builder = new_builder(scope, sample.choose(scope, request))
  codes.check(scope, request, builder.rows)
  local notes = list.append(notes_of_data(data, request), scope.notes)
  local shared = with_rows(built, builder.rows) or right_side(builder, model, request)
  return record.merge(shared, {
    outcome = builder:named(outcome),
    inputs = inputs_of(data, request),
    notes = list.append(notes, shared.term_notes),
  })
end

return assemble
