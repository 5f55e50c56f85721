---Finds the role of each part of a formula, in mdiv's form and in those of other programs.
local hint = require("mdiv.formula.hint")
local list = require("mdiv.list")
local parser = require("mdiv.formula.parser")
local place = require("mdiv.formula.place")

---@alias mdiv.Method "iv"|"least_squares"

---@class mdiv.Shape a node for each part that is there
---@field outcome mdiv.Node
---@field controls mdiv.Node in the two-part form, all the regressors
---@field fixed_effects mdiv.Node?
---@field endogenous mdiv.Node?
---@field instruments mdiv.Node? in the two-part form, with the controls among them
---@field cluster mdiv.Node? felm's last part
---@field is_two_part boolean?

---@class mdiv.FormulaParts the texts of the parts, in mdiv's own form
---@field outcome string
---@field controls string
---@field fixed_effects string?
---@field endogenous string? this and the next are absent for least squares
---@field instruments string?
---@field cluster string? of a formula in felm's form

local shape = {}

shape.FORMS = {
  iv = "outcome ~ controls | fixed effects | endogenous ~ instruments",
  least_squares = "outcome ~ controls | fixed effects",
}

local PARTS = { "outcome", "controls", "fixed_effects", "endogenous", "instruments", "cluster" }

---@param self mdiv.Shape
---@return mdiv.FormulaParts
function shape.parts(self)
  local parts = {}
  for _, name in ipairs(PARTS) do
    parts[name] = self[name] and place.text(self[name])
  end
  return parts
end

---@param parts mdiv.FormulaParts
---@return string
function shape.compose(parts)
  local stage = parts.endogenous and parts.endogenous .. " ~ " .. parts.instruments
  local pieces = list.join({ parts.controls }, { parts.fixed_effects }, { stage })
  if parts.cluster then
    pieces = { parts.controls, parts.fixed_effects or "0", stage and "(" .. stage .. ")" or "0" }
    pieces[4] = parts.cluster
  end
  return parts.outcome .. " ~ " .. table.concat(pieces, " | ")
end

---@param node mdiv.Node?
---@return mdiv.Node? nil for 0 and 1, which are fixest's and felm's ways to leave a part out
local function unless_empty(node)
  return node and not (node.kind == "number" and (node.value == 0 or node.value == 1)) and node
    or nil
end

---@param nodes mdiv.Node[]
---@param effects mdiv.Node?
---@param endogenous mdiv.Node?
---@param instruments mdiv.Node?
---@return mdiv.Shape
local function new_shape(nodes, effects, endogenous, instruments)
  local self = { outcome = nodes[1], controls = nodes[2], fixed_effects = unless_empty(effects) }
  self.endogenous, self.instruments = endogenous, instruments
  return self
end

---@param self mdiv.Shape
---@param purpose string?
---@return mdiv.Choice
local function choice_of(self, purpose)
  return { text = shape.compose(shape.parts(self)), purpose = purpose }
end

---@param nodes mdiv.Node[]
---@param effects mdiv.Node?
---@param stage mdiv.Node such as (x ~ z), or felm's (x1 | x2 ~ z1 + z2)
---@return mdiv.Shape
local function with_stage(nodes, effects, stage)
  local endogenous = stage.operands[1]
  if endogenous.level == "or" then
    endogenous = parser.sum(endogenous.operands, {}, endogenous)
  end
  return new_shape(nodes, effects, endogenous, stage.operands[2])
end

---linearmodels' y ~ 1 + w + [x ~ z], which has a constant only if it says so.
---@param nodes mdiv.Node[]
---@return mdiv.Shape?
local function with_stage_among_controls(nodes)
  local entries = parser.entries(nodes[2])
  local stage = list.where(entries, "kind", "stage")[1]
  if not stage then
    return nil
  end
  local self = with_stage({ nodes[1], parser.without(nodes[2], stage) }, nodes[3], stage)
  if
    stage.value == "["
    and not self.fixed_effects
    and not list.where(entries, "kind", "number")[1]
  then
    local parts = shape.parts(self)
    parts.controls = entries[2] and "0 + " .. parts.controls or "0"
    local without = { text = shape.compose(parts), purpose = "for none" }
    local problem = "this is linearmodels' form, which has a constant only after 1 +"
    hint.offer(stage, problem, choice_of(self, "for a constant"), without)
  end
  return self
end

---@param self mdiv.Shape
---@param last mdiv.Node a part after the instruments
local function refuse_last(self, last)
  local clustered = choice_of(self, ("with --cluster '%s'"):format(place.quote(last)))
  self.fixed_effects = parser.sum(list.join({ self.fixed_effects }, { last }), {}, last)
  hint.offer(
    last,
    "nothing follows the instruments",
    choice_of(self, "for fixed effects"),
    clustered
  )
end

---By the marks between the parts. Each gives a shape, raises, or knows nothing of this formula.
---@type table<mdiv.Method, table<string, fun(nodes: mdiv.Node[]): mdiv.Shape?>>
local READERS = { iv = {}, least_squares = {} }

