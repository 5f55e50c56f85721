---Makes the columns of terms on the chosen rows. Nothing is made twice, and when all rows are used,
---a plain column is passed on as it is.
local column = require("mdiv.data.column")
local failure = require("mdiv.failure")
local limits = require("mdiv.formula.limits")
local list = require("mdiv.list")
local terms = require("mdiv.formula.terms")

---@class mdiv.FrameColumn
---@field name string
---@field values mdiv.Column?
---@field factor mdiv.Column?

---@class mdiv.TermBuilder
---@field scope mdiv.Scope
---@field rows mdiv.Column?
---@field taken table<string, mdiv.Column>
---@field factors table<string, mdiv.Column>
---@field polynomials table<string, mdiv.Column[]>
---@field crossings table<mdiv.Column, table<mdiv.Column, mdiv.Column>>
local Builder = {}
Builder.__index = Builder

---@param variable mdiv.Variable
---@return mdiv.Column
function Builder:values(variable)
  local key = variable.expression.key
  self.taken[key] = self.taken[key]
    or column.take(self.scope:evaluate(variable.expression), self.rows)
  return self.taken[key]
end

---@param variable mdiv.Variable
---@return mdiv.FrameColumn
function Builder:named(variable)
  return { name = variable.name, values = self:values(variable) }
end

---@param variable mdiv.Variable
---@return boolean
function Builder:is_factor(variable)
  return variable.as_factor or self:values(variable):kind() == "factor"
end

---@param variable mdiv.Variable
---@return mdiv.Column
function Builder:factor(variable)
  local key = variable.expression.key
  self.factors[key] = self.factors[key] or self.scope:factor(variable, self:values(variable))
  return self.factors[key]
end

---The cells of the factors among `variables`; nil when there are none.
---@param variables mdiv.Variable[]
---@return mdiv.Column?
function Builder:cells(variables)
  local cells
  for _, variable in ipairs(variables) do
    local factor = self:is_factor(variable) and self:factor(variable)
    if factor and cells then
      local known = self.crossings[cells] or {}
      known[factor] = known[factor] or column.cross(cells, factor)
      self.crossings[cells], cells = known, known[factor]
    else
      cells = cells or factor or nil
    end
  end
  return cells
end

---@param a mdiv.Column?
---@param b mdiv.Column
---@param name string
---@return mdiv.Column
local function multiply(a, b, name)
  local product = a and column.compute("*", a, b) or b
  if a and not column.is_complete(product) then
    local count = product:summary().infinite
    failure.throw("data", "%s is too large for a double in %d of the rows; rescale it", name, count)
  end
  return product
end

---@param variable mdiv.Variable
---@return mdiv.Column[]
function Builder:powers(variable)
  local values, powers = self:values(variable), self.polynomials[variable.key]
  if not powers then
    powers = variable.raw and {} or { column.polynomials(values, variable.degree) }
    for degree = #powers + 1, variable.degree do
      powers[degree] = multiply(powers[degree - 1], values, variable.name)
    end
    self.polynomials[variable.key] = powers
  end
  return powers
end

---Joins one more variable to each of `partial`. A polynomial multiplies their number.
---@param partial mdiv.FrameColumn[]
---@param variable mdiv.Variable
---@param separator string
---@return mdiv.FrameColumn[]
function Builder:extend(partial, variable, separator)
  local extended, is_factor = {}, self:is_factor(variable)
  local columns = variable.degree and self:powers(variable) or { self:values(variable) }
  for _, so_far in ipairs(partial) do
    for degree, values in ipairs(columns) do
      local name = variable.degree and variable.name .. degree or variable.name
      name = so_far.name and so_far.name .. separator .. name or name
      local product = not is_factor and multiply(so_far.values, values, name) or so_far.values
      extended[#extended + 1] = { name = name, values = product }
    end
  end
  return extended
end

---A term's columns: the product of its numbers, within the cells of its factors.
---@param term mdiv.Term
---@param separator string between the names of its variables
---@return mdiv.FrameColumn[]
function Builder:columns(term, separator)
  local first = term.variables[1]
  if #term.variables == 1 and not first.degree and not self:is_factor(first) then
    return { self:named(first) }
  end
  local columns, cells = { {} }, self:cells(term.variables)
  for _, variable in ipairs(term.variables) do
    columns = self:extend(columns, variable, separator)
  end
  for _, made in ipairs(columns) do
    made.factor = cells
  end
  return columns
end

---What a term's numbers are, whatever its factors.
---@param term mdiv.Term
---@return string
function Builder:slope_key(term)
  local keys = {}
  for _, variable in ipairs(term.variables) do
    keys[#keys + 1] = not self:is_factor(variable) and variable.key or nil
  end
  table.sort(keys)
  return table.concat(keys, ":")
end

---A column of numbers for each level of a column's factor, if it has one.
---@param made mdiv.FrameColumn
---@param first integer the first level to keep
---@return mdiv.FrameColumn[]
function Builder.by_level(made, first)
  if not made.factor then
    return { made }
  end
  local levels, columns = column.level_numbers(made.factor), {}
  for level = first, made.factor:levels() do
    columns[#columns + 1] = {
      name = ("%s=%s"):format(made.name, made.factor:label(level)),
      values = column.compute("*", column.compute("==", levels, level), made.values or 1),
    }
  end
  return columns
end

---Each endogenous regressor is one column, so a factor is split by level. Its first level is left
---out where the sum over levels is in the model already: as x beside x:factor(g), or the constant.
---@param model mdiv.Model
---@return mdiv.FrameColumn[]
function Builder:endogenous(model)
  local spanned = { [""] = model.constant or #model.fixed_effects > 0 }
  for _, term in ipairs(model.endogenous) do
    if not self:cells(term.variables) then
      spanned[self:slope_key(term)] = true
    end
  end
  local columns = {}
  for _, term in ipairs(model.endogenous) do
    local key = self:slope_key(term)
    local first = spanned[key] and 2 or 1
    for _, made in ipairs(self:columns(term, ":")) do
      local count = made.factor and made.factor:levels() - first + 1 or 1
      if count == 0 then
        failure.throw("data", "the endogenous %s has only one level", terms.name(term))
      elseif #columns + count > limits.endogenous then
        local format = "with the %d columns of %s, there are more than %d endogenous regressors"
        failure.throw("limit", format, count, made.name, limits.endogenous)
      end
      list.append(columns, self.by_level(made, first))
    end
    spanned[key] = true
  end
  return columns
end

---@param scope mdiv.Scope
---@param rows mdiv.Column?
---@return mdiv.TermBuilder
return function(scope, rows)
  local self =
    { scope = scope, rows = rows, taken = {}, factors = {}, polynomials = {}, crossings = {} }
  return setmetatable(self, Builder)
end
