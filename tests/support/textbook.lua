---The definitions, computed literally with n x n matrices, for small models.
local matrix = require("mdiv.matrix")

local textbook = {}

---A dummy for each distinct code, times `values` if they are given.
function textbook.dummies(codes, values)
  local columns, count = {}, 0
  for _, code in ipairs(codes) do
    count = count + (columns[code] and 0 or 1)
    columns[code] = columns[code] or count
  end
  local result = matrix.zeros(#codes, count)
  for i, code in ipairs(codes) do
    result:set(i, columns[code], values and values[i] or 1)
  end
  return result
end

---The projection onto the columns, and their rank.
function textbook.projection(columns)
  local rows, cols = columns:size()
  if cols == 0 then
    return matrix.zeros(rows, rows), 0
  end
  local rank = columns:rank({ tolerance = 1e-10 })
  local basis = columns:svd():slice(1, rows, 1, rank)
  return basis * basis:t(), rank
end

local Model = {}
Model.__index = Model

---Takes matrices y, x, z and w, and lists `weights` and `cluster`.
function textbook.model(given)
  local n = given.y:size()
  local weights = given.weights and matrix(given.weights) or matrix.ones(n)
  local roots = (weights / weights:mean()):sqrt()
  local model = setmetatable({ given = given, n = n, roots = roots }, Model)
  for _, name in ipairs({ "y", "x", "z", "w" }) do
    model[name] = given[name]:mul(roots)
  end
  local all, rank = textbook.projection(model.w:cbind(model.z))
  local controls, l = textbook.projection(model.w)
  model.k, model.l, model.h, model.hw = rank - l, l, all:diag(), controls:diag()
  model.m, model.mw = matrix.identity(n) - all, matrix.identity(n) - controls
  model.p = all - controls
  return model
end

---The sum of s s', over rows or over clusters.
function Model:meat(scores, clustered)
  local sums = clustered and textbook.dummies(self.given.cluster):crossprod(scores) or scores
  return sums:crossprod()
end

---The same model without its rows of leverage one.
function Model:trimmed()
  local rows, given = {}, {}
  for i = 1, self.n do
    rows[#rows + 1] = self.h:get(i) <= 1 - 1e-8 and i or nil
  end
  for name, values in pairs(self.given) do
    given[name] = matrix.is(values) and values:take(rows) or {}
    for i = 1, matrix.is(values) and 0 or #rows do
      given[name][i] = values[rows[i]]
    end
  end
  return textbook.model(given)
end

---The estimate and its errors, for a model with no row of leverage one.
function Model:jackknife(estimator)
  local identity, m, h, w = matrix.identity(self.n), self.m, self.h, self.hw
  local g = estimator == "ujive" and self.p - m:mul((h - w):div(1 - h))
    or self.mw * (identity - m:div(estimator == "ijive" and 1 - h + w or 1 - h))
  local gx = g * self.x
  local denominator = gx:crossprod(self.x):scalar()
  local beta = gx:crossprod(self.y):scalar() / denominator
  local u = self.y - self.x * beta
  local scores = gx:mul(self.mw * u)
  local function se(variance)
    return math.sqrt(variance:scalar()) / math.abs(denominator)
  end
  return {
    estimate = beta,
    robust = se(self:meat(scores)),
    hte = se(self:meat(scores + g:crossprod(u):mul(m * self.x))),
    cluster = self.given.cluster and se(self:meat(scores, true)),
  }
end

---The coefficients of x and then of w, which must have full rank, and their errors.
function Model:k_class(kappa, inference)
  local regressors, identity = self.x:cbind(self.w), matrix.identity(self.n)
  local instrumented = (identity - self.m * kappa) * regressors
  local bread = instrumented:crossprod(regressors):inverse()
  local beta = bread * instrumented:crossprod(self.y)
  local e = self.y - regressors * beta
  local variance = bread * (e:crossprod():scalar() / self.n)
  if inference ~= "conventional" then
    local fitted = kappa == 0 and regressors or (identity - self.m) * regressors
    variance = bread * self:meat(fitted:mul(e), inference == "cluster") * bread
  end
  return beta, variance:diag():sqrt(), e:div(self.roots)
end

function Model:effective_f()
  local v, cluster = self.m * self.x, self.given.cluster
  local groups = cluster and textbook.dummies(cluster) or matrix.identity(self.n)
  local noise = v:crossprod(self.p:mul(groups * groups:t()) * v):scalar()
  return self.x:crossprod(self.p * self.x):scalar() / noise
end

return textbook
