---The note under a journal's table: what its errors, sets, intervals and stars are.
local catalog = require("mdiv.fit.catalog")
local columns = require("mdiv.report.journal.columns")
local digits = require("mdiv.report.digits")
local estimates = require("mdiv.report.journal.estimates")
local glossary = require("mdiv.report.glossary")
local list = require("mdiv.list")
local model = require("mdiv.report.journal.model")
local number = require("mdiv.number")

local legend = {}

local PLAIN_ERRORS = { robust = "heteroskedasticity-robust", conventional = "conventional" }
local ERRORS = {
  hte = "robust to heteroskedasticity and heterogeneous effects",
  boundary = "an interval that allows for the boundary",
}
local INTERVALS = { symmetric_t = "symmetric t" }

---@param rows table[]
---@param field string
---@return any[] its values, each once
local function fields(rows, field)
  return list.distinct(rows, function(row)
    return row[field]
  end)
end

---@param result table
---@param estimator string
---@param inference string
---@param name_of mdiv.Namer
---@return string such as "clustered by shift"
local function describe_error(result, estimator, inference, name_of)
  local by = model.clustering(result, name_of)
  local clustered = by and "clustered by " .. by or "clustered"
  if inference == "cluster" or inference == "adjusted" then
    return result.clusters and clustered or PLAIN_ERRORS.robust
  end
  local title = (catalog.inference[inference] or {}).title
  local text = PLAIN_ERRORS[inference] or ERRORS[inference] or title and "by " .. title or inference
  if result.clusters then
    local ignores = catalog.assumptions(estimator, inference).no_clusters
    return ignores and text .. ", not clustered" or ("%s and %s"):format(text, clustered)
  end
  return text
end

