---The words of a fit's notes and recommendations. Each is a format, and line ends count as spaces.
local format = require("mdiv.number").format
local note = require("mdiv.note")

local wording = {}

---By code; a suffix after a colon picks one of several texts for the same code.
local WARNINGS = {
  weak_instruments = [[
    The instruments are too weak for the estimates' intervals: the %s F is %s, and k = %d needs
    about %s. Read the CLR set.]],
  ["weak_instruments:several"] = [[
    The instruments cannot tell the regressors apart, or are weak for one of them: the rank
    statistic is %s, below %s. None of these intervals can be relied on.]],
  tsls_biased = [[
    TSLS is biased towards OLS here: with %d instruments and F = %.2f it keeps about %.0f%% of the
    bias of OLS%s.]],
  overid_rejected = [[
    The modified Cragg-Donald test rejects (p %s): the effect varies between people, or instruments
    affect the outcome directly. LIML and EMD assume neither; read mbtsls with its umd error.
    Heteroskedasticity can also make it reject, and only the jackknife allows for that.]],
  ["overid_rejected:clusters"] = [[
    The modified Cragg-Donald test rejects (p %s), though it ignores the clusters. If the effect
    varies between people, LIML and EMD fail, and MBTSLS and UJIVE do not.]],
  nearly_collinear = [[
    Kept, though other columns explain all but a millionth of the variation: %s. If the rest is only
    rounding, remove it.]],
  few_clusters = [[
    There are only %d clusters; with fewer than about %d, clustered errors tend to be too small.]],
  instruments_in_clusters = [[
    The effective F is far above the first-stage F, as happens when instruments lie within clusters,
    where the first stage's residuals cancel. Do not rely on it, or on clustered errors for the
    first stage.]],
  ujive_level = [[
    UJIVE depends on the level of the outcome and regressor. With the controls taken out of both it
    would be %.4g, not %.4g; centre them.]],
}

local NOTES = {
  controls_dropped = [[
    Dropped from the controls, as collinear with the fixed effects or other controls: %s.]],
  instruments_dropped = [[
    Dropped from the instruments, as collinear with the controls or other instruments: %s.]],
  exactly_identified = "The model is exactly identified, so the instruments cannot be tested.",
  few_clusters_for_instruments = [[
    The %d clusters cannot support a joint clustered test of %d instruments, or an effective F. The
    first-stage F, the tests and the sets ignore the clusters.]],
  leverage_one = [[
    The jackknife leaves out %d of %d rows, which have leverage one (such as a judge's only case).
    The other estimators keep them.]],
  jackknife_clusters = [[
    The jackknife leaves out single rows, not clusters, so some bias remains if rows that share an
    instrument or a fixed effect are correlated.]],
  moments_approximated = [[
    Two sums in the corrections for skewness and kurtosis were found to within 0.1%%; set moments to
    exact to sum them in full.]],
  small_not_applied = [[
    The option small does not change the jackknife, or errors other than conventional, robust and
    cluster, which have no small-sample form.]],
  unsupported = "Left out, as they need %s: %s.",
  undefined = "No value for %s: %s.",
}

local REASONS = {
  ["ujive cluster"] = [[
    It allows for clusters and heteroskedasticity, and leaving each row out of its own first stage
    removes much of the bias that many instruments bring. What is left can make this interval too
    narrow, so check it with the cluster bootstrap of ujive.]],
  ["liml cluster"] = [[
    It allows for clusters and has little bias, though its interval is too narrow when the
    instruments are many.]],
  ["tsls robust"] = [[
    With one instrument for each regressor there is no many-instrument bias to remove, and this
    error allows for heteroskedasticity.]],
  ["mbtsls umd"] = [[
    The instruments do not agree on one effect, which makes LIML and EMD unreliable. This estimate
    and its error hold when the effect varies between people.]],
  ["liml md"] = [[
    It has little bias, and its interval stays right, with many instruments and controls and errors
    that are not normal. It assumes homoskedasticity, which UJIVE does not.]],
  ["liml re"] = [[
    It has little bias with many instruments and controls. Its interval allows for them, and assumes
    normal, homoskedastic errors.]],
  ["liml robust"] = [[
    It has little bias. The errors that allow for many instruments do not exist here, so this
    interval may be too narrow.]],
  clr = [[
    The instruments are too weak for an estimate and its standard error to be a safe summary. This
    set stays valid however weak they are, if the errors are homoskedastic%s.]],
  ["clr crowded"] = [[
    With so many instruments for the rows it can be a little narrow, so give LIML's md interval
    beside it.]],
  nothing = "The instruments are too weak for any of these intervals to be relied on.",
}

---@param text string
---@return string
local function on_one_line(text)
  return (text:gsub("^%s+", ""):gsub("\n%s*", " "))
end

---@param key string
---@param ... any
---@return mdiv.Note
function wording.note(key, ...)
  local severity, text = WARNINGS[key] and "warning" or "note", WARNINGS[key] or NOTES[key]
  return note.new(severity, key:match("^[^:]*"), on_one_line(text), ...)
end

---@param choice string such as "liml md"
---@param ... any
---@return string
function wording.reason(choice, ...)
  return format(on_one_line(REASONS[choice]), ...)
end

return wording