READERS.iv["~|~"] = function(nodes)
  return new_shape(nodes, nil, nodes[3], nodes[4])
end

READERS.iv["~||~"] = function(nodes)
  return new_shape(nodes, nodes[3], nodes[4], nodes[5])
end

READERS.iv["~"] = function(nodes)
  local format = "there are no instruments; the form is %s, and least squares is mdiv regress"
  return with_stage_among_controls(nodes) or place.fail(nodes[2], format, shape.FORMS.iv)
end

READERS.iv["~|"] = function(nodes)
  return nodes[3].kind == "stage" and with_stage(nodes, nil, nodes[3])
    or with_stage_among_controls(nodes)
    or { outcome = nodes[1], controls = nodes[2], instruments = nodes[3], is_two_part = true }
end

---@param node mdiv.Node a sum
---@param other mdiv.Node another
---@return mdiv.Node[] its entries that the other has too
---@return mdiv.Node[] the rest
local function share(node, other)
  local is_in_other, shared, own = {}, {}, {}
  for _, entry in ipairs(parser.entries(other)) do
    is_in_other[place.text(entry)] = true
  end
  for _, entry in ipairs(parser.entries(node)) do
    table.insert(is_in_other[place.text(entry)] and shared or own, entry)
  end
  return shared, own
end

---y ~ a | b | c is ivreg's form with three parts, or its form with two around fixed effects. The
---controls that it repeats, or a lone regressor, speak for the second.
---@param nodes mdiv.Node[]
local function refuse_three_parts(nodes)
  local problem, purpose = "a ~ goes before the instruments", "to instrument %s"
  local controls, endogenous = share(nodes[2], nodes[4])
  local _, instruments = share(nodes[4], nodes[2])
  local function sum(entries)
    return parser.sum(entries, {}, nodes[2])
  end
  local usual = choice_of(READERS.iv["~|~"](nodes), purpose:format(place.quote(nodes[3])))
  local has_sides = endogenous[1] and endogenous[1].kind ~= "number" and instruments[1]
  local subtracts = (place.text(nodes[2]) .. place.text(nodes[4])):find("-", 1, true)
  if subtracts or not (has_sides and (controls[1] or not endogenous[2])) then
    hint.offer(nodes[4], problem, usual)
  end
  local around = new_shape({ nodes[1], sum(controls) }, nodes[3], sum(endogenous), sum(instruments))
  local other = choice_of(around, purpose:format(place.quote(around.endogenous)))
  hint.offer(nodes[4], problem, controls[1] and other or usual, not controls[1] and other or nil)
end

READERS.iv["~||"] = function(nodes)
  if nodes[4].kind == "stage" then
    return with_stage(nodes, nodes[3], nodes[4])
  elseif nodes[3].kind == "stage" then
    refuse_last(with_stage(nodes, nil, nodes[3]), nodes[4])
  end
  refuse_three_parts(nodes)
end

READERS.iv["~|||"] = function(nodes)
  if not unless_empty(nodes[4]) then
    place.fail(nodes[4], "there are no instruments; least squares is mdiv regress")
  elseif nodes[4].kind ~= "stage" then
    hint.offer(nodes[5], "a ~ goes before the instruments", choice_of(READERS.iv["~||~"](nodes)))
  end
  local self = with_stage(nodes, nodes[3], nodes[4])
  self.cluster = unless_empty(nodes[5])
  return self
end

READERS.iv["~~"] = function(nodes)
  local self = new_shape({ nodes[1], parser.sum({}, {}, nodes[2]) }, nil, nodes[2], nodes[3])
  hint.offer(
    nodes[2],
    "the controls are missing, and 1 stands for a constant alone",
    choice_of(self)
  )
end

READERS.iv["~|~|"] = function(nodes)
  refuse_last(READERS.iv["~|~"](nodes), nodes[5])
end

READERS.iv["~||~|"] = function(nodes)
  refuse_last(READERS.iv["~||~"](nodes), nodes[6])
end

---felm has 0 for its third part, and then the clusters.
---@param nodes mdiv.Node[]
---@return mdiv.Shape?
local function without_instruments(nodes)
  local self = new_shape(nodes, nodes[3])
  self.cluster = unless_empty(nodes[5])
  return not unless_empty(nodes[4]) and self or nil
end

for _, marks in ipairs({ "~", "~|", "~||", "~|||" }) do
  READERS.least_squares[marks] = without_instruments
end

---@param nodes mdiv.Node[]
---@param marks string
---@param method mdiv.Method
---@return mdiv.Shape
function shape.read(nodes, marks, method)
  local self = READERS[method][marks] and READERS[method][marks](nodes)
  if not self then
    local whole = place.span(nodes[1], nodes[#nodes])
    local has_instruments = method ~= "iv" and place.text(whole):find("~.*~")
    local advice = has_instruments and "; with instruments, use mdiv fit" or ""
    place.fail(whole, "the form must be %s%s", shape.FORMS[method], advice)
  end
  return self
end

return shape
