---An audit's verdict in plain words. A check passes only when its intervals rule out a problem of
---a size that would matter, so noisy data is inconclusive and never a pass.
local digits = require("mdiv.report.digits")
local list = require("mdiv.list")
local note = require("mdiv.note")
local number = require("mdiv.number")

local verdict = {}

---An imbalance of so many standard deviations is the usual limit in studies that match.
verdict.BALANCE_MARGIN = 0.25

---How far outside 0 to 1 a share's interval may reach.
verdict.SHARE_MARGIN = 0.05

---The jackknife t from which a fit's advice trusts an interval.
local STRONG_T = 4

local NAMED = 4

---@alias mdiv.AuditStatus "pass"|"fail"|"inconclusive"

---@class mdiv.Verdict
---@field status mdiv.AuditStatus
---@field message string
---@field checks { check: string, status: mdiv.AuditStatus, message: string }[]

---@param t number? the jackknife t
---@return boolean
function verdict.is_strong(t)
  return t ~= nil and t >= STRONG_T
end

---@param audit table
---@return boolean whether some covariate has no interval that can be trusted
local function has_gaps(audit)
  for _, own in ipairs(audit.notes) do
    if own.severity == "warning" and own.code:find("^covariate_") then
      return true
    end
  end
  return false
end

---@param rows table[]
---@param holds fun(row: table): boolean
---@return table[] those of the rows with an interval
local function those(rows, holds)
  local found = {}
  for _, row in ipairs(rows) do
    found[#found + 1] = row.ci_low and holds(row) and row or nil
  end
  return found
end

---@param rows table[]
---@param name_of fun(row: table): string
---@return string
local function named(rows, name_of)
  local names = {}
  for i, row in ipairs(rows) do
    names[i] = name_of(row)
  end
  return note.some_of(names, NAMED)
end

---@param row table
---@return string
local function term_of(row)
  return row.term
end

---@param row table of balance
---@return number the largest imbalance in its interval, in standard deviations
local function reach(row)
  return math.max(math.abs(row.ci_low), math.abs(row.ci_high)) * row.scale
end

---@param audit table
---@return mdiv.AuditStatus, string
local function first_stage(audit)
  local t = audit.jackknife_t
  if verdict.is_strong(t) then
    return "pass",
      number.format("The instruments move %s: the jackknife t is %.1f.", audit.treatment, t)
  end
  local text = "The instruments are weak: the jackknife t is %s, and the intervals here need %d to"
    .. " be trusted.%s"
  local joint = audit.tests[1] and " The joint test of balance does not need that." or ""
  return "inconclusive", text:format(t and digits.fixed(t, 2) or "undefined", STRONG_T, joint)
end

---@param test table?
---@return string
local function joint_p(test)
  local p = test and digits.p(test.p)
  return p and (" (joint p %s)"):format(p:find("^<") and "< " .. p:sub(2) or "= " .. p) or ""
end

---@param audit table
---@param is_strong boolean
---@return mdiv.AuditStatus, string
local function balance(audit, is_strong)
  local joint, size, margin = audit.tests[1], 1 - audit.level, verdict.BALANCE_MARGIN
  local tested = those(audit.balance, reach)
  local off = those(tested, function(row)
    return row.p < size
  end)
  local far_off = those(off, function(row)
    return row.p < size / #tested
  end)
  local wide = those(tested, function(row)
    return reach(row) > margin
  end)
  table.sort(wide, function(a, b)
    return reach(a) > reach(b)
  end)
  if joint and joint.p < size or not joint and is_strong and #far_off > 0 then
    local text = "The instruments predict %s%s, which random assignment rules out. Look for a"
      .. " missing control, such as the place and time within which cases are assigned."
    return "fail", text:format(#off > 0 and named(off, term_of) or "the covariates", joint_p(joint))
  elseif #tested == 0 then
    return "inconclusive",
      "Not checked: name covariates that were fixed before the assignment and are not controls."
  elseif is_strong and #far_off > 0 then
    local text = "The covariates together show no imbalance%s, but %s is further from zero than"
      .. " chance explains."
    return "inconclusive", text:format(joint_p(joint), named(far_off, term_of))
  end
  local lead = ("No sign of imbalance%s"):format(joint_p(joint))
  if #wide > 0 then
    local text = "%s, but the intervals for %s are too wide to rule one out: they reach %.2f"
      .. " standard deviations, and a pass allows %g."
    local furthest = math.ceil(100 * reach(wide[1])) / 100
    return "inconclusive", number.format(text, lead, named(wide, term_of), furthest, margin)
  end
  local doubt = not is_strong and "the instruments are weak"
    or not joint and "there is no joint test"
    or has_gaps(audit) and "some covariate could not be checked"
  if doubt then
    return "inconclusive", ("%s, but %s."):format(lead, doubt)
  end
  local text = "%s, and every interval rules out one of %g standard deviations."
  return "pass", number.format(text, lead, margin)
end

---@param audit table
---@param is_strong boolean
---@return mdiv.AuditStatus, string
local function monotonicity(audit, is_strong)
  local rows, margin = audit.monotonicity, verdict.SHARE_MARGIN
  local flagged, tested = list.where(rows, "flagged", true), #rows - #list.where(rows, "se", nil)
  local wide = those(rows, function(row)
    return row.ci_low < -margin or row.ci_high > 1 + margin
  end)
  local function name_of(row)
    return ("%s %s if %s"):format(audit.outcome, row.label, row.arm)
  end
  if #flagged > 0 then
    local text = "The compliers' share with %s lies outside 0 to 1, with its whole interval. %s"
    local meaning = is_strong
        and "So some cases defy their judge's leniency, or judges affect the outcome another way."
      or "With weak instruments that may be chance."
    return is_strong and "fail" or "inconclusive", text:format(named(flagged, name_of), meaning)
  elseif tested == 0 then
    return "inconclusive", "No share of the compliers has an interval."
  elseif #wide > 0 then
    local text = "No share is clearly outside 0 to 1, but %d of the %d intervals reach more than %g"
      .. " outside, too far to rule that out."
    return "inconclusive", number.format(text, #wide, tested, margin)
  elseif not is_strong then
    return "inconclusive", "No share is clearly outside 0 to 1, but the instruments are weak."
  end
  return "pass",
    number.format("Every share's interval lies within 0 to 1, give or take %g.", margin)
end

local MESSAGES = {
  pass = "The design passes these checks. They cannot show that the instruments affect the outcome"
    .. " only through the treatment.",
  fail = "The design fails a check, so the estimate may not be a causal effect.",
  inconclusive = "No check fails, but the evidence is too weak to pass the design.",
}

---@param audit table
---@return mdiv.Verdict
function verdict.of(audit)
  local checks = {}
  local function add(check, status, message)
    checks[#checks + 1] = { check = check, status = status, message = message }
  end
  add("first_stage", first_stage(audit))
  local is_strong = checks[1].status == "pass"
  add("balance", balance(audit, is_strong))
  if #audit.monotonicity > 0 then
    add("monotonicity", monotonicity(audit, is_strong))
  end
  local worst = list.where(checks, "status", "fail")[1]
    or list.where(checks, "status", "inconclusive")[1]
    or checks[1]
  return { status = worst.status, message = MESSAGES[worst.status], checks = checks }
end

return verdict
