---Reads each part of a formula as the terms of its role.
local hint = require("mdiv.formula.hint")
local limits = require("mdiv.formula.limits")
local list = require("mdiv.list")
local outcomes = require("mdiv.formula.outcomes")
local parser = require("mdiv.formula.parser")
local place = require("mdiv.formula.place")
local record = require("mdiv.record")
local shape = require("mdiv.formula.shape")
local terms = require("mdiv.formula.terms")

---@class mdiv.Model shared between callers, who must not change it
---@field shape mdiv.Shape
---@field parts mdiv.FormulaParts
---@field outcomes mdiv.Variable[]
---@field listed boolean whether they were written as a list, even of one
---@field constant boolean whether it is a term
---@field spans_constant boolean whether it is, or fixed effects stand in for it
---@field controls mdiv.Term[]
---@field fixed_effects mdiv.Term[]
---@field endogenous mdiv.Term[]
---@field instruments mdiv.Term[]
---@field variables mdiv.Variable[] those of the terms, each once
---@field mentions mdiv.Variable[] each time that one is typed
---@field self_crossed mdiv.SelfCrossing[]
---@field made_controls mdiv.Term[]? terms of x*w ~ z*w that stand on both sides
---@field rewritten boolean? whether the parts are spelled from the terms, rather than as typed

local model = {}

model.FORM, model.LEAST_SQUARES_FORM = shape.FORMS.iv, shape.FORMS.least_squares

---The text of a model's controls, if they were these.
---@param self mdiv.Model
---@param controls mdiv.Term[]
---@return string
function model.spell_controls(self, controls)
  if #controls == 0 then
    return self.spans_constant and "1" or "0"
  end
  return (self.spans_constant and "" or "0 + ") .. terms.spell(controls)
end

---Makes the texts of the parts say what the terms are, once those have been moved about.
---@param self mdiv.Model
local function respell(self)
  self.rewritten = true
  self.parts.controls = model.spell_controls(self, self.controls)
  self.parts.endogenous = terms.spell(self.endogenous)
  self.parts.instruments = terms.spell(self.instruments)
end

---A part that must have terms, and has no say in the constant.
---@param node mdiv.Node?
---@param what string
---@param state mdiv.Expansion
---@return mdiv.Term[]
local function read_part(node, what, state)
  if not node then
    return {}
  end
  local found, _, said_at = terms.expand(node, state)
  if #found == 0 then
    place.fail(node, "there are no %s", what)
  elseif said_at then
    local problem = "1, 0 and -1 belong among the controls, not the " .. what
    hint.offer(said_at, problem, hint.replacing(node, place.text(parser.without(node, said_at))))
  end
  return found
end

---In x*w ~ z*w, the crossing puts w on both sides, where it can only be a control. But the first
---endogenous term, written out as an instrument, is more likely a slip.
---@param self mdiv.Model
local function move_shared_terms(self)
  local controls = terms.by_key(list.join(self.controls, self.fixed_effects))
  local excluded, crossed, moved, kept = terms.by_key(self.instruments), {}, {}, {}
  for _, term in ipairs(self.endogenous) do
    list.append(crossed, term.variables[2] and term.variables)
  end
  for i, term in ipairs(self.endogenous) do
    local twin = excluded[term.key]
    local is_shared = controls[term.key] or twin and (i > 1 or twin.is_crossed)
    local is_part = is_shared and #select(2, terms.split(term.variables, crossed)) == 0
    table.insert(is_part and moved or kept, term)
  end
  local _, instruments = terms.split(self.instruments, moved)
  if #moved > 0 and #instruments > 0 and kept[1] and #kept[1].variables == 1 then
    local _, new = terms.split(moved, list.join(self.controls, self.fixed_effects))
    self.controls, self.made_controls = list.join(self.controls, new), moved
    self.endogenous, self.instruments = kept, instruments
    respell(self)
  end
end

