-- LIML and its many-instrument standard error, written out with mdiv.matrix as in section 4.2 of
-- Kolesár (2018), beside what the core gives. It forms n x n matrices, which the core never does.
--
--     mdiv run scripts/examples/liml_from_matrices.lua
local mdiv = require("mdiv")
local matrix = mdiv.matrix

-- For a symmetric 2 x 2 matrix A, vec A = D vech A and vech A = L vec A; N vec B = vec (B + B')/2.
local D = matrix({ { 1, 0, 0 }, { 0, 1, 0 }, { 0, 1, 0 }, { 0, 0, 1 } })
local L = matrix.identity(4):take({ 1, 2, 4 })
local N = D * D:crossprod():solve(D:t())

local function projection(X)
  local Q = assert(X:qr())
  return Q * Q:t()
end

---The third and fourth moments of the errors, corrected for the shrinkage of the residuals V.
local function error_moments(V, M, S)
  local squares = matrix.cbind(V:mul(V:col(1)), V:mul(V:col(2))) -- row i is v_i' (x) v_i'
  local m2, m3, m4 = M:diag():pow(2):sum(), M:pow(3):sum(), M:pow(4):sum()
  local normal = 2 * N * S:kron(S) + S:vec() * S:vec():t()
  return squares:crossprod(V) / m3, (squares:crossprod() - (m2 - m4) * normal) / m4
end

---All that LIML and its error need to know of the data. (W Z) must have independent columns.
local function summarise(Y, Z, W)
  local n, k = Z:size()
  local _, l = W:size()
  local nu = n - k - l
  local M = matrix.identity(n) - projection(W:cbind(Z))
  local P = matrix.identity(n) - projection(W) - M
  local V, h = M * Y, (P - k / nu * M):diag()
  local s = { n = n, k = k, l = l, nu = nu, S = V:crossprod() / nu, T = (P * Y):crossprod() / n }
  s.delta = h:crossprod():scalar() / k
  s.mu = h:crossprod(P * Y:col(2)):scalar() / math.sqrt(n * k)
  s.Psi3, s.Psi4 = error_moments(V, M, s.S)
  return s
end

---beta, Xi22 and Omega at the maximum of the random-effects likelihood. That beta is LIML.
local function random_effects(s)
  local roots, vectors = assert(s.T:eigen(s.S))
  local direction = s.S * vectors:col(2) -- proportional to a = (beta, 1)'
  local Xi = (roots:get(2) - s.k / s.n) * direction * direction:t()
  local Omega = (s.nu * s.S + s.n * (s.T - Xi)) / (s.n - s.l)
  return direction:get(1) / direction:get(2), Xi:get(2, 2), Omega
end

---Delta, the variance of sqrt(n) vech(T - (k/n)S).
local function moment_variance(s, a, Xi22, Omega)
  local alpha, Xi = s.k / s.n, Xi22 * a * a:t()
  local tau, square = alpha * (s.n - s.l) / s.nu, Omega:kron(Omega)
  local normal = 2 * N * (Xi:kron(Omega) + Omega:kron(Xi) + tau * square)
  local kurtosis = alpha * s.delta * (s.Psi4 - Omega:vec() * Omega:vec():t() - 2 * N * square)
  local skewness = 2 * math.sqrt(alpha) * s.mu * N * s.Psi3:t():kron(a)
  return L * (normal + kurtosis + skewness + skewness:t()) * L:t()
end

local function liml(y, x, Z, W)
  local s = summarise(y:cbind(x), Z, W)
  local beta, Xi22, Omega = random_effects(s)
  local a, e1, precision = matrix({ beta, 1 }), matrix({ 1, 0 }), assert(Omega:inverse())
  local G = L * matrix.cbind(Xi22 * (a:kron(e1) + e1:kron(a)), a:kron(a))
  local GW = G:t() * D:t() * precision:kron(precision) * D
  local influence = assert((GW * G):solve(GW))
  local sandwich = influence * moment_variance(s, a, Xi22, Omega) * influence:t()
  return beta, math.sqrt(sandwich:get(1, 1) / s.n)
end

-- Uneven leverages and skewed errors, so that every term of Delta matters.
local n = 300
local Z = matrix.normal(n, 40, { seed = 1 }):exp()
local W = matrix.ones(n):cbind(matrix.normal(n, 9, { seed = 2 }))
local u = matrix.normal(n, 2, { seed = 3 }):pow(2) - 1
local x = 0.1 * Z:row_sums() + u * matrix({ 0.6, 0.8 })
local y = 0.5 * x + u:col(1)

local core = assert(mdiv.liml({ y = y, x = x, z = Z, w = W, constant = false, moments = "exact" }))
print("           estimate        md error")
print(("matrices   %.12f  %.12f"):format(liml(y, x, Z, W)))
print(("mdiv.liml  %.12f  %.12f"):format(core.estimate, core.se.md))
