---Chooses the one sample that all of a model's columns share, and says what it left out.
local column = require("mdiv.data.column")
local failure = require("mdiv.failure")
local note = require("mdiv.note")
local number = require("mdiv.number")
local origin = require("mdiv.data.origin")
local place = require("mdiv.formula.place")

local sample = {}

local compute = column.compute

---@param count integer
---@return string
local function rows_text(count)
  return note.counted(count, "row")
end

---The first row where `condition` holds, as a row of the data, and how many such rows there are.
---@param condition mdiv.Column
---@param rows mdiv.Column? the data's row for each of the condition's
---@return integer? row
---@return integer count
local function first_where(condition, rows)
  local found = column.rows_where(condition)
  return found[1] and math.tointeger(rows and rows[found[1]] or found[1]), #found
end

---@param scope mdiv.Scope
---@param variable mdiv.Variable
---@param dropped mdiv.Column
---@param explained mdiv.Column which of those rows have a column of the variable missing
local function note_not_finite(scope, variable, dropped, explained)
  local values = column.take(scope:evaluate(variable.expression), dropped)
  if values:kind() == "factor" then
    return
  end
  local row, count =
    first_where(compute("!", compute("|", compute("is.finite", values), explained)), dropped)
  if not row then
    return
  end
  local first, sources = origin.place(scope.data, row), variable.expression.columns
  local value = #sources == 1 and scope.data:column(sources[1].value)[row]
  if type(value) == "number" then
    first = ("%s, where %s is %s"):format(first, sources[1].value, number.text(value))
  end
  local format = "Left out %s where %s is infinite or undefined (the first is %s)."
  scope:say("warning", "rows_not_finite", format, rows_text(count), variable.name, first)
end

---Counts each column's missing values among the dropped rows. What they do not explain, such as
---log(0), gets a warning of its own.
---@param scope mdiv.Scope
---@param variables mdiv.Variable[]
---@param dropped mdiv.Column
local function note_dropped(scope, variables, dropped)
  local counts, counted, any_missing, reported = {}, {}, 0, {}
  for _, variable in ipairs(variables) do
    local explained = 0
    for _, node in ipairs(variable.expression.columns) do
      local name = node.value
      local missing = compute("is.na", column.take(scope.data:column(name), dropped))
      local count = counted[name] and 0 or #column.rows_where(missing)
      counted[name] = true
      if count > 0 then
        counts[#counts + 1] = ("%d in %s"):format(count, name)
      end
      explained = compute("|", explained, missing)
    end
    any_missing = compute("|", any_missing, explained)
    if not reported[variable.expression.key] then
      reported[variable.expression.key] = true
      note_not_finite(scope, variable, dropped, explained)
    end
  end
  if #counts > 0 then
    local total = rows_text(#column.rows_where(any_missing))
    local format = "Left out %s with missing values: %s."
    scope:say("note", "rows_missing", format, total, table.concat(counts, ", "))
  end
end

---@param scope mdiv.Scope
---@param where mdiv.Expression
---@param condition mdiv.Column
---@param among mdiv.Column?
local function note_filter(scope, where, condition, among)
  condition = column.take(condition, among and column.rows_where(among))
  local summary = condition:summary()
  local unknown = summary.missing
  scope:say(
    "note",
    "rows_filtered",
    "The filter %s holds in %d of %s%s.",
    place.clip(where.root.at.source.text),
    #condition - unknown - summary.zeros,
    rows_text(#condition),
    unknown > 0 and ("; it is missing or undefined in %d of the others"):format(unknown) or ""
  )
end

---@param scope mdiv.Scope
---@param weights mdiv.Variable
---@param rows mdiv.Column?
---@return mdiv.Column? rows
local function drop_weightless(scope, weights, rows)
  local values = column.take(scope:evaluate(weights.expression), rows)
  local summary = values:summary()
  if summary.negative > 0 then
    local first = origin.place(scope.data, (first_where(compute("<", values, 0), rows)))
    local format = "weights cannot be negative, but %s is negative in %s (the first is %s)"
    failure.throw("data", format, weights.name, rows_text(summary.negative), first)
  elseif summary.zeros == 0 then
    return rows
  end
  local format = "Left out %s where the weight %s is zero."
  scope:say("note", "rows_zero_weight", format, rows_text(summary.zeros), weights.name)
  local positive = column.rows_where(values)
  return rows and column.take(rows, positive) or positive
end

---@param scope mdiv.Scope
---@param frequencies mdiv.Variable
---@param rows mdiv.Column?
local function check_whole(scope, frequencies, rows)
  local values = scope:evaluate(frequencies.expression)
  local row = first_where(compute("%%", column.take(values, rows), 1), rows)
  if row then
    local format = "frequency weights must be whole numbers, but %s is %s in %s; give other "
      .. "weights as analytic ones, with --weights"
    local value, first = number.text(values[row]), origin.place(scope.data, row)
    failure.throw("data", format, frequencies.name, value, first)
  end
end

---@param scope mdiv.Scope
local function refuse_empty(scope)
  local reasons = {}
  for i, reason in ipairs(scope.notes) do
    reasons[i] = reason.message
  end
  failure.throw("data", "no rows are left. %s", table.concat(reasons, " "))
end

---@param rows mdiv.Column? nil for all of them
---@param excluded mdiv.Column
---@param total integer
---@return mdiv.Column
local function without(rows, excluded, total)
  local kept = compute("is.na", failure.unless(excluded:scatter(excluded, total)))
  return rows and column.take(rows, column.rows_where(column.take(kept, rows)))
    or column.rows_where(kept)
end

---The rows where `where` holds, every variable is finite, and the weight is not zero.
---@param scope mdiv.Scope gets the notes
---@param request mdiv.Request
---@return mdiv.Column? rows nil when that is all of them
function sample.choose(scope, request)
  local total, incomplete, columns, rows = #scope.data, {}, {}, nil
  for _, variable in ipairs(request.variables) do
    local values = scope:evaluate(variable.expression)
    if not column.is_complete(values) then
      incomplete[#incomplete + 1], columns[#columns + 1] = variable, values
    end
  end
  local condition = request.among
  if request.where then
    local holds = scope:condition(request.where)
    note_filter(scope, request.where, holds, condition)
    condition = condition and compute("&", condition, holds) or holds
  end
  if condition or #incomplete > 0 then
    local complete, dropped = column.complete_rows(total, columns, condition)
    rows = complete
    note_dropped(scope, incomplete, dropped)
  end
  if request.weights then
    rows = drop_weightless(scope, request.weights, rows)
  end
  if request.frequencies then
    rows = drop_weightless(scope, request.frequencies, rows)
    check_whole(scope, request.frequencies, rows)
  end
  if request.exclude then
    rows = without(rows, request.exclude, total)
  end
  if rows and #rows == 0 then
    refuse_empty(scope)
  end
  return rows and #rows < total and rows or nil
end

---@param a mdiv.Column?
---@param b mdiv.Column?
---@return boolean
function sample.same_rows(a, b)
  if not a or not b then
    return a == b
  end
  return #a == #b and compute("==", a, b):summary().zeros == 0
end

return sample
