---CUJIVE, CJIVE, the adjusted error and the robust sets, computed literally with n x n matrices
---for a `textbook.model`. Its `given` may have a list `second_cluster`.
local matrix = require("mdiv.matrix")

local left_out = {}

local ZERO = 1e-8

---The rows of each group, for a function that gives a row's label.
local function groups_of(n, label)
  local groups, places = {}, {}
  for i = 1, n do
    local key = label(i)
    if not places[key] then
      groups[#groups + 1], places[key] = {}, #groups + 1
    end
    table.insert(groups[places[key]], i)
  end
  return groups
end

---Each way to group the rows, with its sign.
local function ways_of(model)
  local first, second = model.given.cluster, model.given.second_cluster
  local function way(sign, label)
    return { sign = sign, groups = groups_of(model.n, label) }
  end
  local function by(codes)
    return function(i)
      return codes and codes[i] or i
    end
  end
  return {
    way(1, by(first)),
    second and way(1, by(second)),
    second and way(-1, function(i)
      return first[i] .. "|" .. second[i]
    end),
  }
end

---The block-diagonal matrix with a function of the eigenvalues of each of `square`'s blocks.
local function by_blocks(square, groups, f)
  local result = matrix.zeros(square:size())
  for _, rows in ipairs(groups) do
    local block = square:take(rows):t():take(rows)
    local values, vectors = assert(((block + block:t()) / 2):eigen())
    block = vectors * matrix.diagonal(values:map(f)) * vectors:t()
    for a, i in ipairs(rows) do
      for b, j in ipairs(rows) do
        result:set(i, j, block:get(a, b))
      end
    end
  end
  return result
end

local function power(exponent)
  return function(value)
    return value < ZERO and 0 or value ^ exponent
  end
end

local function is_zero(value)
  return value < ZERO and 1 or 0
end

local function unbiased(model, groups)
  local spanned = matrix.identity(model.n) - model.mw + by_blocks(model.m, groups, is_zero)
  local values, vectors = assert(((spanned + spanned:t()) / 2):eigen())
  local mw = vectors * matrix.diagonal(values:map(is_zero)) * vectors:t()
  local p = mw - model.m
  local own = by_blocks(p, groups, function(value)
    return value
  end)
  return {
    g = p - own * by_blocks(model.m, groups, power(-1)) * model.m,
    mw = mw,
    k = math.floor(p:trace() + 0.5),
  }
end

local function centred(model, columns)
  local spans_constant = (model.mw * model.roots):norm() < ZERO
  return spans_constant and columns - model.roots * model.roots:crossprod(columns) / model.n
    or columns
end

---G, M_W*, k* and the data that G multiplies. `insists` leaves out clusters even if k* is small.
function left_out.parts(model, estimator, insists)
  local parts = { g = model.p, mw = model.mw, k = model.k }
  if estimator ~= "tsls" then
    parts = unbiased(model, groups_of(model.n, tostring))
    parts.left_out = "rows"
  end
  parts.y, parts.x = model.y, model.x
  if estimator == "cujive" then
    local clusters = model.given.cluster and unbiased(model, ways_of(model)[1].groups)
    if clusters and clusters.k > 0 and (insists or 2 * clusters.k >= parts.k) then
      parts, clusters.left_out = clusters, "clusters"
    end
    parts.y, parts.x = centred(model, model.y), centred(model, model.x)
  end
  return parts
end

---The signed sum of s_g s_g', where `scores_of(correction)` gives each row's scores.
local function corrected_variance(model, mw, scores_of)
  local total
  for _, way in ipairs(ways_of(model)) do
    local scores = scores_of(by_blocks(mw, way.groups, power(-0.5)))
    for _, rows in ipairs(way.groups) do
      local sums = matrix.ones(1, #rows) * scores:take(rows)
      total = total and total + sums:crossprod() * way.sign or sums:crossprod() * way.sign
    end
  end
  return total
end

---V(u)
function left_out.variance(model, parts, u)
  local gx, second = parts.g * parts.x, (model.m * parts.x):mul(parts.g:crossprod(u))
  return corrected_variance(model, parts.mw, function(correction)
    return gx:mul(correction * (parts.mw * u)) + second
  end)
end

---The estimates and their adjusted covariance matrix.
function left_out.estimate(model, parts)
  local gx = parts.g * parts.x
  local bread = assert(gx:crossprod(parts.x):inverse())
  local beta = bread * gx:crossprod(parts.y)
  return beta, bread * left_out.variance(model, parts, parts.y - parts.x * beta) * bread:t()
end

---(Gx)'u over the root of V(u); nil if that is not positive.
function left_out.score(model, parts, u)
  local variance = left_out.variance(model, parts, u):scalar()
  return variance > 0 and (parts.g * parts.x):crossprod(u):scalar() / math.sqrt(variance) or nil
end

---The statistic; nil unless its variance is positive definite.
function left_out.robust_ar(model, beta0)
  local q, u = model.p:svd():slice(1, model.n, 1, model.k), model.y - model.x * beta0
  local variance = corrected_variance(model, model.mw, function(correction)
    return q:mul(correction * (model.mw * u))
  end)
  local least = ((variance + variance:t()) / 2):eigen():get(1)
  return least > ZERO and q:crossprod(u):crossprod(variance:solve(q:crossprod(u))):scalar() or nil
end

---The estimate and its variance; nil if a cluster's block has no inverse.
function left_out.cjive(model)
  local ways, rest = ways_of(model), matrix.identity(model.n) - model.p
  if by_blocks(rest, ways[1].groups, is_zero):trace() > 0.5 then
    return nil
  end
  local y, x = model.mw * model.y, model.mw * model.x
  local p = x - by_blocks(rest, ways[1].groups, power(-1)) * (model.m * x)
  local beta = p:crossprod(y):scalar() / p:crossprod(x):scalar()
  local variance = corrected_variance(model, matrix.identity(model.n), function()
    return (model.mw * p):mul(y - x * beta)
  end)
  return beta, variance:scalar() / p:crossprod(x):scalar() ^ 2
end

return left_out
