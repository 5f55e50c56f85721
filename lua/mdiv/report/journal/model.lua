---What a journal's table says of its models: headings for the outcomes and subsamples, rows for
---whatever else differs, and Yes or No for the controls and fixed effects.
local columns = require("mdiv.report.journal.columns")
local list = require("mdiv.list")
local names = require("mdiv.report.journal.names")
local note = require("mdiv.note")

local model = {}

local NAMED_IN_A_ROW, NAMED_IN_THE_NOTE = 3, 12

---@param result table
---@param name_of mdiv.Namer
---@param renamed table<string, string>
---@return string
local function subsample_of(result, name_of, renamed)
  local split = result.split
  if not split then
    return "All"
  end
  local is_bare = not split.level:find("[%a\128-\255]")
    or list.position({ "TRUE", "FALSE" }, split.level)
  return renamed[split.level]
    or is_bare and ("%s = %s"):format(name_of(split.column), split.level)
    or split.level
end

---Runs of equal texts, none of which crosses the end of a run in the line above.
---@param texts string[]
---@param above mdiv.Heading[]?
---@return mdiv.Heading[]
local function spans_of(texts, above)
  local starts, spans = {}, {}
  for _, heading in ipairs(above or {}) do
    starts[heading.first] = true
  end
  for i, text in ipairs(texts) do
    if starts[i] or text ~= texts[i - 1] then
      spans[#spans + 1] = { text = text, first = i }
    end
    spans[#spans].last = i
  end
  return spans
end

---The lines of headings, the widest spans first, and last the columns' own names.
---@param all mdiv.JournalColumn[]
---@param name_of mdiv.Namer
---@param renamed table<string, string>
---@return mdiv.Heading[][]
function model.headings(all, name_of, renamed)
  local outcomes, subsamples, own, is_split = {}, {}, {}, false
  for i, column in ipairs(all) do
    local result = column.result
    outcomes[i], subsamples[i] = name_of(result.outcome), subsample_of(result, name_of, renamed)
    own[i], is_split = { text = column.name, first = i, last = i }, is_split or result.split
  end
  local order = { outcomes, is_split and subsamples or nil }
  if is_split and #spans_of(subsamples) < #spans_of(outcomes) then
    order = { subsamples, outcomes }
  end
  local lines = {}
  for i, texts in ipairs(order) do
    lines[i] = spans_of(texts, lines[i - 1])
  end
  lines[#lines + 1] = (#all > 1 or all[1].name ~= "(1)") and own or nil
  return lines
end

---@param result table
---@param role "controls"|"fixed_effects"|"instruments"
---@return string[]
local function terms_of(result, role)
  return result.roles and result.roles[role] or {}
end

---@param result table
---@param name_of mdiv.Namer
---@return string?
function model.clustering(result, name_of)
  local ways = {}
  for way in (result.cluster or ""):gmatch("[^,]+") do
    ways[#ways + 1] = name_of(way:match("^%s*(.*)"))
  end
  return ways[1] and table.concat(ways, " and ")
end

---What may differ between columns. If it does it has a row, and otherwise a sentence in the note.
local TRAITS = {
  {
    label = "Instrumented by",
    sentence = "Instrumented by %s.",
    applies = function(result)
      return terms_of(result, "instruments")[1]
    end,
    text = function(result, name_of, most)
      return note.some_of(list.distinct(terms_of(result, "instruments"), name_of), most)
    end,
  },
  {
    label = "Sample",
    sentence = "The sample is where %s.",
    absent = "All",
    text = function(result)
      return result.where
    end,
  },
  {
    label = "Weights",
    sentence = "Weighted by %s.",
    absent = "None",
    text = function(result, name_of)
      return result.weights and name_of(result.weights)
    end,
  },
  {
    label = "Frequencies",
    sentence = "Each row counts %s times.",
    absent = "None",
    text = function(result, name_of)
      return result.frequency_weights and name_of(result.frequency_weights)
    end,
  },
  { label = "Clustered by", absent = "None", text = model.clustering },
}

---@param all mdiv.JournalColumn[]
---@param name_of mdiv.Namer
---@return mdiv.JournalRow[] rows for what differs
---@return string[] sentences for what is shared
function model.traits(all, name_of)
  local rows, sentences = {}, {}
  for _, trait in ipairs(TRAITS) do
    local function text_of(column, most)
      if not trait.applies or trait.applies(column.result) then
        return trait.text(column.result, name_of, most) or trait.absent
      end
    end
    local texts = columns.pool(all, function(column)
      return { text_of(column, math.maxinteger) }
    end)
    if #texts > 1 then
      rows[#rows + 1] = columns.row(all, trait.label, function(column)
        return text_of(column, NAMED_IN_A_ROW)
      end)
    elseif texts[1] and texts[1].text ~= trait.absent and trait.sentence then
      sentences[#sentences + 1] =
        trait.sentence:format(text_of(all[texts[1].places[1]], NAMED_IN_THE_NOTE))
    end
  end
  return rows, sentences
end

---@param all mdiv.JournalColumn[]
---@param label string
---@param places integer[] of the columns that have the terms
---@return mdiv.JournalRow
local function yes_or_no(all, label, places)
  return columns.row(all, label, function(column)
    local has = list.position(places, list.position(all, column))
    return column.result.roles and (has and "Yes" or "No")
  end)
end

---@param all mdiv.JournalColumn[]
---@param role string
---@return { text: string, places: integer[] }[]
local function pool_terms(all, role)
  return columns.pool(all, function(column)
    return terms_of(column.result, role)
  end)
end

---@param all mdiv.JournalColumn[]
---@param name_of mdiv.Namer
---@return mdiv.JournalRow[]
function model.fixed_effects(all, name_of)
  local rows = {}
  for i, term in ipairs(pool_terms(all, "fixed_effects")) do
    rows[i] = yes_or_no(all, name_of(term.text) .. " fixed effects", term.places)
  end
  return rows
end

---@param all mdiv.JournalColumn[]
---@return table<string, true> the controls that some column has and does not list
local function hidden_controls(all)
  local hidden = {}
  for _, column in ipairs(all) do
    local listed = {}
    for _, entry in ipairs(column.entries) do
      listed[names.without_level(entry.term)] = true
    end
    for _, term in ipairs(terms_of(column.result, "controls")) do
      hidden[term] = hidden[term] or not listed[term] or nil
    end
  end
  return hidden
end

---A row for each block of controls that come and go together. A lone block is just "Controls".
---@param all mdiv.JournalColumn[]
---@param name_of mdiv.Namer
---@return mdiv.JournalRow[]
---@return string[] sentences that list what a row's label does not
function model.controls(all, name_of)
  local hidden, terms, rows, sentences = hidden_controls(all), {}, {}, {}
  for _, term in ipairs(pool_terms(all, "controls")) do
    terms[#terms + 1] = hidden[term.text] and term or nil
  end
  local blocks = list.group(terms, function(term)
    return table.concat(term.places, " ")
  end)
  for i, block in ipairs(blocks) do
    local named = list.distinct(block, function(term)
      return name_of(term.text)
    end)
    local label = table.concat(named, ", ")
    if #named > (#blocks == 1 and 1 or NAMED_IN_A_ROW) then
      label = #blocks == 1 and "Controls" or ("Controls %d"):format(#sentences + 1)
      sentences[#sentences + 1] = ("%s: %s."):format(label, note.some_of(named, NAMED_IN_THE_NOTE))
    end
    rows[i] = yes_or_no(all, label, block[1].places)
  end
  return rows, sentences
end

return model
