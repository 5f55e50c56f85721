local agree = require("support.agree")
local column = require("support.column")
local mdiv = require("mdiv")
local random_model = require("support.random_model")
local record = require("mdiv.record")
local scratch = require("support.scratch")
local shell = require("support.shell")

local MODELS = tonumber(os.getenv("MDIV_RANDOM_MODELS")) or 24
local TOLERANCE = 1e-7 -- the p-values and the ends of sets magnify rounding

local function repeated(variables, counts)
  local copies = {}
  for name, values in pairs(variables) do
    copies[name] = {}
    for i, value in ipairs(values) do
      for _ = 1, counts[i] do
        table.insert(copies[name], value)
      end
    end
  end
  return assert(mdiv.data(copies))
end

local ABOUT_THE_INPUT = { notes = true, frequency_weights = true, source = true }

---Asserts that two results have the same fields, and the same numbers up to rounding.
local function same(expected, found, path)
  if type(expected) == "table" and type(found) == "table" then
    for key in pairs(record.merge(expected, found)) do
      if not ABOUT_THE_INPUT[key] then
        local row = expected[key]
        local name = type(row) == "table" and (row.estimator or row.test or row.method)
        same(row, found[key], ("%s.%s%s"):format(path, key, name and ":" .. name or ""))
      end
    end
  elseif expected ~= found then
    local gap = type(expected) == "number" and found and math.abs(expected - found)
    local is_close = gap and gap <= TOLERANCE * (math.abs(expected) + 1e-2)
    assert(is_close, ("%s: expected %s, found %s"):format(path, expected, found))
  end
end

---A random model with frequencies from 0 to 4, and the same with its rows repeated.
local function pair_of(seed)
  local model = random_model(seed)
  local v, options = model.variables, model.options
  v.count = column(#v.y, function()
    return math.random() < 0.5 and 1 or math.random(0, 4)
  end)
  v.x2 = column(#v.y, function(i)
    return 2 * v.z2[i] + v.x[i] / 3 + math.random()
  end)
  if seed % 2 == 0 then
    model.formula = model.formula:gsub("x ~ .*", "x ~ z1 + z2 + z1:z2")
  end
  if seed % 5 == 0 then
    model.formula = model.formula:gsub("| x ~", "| x + x2 ~ z2 +")
  end
  if options.cluster and seed % 3 == 0 then
    options.cluster = "group,c"
  end
  local counted = record.merge(options, { frequency_weights = "count" })
  return model.formula, { assert(mdiv.data(v)), counted }, { repeated(v, v.count), options }
end

