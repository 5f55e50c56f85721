---A made-up `fit:to_table()`, so that reports can be tested on any names and magnitudes.
---Options: `name` (used for every name and note), `scale`, and `with` (fields to replace).
return function(options)
  options = options or {}
  local name, scale = options.name, options.scale or 1
  local function row(estimator, inference, estimate, se, main)
    return {
      estimator = estimator,
      term = name or "x",
      inference = inference,
      estimate = estimate * scale,
      se = se and se * scale,
      ci_low = se and (estimate - 2 * se) * scale,
      ci_high = se and (estimate + 2 * se) * scale,
      p = se and 0.0312,
      n = 329509,
      main = main,
    }
  end
  local fit = {
    kind = "fit",
    formula = name or "y ~ 1 | x ~ z",
    outcome = name or "y",
    endogenous = { name or "x" },
    n = 329509,
    k = 180,
    l = 60,
    level = 0.95,
    small = false,
    first_stage_f = 2.58,
    regressor_f = { { term = name or "x", f = 2.58 } },
    estimates = {
      row("ols", "robust", 0.9, 0.011, true),
      row("tsls", "conventional", -0.7, 0.04, false),
      row("liml", "md", 1 / 3, 0.125, true),
      row("mbtsls", "umd", -0.25, nil, true),
    },
    tests = {
      { test = "sargan", statistic = 160.5, df = 179, p = 0.83 },
      { test = "modified_cd", statistic = 161.46, df = 179, p = 0.821 },
    },
    sets = { { method = "clr", level = 0.95, intervals = { { 0.1 * scale, 0.6 * scale } } } },
    recommendation = { estimator = "liml", inference = "md", reason = "The instruments are many." },
    notes = {
      { code = "rows_missing", message = name or "3 rows were dropped", severity = "note" },
    },
  }
  for field, value in pairs(options.with or {}) do
    fit[field] = value
  end
  return fit
end
