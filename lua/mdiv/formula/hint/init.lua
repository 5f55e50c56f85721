---Errors that end with the user's own text, rewritten. A rewriting is read before it is shown: its
---further slips are mended too, and one that still cannot be read is not shown.
local list = require("mdiv.list")
local place = require("mdiv.formula.place")
local record = require("mdiv.record")

---@class mdiv.Edit
---@field at mdiv.Place
---@field text string to stand there

---@class mdiv.Choice
---@field text string the whole text, rewritten
---@field purpose string? such as "for a ratio", where it is one reading of several

local hint = {}

local LONGEST, MOST_READINGS = 2000, 200

---No longer text is shown rewritten.
hint.LONGEST = LONGEST

---What a draft throws in place of an error that has a hint.
local Slip = {}

---The text with the edits made. One that overlaps an earlier one is passed over.
---@param edits mdiv.Edit[] in one source
---@return string
function hint.edited(edits)
  local text, pieces, done = edits[1].at.source.text, {}, 0
  table.sort(edits, function(a, b)
    return a.at.from < b.at.from
  end)
  for _, edit in ipairs(edits) do
    if edit.at.from > done then
      pieces[#pieces + 1], done = text:sub(done + 1, edit.at.from - 1) .. edit.text, edit.at.to
    end
  end
  return table.concat(pieces) .. text:sub(done + 1)
end

---@param at mdiv.Place
---@param text string
---@param purpose string?
---@return mdiv.Choice
function hint.replacing(at, text, purpose)
  return { text = hint.edited({ { at = at, text = text } }), purpose = purpose }
end

---The choices at a further slip that go on from `choice`. What was meant once is meant again.
---@param choice mdiv.Choice
---@param slip mdiv.Choice[]
---@return mdiv.Choice[]
local function continuations(choice, slip)
  local same = choice.purpose and list.where(slip, "purpose", choice.purpose)[1]
  local going_on = {}
  for i, further in ipairs(same and { same } or slip) do
    local purpose = choice.purpose or further.purpose
    if choice.purpose and further.purpose and not choice.purpose:find(further.purpose, 1, true) then
      purpose = choice.purpose .. " and " .. further.purpose
    end
    going_on[i] = { text = further.text, purpose = purpose }
  end
  return going_on
end

---@param source mdiv.Source
---@param choices mdiv.Choice[]
---@return mdiv.Choice[] those that can be read, once their further slips are mended
local function mended(source, choices)
  local waiting, sound = list.copy(choices), {}
  for i, choice in ipairs(waiting) do
    if i > MOST_READINGS or #choice.text > LONGEST then
      return {}
    end
    local draft = record.merge(source, { text = choice.text, is_draft = true, recased = {} })
    local ok, slip = pcall(source.read, draft)
    if ok then
      sound[#sound + 1] = choice
    elseif getmetatable(slip) == Slip then
      list.append(waiting, continuations(choice, slip))
    end
  end
  return sound
end

---Raises a caller's mistake, with the ways to write what may have been meant.
---@param at mdiv.Place
---@param problem string which must be of use without them
---@param ... mdiv.Choice
function hint.offer(at, problem, ...)
  if at.source.is_draft then
    error(setmetatable({ ... }, Slip))
  end
  local clauses = { problem }
  for i, choice in ipairs(mended(at.source, { ... })) do
    clauses[i + 1] = (choice.purpose and choice.purpose .. ", " or "") .. "write " .. choice.text
  end
  place.fail(at, "%s", table.concat(clauses, "; "))
end

---Offers one text in place of the one at `at`.
---@param at mdiv.Place
---@param problem string
---@param text string
function hint.replace(at, problem, text)
  hint.offer(at, problem, hint.replacing(at, text))
end

---A whole text in quotes, as a note shows it.
---@param text string
---@return string
function hint.quoted(text)
  return "'" .. place.clip(text:gsub("%s*\n%s*", " "), LONGEST) .. "'"
end

return hint
