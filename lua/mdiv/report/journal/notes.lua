---The notes of a table's columns, each said once.
local columns = require("mdiv.report.journal.columns")
local list = require("mdiv.list")
local number = require("mdiv.number")
local outermost = require("mdiv.outermost")
local wording = require("mdiv.fit.wording")

---Warnings whose figures still read well as ranges, as in "1.1 to 2.2".
local RANGED =
  { few_clusters = true, overid_rejected = true, tsls_biased = true, weak_instruments = true }

local FIGURE = "%-?%d+%.?%d*%f[^%d]"

---@param note mdiv.Note
---@return string what it has in common with the notes that it can be merged with
local function pattern_of(note)
  local lead, counts = note.message:match("^([^:]*:)(.*)%.$")
  if note.code == "rows_missing" and lead then -- each model lists its own outcome first
    local items = outermost.split(counts, ",")
    table.sort(items)
    return lead .. table.concat(items, ",")
  end
  return RANGED[note.code] and note.message:gsub(FIGURE, "\0") or note.message
end

---@param notes mdiv.Note[] of one pattern
---@return string their message, with a range for each figure that differs among them
local function merge(notes)
  local figures, place = {}, 0
  for _, note in ipairs(RANGED[notes[1].code] and notes or {}) do
    local i = 0
    for text in note.message:gmatch(FIGURE) do
      i = i + 1
      figures[i] = list.append(figures[i] or {}, { text })
    end
  end
  local function range()
    place = place + 1
    local texts = list.distinct(figures[place] or {})
    table.sort(texts, function(a, b)
      return number.parse(a) < number.parse(b)
    end)
    return texts[2] and ("%s to %s"):format(texts[1], texts[#texts])
  end
  return (notes[1].message:gsub(FIGURE, range))
end

---Warnings come first. A note is led by its columns' names, unless all of them have it.
---@param all mdiv.JournalColumn[]
---@param options mdiv.ReportOptions
---@return { message: string, severity: string }[]
return function(all, options)
  local shown, places_of, merged = {}, {}, {}
  for place, column in ipairs(all) do
    for _, note in ipairs(column.notes) do
      if options.explain or not wording.is_aside(note) then
        local pattern = pattern_of(note)
        shown[#shown + 1] = note
        places_of[pattern] = list.append(places_of[pattern] or {}, { place })
      end
    end
  end
  local warnings = list.where(shown, "severity", "warning")
  for i, alike in ipairs(list.group(list.join(warnings, shown), pattern_of)) do
    local whose = columns.naming(all, list.distinct(places_of[alike.key]))
    merged[i] =
      { message = (whose and whose .. ": " or "") .. merge(alike), severity = alike[1].severity }
  end
  return merged
end
