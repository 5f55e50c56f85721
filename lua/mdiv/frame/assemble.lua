---Puts a model and a data set together, as the columns that the core takes.
local column = require("mdiv.data.column")
local failure = require("mdiv.failure")
local formula = require("mdiv.formula")
local identifier = require("mdiv.frame.identifier")
local list = require("mdiv.list")
local new_builder = require("mdiv.frame.builder")
local new_scope = require("mdiv.data.scope")
local note = require("mdiv.note")
local origin = require("mdiv.data.origin")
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
---@field endogenous mdiv.FrameColumn[]
---@field terms mdiv.FrameTerm[]
---@field weights mdiv.FrameColumn?
---@field cluster mdiv.FrameColumn?
---@field notes mdiv.Note[] those that the data holds for these columns come first

---@class mdiv.Request all that a frame reads
---@field model mdiv.Model
---@field variables mdiv.Variable[] those that must be finite in a row for it to be used
---@field where mdiv.Expression?
---@field weights mdiv.Variable?
---@field cluster mdiv.Variable[]?

local assemble = {}

local ROLES = {
  { part = "controls", role = "control", separator = ":" },
  { part = "fixed_effects", role = "fixed_effect", separator = "^" },
  { part = "instruments", role = "instrument", separator = ":" },
}

---@param scope mdiv.Scope
---@param variable mdiv.Variable
---@param format string says what needs numbers, given the variable's text
local function require_numbers(scope, variable, format)
  if scope:evaluate(variable.expression):kind() == "factor" then
    origin.refuse_text(scope.data, variable.column, format:format(variable.text))
  end
end

---Text is a factor, unless numbers are needed, or it is numbers but for a few stray cells.
---@param scope mdiv.Scope
---@param request mdiv.Request
local function check_kinds(scope, request)
  local model = request.model
  require_numbers(scope, model.outcome, "the outcome must be numbers")
  for _, term in ipairs(model.endogenous) do
    if #term.variables == 1 and not term.variables[1].as_factor then
      require_numbers(scope, term.variables[1], "an endogenous regressor must be numbers")
    end
  end
  if request.weights then
    require_numbers(scope, request.weights, "the weights must be numbers")
  end
  for _, variable in ipairs(model.variables) do
    if variable.degree then
      require_numbers(scope, variable, "%s needs numbers")
    elseif not variable.as_factor and origin.has_strays(scope.data, variable.column) then
      require_numbers(scope, variable, "numbers are expected, or else factor(%s)")
    end
  end
end

---Refuses at once a model whose products and copies would fill the memory one by one.
---@param request mdiv.Request
---@param rows mdiv.Column?
---@param n integer
local function reserve_memory(request, rows, n)
  local count = rows and #request.variables or 0
  for _, kind in ipairs(ROLES) do
    for _, term in ipairs(request.model[kind.part]) do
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
      for _, made in ipairs(builder:columns(term, kind.separator)) do
        made.role = kind.role
        listed[#listed + 1] = made
      end
    end
  end
  return listed
end

---@param builder mdiv.TermBuilder
---@param factors mdiv.Variable[]
---@return mdiv.FrameColumn
local function cluster_column(builder, factors)
  local name, cells = terms.name({ variables = factors }, "^"), builder:cells(factors)
  if cells:levels() < 2 then
    local format =
      "there is only one cluster, since %s is %s in every row used; at least two are needed"
    failure.throw("data", format, name, cells:label(1))
  end
  return { name = name, factor = cells }
end

---A question about a bare numeric term that may have been meant as a factor. Controls are often
---counts, so only their labels speak against them.
---@param builder mdiv.TermBuilder
---@param term mdiv.Term
---@param role "control"|"instrument"
---@return mdiv.Note?
local function ask_about_codes(builder, term, role)
  local variable = term.variables[1]
  if #term.variables > 1 or variable.at.kind ~= "name" then
    return nil
  end
  local values = builder:values(variable)
  local count = identifier.labelled(values, origin.value_labels(builder.scope.data, variable.name))
    or role == "instrument" and identifier.count(variable.name, values)
  if not count then
    return nil
  end
  local format = "The %s %s is used as one number, but its %d values look like IDs or categories; "
    .. "did you mean factor(%s)?"
  return note.new("warning", "numeric_id", format, role, variable.name, count, variable.text)
end

---@param builder mdiv.TermBuilder
---@param model mdiv.Model
---@param notes mdiv.Note[]
local function note_readings(builder, model, notes)
  if model.rewritten then
    local format, text = "The two-part formula was read as %s.", formula.compose(model.parts)
    notes[#notes + 1] = note.new("note", "formula_two_part", format, text)
  end
  for _, term in ipairs(model.controls) do
    notes[#notes + 1] = ask_about_codes(builder, term, "control")
  end
  for _, term in ipairs(model.instruments) do
    notes[#notes + 1] = ask_about_codes(builder, term, "instrument")
  end
end

---The first use of each column that a request reads.
---@param request mdiv.Request
---@return mdiv.Node[]
function assemble.columns_used(request)
  local nodes, listed = {}, {}
  local function add(expression)
    for _, node in ipairs(expression.columns) do
      if not listed[node.value] then
        nodes[#nodes + 1], listed[node.value] = node, true
      end
    end
  end
  for _, variable in ipairs(request.variables) do
    add(variable.expression)
  end
  if request.where then
    add(request.where)
  end
  return nodes
end

---@param data mdiv.Data
---@param request mdiv.Request
---@return mdiv.Note[]
local function notes_of_data(data, request)
  local notes, by_column = list.copy(data.origin.general_notes), data.origin.notes or {}
  if next(by_column) then
    for _, node in ipairs(assemble.columns_used(request)) do
      list.append(notes, by_column[node.value])
    end
  end
  return notes
end

---@param text string
---@param data mdiv.Data
---@param request mdiv.Request
---@return mdiv.Frame
function assemble.frame(text, data, request)
  local model, scope, weights = request.model, new_scope(data), request.weights
  check_kinds(scope, request)
  local rows = sample.choose(scope, request.variables, request.where, weights)
  local n = rows and #rows or #data
  reserve_memory(request, rows, n)
  local builder, notes = new_builder(scope, rows), notes_of_data(data, request)
  local built = {
    formula = text,
    n = n,
    input_rows = #data,
    rows = rows,
    outcome = { name = model.outcome.name, values = builder:values(model.outcome) },
    endogenous = builder:endogenous(model),
    terms = list_terms(builder, model),
    weights = weights and { name = weights.name, values = builder:values(weights) },
    cluster = request.cluster and cluster_column(builder, request.cluster),
    notes = notes,
  }
  list.append(notes, scope.notes)
  note_readings(builder, model, notes)
  return built
end

return assemble
