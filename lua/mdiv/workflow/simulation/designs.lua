---The W and Z of a simulation: generated, or the user's own.
local check = require("mdiv.check")
local column = require("mdiv.data.column")
local failure = require("mdiv.failure")
local fit_design = require("mdiv.fit.design")
local fit_result = require("mdiv.fit.result")
local fitting = require("mdiv.fit")
local matrix = require("mdiv.matrix")
local record = require("mdiv.record")

local designs = {}

local sizes_rule = check.rule("a list of two or more positive whole numbers", function(value)
  for _, size in ipairs(type(value) == "table" and value or {}) do
    if not check.count.accepts(size) then
      return false
    end
  end
  return type(value) == "table" and #value >= 2
end)

designs.rules = {
  design = check.rule('"groups", "dense", a fit or a design', function(value)
    return type(value) == "string" or fit_result.is(value) or fit_design.is(value)
  end),
  courts = check.count,
  sizes = sizes_rule,
  n = check.count,
  k = check.count,
  l = check.count,
  moments = check.string,
}

---Which design each option describes.
local OWNERS = { courts = "groups", sizes = "groups", n = "dense", k = "dense", l = "dense" }

---Streams of the seed that no replicate has; the core's patterns take -1.
local INSTRUMENT_STREAM, CONTROL_STREAM = -2, -3

local MOST_ROWS, BYTES_PER_ROW = (1 << 31) - 1, 100

local generate = {}

---Courts, the fixed effects, each with judges, the instruments, who have `sizes` cases.
---@param options mdiv.SimulationOptions
---@return mdiv.Arrays
function generate.groups(options)
  local sizes, courts, cases = options.sizes or { 2, 2, 3, 13 }, options.courts or 100, 0.0
  for _, size in ipairs(sizes) do
    cases = cases + courts * (size + 0.0)
  end
  if cases > MOST_ROWS then
    failure.throw("limit", "%.0f rows are past the limit of %d", cases, MOST_ROWS)
  end
  column.reserve(BYTES_PER_ROW * cases, "the design")
  local court_of, judge_of = {}, {}
  for court = 1, courts do
    for judge, size in ipairs(sizes) do
      for _ = 1, size do
        court_of[#court_of + 1], judge_of[#judge_of + 1] = court, (court - 1) * #sizes + judge
      end
    end
  end
  return { z = column.factor(column.from(judge_of)), fixed_effects = court_of }
end

---Independent normal instruments and controls. The constant is one of the l controls.
---@param options mdiv.SimulationOptions
---@return mdiv.Arrays
function generate.dense(options)
  local n, k, l, seed = options.n or 500, options.k or 30, options.l or 5, options.seed
  if n <= k + l then
    check.fail("n must be more than k + l, got n = %d, k = %d and l = %d", n, k, l)
  end
  column.reserve(8.0 * n * (k + l), "the design")
  return {
    z = matrix.normal(n, k, { seed = seed, stream = INSTRUMENT_STREAM }),
    w = l > 1 and matrix.normal(n, l - 1, { seed = seed, stream = CONTROL_STREAM }) or nil,
  }
end

---@param options mdiv.SimulationOptions
---@return mdiv.Fit? the one that gives the design, and lends its options and its first stage
function designs.fit_of(options)
  return fit_result.is(options.design) and options.design or nil
end

---Throws a failure.
---@param options mdiv.SimulationOptions
---@return mdiv.Design
---@return "groups"|"dense"|"own"
function designs.make(options)
  local given = options.design or (options.n or options.k or options.l) and "dense" or "groups"
  local name = type(given) == "string" and check.one_of("design", given, { "groups", "dense" })
  for _, option in ipairs(record.sorted_keys(OWNERS)) do
    if options[option] and OWNERS[option] ~= name then
      check.fail("%s is for the %s design, not for %s", option, OWNERS[option], name or "your own")
    end
  end
  if name then
    local arrays = generate[name](options)
    arrays.moments, arrays.threads = options.moments, options.threads
    return failure.unless(fitting.design(arrays)), name
  elseif options.moments then
    check.fail("moments is set when your own design is made")
  end
  local design = fit_result.is(given) and given.design or given
  if not fit_design.is(design) then
    failure.throw("unsupported", "a simulation needs the rows of the data")
  end
  return design, "own"
end

return designs
