---Seeded small models with crossed factors, slopes, collinear columns and singletons, each as a
---formula on a data set and as dense matrices.
local column = require("support.column")
local matrix = require("mdiv.matrix")
local textbook = require("support.textbook")

local function noise()
  return math.random() + math.random() - 1 - math.log(1 - math.random()) / 2
end

---Levels of very unequal size, the last of them often singletons.
local function factor(n, levels, prefix)
  return column(n, function()
    return prefix .. math.ceil(levels * (1 - math.random()) ^ 2)
  end)
end

local function variables(n)
  local v = { a = factor(n, math.random(2, 9), "a"), b = factor(n, math.random(2, 14), "b") }
  v.c, v.group = factor(n, math.random(4, 30), "c"), factor(n, 12, "g")
  local discrete = math.random() < 0.5 -- then many rows are equal, and are pooled
  for _, name in ipairs({ "w1", "w2", "z1", "z2" }) do
    v[name] = column(n, function()
      return discrete and math.random(0, 1) + 0.0 or noise()
    end)
  end
  local leniency = setmetatable({}, {
    __index = function(known, level)
      known[level] = noise()
      return known[level]
    end,
  })
  local u = column(n, noise)
  v.nested = column(n, function(i)
    return v.a[i] .. "/" .. math.random(3)
  end)
  v.w3 = column(n, function(i)
    return 2 * v.w1[i] - v.w2[i] + 3
  end)
  v.z3 = column(n, function(i)
    return v.z1[i] + v.w1[i] + 10
  end)
  v.weight = column(n, function()
    return 0.2 + 3 * math.random()
  end)
  v.x = column(n, function(i)
    return leniency[v.c[i]] + leniency[v.nested[i]] + v.z1[i] + v.w1[i] + u[i] + noise()
  end)
  v.y = column(n, function(i)
    return 0.5 * v.x[i] + v.w2[i] + u[i] * (1 + v.z2[i] / 2)
  end)
  return v
end

local CONTROLS = { "w1", "w2", "w3", "a", "b", "a:w2" }
local INSTRUMENTS = { "z1", "z2", "z3", "c", "nested", "b:z2", "a:b" }

local function dense(v, term)
  local first, second = term:match("^(%w+):?(%w*)$")
  if type(v[first][1]) == "number" then
    return matrix(v[first])
  elseif second == "" or type(v[second][1]) == "number" then
    return textbook.dummies(v[first], v[second])
  end
  return textbook.dummies(column(#v.y, function(i)
    return v[first][i] .. v[second][i]
  end))
end

local function choose(v, terms, chosen, columns)
  for _, term in ipairs(terms) do
    if math.random() < 0.4 then
      chosen[#chosen + 1], columns = term, columns:cbind(dense(v, term))
    end
  end
  return table.concat(chosen, " + "), columns
end

---Returns { formula, variables, options, textbook }.
return function(seed)
  math.randomseed(seed)
  local n = math.random(100, 170)
  local v, constant = variables(n), math.random() < 0.8
  local controls, w =
    choose(v, CONTROLS, { constant and "1" or "0" }, matrix.ones(n, constant and 1 or 0))
  local first = ({ "c", "nested", "z1" })[math.random(3)]
  local instruments, z = choose(v, INSTRUMENTS, { first }, dense(v, first))
  local options = {
    weights = math.random() < 0.5 and "weight" or nil,
    cluster = math.random() < 0.5 and "group" or nil,
  }
  return {
    formula = ("y ~ %s | x ~ %s"):format(controls, instruments),
    variables = v,
    options = options,
    textbook = textbook.model({
      y = matrix(v.y),
      x = matrix(v.x),
      z = z,
      w = w,
      weights = options.weights and v.weight,
      cluster = options.cluster and v.group,
    }),
  }
end
