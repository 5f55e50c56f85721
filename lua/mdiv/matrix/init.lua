---Dense matrices on BLAS and LAPACK. `matrix{ {1, 2}, {3, 4} }` makes one from its rows.
local check = require("mdiv.check")
local core = require("mdiv.core").matrix

local EPSILON = 0x1p-52

---The methods in the fields below are the binding's; this file composes the rest from them.
---@class mdiv.Matrix
---@operator add(mdiv.Operand): mdiv.Matrix
---@operator sub(mdiv.Operand): mdiv.Matrix
---@operator mul(mdiv.Operand): mdiv.Matrix
---@operator div(number): mdiv.Matrix
---@operator unm: mdiv.Matrix
---@field size fun(self): integer, integer
---@field get fun(self, row: integer, col: integer?): number
---@field set fun(self, row: integer, col: integer, value: mdiv.Operand): mdiv.Matrix
---@field slice fun(self, top: integer?, bottom: integer?, left: integer?, right: integer?): self
---@field row fun(self, row: integer): mdiv.Matrix
---@field col fun(self, col: integer): mdiv.Matrix
---@field take fun(self, rows: mdiv.MatrixLike): mdiv.Matrix
---@field reshape fun(self, rows: integer, cols: integer): mdiv.Matrix
---@field t mdiv.Unary
---@field vech mdiv.Unary
---@field add mdiv.Binary
---@field sub mdiv.Binary
---@field mul mdiv.Binary
---@field div mdiv.Binary
---@field pow mdiv.Binary
---@field abs mdiv.Unary
---@field sqrt mdiv.Unary
---@field exp mdiv.Unary
---@field log mdiv.Unary
---@field sum fun(self): number
---@field col_sums mdiv.Unary
---@field row_sums mdiv.Unary
---@field range fun(self): number, number
---@field norm fun(self): number
---@field crossprod fun(self, other: mdiv.MatrixLike?): mdiv.Matrix
---@field kron fun(self, other: mdiv.MatrixLike): mdiv.Matrix
---@field solve fun(self, sides: mdiv.MatrixLike): mdiv.Matrix?, string?, string?
---@field least_squares fun(self, sides: mdiv.MatrixLike): mdiv.Matrix?, string?, string?
---@field det fun(self): number?, string?, string?
---@field log_det fun(self): number?, integer|string, string?
---@field cholesky fun(self): mdiv.Matrix?, string?, string?
---@field qr fun(self): mdiv.Matrix?, mdiv.Matrix|string, string?
---@field eigen fun(self, other: mdiv.MatrixLike?): mdiv.Matrix?, mdiv.Matrix|string, string?
---@field svd fun(self): mdiv.Matrix?, mdiv.Matrix|string, mdiv.Matrix|string
---@field singular_values fun(self): mdiv.Matrix?, string?, string?
local Matrix = core.methods

---@alias mdiv.Operand mdiv.Matrix|number
---@alias mdiv.Unary fun(self: mdiv.Matrix): mdiv.Matrix
---@alias mdiv.Binary fun(self: mdiv.Matrix, other: mdiv.Operand): mdiv.Matrix
---@alias mdiv.MatrixLike mdiv.Matrix|mdiv.Column|number[]|number[][]

---@overload fun(source: mdiv.MatrixLike): mdiv.Matrix
local matrix = setmetatable({}, {
  __call = function(_, source)
    return core.from(source)
  end,
})

---@type fun(value: any): boolean
matrix.is = core.is

---@type fun(rows: integer, cols: integer?): mdiv.Matrix
matrix.zeros = core.zeros

---@param source mdiv.MatrixLike
---@return mdiv.Matrix
local function as_matrix(source)
  return core.is(source) and source or core.from(source)
end

---@param rows integer
---@param cols integer?
---@return mdiv.Matrix
function matrix.ones(rows, cols)
  return core.zeros(rows, cols) + 1
end

---@param order integer
---@return mdiv.Matrix
function matrix.identity(order)
  local result = core.zeros(order, order)
  for i = 1, order do
    result:set(i, i, 1)
  end
  return result
end

---A square matrix with `entries` on its diagonal.
---@param entries mdiv.MatrixLike a vector
---@return mdiv.Matrix
function matrix.diagonal(entries)
  entries = as_matrix(entries)
  local rows, cols = entries:size()
  if rows ~= 1 and cols ~= 1 then
    check.fail("diagonal: the entries must be a vector, not %dx%d", rows, cols)
  end
  local result = core.zeros(rows * cols, rows * cols)
  for i = 1, rows * cols do
    result:set(i, i, entries:get(i))
  end
  return result
end

local DRAW_OPTIONS = { seed = check.integer, stream = check.integer }

---@alias mdiv.DrawOptions { seed: integer, stream: integer? }

