local agree = require("support.agree")
local left_out = require("support.left_out")
local matrix = require("mdiv.matrix")
local mdiv = require("mdiv")
local random_court = require("support.random_court")

local MODELS = tonumber(os.getenv("MDIV_RANDOM_MODELS")) or 40
-- Products within clusters are iterated to 1e-10, and a weak first stage magnifies that.
local TOLERANCE = 1e-7

local function is_positive(covariance)
  for j = 1, covariance:size() do
    if covariance:get(j, j) < 1e-12 then
      return false
    end
  end
  return true
end

local function check_estimator(fit, model, estimator, seen)
  local parts = left_out.parts(model, estimator)
  if estimator == "cujive" then
    assert.equal(parts.k, fit:quantity("cujive_k"))
    assert.equal(parts.left_out == "clusters" and 1 or 0, fit:quantity("clusters_left_out"))
    seen(parts.left_out .. (fit.clusters and " with clusters" or ""))
    seen(parts.k < left_out.parts(model, "ujive").k and "instruments set aside")
  end
  if parts.k < #fit.endogenous then
    assert.equal("undefined", select(3, fit:estimate(estimator, "x")))
    return nil
  end
  local beta, covariance = left_out.estimate(model, parts)
  agree(beta:get(1), fit:estimate(estimator, "x"), TOLERANCE, estimator)
  if is_positive(covariance) then
    agree(covariance, fit:covariance(estimator, "adjusted"), TOLERANCE, estimator .. " adjusted")
  else
    assert.equal("undefined", select(3, fit:covariance(estimator, "adjusted")))
  end
  return parts
end

---A set must hold just the effects that its test accepts, and end where the p-value is the level.
local function check_set(fit, method, statistic_at)
  local set = fit:confidence_set(method, 0.9)
  for _, piece in ipairs(set or {}) do
    for _, edge in ipairs(piece) do
      local test = math.abs(edge) < math.huge and fit:test(method, edge)
      if test then
        agree(0.1, test.p, 1e-6, method .. " at an end")
      end
    end
  end
  for _, beta0 in ipairs({ -30, -0.4, 0.5, 1.1, 4 }) do
    local expected, test, inside = statistic_at(beta0), fit:test(method, beta0), false
    assert.equal(expected == nil, test == nil, method)
    for _, piece in ipairs(set or {}) do
      inside = inside or piece[1] <= beta0 and beta0 <= piece[2]
    end
    if test then
      agree(expected, test.statistic, TOLERANCE, method)
      assert.equal(set ~= nil and test.p >= 0.1, inside, method)
    end
  end
end

local function check_one_regressor(fit, model, parts, seen)
  local t = parts and left_out.score(model, parts, parts.x)
  assert.equal(t == nil, fit.jackknife_t == nil)
  if t then
    agree(t, fit.jackknife_t, TOLERANCE, "jackknife t")
    check_set(fit, "jackknife_score", function(beta0)
      local z = left_out.score(model, parts, parts.y - parts.x * beta0)
      return z and z ^ 2
    end)
  end
  if fit.k <= 6 then
    check_set(fit, "robust_ar", function(beta0)
      return left_out.robust_ar(model, beta0)
    end)
    seen(fit:confidence_set("robust_ar") and "robust AR")
  end
  local beta, variance = left_out.cjive(model)
  if fit.clusters and beta then
    agree(beta, fit:estimate("cjive"), TOLERANCE, "cjive")
    agree(
      variance > 1e-12 and math.sqrt(variance) or 0,
      fit:se("cjive") or 0,
      TOLERANCE,
      "cjive's error"
    )
    seen("cjive")
  elseif fit.clusters then
    assert.matches("within one cluster", select(2, fit:estimate("cjive")))
  end
end

describe("leaving out clusters", function()
  local kinds = {}
  local function seen(kind)
    kinds[kind or ""] = true
  end

  for seed = 1, MODELS do
    it("equals the dense computation, with seed " .. seed, function()
      local court = random_court(seed)
      local fit, _, code = mdiv.fit(court.formula, court.data, court.options)
      if not fit then
        return assert.equal("not_identified", code)
      end
      local model = court.textbook
      check_estimator(fit, model, "tsls", seen)
      check_estimator(fit, model, "ujive", seen)
      local parts = check_estimator(fit, model, "cujive", seen)
      if #fit.endogenous == 1 then
        check_one_regressor(fit, model, parts, seen)
      end
      seen(#fit.endogenous > 1 and "two regressors")
      seen(model.given.second_cluster and "two ways")
      seen(fit:quantity("jackknife_n") < fit.n and "singletons")
    end)
  end

  it("met every kind of design among those", function()
    for _, kind in ipairs({
      "rows",
      "rows with clusters",
      "clusters with clusters",
      "instruments set aside",
      "robust AR",
      "cjive",
      "two regressors",
      "two ways",
      "singletons",
    }) do
      assert.is_true(kinds[kind], kind)
    end
  end)

  it("is the same when the factors are given as numeric columns", function()
    local compared = 0
    for seed = 1, 25 do
      local court = random_court(seed)
      local given, fit = court.textbook.given, mdiv.fit(court.formula, court.data, court.options)
      local covariance = fit and fit:covariance("cujive")
      if covariance then
        -- The last control is the constant, which the dummies before it may span unannounced.
        local count = select(2, given.w:size())
        local w = court.formula:find("week") and given.w:slice(1, fit.n, 1, count - 1) or given.w
        local plain = assert(mdiv.fit({
          y = given.y,
          x = given.x,
          z = given.z,
          w = matrix(w),
          constant = false,
          weights = given.weights,
          cluster = given.second_cluster and { given.cluster, given.second_cluster }
            or given.cluster,
        }))
        agree(covariance, plain:covariance("cujive"), TOLERANCE, "seed " .. seed)
        compared = compared + 1
      end
    end
    assert.is_true(compared > 15)
  end)
end)
