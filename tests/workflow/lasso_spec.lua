local column = require("support.column")
local matrix = require("mdiv.matrix")
local mdiv = require("mdiv")
local random_model = require("support.random_model")
local shell = require("support.shell")
local textbook = require("support.textbook")

---By bisection, since the normal's tail at z is the upper tail of a chi-squared at z², halved.
local function normal_quantile(tail)
  local function upper(z)
    local sum, term = z, z
    for i = 1, 200 do
      term = term * z * z / (2 * i + 1)
      sum = sum + term
    end
    return 0.5 - sum * math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
  end
  local low, high = 0, 6
  for _ = 1, 55 do
    local middle = (low + high) / 2
    low, high = table.unpack(upper(middle) > tail and { middle, high } or { low, middle })
  end
  return low
end

---Coordinate descent on |x - Z pi|² + sum of penalty_j |pi_j|, to the last digit.
local function descend(z, x, penalties)
  local gram, gradient, pi, chosen = z:crossprod():to_table(), {}, {}, {}
  for j = 1, #penalties do
    gradient[j], pi[j] = z:col(j):crossprod(x):scalar(), 0
  end
  repeat
    local moved = 0
    for j, row in ipairs(gram) do
      local alone = gradient[j] + row[j] * pi[j]
      local shrunk = math.max(math.abs(alone) - penalties[j] / 2, 0) * (alone < 0 and -1 or 1)
      local step = shrunk / row[j] - pi[j]
      for i = 1, step ~= 0 and #row or 0 do
        gradient[i] = gradient[i] - row[i] * step
      end
      pi[j], moved = pi[j] + step, math.max(moved, math.abs(step))
    end
  until moved < 1e-13
  for j, value in ipairs(pi) do
    chosen[#chosen + 1] = math.abs(value) > 1e-9 and j or nil
  end
  return chosen
end

local function columns_of(z, chosen)
  local columns = matrix.zeros(z:size(), 0)
  for _, j in ipairs(chosen) do
    columns = columns:cbind(z:col(j))
  end
  return columns
end

---The definition. `ways` lists each grouping's dummies with its sign.
local function literal(model, ways, count)
  local y, x, all, kept = model.mw * model.y, model.mw * model.x, model.mw * model.z, {}
  for j = 1, select(2, all:size()) do
    kept[#kept + 1] = all:col(j):crossprod():scalar() > 1e-14 and j or nil
  end
  local z, p, order = columns_of(all, kept), #kept, {}
  local function s(a, v)
    local total = 0
    for _, way in ipairs(ways) do
      total = total + way.sign * way.groups:crossprod(a:mul(v)):crossprod():scalar()
    end
    return total
  end
  local strength = z:crossprod(x):abs():div(z:crossprod():diag():sqrt())
  for j = 1, p do
    order[j] = j
  end
  table.sort(order, function(a, b)
    return strength:get(a) > strength:get(b)
  end)
  local chosen = table.move(order, 1, math.min(5, p), 1, {})
  local lambda = 2.2 * math.sqrt(model.n) * normal_quantile(0.1 / math.log(count) / (2 * p))
  for _ = 1, 15 do
    local v, before = x - textbook.projection(columns_of(z, chosen)) * x, table.concat(chosen, " ")
    chosen = descend(
      z,
      x,
      column(p, function(j)
        return lambda * math.sqrt(s(z:col(j), v) / model.n)
      end)
    )
    if table.concat(chosen, " ") == before then
      break
    end
  end
  local result = { candidates = p, chosen = chosen, bound = 1.1 * normal_quantile(0.05 / (2 * p)) }
  if #chosen > 0 then
    local fitted = textbook.projection(columns_of(z, chosen)) * x
    local signal = fitted:crossprod(x):scalar()
    result.estimate = fitted:crossprod(y):scalar() / signal
    result.se = math.sqrt(s(fitted, y - x * result.estimate)) / signal
  end
  function result.sup_score(beta)
    local u, largest = y - x * beta, 0
    for j = 1, p do
      local variance = s(z:col(j), u)
      local score = variance > 0 and math.abs(z:col(j):crossprod(u):scalar()) / variance ^ 0.5
      largest = math.max(largest, score or 0)
    end
    return largest
  end
  return result
end

---Returns how many finite ends the set has.
local function compare(found, expected)
  assert.equal(expected.candidates, found.candidates)
  assert.equal(expected.estimate == nil, found.estimate == nil)
  if expected.estimate then
    assert.near(expected.estimate, found.estimate, 1e-9)
    assert.near(expected.se, found.se, 1e-9)
  end
  local ends = 0
  for _, piece in ipairs(found.sup_score) do
    for _, at in ipairs(piece) do
      if math.abs(at) < math.huge then
        ends = ends + 1
        assert.near(expected.bound, expected.sup_score(at), 1e-8)
      end
    end
  end
  for _, beta in ipairs({ -30, -1, 0.2, 0.5, 0.8, 2, 30 }) do
    local inside = false
    for _, piece in ipairs(found.sup_score) do
      inside = inside or piece[1] <= beta and beta <= piece[2]
    end
    assert.equal(expected.sup_score(beta) <= expected.bound, inside)
  end
  return ends
end

---Correlated columns z1 to zp, of which z1, z2 and z5 matter; z3 is nearly or exactly z1 + z2.
local function series(n, p, seed, strength)
  local z, u = matrix.normal(n, p, { seed = seed }), matrix.normal(n, 3, { seed = seed + 100 })
  z = z + z:col(p) * matrix.ones(1, p) * 0.4
  for i = 1, n do
    z:set(i, 3, z:get(i, 1) + z:get(i, 2) + seed % 2 * z:get(i, 3))
  end
  local x = (z:col(1) * 1.5 + z:col(2) - z:col(5)) * strength + u:col(1) + u:col(3)
  local parts = { x = x, y = x * 0.5 + u:col(1) + u:col(2):mul(z:col(1)) / 2, w = u:col(3) }
  local variables = {}
  for name, values in pairs(parts) do
    variables[name] = values:t():to_table()[1]
  end
  local data = assert(mdiv.data(variables))
  for j = 1, p do
    assert(data:add("z" .. j, z:col(j):t():to_table()[1]))
  end
  parts.z, parts.w = z, matrix.ones(n):cbind(parts.w)
  return data, parts, ("y ~ w | x ~ z1..z%d"):format(p)
end

---But for those that name their first instrument twice, which the formula counts once.
local function random_models(count)
  local cases, seed = {}, 0
  while #cases < count do
    seed = seed + 1
    local case = random_model(seed)
    local first, rest = case.formula:match("x ~ (%w+)(.*)")
    cases[#cases + 1] = not (rest .. " "):find(" " .. first .. " ") and case or nil
  end
  return cases
end

local function by_rows(n)
  return { { groups = matrix.identity(n), sign = 1 } }, n
end

local function codes(result)
  local found = {}
  for _, note in ipairs(result.notes) do
    found[note.code] = note.message
  end
  return found
end

describe("the lasso", function()
  it("equals its definition with factors, slopes, weights and clusters", function()
    local estimates, ends = 0, 0
    for _, case in ipairs(random_models(20)) do
      local ways, count = by_rows(case.textbook.n)
      if case.options.cluster then
        ways[1].groups = textbook.dummies(case.variables.group)
        count = select(2, ways[1].groups:size())
      end
      case.options.lasso = true
      local found =
        assert(mdiv.search(case.formula, assert(mdiv.data(case.variables)), case.options))
      ends = ends + compare(found.lasso, literal(case.textbook, ways, count))
      estimates = estimates + (found.lasso.estimate and 1 or 0)
    end
    assert.is_true(estimates >= 8 and ends >= 4, estimates .. ", " .. ends)
  end)

  it("equals it with more columns than rows, some of which span others", function()
    for seed = 1, 6 do
      local data, parts, formula = series(70, 90, seed, 1.5)
      local expected = literal(textbook.model(parts), by_rows(70))
      local found = assert(mdiv.search(formula, data, { lasso = true })).lasso
      compare(found, expected)
      assert.equal("z" .. table.concat(expected.chosen, " z"), table.concat(found.chosen, " "))
    end
  end)

  it("equals it with two-way clusters", function()
    local data, parts, formula = series(300, 12, 1, 1)
    local ways = {}
    for way, modulus in ipairs({ 50, 60, 300 }) do
      local groups = column(300, function(i)
        return (i * i + i // 7) % modulus
      end)
      assert(data:add("g" .. way, groups))
      ways[way] = { groups = textbook.dummies(groups), sign = way < 3 and 1 or -1 }
    end
    local found = assert(mdiv.search(formula, data, { lasso = true, cluster = "g1,g2" })).lasso
    assert.equal(2, compare(found, literal(textbook.model(parts), ways, 50)))
  end)

  it("ignores the columns' levels and units, the threads, and a copy of a column", function()
    local data, _, formula = series(400, 8, 1, 1)
    local plain = assert(mdiv.search(formula, data, { lasso = true, threads = 1 }))
    local moved = "I(y + 1e6) ~ w | x ~ I(1e150 * z1) + z2..z4 + I(1e5 + z5) + z6..z8"
    local other = assert(mdiv.search(moved, data, { lasso = true })).lasso
    assert.near(plain.lasso.estimate, other.estimate, 1e-8)
    assert.near(plain.lasso.sup_score[1][1], other.sup_score[1][1], 1e-8)
    local copied = assert(mdiv.search(formula .. " + I(3 * z5)", data, { lasso = true })).lasso
    assert.same(plain.lasso.chosen, copied.chosen)
    assert.equal(plain.lasso.estimate, assert(mdiv.fit(plain.best, data)):estimate("tsls"))
    assert.equal(plain.lasso.estimate, assert(plain:fit()):estimate("tsls"))
  end)

  it("takes frequency weights for repeated rows", function()
    local data, _, formula = series(150, 8, 1, 1)
    assert(data:add("copies", "1 + (z6 > 0) + (z7 > 0)"))
    local repeated = {}
    for _, name in ipairs(data:names()) do
      repeated[name] = {}
      for i = 1, #data do
        for _ = 1, data:column("copies")[i] do
          table.insert(repeated[name], data:column(name)[i])
        end
      end
    end
    formula = formula:gsub("z1..z8", 'starts("z")')
    local expected =
      assert(mdiv.search(formula, assert(mdiv.data(repeated)), { lasso = true })).lasso
    local found =
      assert(mdiv.search(formula, data, { lasso = true, frequency_weights = "copies" })).lasso
    assert.same({ expected.n, expected.chosen }, { found.n, found.chosen })
    assert.near(expected.se, found.se, 1e-10)
    assert.near(expected.sup_score[1][1], found.sup_score[1][1], 1e-10)
  end)

  it("joins its choices for several regressors", function()
    local data = series(400, 8, 1, 1)
    assert(data:add("v", "2 * z7 + y / 9"))
    local found = assert(mdiv.search("y ~ w | x + v ~ z4..z8", data, { lasso = true, term = "v" }))
    assert.matches("z5.*z7", table.concat(found.lasso.chosen))
    assert.equal(assert(found:fit()):estimate("tsls", "v"), found.lasso.estimate)
    assert.is_nil(found.lasso.sup_score)
  end)

  it("says plainly when it chooses none, and still gives the set", function()
    local data, _, formula = series(100, 20, 2, 0)
    local found = assert(mdiv.search(formula, data, { lasso = true }))
    assert.same({}, found.lasso.chosen)
    assert.matches("chose no instrument from 20 columns: none predicts x", codes(found).lasso_none)
    assert.matches("No interval can be trusted", tostring(found))
    assert.equal("not_identified", select(3, found:fit()))
    for _, format in ipairs(mdiv.report.formats) do
      assert.no_matches("nil", assert(mdiv.report(found, { format = format })))
    end
  end)

  it("advises no interval when its columns lie within clusters", function()
    local data = assert(mdiv.read("examples/judges.csv"))
    local options = { lasso = true, cluster = "court" }
    local found = assert(mdiv.search("y ~ 1 | court | x ~ judge", data, options))
    assert.matches("lie mostly within one cluster", codes(found).lasso_concentrated)
    assert.same({ { -math.huge, math.huge } }, found.lasso.sup_score)
    assert.matches("Not the lasso", tostring(found))
  end)

  it("advises nothing when a candidate is invalid", function()
    local data = series(400, 8, 1, 1)
    assert(data:add("spoilt", "y + 2 * z7"))
    local found = assert(mdiv.search("spoilt ~ w | x ~ z1..z8", data, { lasso = true }))
    assert.matches("candidates disagree", codes(found).lasso_conflict)
    assert.matches("Nothing, until", tostring(found))
  end)

  it("refuses what it cannot do", function()
    local data = series(100, 8, 2, 1)
    for formula, message in pairs({
      ["y ~ z1 + z2 | x ~ z3"] = "the controls span every instrument",
      ["y ~ z1 + z2 | z3 ~ z5"] = "does not vary once the controls",
      ["y ~ w | I(z6 + z7) ~ z5..z8"] = "fit .* exactly",
    }) do
      assert.matches(message, select(2, mdiv.search(formula, data, { lasso = true })))
    end
    assert.error_matches(function()
      mdiv.search("y ~ w | x ~ z1", data, { lasso = true, instruments = "z2" })
    end, "put every candidate in the formula")
  end)

  it("is a flag of the command, which warns against judges", function()
    local text =
      shell.output("scripts/mdiv search examples/judges.csv 'y ~ age | court | x ~ judge' --lasso")
    assert.matches("Sup%-score set.*levels of judge", (text:gsub("%s+", " ")))
  end)
end)
