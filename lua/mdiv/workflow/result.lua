---What the workflows' results have in common: plain fields, `to_table`, printing and notes.
local check = require("mdiv.check")
local failure = require("mdiv.failure")
local note = require("mdiv.note")
local record = require("mdiv.record")

local result = {}

---Makes an object of a plain table, whose fields it then has.
---@param fields table with a `kind` that mdiv.report knows
---@param methods table<string, function>?
---@return table
function result.new(fields, methods)
  methods = record.copy(methods or {})
  function methods.to_table()
    return record.deep_copy(fields)
  end
  local metatable = { __name = "mdiv." .. fields.kind, __index = methods }
  function metatable:__tostring()
    return (failure.unless(require("mdiv.report").render(self, { format = "text" })))
  end
  check.methods(methods, metatable, "result")
  return setmetatable(record.deep_copy(fields), metatable)
end

---A function that adds a note to the list.
---@param notes mdiv.Note[]
---@return mdiv.Say
function result.notes_to(notes)
  return function(severity, code, text, ...)
    notes[#notes + 1] = note.new(severity, code, text, ...)
  end
end

---Those of a fit's notes that are about its sample and its model, whichever estimate is used.
local ABOUT_THE_MODEL = {
  controls_dropped = true,
  instruments_dropped = true,
  nearly_collinear = true,
  weak_instruments = true,
  no_jackknife = true,
  rows_left_out = true,
  overid_rejected = true,
  few_clusters = true,
}

---Throws a failure.
---@param fit mdiv.Fit
---@return mdiv.Note[]
function result.notes_of(fit)
  local notes = record.deep_copy(fit.frame.notes)
  for _, own in ipairs(failure.unless(fit:excerpt({ rows = "main" })).notes) do
    if ABOUT_THE_MODEL[own.code] then
      notes[#notes + 1] = own
    end
  end
  return notes
end

---Passes on a call's results, but throws a failure that is the machine's or the user's doing. What
---is left says something of the model, and can be counted or shown.
---@generic T
---@param value T?
---@param message string?
---@param code string?
---@return T? value, string? message, string? code
function result.unless_stopped(value, message, code)
  if value == nil and (code == "memory" or code == "cancelled") then
    failure.throw(code, "%s", message)
  end
  return value, message, code
end

return result
