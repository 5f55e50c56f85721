---Refuses a model whose exogenous side holds the outcome or an endogenous regressor.
local failure = require("mdiv.failure")
local hint = require("mdiv.formula.hint")
local list = require("mdiv.list")
local models = require("mdiv.formula.model")
local place = require("mdiv.formula.place")
local record = require("mdiv.record")
local shape = require("mdiv.formula.shape")
local terms = require("mdiv.formula.terms")

local exogeneity = {}

local ROLES = {
  { "controls", "control" },
  { "fixed_effects", "fixed effect" },
  { "instruments", "instrument" },
}

---@param term mdiv.Term
---@param name string
---@return boolean
local function uses(term, name)
  for _, member in ipairs(term.variables) do
    if member.expression.uses[name] then
      return true
    end
  end
  return false
end

---Whether `term` uses every column of `regressor`. To share only some is no fault: beside the
---endogenous x and x:w, the column w is a proper control.
---@param term mdiv.Term
---@param regressor mdiv.Term
---@return boolean
local function involves(term, regressor)
  for _, member in ipairs(regressor.variables) do
    for _, node in ipairs(member.expression.columns) do
      if not uses(term, node.value) then
        return false
      end
    end
  end
  return true
end

---@param term mdiv.Term
---@return mdiv.Place
local function place_of(term)
  local first = term.variables[1].at
  local at = { source = first.source, from = first.from, to = first.to }
  for _, member in ipairs(term.variables) do
    at.from, at.to = math.min(at.from, member.at.from), math.max(at.to, member.at.to)
  end
  return at
end

---@param term mdiv.Term
---@param model mdiv.Model
---@return mdiv.Term? the first endogenous term that it involves
local function regressor_in(term, model)
  for _, regressor in ipairs(model.endogenous) do
    if involves(term, regressor) then
      return regressor
    end
  end
end

---The formula with no endogenous control. One such as x:w becomes a regressor, and the instruments
---times w are added for it. There is none for I(x^2), whose instrument the user must choose.
---@param model mdiv.Model
---@return mdiv.Choice?
local function without_endogenous_controls(model)
  local parts, kept, present = record.copy(model.parts), {}, terms.by_key(model.endogenous)
  local format = model.instruments[2] and "%s + (%s):%s" or "%s + %s:%s"
  for _, term in ipairs(model.controls) do
    local regressor = regressor_in(term, model)
    if not regressor then
      kept[#kept + 1] = term
    elseif not present[term.key] then
      local shared, others = terms.split(term.variables, regressor.variables)
      if #shared < #regressor.variables then
        return nil
      end
      parts.endogenous = parts.endogenous .. " + " .. terms.spell({ term })
      parts.instruments =
        format:format(parts.instruments, model.parts.instruments, terms.joined(others, "text", ":"))
    end
  end
  parts.controls = models.spell_controls(model, kept)
  return { text = shape.compose(parts) }
end

---@param model mdiv.Model
---@param term mdiv.Term
---@param role string
---@param regressor mdiv.Term
local function refuse(model, term, role, regressor)
  local name, x = terms.name(term), terms.name(regressor)
  if term.key == regressor.key and role == "instrument" then
    local problem = "%s is among its own instruments, so the first stage fits %s exactly"
    failure.throw("exact_fit", problem .. "; take it out of them", x, x)
  end
  local advice = role == "instrument" and "so it is not exogenous; build it from an instrument"
    or "so it is endogenous too, and needs an instrument of its own"
  local problem = (name == x or term.key == regressor.key)
      and ("%s is both endogenous and a %s"):format(x, role)
    or ("the %s %s involves the endogenous %s, %s"):format(role, name, x, advice)
  hint.offer(
    place_of(term),
    problem,
    role == "control" and without_endogenous_controls(model) or nil
  )
end

---@param model mdiv.Model
local function check_outcomes(model)
  local outcomes = {}
  for _, outcome in ipairs(model.outcomes) do
    outcomes[outcome.expression.key] = outcome
  end
  local all = list.join(model.endogenous, model.controls, model.fixed_effects, model.instruments)
  for _, term in ipairs(all) do
    local outcome = #term.variables == 1 and outcomes[term.variables[1].expression.key]
    if outcome then
      place.fail(place_of(term), "the outcome %s is on the right-hand side too", outcome.name)
    end
  end
end

---@param model mdiv.Model
function exogeneity.check(model)
  check_outcomes(model)
  for _, role in ipairs(ROLES) do
    for _, term in ipairs(model[role[1]]) do
      local regressor = regressor_in(term, model)
      if regressor then
        refuse(model, term, role[2], regressor)
      end
    end
  end
end

return exogeneity
