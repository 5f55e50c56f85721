---Notes on a formula that was read as it is written, which may not be as it was meant. Each shows
---the whole formula for the other meaning.
local hint = require("mdiv.formula.hint")
local identifier = require("mdiv.frame.identifier")
local list = require("mdiv.list")
local origin = require("mdiv.data.origin")
local place = require("mdiv.formula.place")
local powers = require("mdiv.formula.hint.powers")
local shape = require("mdiv.formula.shape")
local terms = require("mdiv.formula.terms")

local doubts = {}

---@param variable mdiv.Variable
---@return boolean
local function is_bare(variable)
  return variable.at.kind == "name"
end

---@param edits mdiv.Edit[]
---@param lead string such as "write"
---@return string a clause that shows the formula, or "" where a range of columns prevents that
local function rewriting(edits, lead)
  for _, edit in ipairs(edits) do
    if edit.at.is_picked then
      return ""
    end
  end
  return lead .. " " .. hint.quoted(hint.edited(edits))
end

---@param at mdiv.Place
---@return mdiv.Edit
local function as_factor(at)
  return { at = at, text = ("factor(%s)"):format(place.text(at)) }
end

---The number of a bare number's values, if they look like IDs. Controls are often counts, so it
---takes labels or a telling name to speak against one.
---@param builder mdiv.TermBuilder
---@param variable mdiv.Variable
---@param role "control"|"instrument"
---@return integer?
local function count_codes(builder, variable, role)
  if not is_bare(variable) or variable.as_factor or variable.is_slope then
    return nil
  end
  local values, name = builder:values(variable), variable.name
  return identifier.labelled(values, origin.value_labels(builder.scope.data, name))
    or (role == "instrument" or identifier.is_surely_named(name)) and identifier.count(name, values)
    or nil
end

local NUMERIC_ID = "The %s %s is used as one number, but its %d values look like IDs or "
  .. "categories; did you mean factor(%s)?%s"