describe("frequency weights give what repeating the rows gives", function()
  local everything = {
    estimators = "all",
    moments = "exact",
    show = "controls,first_stage,reduced_form,diagnostics",
  }
  for seed = 1, MODELS do
    it(("in random model %d"):format(seed), function()
      local formula, counted, copied = pair_of(seed)
      local function table_of(given)
        local options = record.merge(given[2], everything, { small = seed % 4 == 0 })
        local fit <close> = assert(mdiv.fit(formula, given[1], options))
        return assert(fit:to_table())
      end
      same(table_of(copied), table_of(counted), "fit")
    end)
  end

  ---Runs `work` on both forms of a model, and compares the results.
  local function in_both(seed, work)
    local formula, counted, copied = pair_of(seed)
    local expected = assert(work(formula, table.unpack(copied)))
    same(expected, assert(work(formula, table.unpack(counted))), "result")
  end

  it("in least squares, with each error", function()
    for seed = 1, 6 do
      in_both(seed, function(_, data, options)
        local inference = not options.cluster and seed % 2 == 0 and "conventional" or nil
        options = record.merge(options, { inference = inference })
        return assert(mdiv.regress("y ~ x + w1 + z1 | a", data, options)):to_table()
      end)
    end
  end)

  it("in a search, and on a common sample", function()
    in_both(1, function(formula, data, options)
      return mdiv.search(formula, data, record.merge(options, { instruments = { "z1 + z2" } }))
    end)
    in_both(7, function(formula, data, options)
      options = record.merge(options, { common_sample = true })
      return assert(mdiv.fit(formula, data, options)):to_table()
    end)
  end)

  it("in the lasso and in an audit", function()
    in_both(1, function(_, data, options)
      options = record.merge(options, { lasso = true })
      return mdiv.search("y ~ w1 | x ~ z1 + z2 + z1:z2 + w2", data, options)
    end)
    in_both(1, function(formula, data, options)
      return mdiv.audit(formula, data, record.merge(options, { covariates = "z2" }))
    end)
  end)

  it("in each bootstrap and in a simulation, draw for draw", function()
    for _, method in ipairs({ "residual", "wild", "pairs" }) do
      in_both(2, function(formula, data, options)
        local fit <close> = assert(mdiv.fit(formula, data, options))
        local result = assert(mdiv.bootstrap(fit, { method = method, reps = 39 }))
        return { result.n, result.se, result.ci_low, result.ci_high }
      end)
    end
    in_both(2, function(formula, data, options)
      local fit <close> = assert(mdiv.fit(formula, data, options))
      return assert(mdiv.simulate({ design = fit, reps = 20, estimators = "liml" })).estimates
    end)
  end)

  it("for each row, as the value of one copy", function()
    local formula, counted, copied = pair_of(3)
    local found = assert(assert(mdiv.fit(formula, table.unpack(counted))):rows())
    local expected = assert(assert(mdiv.fit(formula, table.unpack(copied))):rows())
    local counts, last = counted[1]:column("count"), 0
    for i = 1, #counts do
      last = last + counts[i]
      for _, name in ipairs({ "residual", "leverage", "leave_out", "leniency" }) do
        same(counts[i] > 0 and expected:column(name)[last] or nil, found:column(name)[i], name)
      end
    end
  end)
end)

describe("frequency weights", function()
  local formula, counted = pair_of(4)
  local data = counted[1]

  it("cost no more than the rows, whatever they add up to", function()
    local function fit_with(counts, moments)
      return assert(mdiv.fit(formula, data, { frequency_weights = counts, moments = moments }))
    end
    local few, many = fit_with("count"), fit_with("I(count * 1e9)")
    assert.equal(few.n * 1000000000, many.n)
    agree(few:estimate("tsls"), many:estimate("tsls"))
    agree(few:se("gmm") / math.sqrt(1e9), many:se("gmm"))
    agree(many:estimate("tsls"), many:estimate("cujive"), 1e-6)
    assert.same("limit", select(3, mdiv.bootstrap(many)))
  end)

  it("are taken with matrices", function()
    local given = { y = { 1, 3, 2, 5 }, x = { 1, 2, 4, 3 }, z = { 0, 0, 1, 1 } }
    local fit = assert(mdiv.fit(record.merge(given, { frequency_weights = { 2, 1, 1, 3 } })))
    for name, v in pairs(given) do
      given[name] = { v[1], v[1], v[2], v[3], v[4], v[4], v[4] }
    end
    assert.equal(7, fit.n)
    agree(assert(mdiv.fit(given)):se("tsls", "robust"), fit:se("tsls", "robust"))
  end)

  it("are refused if they are fractions, negative, or past the limit", function()
    for counts, cause in pairs({
      ["I(count / 2)"] = "whole numbers",
      ["I(count - 1)"] = "negative",
      ["I(count * 1e12)"] = "the limit is 1e+12",
    }) do
      local fit, message = mdiv.fit(formula, data, { frequency_weights = counts })
      assert.is_nil(fit)
      assert.matches(cause, message, 1, true)
    end
  end)

  it("are a flag of the command, and a field of its JSON", function()
    local folder <close> = scratch()
    local file = folder:write("cells.csv", "y,x,z,f\n1,1,0,20\n3,2,0,10\n2,4,1,10\n5,3,1,30\n")
    local call = { "fit", file, "y ~ 1 | x ~ z", "--frequency-weights", "f", "--format", "json" }
    local json = shell.mdiv(call).stdout
    assert.matches('"n": 70,', json, 1, true)
    assert.matches('"frequency_weights": "f"', json, 1, true)
  end)
end)
