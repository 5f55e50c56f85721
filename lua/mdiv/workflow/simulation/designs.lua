---The W, Z and clusters of a simulation: built in, or the user's own.
local arrays = require("mdiv.frame.arrays")
local check = require("mdiv.check")
local failure = require("mdiv.failure")
local fit_design = require("mdiv.fit.design")
local fit_result = require("mdiv.fit.result")
local layouts = require("mdiv.workflow.simulation.layouts")
local list = require("mdiv.list")
local record = require("mdiv.record")

local designs = {}

local sizes_rule = check.rule("a list of two or more positive whole numbers", function(value)
  return check.is_list_of(value, check.count.accepts) and #value >= 2
end)

local range_rule = check.rule("a positive whole number, or the least and the most", function(value)
  local ends = type(value) == "table" and value or { value }
  return check.is_list_of(ends, check.count.accepts)
    and (#ends == 1 or #ends == 2 and ends[1] <= ends[2])
end)

local LAYOUT_RULES = {
  courts = check.count,
  sizes = sizes_rule,
  judges = check.count,
  shifts = range_rule,
  days = check.count,
  sitting = check.count,
  cases = range_rule,
  periods = check.count,
  n = check.count,
  k = check.count,
  l = check.count,
  blocks = check.count,
  cluster = check.string,
}

designs.rules = record.merge(LAYOUT_RULES, {
  design = check.rule("the name of a built-in design, a fit or a design", function(value)
    return type(value) == "string" or fit_result.is(value) or fit_design.is(value)
  end),
  moments = check.string,
  leave_out = check.string,
})

---@param option string?
---@return string[] the layouts that have it; all of them for nil
local function owners_of(option)
  local names = {}
  for _, layout in ipairs(layouts) do
    if not option or layout.defaults[option] ~= nil then
      names[#names + 1] = layout.name
    end
  end
  return names
end

---@param given string[] the layouts' options that were given
---@param name string a layout's
---@return string? the first of them that it lacks
local function foreign_option(given, name)
  for _, option in ipairs(given) do
    if not list.position(owners_of(option), name) then
      return option
    end
  end
end

---Where no layout has all the options, one is taken that the error can be about.
---@param options mdiv.SimulationOptions
---@param given string[]
---@return string
local function implied_name(options, given)
  for _, name in ipairs(owners_of()) do
    if not foreign_option(given, name) then
      return name
    end
  end
  return (options.n or options.k or options.l) and "dense" or owners_of(given[#given])[1]
end

---@param frame mdiv.Frame
---@param groups table<string, integer[]>
---@param names string one or two, with a comma between
local function set_clusters(frame, groups, names)
  local fields, choices = { "cluster", "second_cluster" }, record.sorted_keys(groups)
  if #choices == 0 then
    check.fail("a dense design needs blocks to cluster by")
  end
  for name in (names .. ","):gmatch("%s*(.-)%s*,") do
    local field = table.remove(fields, 1) or check.fail("at most two clusters, got '%s'", names)
    local factor = arrays.factor(groups[check.one_of("cluster", name, choices)])
    frame[field] = { name = name, factor = factor }
  end
end

---@param name string
---@param options mdiv.SimulationOptions
---@return mdiv.Design
local function build(name, options)
  local layout = list.where(layouts, "name", name)[1]
  local settled = record.merge(layout.defaults, options)
  local laid = layout.lay(settled)
  local frame = arrays.frame(laid.arrays)
  if settled.cluster then
    set_clusters(frame, laid.groups, settled.cluster)
  end
  return fit_design.new(frame, options)
end

---@param options mdiv.SimulationOptions
---@return mdiv.Fit? the one that gives the design, and lends its options and its first stage
function designs.fit_of(options)
  return fit_result.is(options.design) and options.design or nil
end

---Throws a failure.
---@param options mdiv.SimulationOptions
---@return mdiv.Design
---@return string name a layout's, or "own"
function designs.make(options)
  local given = record.sorted_keys(record.select(options, LAYOUT_RULES))
  local chosen = options.design or implied_name(options, given)
  local name = type(chosen) == "string" and check.one_of("design", chosen, owners_of()) or "own"
  local foreign = foreign_option(given, name)
  local of_design = options.moments and "moments"
    or options.leave_out and "leave_out"
    or options.cluster and "cluster"
  if name == "own" and of_design then
    check.fail("%s is set when your own design is made", of_design)
  elseif foreign then
    local owners, shown = owners_of(foreign), name == "own" and "your own" or name
    local others = #owners > 1 and (" (or %s)"):format(table.concat(owners, " or ", 2)) or ""
    check.fail("%s is for the %s design%s, not for %s", foreign, owners[1], others, shown)
  elseif name ~= "own" then
    return build(name, options), name
  end
  local design = fit_result.is(chosen) and chosen.design or chosen
  if not fit_design.is(design) then
    failure.throw("unsupported", "a simulation needs the rows of the data")
  end
  return design, name
end

return designs
