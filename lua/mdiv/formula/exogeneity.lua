---Refuses a model whose exogenous side holds the outcome or an endogenous regressor.
local failure = require("mdiv.failure")
local place = require("mdiv.formula.place")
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
---@param role string
---@param regressor mdiv.Term
local function refuse(term, role, regressor)
  local name, x = terms.name(term), terms.name(regressor)
  if term.key == regressor.key and role == "instrument" then
    local problem = "%s is among its own instruments, so the first stage fits %s exactly"
    failure.throw("exact_fit", problem .. "; take it out of them", x, x)
  elseif name == x or term.key == regressor.key then
    place.fail(place_of(term), "%s is both endogenous and a %s", x, role)
  end
  local advice = role == "instrument" and "so it is not exogenous; build it from an instrument"
    or ("so it is endogenous too; write | %s + %s ~ ..., with an instrument for it"):format(x, name)
  place.fail(place_of(term), "the %s %s involves the endogenous %s, %s", role, name, x, advice)
end

---@param list mdiv.Term[]
---@param outcome mdiv.Variable
local function check_outcome(list, outcome)
  for _, term in ipairs(list) do
    if #term.variables == 1 and term.variables[1].expression.key == outcome.expression.key then
      place.fail(place_of(term), "the outcome %s is on the right-hand side too", outcome.name)
    end
  end
end

---@param model mdiv.Model with one outcome
function exogeneity.check(model)
  check_outcome(model.endogenous, model.outcomes[1])
  for _, role in ipairs(ROLES) do
    check_outcome(model[role[1]], model.outcomes[1])
    for _, term in ipairs(model[role[1]]) do
      for _, regressor in ipairs(model.endogenous) do
        if involves(term, regressor) then
          refuse(term, role[2], regressor)
        end
      end
    end
  end
end

return exogeneity
