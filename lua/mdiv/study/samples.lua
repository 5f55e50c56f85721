---The rows of a study's columns: its subsamples, and one sample that all its models share.
---These functions throw a failure.
local column = require("mdiv.data.column")
local failure = require("mdiv.failure")
local framing = require("mdiv.frame")
local note = require("mdiv.note")

local samples = {}

local compute = column.compute

local MOST_SUBSAMPLES = 200
local LEVERAGE_ONE = 1 - 1e-8 -- as the core's jackknife has it

---@class mdiv.Subsample
---@field split { column: string, level: string }? absent for the whole of the data
---@field inputs table[]? the column that it was split by, as a frame lists those that it reads
---@field among (fun(): mdiv.Column)? makes the column that is true in its rows
---@field notes mdiv.Note[]

---One for each value of `split` that occurs in the rows that `where` keeps.
---@param data mdiv.Data
---@param options { split: string?, where: string? }
---@return mdiv.Subsample[]
function samples.subsamples(data, options)
  if not options.split then
    return { { notes = {} } }
  end
  local groups, name = framing.groups(options.split, data)
  local condition = options.where and framing.condition(options.where, data)
  local kept = column.take(groups, condition and column.rows_where(condition))
  local missing, numbers, found = kept:summary().missing, column.level_numbers(groups), {}
  local format = "Left out %s where %s, which splits the sample, is missing."
  local notes, label = {}, (data.origin.descriptions or {})[name]
  notes[1] = missing > 0
      and note.new("note", "split_missing", format, note.counted(missing, "row"), name)
    or nil
  for level, count in ipairs(kept:counts()) do
    if count > 0 and #found == MOST_SUBSAMPLES then
      format = "%s has over %d values to split by; group them, as in I(%s > 0)"
      failure.throw("limit", format, name, MOST_SUBSAMPLES, name)
    elseif count > 0 then
      found[#found + 1] = {
        split = { column = name, level = groups:label(level) },
        notes = notes,
        inputs = data:has(name) and { { name = name, values = data:column(name), label = label } },
        among = function()
          return compute("==", numbers, level)
        end,
      }
    end
  end
  if #found == 0 then
    failure.throw("data", "no rows are left that have a value of %s to split by", name)
  end
  return found
end

---@param design mdiv.Design
---@return mdiv.Column over the data's rows: true where the design has one of leverage below one
local function usable_in(design)
  local frame = design.frame
  local usable = compute("<=", failure.unless(design.handle:leverage_column()), LEVERAGE_ONE)
  return frame.rows and failure.unless(usable:scatter(frame.rows, frame.input_rows)) or usable
end

---The data's rows that some design lacks or fits exactly; nil once the designs agree on the rest.
---@param designs mdiv.Design[]
---@return mdiv.Column?
function samples.not_common(designs)
  local common, most = 1, 0
  for _, design in ipairs(designs) do
    common, most = compute("&", common, usable_in(design)), math.max(most, design.frame.n)
  end
  local others = column.rows_where(compute("|", compute("is.na", common), compute("!", common)))
  if #others == #common then
    failure.throw("data", "no row is common to the models and has a leverage below one")
  end
  return #common - #others < most and others or nil
end

---@param count integer of a model's rows that the common sample does without
---@param is_mixed boolean whether its models started from different rows
---@return mdiv.Note
function samples.common_note(count, is_mixed)
  local format = "For a common sample, left out %s of leverage one (such as a judge's only case)%s."
  local also = is_mixed and ", or that another model lacks" or ""
  return note.new("note", "common_sample", format, note.counted(count, "row"), also)
end

return samples
