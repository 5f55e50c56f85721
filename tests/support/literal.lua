---The methods of other programs, computed literally on a model of support.textbook.
local matrix = require("mdiv.matrix")
local textbook = require("support.textbook")

local literal = {}

local function basis(columns, rank)
  return columns:svd():slice(nil, nil, 1, rank)
end

local function without_diagonal(square)
  return square - matrix.diagonal(square:diag())
end

---The sum of s s' over clusters. Two columns of them give V_a + V_b - V_ab.
local function meat(model, scores)
  local function over(codes)
    return textbook.dummies(codes):crossprod(scores):crossprod()
  end
  local first, second, both = model.given.cluster, model.given.second_cluster, {}
  if not second then
    return first and over(first) or scores:crossprod()
  end
  for i, code in ipairs(first) do
    both[i] = code .. "/" .. second[i]
  end
  return over(first) + over(second) - over(both)
end

local function count_clusters(model)
  local function count(codes)
    return codes and select(2, textbook.dummies(codes):size()) or math.huge
  end
  local given = model.given
  return given.cluster and math.min(count(given.cluster), count(given.second_cluster))
end

---S(A, e)^-1, or nil if S is not positive definite.
local function weight(model, instruments, e)
  local s = meat(model, instruments:mul(e))
  return s:eigen():get(1) > 1e-10 * e:crossprod():scalar() / model.n and s:inverse() or nil
end

local function gmm(instruments, inverse, y, x)
  local zx, zy = instruments:crossprod(x), instruments:crossprod(y)
  local variance = zx:crossprod(inverse * zx):inverse()
  local beta = variance * zx:crossprod(inverse * zy)
  local g = zy - zx * beta
  return g:crossprod(inverse * g):scalar(), beta, variance
end

local function tsls_residual(model, y, x)
  return select(2, x:size()) == 0 and y or y - x * (model.p * x):least_squares(y)
end

---What ivreg2 prints, by name. A value that needs the inverse of a singular matrix is absent.
function literal.ivreg2(model, beta0)
  local n, k, m = model.n, model.k, model.m
  local y, x, q = model.mw * model.y, model.mw * model.x, basis(model.p, model.k)
  local count, clusters, left = select(2, x:size()), count_clusters(model), n - k - model.l
  local factor = clusters and (n - 1) / left * clusters / (clusters - 1) or n / left
  local function wald(instruments, v, e, divisor)
    local inverse, g = weight(model, instruments, e), instruments:crossprod(v)
    return inverse and g:crossprod(inverse * g):scalar() / divisor
  end

  local e, found = tsls_residual(model, y, x), { sanderson_windmeijer_f = {} }
  found.sargan_tsls = n * e:crossprod(model.p * e):scalar() / e:crossprod():scalar()
  local inverse = weight(model, q, e)
  if inverse then
    found.hansen_j, found.estimate, found.variance = gmm(q, inverse, y, x)
  end

  local unit = basis(x, count)
  local fitted = q:crossprod(unit)
  local a = q * select(2, (fitted * fitted:t()):eigen()):slice(nil, nil, 1, k - count + 1)
  local v = unit * select(2, fitted:crossprod():eigen()):col(1)
  found.kleibergen_paap_f, found.kleibergen_paap_lm =
    wald(a, v, m * v, k * factor), wald(a, v, v, 1)

  for j = 1, count do
    local others = x:slice(nil, nil, 1, j - 1):cbind(x:slice(nil, nil, j + 1, count))
    local r = tsls_residual(model, x:col(j), others)
    found.sanderson_windmeijer_f[j] = wald(q, r, m * r, (k - count + 1) * factor)
  end
  local u = y - (type(beta0) == "table" and x * matrix(beta0) or x:row_sums() * beta0)
  found.anderson_rubin_wald = wald(q, u, m * u, k * factor)

  local ols, wider = y - x * x:least_squares(y), basis(q:cbind(x), k + count)
  local whole = weight(model, wider, ols)
  found.endogeneity = whole and gmm(wider, whole, y, x) - gmm(q, weight(model, q, ols), y, x)
  return found
end

---The effective degrees of freedom behind the effective F's critical value.
function literal.effective_df(model)
  local values = meat(model, basis(model.p, model.k):mul(model.m * model.x)):eigen()
  local shares = values / values:sum()
  return shares:get(1) > -1e-10 and 21 / (shares:pow(2):sum() + 20 * shares:get(model.k))
end

---The pencil's smallest root, but for those of the controls alone: a fixed effect of one row has a
---root of zero, whatever y and x are.
local function smallest_root(both, h, count)
  local values, vectors = both:crossprod(h * both):eigen(both:crossprod())
  local first = 1
  while vectors:slice(1, count + 1, first, first):norm() < 1e-8 do
    first = first + 1
  end
  return values:get(first)
end

---The estimates, their covariance, and the statistic of Chao and others.
function literal.hlim(model, estimator)
  local n, y, count = model.n, model.y, select(2, model.x:size())
  local x = model.l > 0 and model.x:cbind(basis(model.w, model.l)) or model.x
  local h = without_diagonal(-model.m)
  local alpha = smallest_root(y:cbind(x), h, count)
  if estimator == "hful" then
    alpha = (alpha - (1 - alpha) / n) / (1 - (1 - alpha) / n)
  end
  local bread = (x:crossprod(h * x) - x:crossprod() * alpha):inverse()
  local delta = bread * (x:crossprod(h * y) - x:crossprod(y) * alpha)
  local e = y - x * delta
  local xi = (x - e * e:crossprod(x) / e:crossprod():scalar()) * bread
  local variance = (h * xi):mul(e):crossprod() + xi:mul(e):crossprod(h:pow(2) * xi:mul(e))
  local columns, squares = model.k + model.l, e:pow(2)
  local spread = math.sqrt(squares:crossprod(h:pow(2) * squares):scalar() / columns)
  return delta:slice(1, count),
    variance:slice(1, count, 1, count),
    e:crossprod(h * e):scalar() / spread + columns
end

---A function that gives N and Phi of a column.
function literal.jackknife_ar(model)
  local room, squares = 1 - model.p:diag(), model.p:pow(2)
  local pairs = without_diagonal(squares:div(room * room:t() + squares + 1e-300))
  return function(column)
    local u = model.mw * column
    local cross = u:mul(model.m * u)
    return u:crossprod(without_diagonal(model.p) * u):scalar(),
      2 * cross:crossprod(pairs * cross):scalar()
  end
end

return literal
