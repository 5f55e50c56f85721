---The figures of one fit, or of several.
local failure = require("mdiv.failure")
local glossary = require("mdiv.report.glossary")
local list = require("mdiv.list")
local parts = require("mdiv.report.kinds.fit.parts")

local figures = {}

---The estimates and sets of one term. Rows of one method stand together, whatever their fit.
---@param fits table[]
---@param labels string[]?
---@param term string
---@return mdiv.IntervalRow[]
local function interval_rows(fits, labels, term)
  local rows, sets = {}, {}
  for i, fit in ipairs(fits) do
    local suffix, advised_set = labels and " " .. labels[i] or "", (fit.recommendation or {}).set
    for _, row in ipairs(list.where(parts.main_rows(fit), "term", term)) do
      if row.estimate then
        rows[#rows + 1] = {
          method = glossary.method(row),
          label = glossary.method(row) .. suffix .. (row.ci_low and "" or ": no interval"),
          estimate = row.estimate,
          pieces = { row.ci_low and { row.ci_low, row.ci_high } },
          strong = not advised_set and parts.is_recommended(fit, row),
        }
      end
    end
    for _, set in ipairs(fit.sets) do
      if set.intervals and set.main ~= false and fit.endogenous[1] == term then
        local name = glossary.test(set.method)
        sets[#sets + 1] = {
          method = name,
          label = name .. suffix .. (#set.intervals == 0 and ": empty" or ""),
          pieces = set.intervals,
          strong = set.method == advised_set,
        }
      end
    end
  end
  list.append(rows, sets)
  local ordered = {}
  for _, alike in ipairs(list.group(rows, "method")) do
    list.append(ordered, alike)
  end
  return ordered
end

---The slopes to draw: the recommended estimate's, then those of the familiar ones.
---@param fit table
---@return { label: string, slope: number }[]
local function fitted_slopes(fit)
  local lines, drawn, show = {}, {}, parts.formats({ fit }, {})[fit.endogenous[1]]
  local chief = (fit.recommendation or {}).estimator or "liml"
  for _, estimator in ipairs({ chief, "tsls", "ols", fit.estimates[1].estimator }) do
    local row = list.where(fit.estimates, "estimator", estimator)[1]
    if row and row.estimate and not drawn[estimator] and #lines < 3 then
      local label = glossary.estimator(estimator) .. " " .. show(row.estimate)
      lines[#lines + 1], drawn[estimator] = { label = label, slope = row.estimate }, true
    end
  end
  return lines
end

---@param fit table
---@param source table
---@param title string
---@return mdiv.Picture
local function draw_reduced_form(fit, source, title)
  local outcome, regressor, weights = failure.unless(source:instrumented())
  return require("mdiv.report.plot.slopes").draw({
    title = title,
    x = { label = "First stage of " .. fit.endogenous[1], values = regressor },
    y = { label = "Reduced form of " .. fit.outcome, values = outcome },
    weights = weights,
    lines = fitted_slopes(fit),
  })
end

---@param name string
---@param place integer
---@param count integer
---@return string
local function numbered(name, place, count)
  return count > 1 and ("%s-%d"):format(name, place) or name
end

---@param document mdiv.Document
---@param fits table[] of one outcome
---@param labels string[]?
---@param stem string of the files' names
---@param on string names the outcome, where there are several
local function add_intervals(document, fits, labels, stem, on)
  local terms = list.group(parts.all_main_rows(fits), "term")
  local level = parts.shared_level(fits) or "confidence"
  for i, term in ipairs(terms) do
    local title = (#terms > 1 or on ~= "") and "Estimates for " .. term.key .. on or "Estimates"
    document:figure({
      name = numbered(stem, i, #terms),
      title = title,
      caption = ("With %s intervals. The one to report is in blue."):format(level),
      draw = function()
        local rows, axis = interval_rows(fits, labels, term.key), "Effect of " .. term.key .. on
        return require("mdiv.report.plot.intervals").draw(title, axis, rows)
      end,
    })
  end
end

---Adds the estimates with their intervals, on an axis for each outcome, and then each fit's reduced
---form against its first stage.
---@param document mdiv.Document
---@param fits table[]
---@param sources table[]
---@param labels string[]?
function figures.add(document, fits, sources, labels)
  local outcomes = list.group(fits, "outcome")
  for i, alike in ipairs(outcomes) do
    local own = labels and {}
    for place, fit in ipairs(labels and fits or {}) do
      own[#own + 1] = fit.outcome == alike.key and labels[place] or nil
    end
    local stem = i > 1 and "estimates-outcome-" .. i or "estimates"
    add_intervals(document, alike, own, stem, #outcomes > 1 and " on " .. alike.key or "")
  end
  for i, fit in ipairs(fits) do
    if sources[i].design and #fit.endogenous == 1 then
      local title = "Reduced form against first stage" .. (labels and " " .. labels[i] or "")
      document:figure({
        name = numbered("reduced-form", i, #fits),
        title = title,
        caption = "What the instruments predict, net of the controls. A point is a group of rows,"
          .. " and its area shows their weight. Each line's slope is an estimate.",
        draw = function()
          return draw_reduced_form(fit, sources[i], title)
        end,
      })
    end
  end
end

return figures