---@param self mdiv.Model
---@param state mdiv.Expansion
local function read_own_form(self, state)
  local nodes, controls, constant = self.shape, terms.expand(self.shape.controls, state)
  state.as_factor = true
  self.controls, self.fixed_effects =
    controls, read_part(nodes.fixed_effects, "fixed effects", state)
  state.as_factor = nil
  self.endogenous = read_part(nodes.endogenous, "endogenous regressors", state)
  self.instruments = read_part(nodes.instruments, "instruments", state)
  local absorbed = false
  for _, term in ipairs(self.fixed_effects) do
    absorbed = absorbed or terms.spans_constant(term)
  end
  self.constant = constant ~= false and not absorbed
  self.spans_constant = self.constant or absorbed
  move_shared_terms(self)
  if #self.endogenous > limits.endogenous then
    local problem = "there are %d endogenous regressors, and the limit is %d"
    place.fail(nodes.endogenous, problem, #self.endogenous, limits.endogenous)
  end
end

---Where no term is repeated, the formula may be ManyIV's, whose first regressor is the endogenous
---one, or fixest's least squares.
---@param self mdiv.Model
local function refuse_unrepeated(self)
  local problem = ("%d terms are not repeated after |"):format(#self.endogenous)
  local all = { text = shape.compose(self.parts), purpose = "if all of them are endogenous" }
  if self.controls[1] then
    hint.offer(self.shape.controls, problem, all)
  end
  local parts, others = record.copy(self.parts), list.copy(self.endogenous)
  parts.endogenous = terms.spell({ table.remove(others, 1) })
  parts.controls = model.spell_controls(self, others)
  local first =
    { text = shape.compose(parts), purpose = "if only the first is endogenous, as in ManyIV" }
  problem = problem .. "; for least squares with fixed effects, as in fixest, use mdiv regress"
  hint.offer(self.shape.controls, problem, first, all)
end

---@param self mdiv.Model
local function check_two_part_form(self)
  local left, right = self.shape.controls, self.shape.instruments
  if #self.endogenous == 0 then
    local problem = "every regressor is repeated after |, so none is endogenous; the form is %s"
    place.fail(left, problem, model.FORM)
  elseif #self.instruments == 0 then
    local problem = "all of these are regressors, so there are no instruments; the form is %s"
    place.fail(right, problem, model.FORM)
  elseif #self.endogenous > 1 then
    refuse_unrepeated(self)
  end
end

---R's y ~ x + w | z + w, where the controls are the terms on both sides.
---@param self mdiv.Model
---@param state mdiv.Expansion
local function read_two_part_form(self, state)
  local left, right = self.shape.controls, self.shape.instruments
  local regressors, constant = terms.expand(left, state)
  state.is_after_bar = true
  local exogenous, constant_on_right = terms.expand(right, state)
  if (constant == false) ~= (constant_on_right == false) then
    place.fail(place.span(left, right), "remove the constant on both sides of |, or on neither")
  end
  self.constant, self.spans_constant, self.fixed_effects = constant ~= false, constant ~= false, {}
  self.controls, self.endogenous = terms.split(regressors, exogenous)
  self.instruments = select(2, terms.split(exogenous, regressors))
  respell(self)
  if left.source.header then
    check_two_part_form(self)
  end
end

---Without a header, ranges and names in another case are unknown, so the model has been checked as
---far as it can be, but its terms are not to be used.
---@param source mdiv.Source
---@param method mdiv.Method
---@return mdiv.Model
function model.read(source, method)
  local nodes, marks = parser.formula(source, method)
  local self, state = { shape = shape.read(nodes, marks, method) }, terms.new_expansion()
  self.parts = shape.parts(self.shape)
  self.outcomes, self.listed = outcomes.read(self.shape.outcome, state)
  local read_terms = self.shape.is_two_part and read_two_part_form or read_own_form
  read_terms(self, state)
  local all = list.join(self.endogenous, self.controls, self.fixed_effects, self.instruments)
  self.variables = list.unique(terms.variables(all), "key")
  self.mentions, self.self_crossed = state.mentions, state.self_crossed
  return self
end

return model
