---The options that several workflows take.
local check = require("mdiv.check")

local options = {}

options.DEFAULT_SEED = 1

---@type table<string, mdiv.Rule>
options.replicates = {
  reps = check.rule("a whole number from 1 to 10,000,000", function(value)
    return check.count.accepts(value) and value <= 10000000
  end),
  seed = check.rule("a whole number, 0 or more", function(value)
    return check.integer.accepts(value) and value >= 0
  end),
  shard = check.string,
  threads = check.count,
  statistic = check.callback,
}

---The options of a fit that change its estimates or their errors.
---@type table<string, mdiv.Rule>
options.estimator =
  { small = check.boolean, kappa = check.number, fuller_c = check.number, md_weight = check.any }

---Raises for an option that only another estimator would read.
---@param given table
---@param estimator string the only one in use
function options.check_used(given, estimator)
  for option, owner in pairs({ kappa = "kclass", fuller_c = "fuller", md_weight = "md" }) do
    if given[option] and estimator ~= owner then
      check.fail("%s is for the estimator %s, not %s", option, owner, estimator)
    end
  end
end

return options
