---The specifications that a search compares, as formulas.
local check = require("mdiv.check")
local formula = require("mdiv.formula")
local list = require("mdiv.list")
local record = require("mdiv.record")

local candidates = {}

local MOST = 4096

---@class mdiv.Candidate
---@field formula string
---@field outcome string
---@field instruments string
---@field controls string[] the blocks that it adds
---@field subsample string?

---Candidates that differ only in their instruments, so that one can be chosen among them.
---@class mdiv.CandidateGroup
---@field [integer] mdiv.Candidate
---@field decisive boolean the formula's own outcome and sample, with every block of controls

---@param value (string|string[])?
---@return string[]
local function list_of(value)
  return type(value) == "string" and { value } or value or {}
end

---@param text string
---@return string what lies outside brackets and quotes
local function outermost(text)
  return (text:gsub("`[^`]*`", ""):gsub('"[^"]*"', ""):gsub("%b()", ""))
end

---@param value (string|string[])?
---@param what string
---@return string[]
local function blocks_of(value, what)
  local blocks = list_of(value)
  for _, block in ipairs(blocks) do
    if outermost(block):find("[|~]") or not block:find("%S") then
      check.fail("%s must be terms with + between them, such as 'a + b:c', got '%s'", what, block)
    end
  end
  return blocks
end

---@param parts mdiv.FormulaParts
---@param options mdiv.SearchOptions
---@return string[] the formula's own first
local function outcomes_of(parts, options)
  local others = list_of(options.outcomes)
  if list.position(others, parts.outcome) then
    check.fail("outcomes lists the other outcomes, and %s is the formula's own", parts.outcome)
  end
  return list.join({ parts.outcome }, others)
end

---Brackets keep a block's minus from removing what stands before it.
---@param terms string
---@param block string
---@return string
local function add_block(terms, block)
  block = outermost(block):find("-", 1, true) and "(" .. block .. ")" or block
  return terms == "1" and block or terms .. " + " .. block
end

---@param own string
---@param options mdiv.SearchOptions
---@return string[]
local function instrument_sets(own, options)
  local sets = { own }
  for i, block in ipairs(blocks_of(options.instruments, "a set of instruments")) do
    sets[i + 1] = options.nested and add_block(sets[i], block) or block
  end
  return sets
end

---From none of the blocks to all of them.
---@param blocks string[]
---@param nested boolean?
---@return string[][]
local function control_sets(blocks, nested)
  local sets = { {} }
  for _, block in ipairs(blocks) do
    for i = nested and #sets or 1, #sets do
      sets[#sets + 1] = list.join(sets[i], { block })
    end
  end
  return sets
end

---@param parts mdiv.FormulaParts
---@param outcome string
---@param blocks string[]
---@param instruments string
---@return string
local function compose(parts, outcome, blocks, instruments)
  local own = record.copy(parts)
  own.outcome, own.instruments = outcome, instruments
  for _, block in ipairs(blocks) do
    own.controls = add_block(own.controls, block)
  end
  return formula.compose(own)
end

---Formulas that between them name every column that the options add to a model.
---@param options mdiv.SearchOptions
---@param parts mdiv.FormulaParts
---@return string[]
function candidates.spanning(options, parts)
  local texts = {}
  for _, outcome in ipairs(outcomes_of(parts, options)) do
    texts[#texts + 1] = compose(parts, outcome, {}, parts.instruments)
  end
  for _, block in ipairs(blocks_of(options.instruments, "a set of instruments")) do
    texts[#texts + 1] = compose(parts, parts.outcome, {}, block)
  end
  for _, block in ipairs(blocks_of(options.controls, "a block of controls")) do
    texts[#texts + 1] = compose(parts, parts.outcome, { block }, parts.instruments)
  end
  return texts
end

---@param options mdiv.SearchOptions
local function check_size(options)
  local blocks = #list_of(options.controls)
  local count = options.nested_controls and blocks + 1.0 or 2 ^ blocks
  for _, name in ipairs({ "instruments", "outcomes", "subsamples" }) do
    count = count * (1 + #list_of(options[name]))
  end
  if count > MOST then
    local format =
      "that is %.0f specifications, and the limit is %d; use fewer blocks, or nest them"
    check.fail(format, count, MOST)
  elseif options.nested and #list_of(options.instruments) == 0 then
    check.fail("nested needs blocks of instruments to add")
  elseif options.nested_controls and blocks == 0 then
    check.fail("nested controls need blocks of controls to add")
  end
end

---The instruments vary fastest, then the controls, the outcomes and the subsamples.
---@param text string
---@param parts mdiv.FormulaParts
---@param options mdiv.SearchOptions
---@return mdiv.CandidateGroup[]
function candidates.list(text, parts, options)
  check_size(options)
  local instruments, groups = instrument_sets(parts.instruments, options), {}
  local controls =
    control_sets(blocks_of(options.controls, "a block of controls"), options.nested_controls)
  for _, subsample in ipairs(list.join({ false }, list_of(options.subsamples))) do
    for _, outcome in ipairs(outcomes_of(parts, options)) do
      for _, blocks in ipairs(controls) do
        local group = { decisive = false }
        for i, set in ipairs(instruments) do
          local is_own = i == 1 and #blocks == 0 and outcome == parts.outcome
          group[i] = {
            formula = is_own and text or compose(parts, outcome, blocks, set),
            outcome = outcome,
            instruments = set,
            controls = blocks,
            subsample = subsample or nil,
          }
        end
        groups[#groups + 1] = group
      end
    end
  end
  groups[#controls].decisive = true
  return groups
end

return candidates
