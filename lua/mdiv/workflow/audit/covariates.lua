---Balance and the compliers' means. Covariates that are known in the same rows share one fit, and
---those with no missing value share the model's own.
local column = require("mdiv.data.column")
local failure = require("mdiv.failure")
local fitting = require("mdiv.fit")
local frame_rows = require("mdiv.frame.rows")
local list = require("mdiv.list")
local note = require("mdiv.note")
local result = require("mdiv.workflow.result")
local sample = require("mdiv.frame.sample")
local verdict = require("mdiv.workflow.audit.verdict")

local covariates = {}

---@class mdiv.CovariateGroup
---@field rows mdiv.Column? of the frame; nil for all
---@field members integer[] places among the covariates
---@field is_weak boolean? the instruments are, in rows of its own
---@field is_common boolean? every covariate is known in these rows, so they have the joint test

---@param frame mdiv.Frame
---@param columns mdiv.Column[]
---@return mdiv.Column? rows where all are known; nil if that is every row
local function known_rows(frame, columns)
  local known, unknown = column.complete_rows(frame.n, columns)
  return #unknown > 0 and known or nil
end

---@param frame mdiv.Frame
---@param columns mdiv.FurtherColumn[]
---@return mdiv.CovariateGroup[]
local function group_by_rows(frame, columns)
  local groups, incomplete = {}, {}
  local function group_of(rows)
    for _, group in ipairs(groups) do
      if sample.same_rows(group.rows, rows) then
        return group
      end
    end
    groups[#groups + 1] = { rows = rows, members = {} }
    return groups[#groups]
  end
  for place, one in ipairs(columns) do
    table.insert(group_of(one.absent and known_rows(frame, { one.values })).members, place)
    incomplete[#incomplete + 1] = one.absent and one.values
  end
  group_of(known_rows(frame, incomplete)).is_common = true
  return groups
end

---@param columns mdiv.FurtherColumn[]
---@param places integer[]
---@return string the names of their terms
local function names_at(columns, places)
  local names = {}
  for _, place in ipairs(places) do
    local term = columns[place].term
    names[#names + 1] = term ~= names[#names] and term or nil
  end
  return note.some_of(names, 6)
end

---Fills in the group's rows of the tables. Throws a failure.
---@param run mdiv.AuditRun
---@param columns mdiv.FurtherColumn[]
---@param group mdiv.CovariateGroup
local function check_group(run, columns, group)
  local summary, rows = run.summary, group.rows
  if rows and #rows == 0 then
    failure.throw("data", "no row has them all")
  end
  local own <close> = rows and fitting.from_frame(frame_rows.take(run.frame, rows), run.options)
  local fit, values, members = own or run.fit, {}, {}
  for place, one in ipairs(columns) do
    if group.is_common or list.position(group.members, place) then
      values[#values + 1] = column.take(one.values, rows)
      members[#members + 1] = list.position(group.members, place) and values[#values]
    end
  end
  local balance, joint = failure.unless(fit.handle:balance(values, summary.level))
  local compliers = run.is_binary and failure.unless(fit.handle:compliers(members, summary.level))
  for i, place in ipairs(group.members) do
    local row, name = balance[group.is_common and place or i], columns[place].name
    summary.balance[place], row.term, row.n = row, name, fit.n
    if compliers then
      row = compliers[i]
      summary.compliers[place], row.term, row.n = row, name, fit.n
    end
  end
  group.is_weak = own and not verdict.is_strong(result.unless_stopped(own:quantity("jackknife_t")))
  if group.is_common and joint.statistic then
    summary.tests[1], joint.test, joint.n = joint, "joint_balance", fit.n
  end
end

---@param run mdiv.AuditRun
---@param columns mdiv.FurtherColumn[]
---@param group mdiv.CovariateGroup
---@param reason string? why it could not be checked
local function remark_on_group(run, columns, group, reason)
  local summary, names = run.summary, names_at(columns, group.members)
  if reason and #group.members > 0 then
    local text = "In the rows that have %s, the design cannot be checked: %s."
    run.say("warning", "covariate_unchecked", text, names, reason)
  elseif group.rows and #group.members > 0 then
    local n = summary.balance[group.members[1]].n
    local text = "Missing in %s: %s. Only the other %d are used there. To check who is missing,"
      .. " add a covariate such as is.na(%s)."
    local example = columns[group.members[1]].term:match("^[%a_][%w_.]*$") or "v"
    run.say(
      "note",
      "covariate_missing",
      text,
      note.counted(summary.n - n, "row"),
      names,
      n,
      example
    )
  end
  if group.is_weak and #group.members > 0 and verdict.is_strong(summary.jackknife_t) then
    local text = "In the rows that have %s the instruments are weak, so do not trust the interval."
    run.say("warning", "covariate_weak", text, names)
  end
  if group.is_common and not summary.tests[1] then
    reason = reason
      or "it needs a covariate that varies beyond the controls, fewer covariates than"
        .. " clusters, and a variance that is positive"
    run.say("warning", "no_joint_test", "There is no joint test of balance: %s.", reason)
  end
end

---@param run mdiv.AuditRun
---@param columns mdiv.FurtherColumn[]
local function remark_on_rows(run, columns)
  local spanned, no_error = {}, {}
  for place, row in ipairs(run.summary.balance) do
    if row.estimate and not row.se then
      table.insert(row.estimate == 0 and spanned or no_error, place)
    end
  end
  if #spanned > 0 then
    local text = "The controls account for all the variation in %s, so balance there holds by"
      .. " construction and tests nothing. To test a control, take it out of the formula."
    run.say("note", "covariate_spanned", text, names_at(columns, spanned))
  end
  if #no_error > 0 then
    local text = "There is no standard error for %s: its variance does not come out positive."
    run.say("warning", "covariate_no_error", text, names_at(columns, no_error))
  end
end

---Adds the tables `balance` and `compliers`, and the joint test. Throws a failure.
---@param run mdiv.AuditRun
---@param columns mdiv.FurtherColumn[]
function covariates.check(run, columns)
  for place, one in ipairs(columns) do
    run.summary.balance[place] = { term = one.name }
    run.summary.compliers[place] = run.is_binary and { term = one.name } or nil
  end
  for _, group in ipairs(group_by_rows(run.frame, columns)) do
    local _, reason, code = result.unless_stopped(failure.catch(check_group, run, columns, group))
    if reason and not group.rows then
      failure.throw(code, "%s", reason)
    end
    remark_on_group(run, columns, group, reason)
  end
  remark_on_rows(run, columns)
end

return covariates
