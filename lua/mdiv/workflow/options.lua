---The options that several workflows take.
local catalog = require("mdiv.fit.catalog")
local check = require("mdiv.check")

local options = {}

options.DEFAULT_SEED = 1
options.DEFAULT_REPS = { bootstrap = 999, simulation = 1000 }

---@type table<string, mdiv.Rule>
options.replicates = {
  reps = check.rule("a whole number from 1 to 10,000,000", function(value)
    return check.count.accepts(value) and value <= 10000000
  end),
  seed = check.size,
  shard = check.string,
  threads = check.count,
  statistic = check.callback,
}

---Fills in `reps` and `seed`, as integers.
---@param given { reps: number?, seed: number? }
---@param kind "bootstrap"|"simulation"
function options.settle_replicates(given, kind)
  given.reps = math.tointeger(given.reps or options.DEFAULT_REPS[kind])
  given.seed = math.tointeger(given.seed or options.DEFAULT_SEED)
end

---Raises for an option that only another estimator would read.
---@param given table
---@param estimator string the only one in use
function options.check_used(given, estimator)
  for _, owner in ipairs(catalog.estimators) do
    local option = catalog.own_option[owner]
    if option and given[option] and estimator ~= owner then
      check.fail("%s is for the estimator %s, not %s", option, owner, estimator)
    end
  end
end

return options
