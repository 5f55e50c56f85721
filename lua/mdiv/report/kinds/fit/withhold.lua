---What a report for readers leaves out of a fit: the statistics that a note calls meaningless.
---JSON and CSV keep them, beside that note.
local list = require("mdiv.list")
local record = require("mdiv.record")

---@param rows mdiv.Coefficient[]?
---@return mdiv.Coefficient[]?
local function without_clustered_errors(rows)
  local copies = rows and record.deep_copy(rows)
  for _, row in ipairs(list.where(copies or {}, "inference", "cluster")) do
    row.se, row.ci_low, row.ci_high, row.p = nil, nil, nil, nil
  end
  return copies
end

---@param fit table
---@return boolean
local function has_clustered_stage(fit)
  local rows = list.join(fit.first_stage or {}, fit.reduced_form or {})
  return list.where(rows, "inference", "cluster")[1] ~= nil
end

---A note that says why something that was asked for is absent gets `explains_gap`.
---@param fit table which is not changed
---@param options mdiv.ReportOptions
---@return table
return function(fit, options)
  local shown = record.merge(fit, { notes = record.deep_copy(fit.notes) })
  local nested = list.where(shown.notes, "code", "instruments_in_clusters")[1]
  local reason = nested or list.where(shown.notes, "code", "few_clusters_for_instruments")[1]
  if not reason then
    return fit
  end
  shown.effective_f, shown.diagnostics = nil, fit.diagnostics and {}
  for _, row in ipairs(fit.diagnostics or {}) do
    table.insert(
      shown.diagnostics,
      row.test == "effective_f_critical" and { test = row.test } or row
    )
  end
  if nested then
    shown.first_stage = without_clustered_errors(fit.first_stage)
    shown.reduced_form = without_clustered_errors(fit.reduced_form)
  end
  reason.explains_gap = fit.diagnostics ~= nil
    or list.position(options.stats or {}, "effective_f") ~= nil
    or nested and has_clustered_stage(fit)
  return shown
end
