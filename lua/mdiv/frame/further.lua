---Columns that are not in a model, on the rows of its frame. These functions throw a failure.
local codes = require("mdiv.frame.codes")
local column = require("mdiv.data.column")
local failure = require("mdiv.failure")
local header = require("mdiv.formula.header")
local new_builder = require("mdiv.frame.builder")
local new_scope = require("mdiv.data.scope")
local settings = require("mdiv.formula.settings")
local terms = require("mdiv.formula.terms")

local further = {}

local MOST_LEVELS = 100

---@class mdiv.FurtherColumn
---@field name string such as "age", or "race=white" for a level
---@field term string the name of the term that made it, such as "race"
---@field inputs string[] the data's columns that the term reads
---@field values mdiv.Column an entry for each of the frame's rows
---@field absent mdiv.Column? the data's rows where the term is missing or infinite, if any

---@param scope mdiv.Scope
---@param term mdiv.Term
---@param frame mdiv.Frame
---@return mdiv.FurtherColumn[]
local function columns_of(scope, term, frame)
  local name, sources, columns, inputs = terms.name(term), {}, {}, {}
  for i, variable in ipairs(term.variables) do
    scope:check_kind(variable)
    sources[i] = column.take(scope:evaluate(variable.expression), frame.rows)
    for _, node in ipairs(variable.expression.columns) do
      inputs[#inputs + 1] = node.value
    end
  end
  local known, unknown = column.complete_rows(frame.n, sources)
  if #known == 0 then
    failure.throw("data", "%s is missing in every row used", name)
  end
  local function in_data(rows)
    return frame.rows and column.take(frame.rows, rows) or rows
  end
  local absent = #unknown > 0 and in_data(unknown) or nil
  local builder = new_builder(scope, absent and in_data(known) or frame.rows)
  codes.check(scope, { variables = term.variables }, builder.rows)
  for _, made in ipairs(builder:columns(term)) do
    local levels = builder.levels_of(made, 1)
    if #levels > MOST_LEVELS then
      local format = "%s has %d levels, and at most %d can each have a column"
      failure.throw("limit", format, name, #levels, MOST_LEVELS)
    end
    for _, one in ipairs(builder.by_level(made, levels)) do
      local values = absent and failure.unless(one.values:scatter(known, frame.n)) or one.values
      columns[#columns + 1] =
        { name = one.name, term = name, inputs = inputs, values = values, absent = absent }
    end
  end
  return columns
end

---Terms such as "age, factor(race), I(age > 40)" as columns of numbers. A factor gives one for each
---level.
---@param given string|string[]
---@param data mdiv.Data that the frame was made from
---@param frame mdiv.Frame
---@param what string? how a message names the text
---@return mdiv.FurtherColumn[]
---@return mdiv.Note[]
function further.evaluate(given, data, frame, what)
  local scope, columns = new_scope(data), {}
  for _, term in ipairs(settings.terms(given, what or "the terms", header.of(data))) do
    for _, made in ipairs(columns_of(scope, term, frame)) do
      columns[#columns + 1] = made
    end
  end
  return columns, scope.notes
end

---The factor that a column or a crossing makes, on all the data's rows; missing where it is.
---@param text string such as "female" or "female^race"
---@param data mdiv.Data
---@return mdiv.Column factor
---@return string name
function further.groups(text, data)
  local factors = settings.split(text, header.of(data))
  return new_builder(new_scope(data)):cells(factors), terms.joined(factors, "name", "^")
end

---Whether a filter holds, in each of the data's rows.
---@param text string
---@param data mdiv.Data
---@return mdiv.Column
function further.condition(text, data)
  return new_scope(data):condition(settings.where(text, header.of(data)))
end

return further
