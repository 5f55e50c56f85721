---The figures of an audit.
local digits = require("mdiv.report.digits")
local list = require("mdiv.list")
local number = require("mdiv.number")
local verdict = require("mdiv.workflow.audit.verdict")

local figures = {}

---@param rows table[] of monotonicity
---@return table[] the treated arm's, and then the untreated's
function figures.by_arm(rows)
  return list.join(list.where(rows, "arm", "treated"), list.where(rows, "arm", "untreated"))
end

---@param label string
---@param entry table
---@param scale number
---@param strong boolean?
---@return mdiv.IntervalRow
local function interval_row(label, entry, scale, strong)
  return {
    label = label .. (entry.se and "" or ": no interval"),
    estimate = entry.estimate and entry.estimate * scale,
    pieces = { entry.se and { entry.ci_low * scale, entry.ci_high * scale } },
    strong = strong,
  }
end

---@param page mdiv.Document
---@param result table
local function add_first_stage(page, result)
  local picture, title = result.rate_picture, "First stage"
  local judge = picture.instrument:match("^factor%(([^()]*)%)$") or picture.instrument
  local what = picture.is_factor and ("Leave-out rate of %s by %s"):format(result.treatment, judge)
    or judge
  local meaning = "A row's rate is the mean of %s, net of the controls, in the other %s with the"
    .. " same %s. "
  page:figure({
    name = "first-stage",
    title = title,
    caption = (
      picture.is_factor and meaning:format(result.treatment, result.left_out, judge) or ""
    )
      .. "The line is a local linear regression of the treatment, net of the controls and with its"
      .. " mean put back. The outer 1% of rows on each side are left out.",
    draw = function()
      return require("mdiv.report.plot.first_stage").draw({
        title = title,
        label = what .. ", net of controls",
        line_label = "Mean of " .. result.treatment,
        picture = picture,
      })
    end,
  })
end

---@param page mdiv.Document
---@param result table
local function add_balance(page, result)
  local title, margin = "Balance", verdict.BALANCE_MARGIN
  local caption = "With %s intervals; one that excludes zero is in blue. A pass needs them all"
    .. " within the band, %g standard deviations on each side."
  page:figure({
    name = "balance",
    title = title,
    caption = number.format(caption, digits.percent(result.level), margin),
    draw = function()
      local rows = {}
      for i, entry in ipairs(result.balance) do
        rows[i] =
          interval_row(entry.term, entry, entry.scale or 0, entry.p and entry.p < 1 - result.level)
      end
      local step = result.cuts and "" or "one standard deviation of "
      local label = ("Effect of %s%s, in the covariate's standard deviations"):format(
        step,
        result.treatment
      )
      return require("mdiv.report.plot.intervals").draw(title, label, rows, { -margin, margin })
    end,
  })
end

---@param page mdiv.Document
---@param result table
local function add_monotonicity(page, result)
  local title = "Monotonicity"
  local caption = "With %s intervals. A share must lie within the band; one whose whole interval is"
    .. " outside is in blue."
  page:figure({
    name = "monotonicity",
    title = title,
    caption = caption:format(digits.percent(result.level)),
    draw = function()
      local rows = {}
      for i, entry in ipairs(figures.by_arm(result.monotonicity)) do
        rows[i] =
          interval_row(("If %s: %s"):format(entry.arm, entry.label), entry, 1, entry.flagged)
      end
      local label = "Share of compliers, by " .. result.outcome
      return require("mdiv.report.plot.intervals").draw(title, label, rows, { 0, 1 })
    end,
  })
end

---@param page mdiv.Document
---@param result table
function figures.add(page, result)
  if result.rate_picture then
    add_first_stage(page, result)
  end
  add_balance(page, result)
  add_monotonicity(page, result)
end

return figures
