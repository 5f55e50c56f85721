---What the methods are called, and in plain words when each holds.
local catalog = require("mdiv.fit.catalog")

local glossary = {}

---@param estimator string
---@return string
function glossary.estimator(estimator)
  local method = catalog.estimator[estimator]
  return method and method.label or estimator
end

---An estimator with its kind of error, which keeps the name that the Lua calls take.
---@param row { estimator: string, inference: string }
---@return string such as "LIML (md)"
function glossary.method(row)
  return ("%s (%s)"):format(glossary.estimator(row.estimator), row.inference)
end

---Spells out the abbreviations that `rows` use: the estimators, then the errors.
---@param rows { estimator: string, inference: string }[]
---@return string sentences, each with a space before it
function glossary.abbreviations(rows)
  local text = ""
  for _, field in ipairs({ "estimator", "inference" }) do
    local entries, seen = {}, {}
    for _, row in ipairs(rows) do
      local method = catalog[field][row[field]]
      if method and method.title and not seen[method] then
        entries[#entries + 1], seen[method] = method.label .. ": " .. method.title, true
      end
    end
    text = #entries > 0 and ("%s %s."):format(text, table.concat(entries, "; ")) or text
  end
  return text
end

---@param name string of a test, or of the set that inverts it
---@return string
function glossary.test(name)
  local method = catalog.overid_test[name] or catalog.weak_test[name]
  return method and method.label or name
end

---@param intervals number[][]?
---@return string? what a set that is not one bounded interval means
function glossary.meaning_of_set(intervals)
  if intervals and #intervals == 0 then
    return "An empty set means that no one effect fits all the instruments."
  elseif intervals and (intervals[1][1] == -math.huge or intervals[1][2] == math.huge) then
    return "A set with no end means that the data cannot bound the effect."
  end
end

---@param method string
---@return string the name of a confidence set, as it stands inside a sentence
function glossary.set(method)
  return (glossary.test(method):gsub("^%a+", { Jackknife = "jackknife", Robust = "robust" }))
end

---Each assumption in words, and what a method without it allows, where that is worth saying.
local ASSUMPTIONS = {
  { "exogeneity", "exogeneity" },
  { "few_instruments", "few instruments", "many instruments" },
  { "few_controls", "few controls", "many controls" },
  { "normality", "normal errors" },
  { "homoskedasticity", "homoskedasticity", "heteroskedasticity" },
  { "one_effect", "a constant effect", "varying effects" },
  { "no_cluster_bias", "no bias from the other rows of a cluster", with_clusters = true },
  { "no_clusters", "no clusters", "clusters", with_clusters = true },
}

---Such as "a, b and c".
---@param words string[]
---@return string
function glossary.series(words)
  return #words > 1 and table.concat(words, ", ", 1, #words - 1) .. " and " .. words[#words]
    or table.concat(words)
end

---When an estimate and its interval can be trusted, given valid instruments.
---@param row { estimator: string, inference: string }|{ method: string } an estimate, or a set
---@param clustered boolean?
---@return string
function glossary.assumptions(row, clustered)
  local needs, allows = {}, {}
  local assumed = row.method and catalog.weak_test[row.method].assumes
    or catalog.assumptions(row.estimator, row.inference)
  for _, assumption in ipairs(ASSUMPTIONS) do
    local name, need, freedom = table.unpack(assumption)
    local implied = name == "few_controls" and assumed.few_instruments
    if not implied and (clustered or not assumption.with_clusters) then
      local words = assumed[name] and needs or allows
      words[#words + 1] = assumed[name] and need or freedom
    end
  end
  if assumed.exogeneity then
    return ("A benchmark that uses no instrument. Assumes %s."):format(glossary.series(needs))
  end
  local sentences = {}
  sentences[#sentences + 1] = #allows > 0 and ("Allows %s."):format(glossary.series(allows)) or nil
  sentences[#sentences + 1] = #needs > 0 and ("Assumes %s."):format(glossary.series(needs)) or nil
  return table.concat(sentences, " ")
end

return glossary
