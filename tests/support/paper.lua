---The formulas of Kolesár (2018) as the paper writes them, with Kronecker products and explicit
---inverses. The core uses none of these forms, so they check it.
local matrix = require("mdiv.matrix")

local paper = {}

---The duplication, elimination and symmetrizer matrices of order d.
function paper.operators(d)
  local half = d * (d + 1) // 2
  local D, L, at = matrix.zeros(d * d, half), matrix.zeros(half, d * d), 0
  for j = 1, d do
    for i = j, d do
      at = at + 1
      D:set(i + (j - 1) * d, at, 1):set(j + (i - 1) * d, at, 1)
      L:set(at, i + (j - 1) * d, 1)
    end
  end
  return D, L, D * D:crossprod():solve(D:t())
end

function paper.tau(fit)
  return fit.k / fit.n * (fit.n - fit.l) / (fit.n - fit.k - fit.l)
end

---An estimator's coefficients, as a column.
function paper.beta(fit, estimator)
  local beta = matrix.zeros(#fit.endogenous)
  for j, term in ipairs(fit.endogenous) do
    beta:set(j, 1, assert(fit:estimate(estimator, term)))
  end
  return beta
end

---A = (beta, I)', which is the paper's a for one regressor.
function paper.a(beta)
  return matrix.rbind(beta:t(), matrix.identity((beta:size())))
end

---A matrix without its first row and column.
function paper.x_block(square)
  return square:slice(2, nil, 2, nil)
end

---The random-effects weight matrix, at any Omega.
function paper.weight(omega)
  local D = paper.operators((omega:size()))
  return D:t() * omega:inverse():kron(omega:inverse()) * D
end

---Lemma 2's Delta; `mean` stands for mu a.
function paper.delta(fit, xi, omega, mean)
  local _, L, N = paper.operators((omega:size()))
  local share, both = fit.k / fit.n, omega:kron(omega)
  local first = 2 * N * (xi:kron(omega) + omega:kron(xi) + paper.tau(fit) * both)
  local excess = fit:quantity("psi4") - omega:vec() * omega:vec():t() - 2 * N * both
  local third = 2 * math.sqrt(share) * N * fit:quantity("psi3"):t():kron(mean)
  return L * (first + share * fit:quantity("delta") * excess + third + third:t()) * L:t()
end

---The derivative of vech(A Xi_xx A') in beta and vech(Xi_xx).
function paper.jacobian(beta, xi_xx)
  local count, A = beta:size(), paper.a(beta)
  local _, L, N = paper.operators(count + 1)
  local first_axis = matrix.identity(count + 1):col(1)
  return L * matrix.cbind(2 * N * (A * xi_xx):kron(first_axis), A:kron(A) * paper.operators(count))
end

---The covariance matrix of beta for minimum distance with this weight: section 4.2's sandwich.
function paper.sandwich(fit, weight)
  local count = #fit.endogenous
  local G = paper.jacobian(paper.beta(fit, "liml"), paper.x_block(fit:quantity("xi_re")))
  local influence = (G:t() * weight * G):solve(G:t() * weight):slice(1, count)
  return influence * fit:quantity("moment_vcov") * influence:t() / fit.n
end

---The minimum distance objective at beta, with the best Xi_xx; and its gradient there.
function paper.distance(fit, weight, beta)
  local count, A = beta:size(), paper.a(beta)
  local _, L = paper.operators(count + 1)
  local D, g = paper.operators(count), fit:quantity("xi_umd"):vech()
  local X = L * A:kron(A) * D
  local half = (X:t() * weight * X):solve(X:t() * weight * g)
  local gap, G = g - X * half, paper.jacobian(beta, (D * half):reshape(count, count))
  return (gap:t() * weight * gap):scalar(), -2 * G:t() * weight * gap
end

return paper
