---Makes the columns of terms on the chosen rows. Nothing is made twice, and when all rows are used,
---a plain column is passed on as it is.
local column = require("mdiv.data.column")
local failure = require("mdiv.failure")
local limits = require("mdiv.formula.limits")
local list = require("mdiv.list")
local place = require("mdiv.formula.place")
local terms = require("mdiv.formula.terms")

---@class mdiv.FrameColumn
---@field name string
---@field values mdiv.Column?
---@field factor mdiv.Column?
---@field is_partial boolean? whether `values` is 0 at the levels that are left out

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

---True in the rows of the levels that a factor keeps.
---@param variable mdiv.Variable
---@return mdiv.Column? nil if it keeps all
function Builder:selection(variable)
  local kept
  for _, selection in ipairs(variable.selections or {}) do
    local chosen = selection.levels and self.scope:evaluate(selection.levels)
    if chosen and chosen:summary().max ~= 1 then
      local subject = place.quote(variable.expression.root.at)
      failure.throw("data", "%s has no level %s", subject, place.quote(selection.at))
    end
    chosen = chosen and column.take(chosen, self.rows)
      or column.compute("==", column.level_numbers(self:cells({ variable, selection.beside })), 1)
    kept = column.compute("&", kept or 1, selection.keep and chosen or column.compute("!", chosen))
  end
  return kept
end

---Joins one more variable to each of `partial`. A polynomial multiplies their number.
---@param partial mdiv.FrameColumn[]
---@param variable mdiv.Variable
---@return mdiv.FrameColumn[]
function Builder:extend(partial, variable)
  local extended = {}
  local columns = variable.degree and self:powers(variable)
    or { self:selection(variable) or not self:is_factor(variable) and self:values(variable) }
  for _, so_far in ipairs(partial) do
    for degree, values in ipairs(columns) do
      local name = variable.degree and variable.name .. degree or variable.name
      name = so_far.name and so_far.name .. ":" .. name or name
      extended[#extended + 1] = {
        name = name,
        values = values and multiply(so_far.values, values, name) or so_far.values,
        is_partial = so_far.is_partial or variable.selections and true,
      }
    end
  end
  return extended
end

---A term's columns: the product of its numbers, within the cells of its factors.
---@param term mdiv.Term
---@return mdiv.FrameColumn[]
function Builder:columns(term)
  local first = term.variables[1]
  if #term.variables == 1 and not first.degree and not self:is_factor(first) then
    return { self:named(first) }
  end
  local columns, cells = { {} }, self:cells(term.variables)
  for _, variable in ipairs(term.variables) do
    columns = self:extend(columns, variable)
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

---The levels that a column has a coefficient for. One without a factor has a single level.
---@param made mdiv.FrameColumn
---@param first integer the first level to keep, unless the column has its own selection
---@return integer[]
function Builder.levels_of(made, first)
  if not made.factor then
    return { 1 }
  end
  local levels, kept = {}, made.is_partial and column.rows_where(made.values)
  local counts = kept and column.take(made.factor, kept):counts()
  for level = counts and 1 or first, made.factor:levels() do
    levels[#levels + 1] = (not counts or counts[level] > 0) and level or nil
  end
  return levels
end

---A column of numbers for each of these levels.
---@param made mdiv.FrameColumn
---@param wanted integer[]
---@return mdiv.FrameColumn[]
function Builder.by_level(made, wanted)
  if not made.factor then
    return { made }
  end
  local levels, columns = column.level_numbers(made.factor), {}
  for _, level in ipairs(wanted) do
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
  local spanned = { [""] = model.spans_constant }
  for _, term in ipairs(model.endogenous) do
    if not self:cells(term.variables) then
      spanned[self:slope_key(term)] = true
    end
  end
  local columns = {}
  for _, term in ipairs(model.endogenous) do
    local key = self:slope_key(term)
    local first = spanned[key] and 2 or 1
    for _, made in ipairs(self:columns(term)) do
      local levels = self.levels_of(made, first)
      local count = #levels
      if count == 0 then
        failure.throw("data", "the endogenous %s has only one level", terms.name(term))
      elseif #columns + count > limits.endogenous then
        local format = "with the %d columns of %s, there are more than %d endogenous regressors"
        failure.throw("limit", format, count, made.name, limits.endogenous)
      end
      list.append(columns, self.by_level(made, levels))
      spanned[key] = spanned[key] or not made.is_partial
    end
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