---@param normal boolean
---@return fun(rows: integer, cols: integer, options: mdiv.DrawOptions): mdiv.Matrix
local function drawing(normal)
  return function(rows, cols, options)
    options = check.options(options, DRAW_OPTIONS)
    check.value("seed", options.seed, check.integer)
    return core.draws(rows, cols, normal, options.seed, options.stream or 0)
  end
end

matrix.normal, matrix.uniform = drawing(true), drawing(false)

---Joins matrices along `axis`: 1 puts each below the last, and 2 to its right.
---@param name string
---@param axis 1|2
---@param ... mdiv.MatrixLike
---@return mdiv.Matrix
local function bind(name, axis, ...)
  local across, parts, starts = 3 - axis, table.pack(...), {}
  parts[1] = as_matrix(parts[1])
  local first = { parts[1]:size() }
  local size = { [axis] = 0, [across] = first[across] }
  for i = 1, parts.n do
    parts[i] = as_matrix(parts[i])
    local shape = { parts[i]:size() }
    if shape[across] ~= first[across] then
      check.fail(
        "%s: the shapes %s and %s do not fit; they need the same number of %s",
        name,
        table.concat(first, "x"),
        table.concat(shape, "x"),
        across == 1 and "rows" or "columns"
      )
    end
    starts[i] = shape[1] * shape[2] > 0 and { [axis] = size[axis] + 1, [across] = 1 }
    size[axis] = size[axis] + shape[axis]
  end
  local result = core.zeros(size[1], size[2])
  for i, start in ipairs(starts) do
    if start then
      result:set(start[1], start[2], parts[i])
    end
  end
  return result
end

---@param ... mdiv.MatrixLike
---@return mdiv.Matrix
function matrix.rbind(...)
  return bind("rbind", 1, ...)
end

---@param ... mdiv.MatrixLike
---@return mdiv.Matrix
function matrix.cbind(...)
  return bind("cbind", 2, ...)
end

Matrix.rbind, Matrix.cbind, Matrix.copy = matrix.rbind, matrix.cbind, core.from

---The columns, stacked.
---@return mdiv.Matrix
function Matrix:vec()
  local rows, cols = self:size()
  return self:reshape(rows * cols, 1)
end

---The diagonal, as a column.
---@return mdiv.Matrix
function Matrix:diag()
  local order = math.min(self:size())
  local result = core.zeros(order)
  for i = 1, order do
    result:set(i, 1, self:get(i, i))
  end
  return result
end

---@return number[][] rows
function Matrix:to_table()
  local rows, cols = self:size()
  local result = {}
  for i = 1, rows do
    result[i] = {}
    for j = 1, cols do
      result[i][j] = self:get(i, j)
    end
  end
  return result
end

---The entry of a 1 x 1 matrix.
---@return number
function Matrix:scalar()
  local rows, cols = self:size()
  if rows * cols ~= 1 then
    check.fail("scalar: the matrix must be 1x1, not %dx%d", rows, cols)
  end
  return self:get(1)
end

---@param transform fun(value: number, row: integer, col: integer): number
---@return mdiv.Matrix
function Matrix:map(transform)
  check.value("the argument of map", transform, check.callback)
  local rows, cols = self:size()
  local result = core.zeros(rows, cols)
  for j = 1, rows > 0 and cols or 0 do
    for i = 1, rows do
      local value = transform(self:get(i, j), i, j)
      if type(value) ~= "number" then
        check.fail("map: the function must return a number, got %s", type(value))
      end
      result:set(i, j, value)
    end
  end
  return result
end

---@return number
function Matrix:mean(...)
  local rows, cols = self:size()
  return self:sum(...) / (rows * cols)
end

---@return mdiv.Matrix
function Matrix:col_means()
  return self:col_sums() / self:size()
end

---@return mdiv.Matrix
function Matrix:row_means()
  return self:row_sums() / select(2, self:size())
end

---@param a mdiv.Matrix
---@param operation string
---@return integer
local function order_of(a, operation)
  local rows, cols = a:size()
  if rows ~= cols then
    check.fail("%s: the matrix must be square, not %dx%d", operation, rows, cols)
  end
  return rows
end

---@return number
function Matrix:trace()
  order_of(self, "trace")
  return self:diag():sum()
end

---@return mdiv.Matrix? inverse, string? message, string? code
function Matrix:inverse()
  return self:solve(matrix.identity(order_of(self, "inverse")))
end

---How many singular values pass `tolerance` times the largest.
---@param options { tolerance: number? }? by default, the rounding error of the decomposition
---@return integer? rank, string? message, string? code
function Matrix:rank(options)
  local tolerance = check.options(options, { tolerance = check.number }).tolerance
  local values, message, code = self:singular_values()
  if not values then
    return nil, message, code
  end
  tolerance = tolerance or math.max(self:size()) * EPSILON
  local rank = 0
  while rank < values:size() and values:get(rank + 1) > tolerance * values:get(1) do
    rank = rank + 1
  end
  return rank
end

Matrix.format = require("mdiv.matrix.format")

return matrix
