---The words of a fit's notes and recommendations. Each is a format, and line ends count as spaces.
local format = require("mdiv.number").format
local note = require("mdiv.note")

local wording = {}

---By code; a suffix after a colon picks one of several texts for the same code.
local WARNINGS = {
  weak_instruments = [[
    The jackknife t is %s, below %d, so the instruments may be too weak for the table's
    intervals.]],
  ["weak_instruments:f"] = [[
    The instruments are too weak for the table's intervals: the first-stage F is %s, and k = %d
    needs about %s.]],
  ["weak_instruments:unmeasured"] = [[
    The jackknife t does not exist here, so the instruments may be too weak for the table's
    intervals.]],
  ["weak_instruments:several"] = [[
    The instruments cannot tell the regressors apart, or are weak for one of them: the rank
    statistic is %s, below %s. None of these intervals can be relied on.]],
  no_jackknife = [[
    A jackknife would keep only %d of the %d instruments, since the others each mark a row or a
    cluster. Use fewer instruments, or let the lasso choose them (mdiv search --lasso).]],
  ["no_jackknife:several"] = [[
    A jackknife would keep only %d of the %d instruments, since the others each mark a row or a
    cluster. Use fewer instruments.]],
  tsls_biased = [[
    TSLS is biased here: with %d instruments it lies %.1f of its standard errors from %s.]],
  overid_rejected = [[
    The instruments disagree (modified Cragg-Donald p %s): the effect varies, or the variances do,
    or an instrument is invalid. LIML and EMD allow for none of these.]],
  rows_left_out = [[
    Most instruments lie within one cluster, so CUJIVE leaves out rows, not clusters. It cannot tell
    an instrument, such as a judge, from a shock that all its cases share.]],
  ["rows_left_out:remedy"] = [[
    Most instruments lie within one cluster, so CUJIVE leaves out rows, and cannot tell a judge from
    a shock that all its cases share. To use only the %d of the %d instruments that cross clusters,
    add --leave-out clusters.]],
  nearly_collinear = [[
    Kept, though other columns explain all but a millionth of the variation: %s. If the rest is only
    rounding, remove it.]],
  few_clusters = [[
    There are only %d clusters; with fewer than about %d, clustered errors tend to be too small.]],
  ["few_clusters:fit"] = [[
    With only %d clusters, the errors labelled cluster tend to be too small. The adjusted error and
    its sets do better.]],
  ujive_level = [[
    UJIVE moves with the outcome's level: with the means of the outcome and regressor taken out it
    is %.4g, not %.4g. Subtract those means, or read CUJIVE, which does so itself.]],
}

---Those that say which rows and columns were used, or why a value is absent.
local NOTES = {
  controls_dropped = [[
    Dropped from the controls, as collinear with the fixed effects or other controls: %s.]],
  instruments_dropped = [[
    Dropped from the instruments, as collinear with the controls or other instruments: %s.]],
  leverage_one = "The jackknives leave out %d of %d rows, such as a judge's only case.",
  instruments_set_aside = "CUJIVE uses %d of %d instruments; the rest each lie within one cluster.",
  small_not_applied = [[
    The option small does not change the jackknife, or errors other than conventional, robust and
    cluster, which have no small-sample form.]],
  undefined = "No value for %s: %s.",
}

---Notes that only the long report shows.
local ASIDES = {
  exactly_identified = "The model is exactly identified, so the instruments cannot be tested.",
  ["overid_rejected:clusters"] = [[
    The modified Cragg-Donald test rejects (p %s), but it ignores the clusters, which can make it do
    so.]],
  few_clusters_for_instruments = [[
    The %d clusters cannot support a joint clustered test of %d instruments, or an effective F.]],
  instruments_in_clusters = [[
    Instruments lie within clusters, where the first stage's residuals cancel. So the effective F,
    and the clustered errors of the first stage and reduced form, mean nothing.]],
  jackknife_clusters = [[
    UJIVE, IJIVE and JIVE1 leave out rows, not clusters, so a shock that a cluster's rows share
    biases them.]],
  moments_approximated = [[
    Two sums in the corrections for skewness and kurtosis were found to within 0.1%%; set moments to
    exact to sum them in full.]],
  unsupported = "Left out, as they need %s: %s.",
}

