---The tables of a fit's tests, and of the sets that invert them.
local catalog = require("mdiv.fit.catalog")
local digits = require("mdiv.report.digits")
local glossary = require("mdiv.report.glossary")
local list = require("mdiv.list")
local parts = require("mdiv.report.kinds.fit.parts")

local tests = {}

---The modified Cragg-Donald test, and the others beside a full list of estimates.
---@param fit table
---@return table block
function tests.overidentification(fit)
  local rows, in_full = {}, #list.where(fit.estimates, "main", true) == #fit.estimates
  local modified = list.where(fit.tests, "test", "modified_cd")[1]
  for _, test in ipairs(fit.tests) do
    if
      catalog.overid_test[test.test]
      and (test == modified or in_full or not (modified and modified.p))
    then
      local name, statistic = glossary.test(test.test), digits.statistic(test.statistic)
      rows[#rows + 1] = { name, statistic, digits.count(test.df), digits.p(test.p) }
    end
  end
  local caption = "A small p-value says that an instrument is invalid, or that the effect varies. "
    .. (#rows > 1 and "Only the modified test allows many instruments and controls. " or "")
    .. (#rows > 1 and "All assume" or "The test assumes")
    .. (fit.clusters and " homoskedasticity and no clusters." or " homoskedasticity.")
  return {
    title = "Overidentification: do the instruments agree?",
    columns = {
      { heading = "Test" },
      { heading = "Statistic", align = "right" },
      { heading = "df", align = "right" },
      { heading = "p-value", align = "right" },
    },
    rows = rows,
    caption = caption,
  }
end

---@param fit table
---@param sets table[] some of the fit's
---@param show mdiv.Show
---@return table block
function tests.sets(fit, sets, show)
  local columns = {
    { heading = "Method" },
    { heading = digits.percent(fit.level) .. " confidence set", align = "right" },
  }
  local rows, sentences = {}, { "These hold however weak the instruments are." }
  for i, set in ipairs(sets) do
    rows[i] = { glossary.test(set.method), digits.set(show, set.intervals) }
    rows[i].strong = set.method == (fit.recommendation or {}).set
    local tested = list.where(fit.tests, "test", set.method)[1]
    if tested and tested.beta0 then
      columns[3] = { heading = "p-value, " .. parts.hypothesis(tested), align = "right" }
    end
    rows[i][3] = tested and digits.p(tested.p)
  end
  local groups = list.group(sets, function(set)
    return glossary.assumptions(set, fit.clusters ~= nil):match("Assumes (.*)%.") or "no more"
  end)
  for _, alike in ipairs(groups) do
    local names = list.distinct(alike, function(set)
      return glossary.test(set.method)
    end)
    local text = ("%s %s %s."):format(
      table.concat(names, " and "),
      names[2] and "assume" or "assumes",
      alike.key
    )
    sentences[#sentences + 1] = alike.key ~= "no more" and text or nil
  end
  for _, set in ipairs(sets) do
    sentences[#sentences + 1] = glossary.meaning_of_set(set.intervals)
  end
  local caption = table.concat(list.distinct(sentences), " ")
  local title = "If the instruments are weak"
  return { title = title, columns = columns, rows = rows, caption = caption }
end

return tests
