-- The designs that scripts/validate.lua simulates. Each entry is a description, and then options of
-- mdiv.simulate, of which later ones override earlier ones.
local merge = require("mdiv.record").merge

local designs = {}

---A yes-or-no treatment, whose gains people select on.
local EXAMINERS = { selection = 4, endogeneity = 0.7, controls_sd = 1 }
local STRONG, WEAK = merge(EXAMINERS, { rate_sd = 0.2 }), merge(EXAMINERS, { rate_sd = 0.04 })
local CASELOADS = { courts = 60, sizes = { 3, 3, 4, 30 } }
local SHIFTS, DAYS = { design = "shifts", cluster = "shift" }, { design = "days", cluster = "day" }
local UNEQUAL_SHIFTS = merge(SHIFTS, { cases = { 2, 25 } })
local PERIODS = merge(SHIFTS, { periods = 5 })
local LINEAR = { n = 900, l = 1, endogeneity = 0.8, errors = "heteroskedastic" }
local BLOCKS = { n = 600, l = 1, cluster = "block" }
local BY_JUDGE = { courts = 25, sizes = { 12, 12, 12 }, cluster = "judge", shared = 0.4 }
local TEN_COURTS = merge(SHIFTS, STRONG, { courts = 10 })
local ONE_COURT = merge(DAYS, EXAMINERS, { courts = 1, judges = 8, days = 200, cases = { 2, 8 } })
local FEW_CLUSTERS = merge(BLOCKS, { n = 300, strength = 2, errors = "heteroskedastic" })
local TWO_REGRESSORS = { beta = { 0.5, -1 } }

-- stylua: ignore start
designs.usual = {
  { "Judges of 3 to 30 cases, the busiest the strictest", CASELOADS, EXAMINERS,
    { rate = { 0.5, 0.5, 0.5, 0.25 } } },
  { "Judges of 3 to 30 cases; weak", CASELOADS, WEAK },
  { "Shifts of 4 cases", SHIFTS, STRONG },
  { "Shifts of 4 cases; weak", SHIFTS, WEAK },
  { "Shifts of 2 to 25 cases", UNEQUAL_SHIFTS, STRONG },
  { "Shifts of 2 to 25 cases; weak", UNEQUAL_SHIFTS, WEAK },
  { "Shifts, with 5 period effects in each court", PERIODS, STRONG },
  { "Shifts, with 5 period effects in each court; weak", PERIODS, WEAK },
  { "Days that three judges share", DAYS, STRONG },
  { "Days that three judges share; weak", DAYS, WEAK },
  { "One strong instrument, and fixed effects of 3 rows", { n = 900, k = 1, l = 1, blocks = 300 } },
  { "One weak instrument, heteroskedastic", LINEAR, { k = 1, first_stage_f = 3 } },
  { "Three weak instruments, heteroskedastic", LINEAR, { k = 3, first_stage_f = 3 } },
  { "Three instruments and 12 clusters", BLOCKS, { k = 3, blocks = 12 } },
  { "Clustered by judge, with unrelated shocks to y and x", BY_JUDGE, { shared_endogeneity = 0 } },
}

designs.harder = {
  { "A treatment that 3% get", SHIFTS, EXAMINERS, { rate = 0.03, rate_sd = 0.02 } },
  { "A shift shares 90% of the variance", TEN_COURTS, { shared = 0.9 } },
  { "Four times the selection on gains", TEN_COURTS, { selection = 16 } },
  { "Heavy tails, and shifts of 1 to 30 cases", TEN_COURTS,
    { errors = "heavy_tailed", cases = { 1, 30 } } },
  { "Fixed effects 30 times the errors' size", TEN_COURTS, { controls_sd = 30 } },
  { "12 period effects in each court, for about 28 shifts", TEN_COURTS, { periods = 12 } },
  { "Judges hear 1 to 3 shifts", SHIFTS, STRONG, { shifts = { 1, 3 } } },
  { "Judges hear 1 or 2 shifts, with `--leave-out clusters`", SHIFTS, STRONG,
    { shifts = { 1, 2 }, leave_out = "clusters" } },
  { "Two judges of 2 cases in each of 300 courts", STRONG, { courts = 300, sizes = { 2, 2 } } },
  { "One court of 8 judges, with an effect for each day", ONE_COURT,
    { periods = 200, rate_sd = 0.08 } },
  { "Clustered two ways, by shift and period", TEN_COURTS,
    { cluster = "shift,period", periods = 4 } },
  { "Judges have direct effects, unrelated to their leniency", { courts = 30, direct_sd = 0.5 } },
  { "100 instruments and 40 controls for 200 rows, heteroskedastic", LINEAR,
    { n = 200, k = 100, l = 40 } },
  { "30 rows, 5 instruments and skewed errors",
    { n = 30, k = 5, strength = 2, errors = "skewed" } },
  { "8 instruments and 6 clusters, heteroskedastic", FEW_CLUSTERS, { k = 8, blocks = 6 } },
  { "One instrument and 6 clusters, heteroskedastic", FEW_CLUSTERS, { k = 1, blocks = 6 } },
  { "Two regressors, and shifts", SHIFTS, TWO_REGRESSORS,
    { courts = 10, estimators = "tsls:cluster,liml:cluster,hful" } },
}

