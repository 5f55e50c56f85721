local agree = require("support.agree")
local judges = require("support.judges")
local mdiv = require("mdiv")
local raises = require("support.raises")

local matrix = mdiv.matrix

---The log-likelihood as a function of the column (beta, lambda, vech Omega), and its maximum.
local function likelihood(fit, name)
  local function value(theta)
    local beta, lambda, yy, xy, xx = table.unpack(theta:t():to_table()[1])
    local omega = { { yy, xy }, { xy, xx } }
    return assert(fit:log_likelihood(name, { beta = beta, lambda = lambda, omega = omega }))
  end
  local lambda, omega = fit:quantity("lambda_" .. name), fit:quantity("omega_" .. name)
  return value, matrix.rbind({ fit:estimate("liml"), lambda }, omega:vech())
end

---The gradient and Hessian by central differences, extrapolated to cancel their h^2 error.
local function derivatives(f, theta)
  local function differences(h)
    local steps, gradient, hessian = matrix.identity(5) * h, matrix.zeros(5), matrix.zeros(5, 5)
    for i = 1, 5 do
      local up, down = theta + steps:col(i), theta - steps:col(i)
      gradient:set(i, 1, (f(up) - f(down)) / (2 * h))
      for j = 1, 5 do
        local step = steps:col(j)
        hessian:set(
          i,
          j,
          (f(up + step) - f(up - step) - f(down + step) + f(down - step)) / (4 * h * h)
        )
      end
    end
    return matrix.cbind(gradient, hessian)
  end
  local both = (4 * differences(1e-3) - differences(2e-3)) / 3
  return both:col(1), both:slice(nil, nil, 2, nil)
end

local S = { { 1.9, 0.7 }, { 0.7, 1.1 } }
local FITS = {
  ["the judges"] = judges.fit(),
  ["one instrument"] = mdiv.from_summary({
    s = S,
    t = { { 0.125, 0.25 }, { 0.25, 0.5 } },
    n = 12,
    k = 1,
    l = 2,
  }),
  ["a million rows"] = mdiv.from_summary({
    s = S,
    t = { { 1.2, 1.3 }, { 1.3, 2.5 } },
    n = 1000000,
    k = 200000,
    l = 50000,
  }),
}

for _, name in ipairs({ "re", "il" }) do
  describe(("the %s likelihood"):format(name), function()
    for label, fit in pairs(FITS) do
      it("peaks at its estimates, with the curvature of its error, for " .. label, function()
        local gradient, hessian = derivatives(likelihood(fit, name))
        -- Differences of a sum of size n over steps of 1e-3 keep about seven digits.
        assert.is_true(hessian:solve(gradient):norm() < 1e-7)
        agree(-hessian:inverse():get(1, 1), fit:se("liml", name) ^ 2, 1e-6)
      end)
    end

    it("refuses a point outside the parameter space", function()
      local fit = FITS["the judges"]
      local function at(lambda, omega)
        return fit:log_likelihood(name, { beta = 0, lambda = lambda, omega = omega })
      end
      raises("must not be negative", at, -1, S)
      raises("positive definite", at, 1, { { 1, 2 }, { 2, 1 } })
      raises("symmetric", at, 1, { { 1, 0.2 }, { 0.3, 1 } })
    end)
  end)
end

describe("LIML's likelihood errors", function()
  local fit = FITS["the judges"]
  local n, k, l, beta = fit.n, fit.k, fit.l, fit:estimate("liml")
  local a, b, s, t = matrix({ beta, 1 }), matrix({ 1, -beta }), fit:quantity("s"), fit:quantity("t")

  local function form(v, square)
    return (v:t() * square * v):scalar()
  end

  it("follow Proposition 1 for re", function()
    local lambda, omega = fit:quantity("lambda_re"), fit:quantity("omega_re")
    local q_s = form(b, t) / form(b, omega)
    local c = lambda * q_s / ((k / n + lambda) * (1 - l / n))
    local last = q_s * omega:get(2, 2) - t:get(2, 2) + c / (1 - c) * q_s / form(a, omega:inverse())
    agree(-form(b, omega) * (lambda + k / n) / (n * lambda * last), fit:se("liml", "re") ^ 2)
  end)

  it("follow the information matrix for lil", function()
    local lambda = (n - l) * fit:quantity("roots"):get(2) / (n - k - l)
    agree(form(b, s) * form(a, s:inverse()) / (n * lambda), fit:se("liml", "lil") ^ 2)
  end)

  it("agree with each other when the instruments are overwhelming", function()
    local huge = matrix(S) * 0.001 + matrix({ { 0, 0 }, { 0, 1e12 } })
    local strong = mdiv.from_summary({ s = S, t = huge, n = 1000000, k = 1000, l = 0 })
    for _, inference in ipairs({ "re", "il" }) do
      agree(math.sqrt(1.9 / 1e18), strong:se("liml", inference), 1e-9, inference)
    end
  end)
end)
