---Scripts for a guest that between them reach every part of the package. Each takes mdiv and a
---folder that `tour.prepare` has filled, raises on any failure, and returns text that shows what
---it computed. They are run bare, under another locale, on threads and with failing allocations.
local sample_writer = require("support.sample_writer")
local shell = require("support.shell")
local workbook = require("support.workbook")

local tour = { scripts = {} }
local scripts = tour.scripts

---Sixty cases before twelve judges, in the forms that take different paths through the reader.
function tour.prepare(folder)
  local lines, state = { "court,judge,age,x,x2,y,w" }, 1
  local function noise()
    state = state * 48271 % 2147483647
    return state / 2147483647 - 0.5
  end
  for i = 1, 60 do
    local judge, u = i % 12, noise()
    local x, x2 = judge / 3 + u + noise(), judge % 5 + noise()
    local fields = { judge // 4, judge, 40 + 20 * noise(), x, x2, x / 2 + u, 1 + i % 7 }
    lines[i + 1] = ("%d,J%d,%.1f,%.3f,%.3f,%.3f,%d"):format(table.unpack(fields))
  end
  local text = table.concat(lines, "\n") .. "\n"
  folder:write("cases.csv", text)
  shell.output({ "gzip", "--keep", folder:path("cases.csv") })
  local excel = 'Title\n\nname;pay;note\n"\xC5se; A";1.234,5;NA\nBo;7,25;"two\nlines"\nCy;;x\n'
  folder:write("excel.csv", excel)
  folder:write("wide.csv", "\xFF\xFE" .. ("a\tb\n1.5\tx\n2\ty\n"):gsub(".", "%0\0"))
  folder:write("from_r.csv", '"zip","n"\n"1",007,1\n"2",012,2\n"3",007,3')
  local long = ("north,2.5,%s\nsouth,3,%s\n"):format(("a"):rep(200), ("b"):rep(200))
  folder:write("long.csv", "region,wage,note\n" .. long:rep(3000))
  local write = sample_writer(folder)
  folder:write("sample.dta", write("dta 114"))
  folder:write("sample.sav", write("sav"))
  folder:write("sample.xpt", write("xpt 8"))
  local rows = { { "day", "pay" }, { { 's="1"', "<v>41091</v>" }, 1.1 }, { "a\n’", 2 } }
  folder:write("book.xlsx", workbook.new({ rows, formats = { "d-m-y" } }))
  shell.output({ "cp", "tests/read/files/cyrillic_strl.dta.gz", folder:path("long.dta.gz") })
  folder:write("dates.dta", write("dta 118 float %td 18993 19358"))
end

function scripts.matrices(mdiv)
  local matrix = mdiv.matrix
  local A = matrix.normal(4, 2, { seed = 1 }):cbind({ 1, 2, 3, 4 })
  local B = A:crossprod()
  local product = assert(B:inverse()) * assert(B:cholesky()) * assert(A:solve(A:col(1)))
  local values = assert(B:eigen(B + matrix.identity(3))) + select(2, assert(A:svd()))
  return tostring(product:cbind(values, assert(A:qr()):row(1):t()) / assert(B:det()))
end

function scripts.reading(mdiv, folder)
  local shown = {}
  for name in ("cases.csv.gz excel.csv wide.csv from_r.csv sample.dta sample.sav"):gmatch("%S+") do
    shown[#shown + 1] = tostring(assert(mdiv.read(folder .. "/" .. name)))
  end
  return table.concat(shown, "\n")
end

function scripts.packages(mdiv, folder)
  local members = assert(mdiv.read(folder .. "/sample.xpt", { columns = { "WAGE" } }))
  return math.floor(members.WAGE[1]) .. assert(mdiv.read(folder .. "/long.dta.gz")).ss[1]
end

function scripts.workbooks(mdiv, folder)
  return assert(mdiv.read(folder .. "/book.xlsx")).day[1]
end

function scripts.formulas(mdiv, folder)
  local data = assert(mdiv.read(folder .. "/cases.csv"))
  assert(data:add("day", 'as.Date(as.Date("2012-06-20") + w * 5)'))
  local text, where = "Y ~ age*age | month(day)[w] | x ~ i(judge, ref = 'J1')", 'day < "2012-07-21"'
  local fit = assert(mdiv.fit(text, data, { where = where, estimators = "tsls" }))
  return tostring(fit)
end

function scripts.leaving_out(mdiv, folder)
  local data = assert(mdiv.read(folder .. "/cases.csv"))
  local options = { cluster = "w,judge", estimators = "cujive,cjive" }
  local many = assert(mdiv.fit("y ~ age | court | x ~ judge", data, options))
  local few = assert(mdiv.fit("y ~ 1 | x ~ x2 + age", data, { cluster = "judge" }))
  return tostring(many) .. #assert(few:confidence_set("robust_ar"))
end

function scripts.dates(mdiv, folder)
  local stored = assert(mdiv.read(folder .. "/dates.dta"))
  local typed = assert(mdiv.data({ day = { "31.12.2012", "1.2.2013 10:30" } }))
  return assert(stored:to_csv({ dates = "text" })) .. tostring(assert(mdiv.describe(typed)))
end

function scripts.reading_on_threads(mdiv, folder)
  return tostring(assert(mdiv.read(folder .. "/long.csv", { threads = 2 })))
end

function scripts.data(mdiv, folder)
  local data = assert(mdiv.data({ x = { 1.5, 2, -3, 4 }, name = { "b", "a", "b", "c" } }))
  assert(data:add("big", "x > 1.25 & name != 'a'"))
  data = assert(assert(data:filter("log(x^2) > 0.5")):take({ 2, 1 }))
  assert(data:write_csv(("%s/%p.csv"):format(folder, mdiv)))
  return data:to_csv() .. tostring(assert(mdiv.describe(data)))
end

function scripts.fitting(mdiv, folder)
  local data = assert(mdiv.read(folder .. "/cases.csv"))
  local options = { estimators = "all", where = "age > 30.5", weights = "w" }
  local fit = assert(mdiv.fit("y ~ poly(age, 2) | court | x ~ judge", data, options))
  return assert(mdiv.report(fit, { format = "csv" }))
end

function scripts.regression(mdiv, folder)
  local data = assert(mdiv.read(folder .. "/cases.csv"))
  local options = { cluster = "judge", show = { "controls", "first_stage" }, estimators = "tsls" }
  local fit =
    assert(mdiv.fit("y ~ age + factor(w) | x + x2 ~ judge + age:factor(court)", data, options))
  return assert(mdiv.report(fit, { format = "csv" })) .. tostring(assert(fit:rows()))
end

---Rows of leverage one, weights far apart, a fit that is nearly exact, and a weight of the user's.
function scripts.awkward(mdiv, folder)
  local data = assert(mdiv.read(folder .. "/cases.csv"))
  local formula = "I(y + 1000 * x) ~ 1 | x ~ judge + factor(I((age > 48) * age))"
  assert(data:add("far", "1 + 1e9 * (w == 1)"))
  local weight = mdiv.matrix.identity(3)
  local options = { weights = "far", cluster = "court", md_weight = weight, estimators = "all" }
  local fit = assert(mdiv.fit(formula, data, options))
  local residuals = assert(fit.design:residuals(data:column("y")))
  return assert(mdiv.report(fit)) .. tostring(residuals:slice(1, 2))
end

function scripts.designs(mdiv)
  local matrix = mdiv.matrix
  local Z, u = matrix.normal(30, 3, { seed = 1 }), matrix.normal(30, 2, { seed = 2 })
  local design = assert(mdiv.design({ z = Z }))
  local fit = assert(design:fit({ y = u:col(1), x = Z:row_sums() + u:row_sums() }))
  assert(assert(mdiv.liml({ y = u:col(1), x = Z:col(1) + u:col(2), z = Z })).se.md, "no md error")
  local s, t = assert(fit:quantity("s")), assert(fit:quantity("t"))
  local published = assert(mdiv.from_summary({ s = s, t = t, n = 30, k = 3, l = 1 }))
  local rows = assert(design:residuals(u)):cbind((assert(design:leverage())))
  return tostring(rows:col_sums():abs():add(1) * assert(published:se("liml", "re")))
end

function scripts.reports(mdiv, folder)
  local data = assert(mdiv.read(folder .. "/cases.csv"))
  local fit, pages = assert(mdiv.fit("y ~ 1 | x ~ judge", data, { level = 0.975 })), {}
  for i, format in ipairs(mdiv.report.formats) do
    pages[i] = assert(mdiv.report(fit, { format = format }))
  end
  return table.concat(pages)
end

function scripts.tables(mdiv, folder)
  local data = assert(mdiv.read(folder .. "/cases.csv"))
  local options = { split = "I(age > 40)", common_sample = true, cluster = "judge,w" }
  local results = assert(mdiv.regress("y ~ x + x2 | judge", data, options))
  return tostring(results) .. assert(mdiv.report(results, { format = "latex", stars = true }))
end

function scripts.searching(mdiv, folder)
  local data = assert(mdiv.read(folder .. "/cases.csv"))
  local options = { instruments = { "x2", "age" }, controls = "age" }
  local search = assert(mdiv.search("y ~ 1 | x ~ judge", data, options))
  return assert(mdiv.report(search, { format = "html" }))
end

function scripts.auditing(mdiv, folder)
  local data = assert(mdiv.read(folder .. "/cases.csv"))
  local options = { covariates = "age, log(w - 1)", cluster = "w" }
  local audit = assert(mdiv.audit("y ~ 1 | I(x > x2) ~ judge", data, options))
  return assert(mdiv.report(audit)) .. assert(mdiv.report.plots(audit, { format = "pdf" }))[1].pdf
end

function scripts.lasso(mdiv, folder)
  local data = assert(mdiv.read(folder .. "/cases.csv"))
  local options = { lasso = true, weights = "w", cluster = "court" }
  local search = assert(mdiv.search("y ~ 1 | x ~ judge + x2 + age", data, options))
  return assert(mdiv.report(search))
end

function scripts.bootstrapping(mdiv, folder)
  local data, pages = assert(mdiv.read(folder .. "/cases.csv")), {}
  local fit = assert(mdiv.fit("y ~ 1 | x ~ judge", data, { cluster = "w", weights = "w" }))
  for i, method in ipairs({ "residual", "wild", "pairs", "cluster" }) do
    local result = assert(mdiv.bootstrap(fit, { method = method, reps = 2, level = 0.25 }))
    pages[i] = assert(mdiv.report(result, { format = i == 1 and "html" or "csv" }))
  end
  return table.concat(pages)
end

function scripts.simulating(mdiv)
  local options = { courts = 4, errors = "heteroskedastic", effect_sd = 0.1, direct_sd = 0.1 }
  local shards = {}
  for i = 1, 2 do
    options.reps, options.shard = 3, i .. "/2"
    shards[i] = assert(mdiv.simulate(options)):text()
  end
  return assert(mdiv.report(assert(mdiv.merge(shards)), { format = "csv" }))
end

function scripts.simulating_examiners(mdiv)
  local options =
    { courts = 2, shifts = 3, selection = 2, controls_sd = 1, tests = "clr", reps = 2 }
  return assert(mdiv.report(assert(mdiv.simulate(options)), { format = "json" }))
end

function scripts.diagnosing(mdiv)
  local model = { y = {}, x = {}, z = {}, judge = {}, f = {}, g = {} }
  for i = 1, 24 do
    model.z[i], model.judge[i], model.f[i], model.g[i] = i % 5, "j" .. i % 3, 1 + i % 2, i // 2
    model.x[i] = i % 3 + i % 5 + i * i % 7
    model.y[i] = model.x[i] + i * i * i % 11
  end
  local options = { frequency_weights = "f", cluster = "g" }
  local fit = assert(mdiv.fit("y ~ 1 | x ~ judge + z", assert(mdiv.data(model)), options))
  local values = {}
  for i, name in ipairs({ "hansen_j", "endogeneity", "effective_f_critical", "chao", "f_tilde" }) do
    values[i] = math.floor(1000 * assert(fit:diagnostic(name)).statistic)
  end
  return table.concat(values, " ")
end

---For a guest: runs one of the scripts.
function tour.visit(host, script, folder)
  return script(host.open(), folder)
end

return tour
