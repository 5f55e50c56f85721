local agree = require("support.agree")
local column = require("support.column")
local literal = require("support.literal")
local matrix = require("mdiv.matrix")
local mdiv = require("mdiv")
local random_model = require("support.random_model")
local textbook = require("support.textbook")

local MODELS = tonumber(os.getenv("MDIV_RANDOM_MODELS")) or 40
local TOLERANCE, BETA0, Z95 = 1e-8, 0.3, 1.6448536269514722

---A random model. Some get a second regressor, few instruments, coarse weights or finer clusters
---of one or two ways, so that robust covariances of the moments exist and weighted rows still pool.
local function model_of(seed)
  local model = random_model(seed)
  local v, given, options = model.variables, model.textbook.given, model.options
  local n = #v.y
  if seed % 2 == 0 then
    model.formula = model.formula:gsub("x ~ .*", "x ~ z1 + z2 + z1:z2 + z1:w1")
    local z1 = matrix(v.z1)
    given.z = z1:cbind(v.z2, z1:mul(matrix(v.z2)), z1:mul(matrix(v.w1)))
  end
  if seed % 3 == 0 then
    v.x2 = column(n, function(i)
      return 2 * v.z2[i] + v.x[i] / 3 + math.random()
    end)
    model.formula, given.x = model.formula:gsub("| x ~", "| x + x2 ~ z2 +"), given.x:cbind(v.x2)
    given.z = given.z:cbind(v.z2)
  end
  if given.weights and seed % 4 < 2 then
    v.weight = column(n, function()
      return math.random(2) + 0.0
    end)
    given.weights = v.weight
  end
  if given.cluster and seed % 5 > 0 then
    v.group = column(n, function()
      return "g" .. math.random(70)
    end)
    given.cluster = v.group
    if seed % 5 > 2 then
      v.second = column(n, function()
        return "s" .. math.random(60)
      end)
      options.cluster, given.second_cluster = "group,second", v.second
    end
  end
  options.beta0 = seed % 3 > 0 and BETA0 or nil
  local fit = assert(mdiv.fit(model.formula, assert(mdiv.data(v)), options))
  return fit, textbook.model(given)
end

---Both have the value and agree on it, or the fit says that it is undefined.
local function agree_if_defined(expected, label, found, _, code)
  if not expected then
    return assert.same({ label, nil, "undefined" }, { label, found, code })
  end
  agree(expected, type(found) == "table" and found.statistic or found, TOLERANCE, label)
end

local function check_ivreg2(fit, dense)
  local expected = literal.ivreg2(dense, fit.options.beta0 or 0)
  local names = { "kleibergen_paap_f", "kleibergen_paap_lm", "anderson_rubin_wald", "endogeneity" }
  if fit.k > #fit.endogenous then
    names[#names + 1], names[#names + 2] = "hansen_j", "sargan_tsls"
  end
  for _, name in ipairs(names) do
    agree_if_defined(expected[name], name, fit:diagnostic(name))
  end
  for j, term in ipairs(fit.endogenous) do
    local name = "sanderson_windmeijer_f"
    agree_if_defined(expected[name][j], name, fit:diagnostic(name, term))
    local estimate = expected.estimate and expected.estimate:get(j)
    agree_if_defined(estimate, "gmm", fit:estimate("gmm", term))
  end
  if #fit.endogenous == 2 then
    local name, effects = "anderson_rubin_wald", { BETA0, -1 }
    agree_if_defined(literal.ivreg2(dense, effects)[name], name, fit:diagnostic(name, effects))
  end
  agree_if_defined(expected.variance, "its variance", fit:covariance("gmm"))
end

---The noncentral chi-squared's 95% point by Sankaran's approximation, which is good to 1e-3 here.
local function approximate_critical_value(df)
  local shift = 10 * df
  local h = 1 - 2 / 3 * (df + shift) * (df + 3 * shift) / (df + 2 * shift) ^ 2
  local p, m = (df + 2 * shift) / (df + shift) ^ 2, (h - 1) * (1 - 3 * h)
  local mean = 1 + h * p * (h - 1 - (2 - h) * m * p / 2)
  return (df + shift) * (mean + Z95 * h * math.sqrt(2 * p) * (1 + m * p / 2)) ^ (1 / h) / df
end

local function check_hlim(fit, dense)
  for _, estimator in ipairs({ "hlim", "hful" }) do
    local estimates, variance, chao = literal.hlim(dense, estimator)
    for j, term in ipairs(fit.endogenous) do
      agree(estimates:get(j), fit:estimate(estimator, term), TOLERANCE, estimator)
    end
    local is_positive = variance:diag():range() > 0
    agree_if_defined(is_positive and variance, estimator, fit:covariance(estimator))
    if estimator == "hful" and fit.k > #fit.endogenous then
      agree_if_defined(chao, "chao", fit:diagnostic("chao"))
    end
  end
end

local function check_jackknife_ar(fit, dense)
  local sums = literal.jackknife_ar(dense)
  local function statistic(column_)
    local numerator, variance = sums(column_)
    return variance > 0 and numerator / math.sqrt(variance)
  end
  agree_if_defined(statistic(dense.x), "f_tilde", fit:diagnostic("f_tilde"))
  agree_if_defined(statistic(dense.y - dense.x * BETA0), "the test", fit:test("jackknife_ar"))

  local set, points = assert(fit:confidence_set("jackknife_ar")), { -1e4, -3, 0, 0.5, 1, 3, 1e4 }
  for _, piece in ipairs(set) do
    for _, edge in ipairs(piece) do
      if math.abs(edge) < math.huge then
        local step = TOLERANCE * (1 + math.abs(edge))
        points[#points + 1], points[#points + 2] = edge - step, edge + step
      end
    end
  end
  for _, beta in ipairs(points) do
    local numerator, variance = sums(dense.y - dense.x * beta)
    local is_inside = false
    for _, piece in ipairs(set) do
      is_inside = is_inside or piece[1] <= beta and beta <= piece[2]
    end
    assert.equal(numerator <= 0 or numerator ^ 2 <= Z95 ^ 2 * variance, is_inside, beta)
  end
end

describe("the other programs' methods equal their literal definitions", function()
  for seed = 1, MODELS do
    it(("in random model %d"):format(seed), function()
      local fit <close>, dense = model_of(seed)
      check_ivreg2(fit, dense)
      check_hlim(fit, dense)
      if #fit.endogenous == 1 then
        check_jackknife_ar(fit, dense)
        local df, critical = literal.effective_df(dense), fit:diagnostic("effective_f_critical")
        assert.equal(df ~= false, critical ~= nil)
        if df then
          agree(approximate_critical_value(df), critical.statistic, 1e-3, "the critical value")
        end
      end
    end)
  end
end)
