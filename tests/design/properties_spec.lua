local agree = require("support.agree")
local matrix = require("mdiv.matrix")
local mdiv = require("mdiv")
local random_model = require("support.random_model")

local MODELS = tonumber(os.getenv("MDIV_RANDOM_MODELS")) or 40
local TOLERANCE = 1e-8

local function fit_of(model, changes)
  local variables = {}
  for name, values in pairs(model.variables) do
    variables[name] = changes and changes[name] or values
  end
  local options =
    { estimators = "all", weights = model.options.weights, cluster = model.options.cluster }
  return assert(mdiv.fit(model.formula, assert(mdiv.data(variables)), options))
end

local function map(values, change)
  local changed = {}
  for i, value in ipairs(values) do
    changed[i] = change(value, i)
  end
  return changed
end

local function assert_same_results(expected, found, skipped)
  expected, found = expected:to_table(), found:to_table()
  assert.same({ expected.n, expected.k, expected.l }, { found.n, found.k, found.l })
  for _, part in ipairs({ "estimates", "tests" }) do
    assert.equal(#expected[part], #found[part])
    for i, row in ipairs(expected[part]) do
      for _, field in
        ipairs(skipped and skipped[row.estimator] and {} or { "estimate", "se", "statistic" })
      do
        local what = ("%s %s %s"):format(row.estimator or row.test, row.inference, field)
        assert.equal(row[field] == nil, found[part][i][field] == nil, what)
        agree(row[field] or 0, found[part][i][field] or 0, TOLERANCE, what)
      end
    end
  end
end

local function check_projections(fit, dense)
  assert.same({ dense.n, dense.k, dense.l }, { fit.n, fit.k, fit.l })
  local both = dense.y:cbind(dense.x)
  agree(
    both:crossprod(dense.m * both) / (dense.n - dense.k - dense.l),
    fit:quantity("s"),
    1e-11,
    "S"
  )
  agree(both:crossprod(dense.p * both) / dense.n, fit:quantity("t"), 1e-11, "T")
  agree(dense.h, fit.design:leverage(), 1e-11, "h")
  agree(dense.hw, fit.design:leverage("controls"), 1e-11, "w")
  agree(
    (dense.mw * both):div(dense.roots),
    fit.design:residuals(both:div(dense.roots), "controls"),
    1e-11
  )
  local sums = { dense.m:diag():pow(2):sum(), dense.m:pow(3):sum(), dense.m:pow(4):sum() }
  agree(sums, fit:quantity("m_sums"), 1e-11, "sums of powers of M")
  agree(dense:effective_f(), fit.effective_f, TOLERANCE, "effective F")
end

local function check_jackknife(fit, dense)
  local trimmed = dense:trimmed()
  assert.equal(trimmed.n, fit:quantity("jackknife_n"))
  for _, estimator in ipairs({ "ujive", "ijive", "jive1" }) do
    for name, value in pairs(trimmed:jackknife(estimator)) do
      local found = name == "estimate" and fit:estimate(estimator) or fit:se(estimator, name)
      agree(value, found, TOLERANCE, estimator .. " " .. name)
    end
  end
end

describe("a random model", function()
  for seed = 1, MODELS do
    describe("with seed " .. seed, function()
      local model, fit, v
      lazy_setup(function()
        model = random_model(seed)
        fit, v = fit_of(model), model.variables
      end)

      it("equals the dense computation", function()
        check_projections(fit, model.textbook)
        check_jackknife(fit, model.textbook)
      end)

      it("ignores the order of rows and the labels of levels", function()
        local order, changes = {}, {}
        for i = 1, #v.y do
          table.insert(order, math.random(i), i)
        end
        for name, values in pairs(v) do
          changes[name] = map(order, function(i)
            return type(values[i]) == "string" and values[i]:reverse() or values[i]
          end)
        end
        assert_same_results(fit, fit_of(model, changes))
      end)

      it("ignores a rotation and rescaling of the instruments", function()
        local given = model.textbook.given
        local _, cols = given.z:size()
        local rotation = matrix.normal(cols, cols, { seed = seed }):qr()
        local scales = (matrix.normal(1, cols, { seed = seed }) * 8):exp()
        local rotated = assert(mdiv.fit({
          y = given.y,
          x = given.x,
          z = (given.z * rotation):mul(scales),
          w = given.w,
          constant = false,
          weights = given.weights,
          cluster = given.cluster,
          estimators = "all",
        }))
        assert_same_results(fit, rotated)
      end)

      -- UJIVE and CUJIVE do not take the controls out of y, and so move: docs/methods.md says why.
      it("ignores a combination of the controls that is added to y", function()
        local w = model.textbook.given.w
        local added = w * matrix.normal(select(2, w:size()), 1, { seed = seed }) * 100
        local y = map(v.y, function(value, i)
          return value + added:get(i)
        end)
        local moved = fit_of(model, { y = y })
        assert_same_results(fit, moved, { ujive = true, cujive = true })
        local function centred(of)
          return of:estimate("ujive") - of:quantity("ujive_level_gap")
        end
        agree(centred(fit), centred(moved), TOLERANCE)
      end)
    end)
  end
end)
