---Seeded small judge designs with clusters: effects that nest in them or cross them, judges who sit
---in one, judges with one case, slopes, weights, a second cluster column and a second regressor.
local column = require("support.column")
local matrix = require("mdiv.matrix")
local mdiv = require("mdiv")
local textbook = require("support.textbook")

local function noise()
  return math.random() + math.random() + math.random() - 1.5
end

local function pick(choices)
  return choices[math.random(#choices)]
end

local function draws()
  return setmetatable({}, {
    __index = function(known, level)
      known[level] = noise()
      return known[level]
    end,
  })
end

---Shifts of 1 to `longest` cases. Most have one judge, and a week is a run of them.
local function variables(n, judges, longest)
  local v = { shift = {}, judge = {}, week = {}, court = {} }
  for shift = 1, n do
    local usual = math.random() < 0.1 and "once" .. shift or math.ceil(judges * math.random() ^ 1.5)
    for _ = 1, math.min(math.random(longest), n - #v.shift) do
      local i = #v.shift + 1
      v.shift[i], v.week[i], v.court[i] = "s" .. shift, "w" .. shift // 4, "c" .. shift % 3
      v.judge[i] = "j" .. (math.random() < 0.85 and usual or math.random(judges + 2))
    end
  end
  local discrete, leniency, speed, shock = math.random() < 0.5, draws(), draws(), draws()
  for _, name in ipairs({ "age", "z1", "z2" }) do
    v[name] = column(n, function()
      return discrete and math.random(0, 1) + 0.0 or noise()
    end)
  end
  for name, levels in pairs({ offence = 7, person = n // 2 }) do
    v[name] = {}
    for i = 1, n do
      v[name][i] = name .. (i * i * 7919 + #v.judge[i] * judges + i // 3) % 10007 % levels
    end
  end
  v.weight, v.x, v.x2, v.y = {}, {}, {}, {}
  for i = 1, n do
    local u = shock[v.shift[i]] + noise()
    v.weight[i] = 0.2 + 3 * math.random()
    v.x[i] = 3 + 2 * leniency[v.judge[i]] + v.z1[i] + u + noise()
    v.x2[i] = 2 * speed[v.judge[i]] + v.z2[i] - u + noise()
    v.y[i] = 10 + v.x[i] * (0.5 + noise()) + v.age[i] + u
  end
  return v
end

local function dense(v, terms)
  local columns = matrix.zeros(#v.y, 0)
  for first, second in terms:gmatch("(%a%w*):?(%w*)") do
    local is_numeric = type(v[first][1]) == "number"
    columns =
      columns:cbind(is_numeric and matrix(v[first]) or textbook.dummies(v[first], v[second]))
  end
  return terms:find("^0") and columns or columns:cbind(matrix.ones(#v.y))
end

local CONTROLS = {
  "1",
  "0 + age",
  "age + week",
  "week + offence",
  "age + court + offence",
  "court + court:age",
  "shift",
  "person",
}
local INSTRUMENTS =
  { "judge", "judge", "judge", "judge + z1", "z1 + z2", "z1", "z1 + z2 + court:z1" }
local CLUSTERS = {
  "shift",
  "shift",
  "shift",
  "week",
  "court",
  "judge",
  "person",
  "shift,person",
  "week,offence",
  false,
}

---Returns { formula, data, options, textbook }, where the last is a `textbook.model`.
return function(seed)
  math.randomseed(seed)
  local v = variables(math.random(90, 140), math.random(5, 16), pick({ 2, 5, 9 }))
  local controls, instruments, cluster = pick(CONTROLS), pick(INSTRUMENTS), pick(CLUSTERS) or nil
  local has_two, weights =
    instruments ~= "z1" and math.random() < 0.2, math.random() < 0.4 and "weight" or nil
  local first, second = (cluster or ""):match("(%a*),?(%a*)")
  return {
    formula = ("y ~ %s | %s ~ %s"):format(controls, has_two and "x + x2" or "x", instruments),
    data = assert(mdiv.data(v)),
    options = { cluster = cluster, weights = weights },
    textbook = textbook.model({
      y = matrix(v.y),
      x = has_two and matrix(v.x):cbind(v.x2) or matrix(v.x),
      z = dense(v, "0 + " .. instruments),
      w = dense(v, controls),
      weights = v[weights],
      cluster = v[first],
      second_cluster = v[second],
    }),
  }
end
