---The pieces that the report of one fit and the comparison of several have in common.
local catalog = require("mdiv.fit.catalog")
local digits = require("mdiv.report.digits")
local glossary = require("mdiv.report.glossary")
local list = require("mdiv.list")
local number = require("mdiv.number")

local parts = {}

---@param fit table
---@param row table one of its estimates
---@return boolean
function parts.is_recommended(fit, row)
  local advice = fit.recommendation or {}
  return row.estimator == advice.estimator and row.inference == advice.inference
end

---@param row { estimator: string, inference: string }
---@return boolean
function parts.ignores_clusters(row)
  return catalog.assumptions(row.estimator, row.inference).no_clusters == true
end

---The estimates that a report shows, with those that ignore the fit's clusters last.
---@param fit table
---@param explain boolean? whether to add the paper's errors where they are not the main ones
---@return table[]
function parts.main_rows(fit, explain)
  local rows, unclustered = {}, {}
  for _, row in ipairs(fit.estimates) do
    local is_papers = explain and row.inference:find("md$")
    if row.main or is_papers or parts.is_recommended(fit, row) then
      table.insert(fit.clusters and parts.ignores_clusters(row) and unclustered or rows, row)
    end
  end
  return list.append(rows, unclustered)
end

---@param fits table[]
---@return table[] the main rows of them all
function parts.all_main_rows(fits)
  local rows = {}
  for _, fit in ipairs(fits) do
    list.append(rows, parts.main_rows(fit))
  end
  return rows
end

---@param fits table[]
---@return string? such as 95%, if they all have it
function parts.shared_level(fits)
  return #list.where(fits, "level", fits[1].level) == #fits and digits.percent(fits[1].level) or nil
end

---@param fits table[] of one outcome
---@param options mdiv.ReportOptions
---@return table<string, mdiv.Show> the format of each endogenous regressor's numbers
function parts.formats(fits, options)
  local show = {}
  for _, rows in ipairs(list.group(parts.all_main_rows(fits), "term")) do
    show[rows.key] = digits.for_estimates(rows, options.digits)
  end
  return show
end

---@param level number
---@param ... string the headings of the columns that name a row
---@return mdiv.TableColumn[]
function parts.estimate_columns(level, ...)
  local columns = {}
  for i, heading in ipairs({ ... }) do
    columns[i] = { heading = heading }
  end
  for _, heading in ipairs({
    "Estimate",
    "Std. error",
    digits.percent(level) .. " interval",
    "p-value",
  }) do
    columns[#columns + 1] = { heading = heading, align = "right" }
  end
  return columns
end

---@param row table
---@param show mdiv.Show
---@param ... string the cells that name it
---@return mdiv.Row
function parts.estimate_row(row, show, ...)
  local interval = digits.interval(show, row.ci_low, row.ci_high)
  return list.append({ ... }, { show(row.estimate), show(row.se), interval, digits.p(row.p) })
end

---@param test { beta0: number }
---@return string
function parts.hypothesis(test)
  return "effect = " .. number.text(test.beta0)
end

---@param rows table[]
---@return string such as "TSLS, LIML (conventional); LIML (lil)"
local function methods_of(rows)
  local lists = {}
  for i, same_error in ipairs(list.group(rows, "inference")) do
    local names = {}
    for j, same in ipairs(list.group(same_error, "estimator")) do
      names[j] = glossary.estimator(same.key)
    end
    lists[i] = ("%s (%s)"):format(table.concat(names, ", "), same_error.key)
  end
  return table.concat(lists, "; ")
end

---Says what each method among `rows` assumes, and names together those that assume the same.
---@param document mdiv.Document
---@param rows table[]
---@param clustered boolean?
function parts.add_assumptions(document, rows, clustered)
  local items = {}
  local groups = list.group(rows, function(row)
    return glossary.assumptions(row, clustered)
  end)
  for i, alike in ipairs(groups) do
    items[i] = { methods_of(alike), alike.key }
  end
  document:terms({
    title = "What each assumes",
    items = items,
    caption = "All but OLS need valid instruments that are not too weak."
      .. glossary.abbreviations(rows),
  })
end

local COEFFICIENT_TABLES = {
  { field = "controls", title = "Controls, by %s" },
  { field = "first_stage", title = "First stage of %s" },
  { field = "reduced_form", title = "Reduced form of %s" },
}

---The tables that the option `show` asked for.
---@param document mdiv.Document
---@param fit table
---@param options mdiv.ReportOptions
---@param lead string what each title starts with
function parts.add_coefficients(document, fit, options, lead)
  if fit.diagnostics then
    require("mdiv.report.kinds.fit.diagnostics").add(document, fit, lead)
  end
  for _, part in ipairs(COEFFICIENT_TABLES) do
    local tables = list.group(fit[part.field] or {}, function(row)
      local subject = row.response or glossary.estimator(row.estimator)
      return ("%s%s, with %s errors"):format(lead, part.title:format(subject), row.inference)
    end)
    for _, coefficients in ipairs(tables) do
      local rows, on_one_scale = {}, digits.on_one_scale(coefficients)
      local shared = on_one_scale and digits.for_estimates(coefficients, options.digits)
      for i, row in ipairs(coefficients) do
        local show = shared or digits.for_estimates({ row }, options.digits)
        rows[i] = parts.estimate_row(row, show, row.term)
      end
      document:table({
        title = coefficients.key,
        columns = parts.estimate_columns(fit.level, "Term"),
        rows = rows,
      })
    end
  end
end

return parts
