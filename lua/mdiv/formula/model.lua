---Gives each part of a formula its role.
local limits = require("mdiv.formula.limits")
local outcomes = require("mdiv.formula.outcomes")
local place = require("mdiv.formula.place")
local terms = require("mdiv.formula.terms")

---@alias mdiv.Method "iv"|"least_squares"

---@class mdiv.FormulaParts the texts of the parts, in mdiv's own form
---@field outcome string
---@field controls string
---@field fixed_effects string?
---@field endogenous string? this and the next are absent for least squares
---@field instruments string?

---@class mdiv.Model
---@field outcomes mdiv.Variable[]
---@field listed boolean whether they were written as a list, even of one
---@field constant boolean
---@field controls mdiv.Term[]
---@field fixed_effects mdiv.Term[]
---@field endogenous mdiv.Term[]
---@field instruments mdiv.Term[]
---@field variables mdiv.Variable[] all of them, each once
---@field parts mdiv.FormulaParts
---@field rewritten boolean? true for R's two-part form
---@field needs_header boolean whether the terms depend on the data's names

local model = {}

local FORM = "outcome ~ controls | fixed effects | endogenous ~ instruments"
model.FORM, model.LEAST_SQUARES_FORM = FORM, "outcome ~ controls | fixed effects"

---@param parts mdiv.FormulaParts
---@return string
function model.compose(parts)
  return ("%s ~ %s%s%s"):format(
    parts.outcome,
    parts.controls,
    parts.fixed_effects and " | " .. parts.fixed_effects or "",
    parts.endogenous and (" | %s ~ %s"):format(parts.endogenous, parts.instruments) or ""
  )
end