---@param model mdiv.Model
---@param variable mdiv.Variable
---@return string a sentence that shows the formula with a factor wherever this is typed
local function with_factor(model, variable)
  local edits = {}
  for _, mention in ipairs(list.where(model.mentions, "key", variable.key)) do
    edits[#edits + 1] = is_bare(mention) and as_factor(mention.at) or nil
  end
  return (rewriting(edits, " Then write"):gsub("'$", "'."))
end

---@param builder mdiv.TermBuilder
---@param model mdiv.Model
local function ask_about_codes(builder, model)
  local asked = {}
  for _, role in ipairs({ "instrument", "control" }) do
    for _, variable in ipairs(terms.variables(model[role .. "s"])) do
      local count = not asked[variable.key] and count_codes(builder, variable, role)
      asked[variable.key] = asked[variable.key] or is_bare(variable)
      if count then
        local name, whole = variable.name, with_factor(model, variable)
        builder.scope:say(
          "warning",
          "numeric_id",
          NUMERIC_ID,
          role,
          name,
          count,
          variable.text,
          whole
        )
      end
    end
  end
end

---@param values mdiv.Column
---@return boolean whether they are numbers, and not just 0 and 1
local function is_measure(values)
  local summary = values:kind() == "number" and values:summary()
  return summary and not (summary.whole and summary.min >= 0 and summary.max <= 1)
end

---@param builder mdiv.TermBuilder
---@param model mdiv.Model
local function ask_about_squares(builder, model)
  local data, edits, first = builder.scope.data, {}, nil
  local function is_number(node)
    local name = node.source.header:resolve(node)
    return data:has(name) and is_measure(data:column(name))
  end
  for _, crossing in ipairs(model.self_crossed) do
    local is_used = list.where(model.variables, "key", crossing.variable.key)[1]
    if is_used and is_measure(builder:values(crossing.variable)) then
      first = first or crossing
      edits[#edits + 1] = { at = crossing.at, text = powers.spell(crossing.at, is_number) }
    end
  end
  if first then
    local format = "In %s, %s is crossed with itself, which gives no square%s."
    local whole = first.variable.at.is_picked and "" or rewriting(edits, "; for the powers, write")
    local typed, name = place.quote(first.at), first.variable.name
    builder.scope:say("warning", "self_crossed", format, typed, name, whole)
  end
end

---@param variables mdiv.Variable[]
---@return string the same for terms of the same columns, whether or not they are marked as factors
local function columns_key(variables)
  local keys = {}
  for i, variable in ipairs(variables) do
    keys[i] = variable.expression.key
  end
  table.sort(keys)
  return table.concat(keys, ":")
end

---Whether the cells of these variables are a fixed effect by themselves.
---@param model mdiv.Model
---@param variables mdiv.Variable[]
---@return boolean
local function is_effect(model, variables)
  for _, term in ipairs(model.fixed_effects) do
    if columns_key(term.variables) == columns_key(variables) then
      return true
    end
  end
  return false
end

---The variable of a fixed effect a:b that is most likely a number meant for slopes: neither named
---like an ID nor an effect by itself, and then the one with most values.
---@param builder mdiv.TermBuilder
---@param model mdiv.Model
---@param term mdiv.Term
---@return mdiv.Variable?
local function likely_slope(builder, model, term)
  local best, best_score
  for _, variable in ipairs(term.variables) do
    if is_bare(variable) and variable.as_factor and is_measure(builder:values(variable)) then
      local score = builder:factor(variable):levels()
        - (is_effect(model, { variable }) and 2 ^ 32 or 0)
        - (identifier.is_surely_named(variable.name) and 2 ^ 33 or 0)
      if not best or score > best_score then
        best, best_score = variable, score
      end
    end
  end
  return best
end

---lfe reads x:factor(g) among the fixed effects as slopes.
---@param builder mdiv.TermBuilder
---@param model mdiv.Model
local function ask_about_slopes(builder, model)
  for _, term in ipairs(model.fixed_effects) do
    local at = term.joined_at
    local slope = at
      and #at.operands == #term.variables
      and #list.where(model.fixed_effects, "joined_at", at) == 1
      and likely_slope(builder, model, term)
    if slope then
      local all, others = {}, {}
      for i, variable in ipairs(term.variables) do
        all[i] = place.text(variable.expression.root.at)
        all[i] = variable.column and all[i] or place.text(variable.at)
        others[#others + 1] = variable ~= slope and all[i] or nil
      end
      local groups = table.concat(others, "^")
      local has_effects = is_effect(model, select(2, terms.split(term.variables, { slope })))
      local slopes = (has_effects and "%s[%s]" or "%s[[%s]]"):format(groups, place.text(slope.at))
      local format = "Among the fixed effects, %s has an effect for each of its %d cells%s%s."
      builder.scope:say(
        "warning",
        "effect_or_slope",
        format,
        place.quote(at),
        builder:cells(term.variables):levels(),
        rewriting({ { at = at, text = table.concat(all, "^") } }, "; to say so, write"),
        rewriting({ { at = at, text = slopes } }, "; for a slope in each group, write")
      )
    end
  end
end

---R takes true and false for a factor, so its z:flag has two slopes unless z is there too.
---@param builder mdiv.TermBuilder
---@param model mdiv.Model
local function ask_about_logicals(builder, model)
  local all = list.join(model.endogenous, model.instruments, model.controls)
  local present, edits, first = nil, {}, nil
  for _, term in ipairs(all) do
    for _, variable in ipairs(term.variables[2] and term.joined_at and term.variables or {}) do
      if not variable.as_factor and builder:values(variable):kind() == "logical" then
        present = present
          or list.positions(list.join(all, model.fixed_effects), function(other)
            return columns_key(other.variables)
          end)
        if not present[columns_key(select(2, terms.split(term.variables, { variable })))] then
          first = first or { term = terms.name(term), name = variable.name }
          edits[#edits + 1] = as_factor(variable.at)
        end
      end
    end
  end
  if first then
    local format = "In %s, %s counts as 1 or 0, so the term is 0 where it is false%s."
    local whole = rewriting(edits, "; for a coefficient on each side, as R gives, write")
    builder.scope:say("note", "logical_product", format, first.term, first.name, whole)
  end
end

---Whether what follows the bar of y ~ x | g could be fixest's fixed effects.
---@param builder mdiv.TermBuilder
---@param model mdiv.Model
---@return boolean
local function may_be_least_squares(builder, model)
  for _, variable in ipairs(terms.variables(model.instruments)) do
    local values = builder:values(variable)
    if not builder:is_factor(variable) and not (is_bare(variable) and values:summary().whole) then
      return false
    end
  end
  return #model.controls == 0
end

local IV_OR_NOT = "The two-part formula was read as IV with %s as the instrument; to say so, write "
  .. "%s. For least squares with fixed effects, as in fixest, run mdiv regress with %s."
local MADE_CONTROL = "The formula has %s both as endogenous and as exogenous, so that was taken "
  .. "for a control: %s."

---@param builder mdiv.TermBuilder
---@param model mdiv.Model whose parts were rewritten
local function say_how_read(builder, model)
  local scope, reading = builder.scope, shape.compose(model.parts)
  if model.made_controls then
    local moved = place.clip(terms.spell(model.made_controls))
    scope:say("note", "made_control", MADE_CONTROL, moved, hint.quoted(reading))
  elseif may_be_least_squares(builder, model) then
    local typed, instruments = model.shape.outcome.source.text, place.clip(model.parts.instruments)
    reading, typed = hint.quoted(reading), hint.quoted(typed)
    scope:say("warning", "formula_two_part", IV_OR_NOT, instruments, reading, typed)
  else
    scope:say("note", "formula_two_part", "The two-part formula was read as %s.", reading)
  end
end

---@param builder mdiv.TermBuilder whose scope gets the notes
---@param model mdiv.Model
function doubts.raise(builder, model)
  if model.rewritten then
    say_how_read(builder, model)
  end
  ask_about_codes(builder, model)
  ask_about_squares(builder, model)
  ask_about_slopes(builder, model)
  ask_about_logicals(builder, model)
end

return doubts
