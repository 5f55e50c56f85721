---The built-in designs: who hears which cases, or dense normal columns.
local check = require("mdiv.check")
local column = require("mdiv.data.column")
local failure = require("mdiv.failure")
local matrix = require("mdiv.matrix")

---@class mdiv.Layout
---@field arrays mdiv.Arrays its instruments and controls
---@field groups table<string, integer[]> each row's group, under the names that `cluster` takes

---Streams of the seed that no replicate has; the core's patterns take -1.
local INSTRUMENT_STREAM, CONTROL_STREAM, ROSTER_STREAM, BLOCK_STREAM = -2, -3, -4, -5

local MOST_ROWS, BYTES_PER_ROW = (1 << 31) - 1, 100

---@param rows number the most that the design can have
local function reserve(rows)
  if rows > MOST_ROWS then
    failure.throw("limit", "%.0f rows are past the limit of %d", rows, MOST_ROWS)
  end
  column.reserve(BYTES_PER_ROW * rows, "the design")
end

---@alias mdiv.Range integer|integer[] a number, or the least and the most

---@param range mdiv.Range
---@return integer least
---@return integer most
local function ends(range)
  range = type(range) == "table" and range or { range }
  return range[1], range[#range]
end

---@param seed integer
---@param count number how many draws may be needed
---@return fun(range: mdiv.Range): integer one of its numbers, each as likely
local function picker(seed, count)
  local draws = matrix.uniform(math.tointeger(count), 1, { seed = seed, stream = ROSTER_STREAM })
  local used = 0
  return function(range)
    local least, most = ends(range)
    used = used + 1
    return least + math.floor(draws:get(used, 1) * (most - least + 1))
  end
end

---@param groups table<string, integer[]>
---@param count integer
---@param place table<string, integer> the group of each kind that the cases are in
local function add_cases(groups, count, place)
  for name, group in pairs(place) do
    local rows = groups[name] or {}
    for row = #rows + 1, #rows + count do
      rows[row] = group
    end
    groups[name] = rows
  end
end

---The judges are the instruments, and the courts, or their periods, the fixed effects.
---@param groups table<string, integer[]>
---@return mdiv.Layout
local function of_judges(groups)
  local judges = column.factor(column.from(groups.judge))
  return { arrays = { z = judges, fixed_effects = groups.period or groups.court }, groups = groups }
end

---@param options mdiv.SimulationOptions
---@return mdiv.Layout
local function lay_groups(options)
  local sizes, cases, groups = options.sizes, 0.0, {}
  for _, size in ipairs(sizes) do
    cases = cases + options.courts * (size + 0.0)
  end
  reserve(cases)
  for court = 1, options.courts do
    for judge, size in ipairs(sizes) do
      add_cases(groups, size, { court = court, judge = (court - 1) * #sizes + judge })
    end
  end
  return of_judges(groups)
end

---Each judge hears whole shifts. Each shift falls in one of its court's periods, if there are any.
---@param options mdiv.SimulationOptions
---@return mdiv.Layout
local function lay_shifts(options)
  local judges, periods = options.courts * options.judges, options.periods
  local most_shifts = (judges + 0.0) * select(2, ends(options.shifts))
  reserve(most_shifts * select(2, ends(options.cases)))
  local pick, groups, shift = picker(options.seed, judges + 2 * most_shifts), {}, 0
  for judge = 1, judges do
    local court = (judge - 1) // options.judges + 1
    for _ = 1, pick(options.shifts) do
      shift = shift + 1
      local period = periods and (court - 1) * periods + pick({ 1, periods }) or nil
      local place = { court = court, judge = judge, shift = shift, period = period }
      add_cases(groups, pick(options.cases), place)
    end
  end
  return of_judges(groups)
end

---Some of a court's judges sit on each day. Its periods, if any, are runs of days.
---@param options mdiv.SimulationOptions
---@return mdiv.Layout
local function lay_days(options)
  local judges, days, periods = options.judges, options.days, options.periods
  if options.sitting > judges then
    check.fail("sitting must be at most the %d judges, got %d", judges, options.sitting)
  end
  local sittings = (options.courts + 0.0) * days * options.sitting
  reserve(math.max(sittings * select(2, ends(options.cases)), judges))
  local pick, groups, order = picker(options.seed, 2 * sittings), {}, {}
  for day = 1, options.courts * days do
    local court = (day - 1) // days + 1
    local period = periods and (court - 1) * periods + (day - 1) % days * periods // days + 1 or nil
    for seat = 1, options.sitting do -- the first steps of a shuffle
      local other = pick({ seat, judges })
      order[seat], order[other] = order[other] or other, order[seat] or seat
      local judge = (court - 1) * judges + order[seat]
      local place = { court = court, judge = judge, day = day, period = period }
      add_cases(groups, pick(options.cases), place)
    end
  end
  return of_judges(groups)
end

---Independent normal columns. The constant is one of the l controls. Blocks are fixed effects,
---unless they are the clusters: then half of each instrument's variance is its block's.
---@param options mdiv.SimulationOptions
---@return mdiv.Layout
local function lay_dense(options)
  local n, k, l, blocks = options.n, options.k, options.l, options.blocks
  if n <= k + l then
    check.fail("n must be more than k + l, got n = %d, k = %d and l = %d", n, k, l)
  elseif blocks and blocks > n then
    check.fail("blocks must be at most the %d rows, got %d", n, blocks)
  end
  column.reserve(8.0 * n * (k + l), "the design")
  local function normal(rows, cols, stream)
    return matrix.normal(rows, cols, { seed = options.seed, stream = stream })
  end
  local arrays = { z = normal(n, k, INSTRUMENT_STREAM) }
  arrays.w = l > 1 and normal(n, l - 1, CONTROL_STREAM) or nil
  if not blocks then
    return { arrays = arrays, groups = {} }
  end
  reserve(n)
  local block = {}
  for row = 1, n do
    block[row] = (row - 1) * blocks // n + 1
  end
  if options.cluster then
    arrays.z = (arrays.z + normal(blocks, k, BLOCK_STREAM):take(block)) / math.sqrt(2)
  else
    arrays.fixed_effects = block
  end
  return { arrays = arrays, groups = { block = block } }
end

---A layout's options are the keys of its `defaults`, where false stands for none. The first
---layout that has all the options given is the one meant.
---@type { name: string, lay: (fun(options: table): mdiv.Layout), defaults: table }[]
return {
  {
    name = "groups",
    lay = lay_groups,
    defaults = { courts = 100, sizes = { 2, 2, 3, 13 }, cluster = false },
  },
  {
    name = "dense",
    lay = lay_dense,
    defaults = { n = 500, k = 30, l = 5, blocks = false, cluster = false },
  },
  {
    name = "shifts",
    lay = lay_shifts,
    defaults = {
      courts = 30,
      judges = 5,
      shifts = { 3, 8 },
      cases = 4,
      periods = false,
      cluster = "shift",
    },
  },
  {
    name = "days",
    lay = lay_days,
    defaults = {
      courts = 25,
      judges = 5,
      days = 16,
      sitting = 3,
      cases = { 1, 3 },
      periods = false,
      cluster = "day",
    },
  },
}