---@param nodes mdiv.Node[]
---@return mdiv.Place
local function span(nodes)
  return { source = nodes[1].source, from = nodes[1].from, to = nodes[#nodes].to }
end

---@param nodes mdiv.Node[]
---@param marks string
local function refuse_shape(nodes, marks)
  local first, second, third, fourth = table.unpack(nodes, 1, 4)
  local quote = place.quote
  if marks == "~~" then
    local problem = "the controls are missing; for a constant alone write %s ~ 1 | %s ~ %s"
    place.fail(second, problem, quote(first), quote(second), quote(third))
  elseif marks == "~||" then
    local problem = "a ~ goes before the instruments, as in %s ~ %s | %s ~ %s"
    place.fail(fourth, problem, quote(first), quote(second), quote(third), quote(fourth))
  elseif marks == "~" then
    local stata = place.text(second):find("%([^()=]+=[^=]") and ", so (x = z) is | x ~ z" or ""
    place.fail(second, "there are no instruments; the form is %s%s", FORM, stata)
  elseif marks:find("^~||?~|$") then
    place.fail(nodes[#nodes], "nothing follows the instruments; the form is %s", FORM)
  end
  place.fail(span(nodes), "the form must be %s", FORM)
end

---A part that must have terms, and has no say in the constant.
---@param node mdiv.Node
---@param what string
---@param state mdiv.Expansion
---@return mdiv.Term[]
local function read_part(node, what, state)
  local list, _, said_at = terms.expand(node, state)
  if #list == 0 then
    place.fail(node, "there are no %s", what)
  elseif said_at then
    place.fail(said_at, "1, 0 and -1 belong among the controls, not the %s", what)
  end
  return list
end

---The controls and the fixed effects, which are all of a model for least squares.
---@param controls mdiv.Node
---@param effects mdiv.Node?
---@param state mdiv.Expansion
---@return table
local function read_exogenous(controls, effects, state)
  if effects and effects.kind == "number" and (effects.value == 0 or effects.value == 1) then
    effects = nil -- fixest's way to say that there are none
  end
  local list, constant = terms.expand(controls, state)
  local self = { controls = list, endogenous = {}, instruments = {} }
  self.constant = constant ~= false and not effects
  state.as_factor = true
  self.fixed_effects = effects and read_part(effects, "fixed effects", state) or {}
  state.as_factor = nil
  self.parts = { controls = place.text(controls), fixed_effects = effects and place.text(effects) }
  return self
end

---@param nodes mdiv.Node[]
---@param state mdiv.Expansion
---@return table
local function read_own_form(nodes, state)
  local self = read_exogenous(nodes[2], #nodes == 5 and nodes[3] or nil, state)
  local endogenous, instruments = nodes[#nodes - 1], nodes[#nodes]
  self.endogenous = read_part(endogenous, "endogenous regressors", state)
  self.instruments = read_part(instruments, "instruments", state)
  self.parts.endogenous, self.parts.instruments = place.text(endogenous), place.text(instruments)
  return self
end

---@param nodes mdiv.Node[]
---@param state mdiv.Expansion
---@return table
local function read_least_squares(nodes, state)
  return read_exogenous(nodes[2], nodes[3], state)
end

---R's y ~ x + w | z + w, where the controls are the terms on both sides.
---@param nodes mdiv.Node[]
---@param state mdiv.Expansion
---@return table
local function read_two_part_form(nodes, state)
  local regressors, constant = terms.expand(nodes[2], state)
  local exogenous, constant_on_right = terms.expand(nodes[3], state)
  if (constant == false) ~= (constant_on_right == false) then
    place.fail(
      span({ nodes[2], nodes[3] }),
      "remove the constant on both sides of |, or on neither"
    )
  end
  local self = { constant = constant ~= false, fixed_effects = {}, rewritten = true }
  self.controls, self.endogenous = terms.split(regressors, exogenous)
  self.instruments = select(2, terms.split(exogenous, regressors))
  local controls = terms.spell(self.controls)
  if not self.constant or controls == "" then
    controls = (self.constant and "1" or "0") .. (controls == "" and "" or " + " .. controls)
  end
  self.parts = {
    controls = controls,
    endogenous = terms.spell(self.endogenous),
    instruments = terms.spell(self.instruments),
  }
  return self
end

---@param self mdiv.Model
---@param nodes mdiv.Node[]
local function check_two_part_form(self, nodes)
  if #self.endogenous == 0 then
    place.fail(
      nodes[2],
      "every regressor is repeated after |, so none is endogenous; the form is %s",
      FORM
    )
  elseif #self.instruments == 0 then
    place.fail(
      nodes[3],
      "all of these are regressors, so there are no instruments; the form is %s",
      FORM
    )
  elseif #self.endogenous > 1 then
    place.fail(
      nodes[2],
      "%d terms are not repeated after |. If all of them are endogenous, write %s",
      #self.endogenous,
      place.clip(model.compose(self.parts), 2000)
    )
  end
end

---@param self mdiv.Model
---@return mdiv.Variable[]
local function list_variables(self)
  local variables, listed = {}, {}
  for i, outcome in ipairs(self.outcomes) do
    variables[i], listed[outcome.key] = outcome, true
  end
  for _, list in ipairs({ self.endogenous, self.controls, self.fixed_effects, self.instruments }) do
    for _, term in ipairs(list) do
      for _, member in ipairs(term.variables) do
        if not listed[member.key] then
          variables[#variables + 1], listed[member.key] = member, true
        end
      end
    end
  end
  return variables
end

---By the marks between the parts.
local READERS = {
  iv = { ["~|~"] = read_own_form, ["~||~"] = read_own_form, ["~|"] = read_two_part_form },
  least_squares = { ["~"] = read_least_squares, ["~|"] = read_least_squares },
}

---Without a header, a model that `needs_header` has been checked as far as it can be, but its terms
---are not to be used.
---@param nodes mdiv.Node[]
---@param marks string
---@param method mdiv.Method
---@param header mdiv.Header?
---@return mdiv.Model
function model.read(nodes, marks, method, header)
  local read, state = READERS[method][marks], terms.new_expansion(header)
  if not read and method == "least_squares" then
    local advice = marks:find("~.*~") and "; with instruments, use mdiv fit" or ""
    place.fail(span(nodes), "the form must be %s%s", model.LEAST_SQUARES_FORM, advice)
  elseif not read then
    refuse_shape(nodes, marks)
  end
  local left, listed = outcomes.read(nodes[1], state)
  local self = read(nodes, state)
  self.outcomes, self.listed, self.parts.outcome = left, listed, place.text(nodes[1])
  self.needs_header = state.needs_header
  if self.rewritten and (header or not self.needs_header) then
    check_two_part_form(self, nodes)
  elseif #self.endogenous > limits.endogenous and not self.rewritten then
    local problem = "there are %d endogenous regressors, and the limit is %d"
    place.fail(nodes[#nodes - 1], problem, #self.endogenous, limits.endogenous)
  end
  self.variables = list_variables(self)
  return self
end

return model