---One clause for each kind of error, which names its estimators and columns unless it needs not.
---@param all mdiv.JournalColumn[]
---@param name_of mdiv.Namer
---@return string[]
local function error_clauses(all, name_of)
  local uses = {}
  for place, column in ipairs(all) do
    for _, entry in ipairs(column.entries) do
      for _, row in ipairs(entry.errors) do
        local estimator, inference =
          entry.estimator or "ols", row.inference or column.result.inference
        local text = describe_error(column.result, estimator, inference, name_of)
        text = #entry.errors > 1
            and ("%s (%s)"):format(text, inference):gsub("^(%a+) %(%1%)$", "%1")
          or text
        uses[#uses + 1] = { text = text, estimator = estimator, place = place }
      end
    end
  end
  local kinds, clauses = list.group(uses, "text"), {}
  for i, kind in ipairs(kinds) do
    local estimators, places, rivals = fields(kind, "estimator"), fields(kind, "place"), {}
    for _, use in ipairs(uses) do
      if use.text ~= kind.key then
        rivals.in_column = rivals.in_column or list.position(places, use.place)
        rivals.elsewhere = rivals.elsewhere
          or list.position(estimators, use.estimator) and not list.position(places, use.place)
      end
    end
    local whose = glossary.series(list.distinct(estimators, glossary.estimator))
    local where = (rivals.elsewhere or not rivals.in_column)
      and #kinds > 1
      and columns.naming(all, places)
    clauses[i] = kind.key
      .. (rivals.in_column and " for " .. whose or "")
      .. (where and " in " .. where or "")
  end
  return clauses
end

---@param all mdiv.JournalColumn[]
---@param name_of mdiv.Namer
---@param options mdiv.ReportOptions
---@return string[]
local function on_errors(all, name_of, options)
  local clauses = table.concat(error_clauses(all, name_of), "; ")
  if clauses == "" then
    return {}
  elseif not options.intervals then
    return { ("Standard errors, in parentheses, are %s."):format(clauses) }
  end
  local sentences = columns.say_once(all, function(column)
    return { ("Brackets hold %s intervals."):format(digits.percent(column.result.level)) }
  end)
  return list.append(sentences, { ("Their standard errors are %s."):format(clauses) })
end

---@param entry mdiv.Entry
---@param is_clustered boolean
---@return string?
local function define(entry, is_clustered)
  local method, left_out = catalog.estimator[entry.estimator], (entry.errors[1] or {}).left_out
  if left_out then
    local unit = left_out == "clusters" and "cluster" or "observation"
    local but = is_clustered and left_out == "rows" and ", but not its cluster," or ""
    local format = "%s is a jackknife that leaves each %s%s out of its own first stage."
    return format:format(method.label, unit, but)
  end
  return entry.estimator ~= "tsls"
      and method
      and method.title
      and ("%s is %s."):format(method.label, method.title)
    or nil
end

---@param all mdiv.JournalColumn[]
---@return string[]
local function on_estimators(all)
  local definitions, adjusted, sentences = {}, {}, {}
  for place, column in ipairs(all) do
    for _, entry in ipairs(column.entries) do
      local text = define(entry, column.result.clusters ~= nil)
      definitions[#definitions + 1] = text
        and { estimator = entry.estimator, text = text, place = place }
      adjusted[#adjusted + 1] = list.where(entry.errors, "inference", "adjusted")[1]
        and entry.estimator
    end
  end
  for _, of_estimator in ipairs(list.group(definitions, "estimator")) do
    local variants = list.group(of_estimator, "text")
    for _, alike in ipairs(variants) do
      local whose = variants[2] and columns.naming(all, fields(alike, "place"))
      sentences[#sentences + 1] = (whose and whose .. ": " or "") .. alike.key
    end
  end
  local labels = glossary.series(list.distinct(adjusted, glossary.estimator))
  sentences[#sentences + 1] = adjusted[1]
    and ("The errors of %s are adjusted for leverage."):format(labels)
  return sentences
end

---@param column mdiv.JournalColumn
---@param options mdiv.ReportOptions
---@return string[]
local function on_strength(column, options)
  local result, sentences = column.result, {}
  local advice, set = result.recommendation, estimates.advised_set(result)
  local stars = options.stars and ", so IV estimates have no stars" or ""
  if set then
    local format =
      "The instruments may be too weak for the usual intervals%s. The %s set allows for that."
    sentences[1] = format:format(stars, glossary.set(set.method))
  elseif advice and not advice.inference and not advice.declined then
    sentences[1] = ("No IV interval is reliable here%s."):format(stars)
  end
  for _, shown in ipairs(result.clusters and list.where(result.sets or {}, "main", true) or {}) do
    sentences[#sentences + 1] = catalog.weak_test[shown.method].assumes.no_clusters
      and ("The %s set ignores the clusters."):format(glossary.set(shown.method))
  end
  return sentences
end

---@param column mdiv.JournalColumn of a fit with the option `small`
---@return string? nil if that changes none of its errors
local function on_small(column)
  local spared, applies = {}, false
  for _, entry in ipairs(column.entries) do
    for _, row in ipairs(entry.errors) do
      local has_form = entry.part ~= "effect" or catalog.has_small_form(row)
      applies = applies or has_form
      spared[#spared + 1] = not has_form and glossary.method(row) or nil
    end
  end
  local but = spared[1] and ", except those of " .. table.concat(list.distinct(spared), ", ") or ""
  return applies and ("Errors have small-sample factors%s."):format(but) or nil
end

---@param column mdiv.JournalColumn
---@return string[]
local function on_methods(column)
  local sentences = {}
  for _, entry in ipairs(column.entries) do
    for _, bootstrap in ipairs(entry.bootstraps) do
      local study = bootstrap.study
      sentences[#sentences + 1] = ("The %s bootstrap gives a %s %s interval from %s draws."):format(
        study.method,
        digits.percent(study.level),
        INTERVALS[study.interval] or study.interval,
        digits.count(study.reps - study.failed)
      )
    end
  end
  sentences[#sentences + 1] = column.result.small and on_small(column) or nil
  return sentences
end

---@param levels number[]? falling
---@return string?
local function on_stars(levels)
  local keys = {}
  for i, level in ipairs(levels or {}) do
    keys[i] = ("%sp<%s"):format(("*"):rep(i), number.text(level))
  end
  return levels and table.concat(keys, ", ") .. "."
end

---@param all mdiv.JournalColumn[]
---@param name_of mdiv.Namer
---@param options mdiv.ReportOptions
---@param on_rows string[] what the lower rows need said
---@return string
function legend.text(all, name_of, options, on_rows)
  local weak = columns.say_once(all, function(column)
    return on_strength(column, options)
  end)
  return table.concat(
    list.join(
      { options.note },
      on_errors(all, name_of, options),
      on_estimators(all),
      weak,
      columns.say_once(all, on_methods),
      on_rows,
      { on_stars(options.stars) }
    ),
    " "
  )
end

return legend