designs.breaking = {
  { "Judges hear 1 or 2 shifts", SHIFTS, STRONG, { shifts = { 1, 2 } } },
  { "All of a judge's cases share related shocks to y and x", BY_JUDGE },
  { "The same, and they are only 5% of the variance", BY_JUDGE, { shared = 0.05 } },
  { "Clustered by day and by judge, and both share related shocks", DAYS,
    { courts = 10, cluster = "day,judge" } },
  { "Three weak instruments with direct effects", { k = 3, first_stage_f = 5, direct_sd = 0.1 } },
  { "100 numeric controls for 200 rows, heteroskedastic", LINEAR, { n = 200, k = 1, l = 100 } },
  { "Endogeneity 0.99; one instrument, F = 60", { k = 1, first_stage_f = 60, endogeneity = 0.99 } },
  { "Endogeneity 0.99; 5 instruments, F = 15", { k = 5, first_stage_f = 15, endogeneity = 0.99 } },
  { "Two regressors, 6 instruments, F = 5", TWO_REGRESSORS,
    { k = 6, first_stage_f = 5, estimators = "tsls:robust,liml:md,hful" } },
}

---A method as mdiv names it, in words, and the reference's figures under normal and skewed errors.
designs.reference = {
  { "tsls conventional", "TSLS covers", 0.000, 0.001 },
  { "liml lil", "LIML covers, with the likelihood's error (`lil`)", 0.862, 0.872 },
  { "liml conventional", "LIML covers, with the textbook error", 0.912, 0.916 },
  { "liml re", "LIML covers, with the random-effects error (`re`)", 0.948, 0.945 },
  { "liml md", "LIML covers, with the minimum-distance error (`md`)", 0.948, 0.945 },
  { "emd md", "EMD covers", 0.948, 0.946 },
  { "mbtsls umd", "MBTSLS covers, with its `umd` error", 0.952, 0.949 },
  { "sargan", "Sargan's test rejects", 0.132, 0.181 },
  { "cragg_donald", "The Cragg-Donald test rejects", 0.060, 0.104 },
  { "anderson_rubin_lr", "The likelihood-ratio test rejects", 0.519, 0.511 },
  { "modified_cd", "The modified Cragg-Donald test rejects", 0.044, 0.054 },
  { "statistic", "That test rejects, as ManyIV computes it", 0.002, 0.005 },
}

designs.assumptions = {
  { "Small direct effects of the judges", { direct_sd = 0.1 } },
  { "Large direct effects", { direct_sd = 0.5 } },
  { "An effect that varies by judge", { effect_sd = 0.3 } },
  { "The same, and each judge has 5 cases", { effect_sd = 0.3, sizes = { 5, 5, 5, 5 } } },
  { "Variances that follow the caseloads", { errors = "heteroskedastic" } },
  { "Two regressors, skewed errors",
    { beta = { 0.5, -1 }, errors = "skewed", estimators = "liml,emd,mbtsls" } },
}

designs.weak_instruments = {
  { "5 instruments, F = 2", { k = 5, first_stage_f = 2, endogeneity = 0.9 } },
  { "5 instruments that are pure noise", { k = 5, first_stage_f = 1, endogeneity = 0.9 } },
  { "300 judges, F = 1.2", { first_stage_f = 1.2 } },
  { "The same, skewed errors", { first_stage_f = 1.2, errors = "skewed" } },
}

---Each is followed by the estimators and methods to try on it.
designs.bootstraps = {
  { "75 judges, skewed errors", { courts = 25, strength = 0.12, errors = "skewed" },
    "liml residual", "liml wild", "liml pairs" },
  { "5 instruments, heteroskedastic", { k = 5, strength = 0.2, errors = "heteroskedastic" },
    "liml residual", "liml wild", "liml pairs" },
  { "75 judges, heteroskedastic", { courts = 25, errors = "heteroskedastic" },
    "liml wild", "ujive wild", "ujive pairs", "cujive pairs" },
  { "3 instruments and 15 clusters", merge(BLOCKS, { n = 300, k = 3, blocks = 15 }),
    "liml wild", "liml cluster", "cujive cluster" },
  { "25 judges who hear shifts", merge(SHIFTS, STRONG, { courts = 5, shifts = { 8, 16 } }),
    "liml wild", "ujive cluster", "cujive wild", "cujive cluster" },
  { "Clustered by judge, unrelated shocks", merge(BY_JUDGE, { shared_endogeneity = 0 }),
    "liml wild", "liml cluster", "cujive wild", "cujive cluster" },
}
-- stylua: ignore end

return designs
