---The one estimate that a search shows of each model.
local catalog = require("mdiv.fit.catalog")
local failure = require("mdiv.failure")
local result = require("mdiv.workflow.result")

local estimate = {}

---The first fit settles the search's `inference`, if none was named. Throws a failure.
---@param summary { estimator: string, inference: string?, term: string }
---@param fit mdiv.Fit
---@return mdiv.Interval found as much of it as exists
---@return string? reason why it has no interval
function estimate.of(summary, fit)
  summary.inference = select(2, catalog.check_pair(fit, summary.estimator, summary.inference))
  local interval, reason, code =
    result.unless_stopped(fit:interval(summary.estimator, summary.inference, summary.term))
  if code == "unsupported" then
    failure.throw(code, "%s", reason)
  end
  return interval or {
    estimate = result.unless_stopped(fit:estimate(summary.estimator, summary.term)),
  },
    reason
end

---@param summary table
function estimate.remark_on_clusters(summary)
  if summary.cluster and catalog.assumptions(summary.estimator, summary.inference).no_clusters then
    local say, text = result.notes_to(summary.notes), "The %s errors of %s ignore the clusters."
    say("warning", "search_ignores_clusters", text, summary.inference, summary.estimator)
  end
end

return estimate
