---What the methods are called, and in plain words when each holds.
local glossary = {}

local TESTS = {
  sargan = "Sargan",
  cragg_donald = "Cragg-Donald",
  anderson_rubin_lr = "Anderson-Rubin LR",
  modified_cd = "Modified Cragg-Donald",
  anderson_rubin = "Anderson-Rubin",
  clr = "CLR",
}

local ESTIMATORS = { fuller = "Fuller", kclass = "k-class", md = "MD" }

-- Abbreviations that an economist may not know.
local ESTIMATORS_IN_FULL = {
  tsls = "two-stage least squares",
  liml = "limited-information maximum likelihood",
  btsls = "bias-corrected TSLS",
  mbtsls = "modified bias-corrected TSLS",
  emd = "efficient minimum distance",
  psd = "positive semi-definite minimum distance",
  md = "minimum distance with a given weight",
  ujive = "unbiased jackknife IV",
  ijive = "improved jackknife IV",
  jive1 = "jackknife IV",
}
local ERRORS_IN_FULL = {
  hte = "heterogeneous effects",
  lil = "limited-information likelihood",
  re = "random effects",
  il = "invariant likelihood",
  md = "minimum distance",
  umd = "unrestricted minimum distance",
}

---@param estimator string
---@return string
function glossary.estimator(estimator)
  return ESTIMATORS[estimator] or estimator:upper()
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
  for _, list in ipairs({
    { "estimator", ESTIMATORS_IN_FULL, glossary.estimator },
    { "inference", ERRORS_IN_FULL, tostring },
  }) do
    local field, in_full, show = table.unpack(list)
    local entries, seen = {}, {}
    for _, row in ipairs(rows) do
      local name = row[field]
      entries[#entries + 1] = in_full[name]
          and not seen[name]
          and show(name) .. ": " .. in_full[name]
        or nil
      seen[name] = true
    end
    text = #entries > 0 and ("%s %s."):format(text, table.concat(entries, "; ")) or text
  end
  return text
end

---@param name string of a test, or of the set that inverts it
---@return string
function glossary.test(name)
  return TESTS[name] or name
end

local FEW, FEW_CONTROLS = "few instruments", "few controls"
local EQUAL, NORMAL = "homoskedasticity", "normal errors"
local ONE_EFFECT = "a constant effect"

---What each kind of error asks of the data, for the estimators that have it.
local NEEDS = {
  conventional = { FEW, EQUAL, ONE_EFFECT },
  robust = { FEW, ONE_EFFECT },
  cluster = { FEW, ONE_EFFECT },
  hte = { FEW },
  lil = { FEW, EQUAL, ONE_EFFECT },
  re = { NORMAL, EQUAL, ONE_EFFECT },
  il = { NORMAL, EQUAL, ONE_EFFECT },
  md = { EQUAL, ONE_EFFECT },
  umd = { EQUAL },
  boundary = { EQUAL, ONE_EFFECT },
}

---The jackknife needs no limit on the instruments; all but UJIVE need one on the controls.
local IN_PLACE_OF_FEW = { ujive = false, ijive = FEW_CONTROLS, jive1 = FEW_CONTROLS }

---What it is worth saying that a method does without.
local FREEDOMS = {
  { FEW, "many instruments" },
  { FEW_CONTROLS, "many controls" },
  { EQUAL, "heteroskedasticity" },
  { ONE_EFFECT, "varying effects" },
}

---@param words string[]
---@return string
local function series(words)
  return #words > 1 and table.concat(words, ", ", 1, #words - 1) .. " and " .. words[#words]
    or words[1]
end

---When an estimate and its interval can be trusted, given valid instruments.
---@param row { estimator: string, inference: string }
---@return string
function glossary.assumptions(row)
  if row.estimator == "ols" then
    local also = row.inference == "conventional" and " and " .. EQUAL or ""
    return ("A benchmark that uses no instrument. Assumes exogeneity%s."):format(also)
  end
  local instead, needs, needed = IN_PLACE_OF_FEW[row.estimator], {}, {}
  for _, need in ipairs(NEEDS[row.inference]) do
    if need == FEW and instead ~= nil then
      need = instead
    end
    if need then
      needs[#needs + 1], needed[need] = need, true
    end
  end
  if instead ~= nil and row.inference == "cluster" then
    needs[#needs + 1] = "no bias from the other rows of a cluster"
  end
  needed[FEW_CONTROLS] = needed[FEW_CONTROLS] or needed[FEW]
  local allows, sentences = {}, {}
  for _, freedom in ipairs(FREEDOMS) do
    allows[#allows + 1] = not needed[freedom[1]] and freedom[2] or nil
  end
  sentences[#sentences + 1] = #allows > 0 and ("Allows %s."):format(series(allows)) or nil
  sentences[#sentences + 1] = #needs > 0 and ("Assumes %s."):format(series(needs)) or nil
  return table.concat(sentences, " ")
end

return glossary