local REASONS = {
  ["cujive adjusted"] = [[
    This jackknife leaves each %s out of its own first stage. It allows for %smany instruments and
    controls, unequal variances and effects that vary.]],
  ["tsls adjusted"] = [[
    With one instrument for each regressor there is no many-instrument bias to remove. This error
    allows for %smany controls and unequal variances.]],
  jackknife_score = [[
    The set holds however weak the instruments are, and allows for %smany instruments and controls,
    unequal variances and effects that vary.]],
  robust_ar = [[
    The set holds however weak the instruments are, and allows for %smany controls and unequal
    variances.]],
  ["mbtsls umd"] = [[
    Nothing here is robust to unequal variances, so this assumes equal ones. It allows for many
    instruments and controls, and for effects that vary, which LIML does not.]],
  ["liml md"] = [[
    Nothing here is robust to unequal variances, so this assumes equal ones, and a constant effect.
    It allows for many instruments and controls, and errors that are not normal.]],
  ["liml re"] = [[
    It has little bias with many instruments and controls. Its interval allows for them, and assumes
    normal errors of equal variance and a constant effect.]],
  clr = [[
    Nothing here is robust to unequal variances, so this assumes equal ones, and a constant effect.
    It holds however weak the instruments are.]],
  ["clr:crowded"] = [[
    Nothing here is robust to unequal variances, so this assumes equal ones, and a constant effect.
    It allows for weak instruments, but with so many for the rows it can be a little narrow.]],
  ["rows only"] = [[
    It assumes that no shock within a cluster moves both the regressor and the outcome.]],
  ["first way only"] = [[
    It leaves out the first kind of cluster, so name first the one whose shocks may move both the
    regressor and the outcome.]],
  ["unclustered strength"] = [[
    With several regressors, only an F that ignores the clusters says that the instruments are
    strong enough for it. Fit each regressor alone, and check its jackknife t.]],
  declined = "No advice was asked for, so the instruments' strength was not checked.",
  ["too weak"] = "Nothing: the instruments are too weak for any of these intervals to hold.",
  nothing = "Nothing: no error that allows for many instruments exists here.",
  ["nothing clustered"] = [[
    Nothing: without a jackknife, no result allows for both the clusters and these instruments.]],
  ["no error"] = [[
    Nothing: neither the adjusted error nor a robust set exists in this sample.]],
  ["no error:two ways"] = [[
    Nothing: the two-way variance is not positive in this sample. Cluster by each column in turn,
    and report the wider result.]],
}

local IS_ASIDE = {}
for key in pairs(ASIDES) do
  IS_ASIDE[key:match("^[^:]*")] = true
end

---@param text string
---@return string
local function on_one_line(text)
  return (text:gsub("^%s+", ""):gsub("\n%s*", " "))
end

---@param key string
---@param ... any
---@return mdiv.Note
function wording.note(key, ...)
  local severity, text =
    WARNINGS[key] and "warning" or "note", WARNINGS[key] or NOTES[key] or ASIDES[key]
  return note.new(severity, key:match("^[^:]*"), on_one_line(text), ...)
end

---Whether the short report leaves a note out.
---@param remark mdiv.Note
---@return boolean
function wording.is_aside(remark)
  return remark.severity ~= "warning" and not remark.explains_gap and IS_ASIDE[remark.code] or false
end

---@param choice string such as "liml md"
---@param ... any
---@return string
function wording.reason(choice, ...)
  return format(on_one_line(REASONS[choice]), ...)
end

return wording
