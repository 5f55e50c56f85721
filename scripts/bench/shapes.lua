---Looks for cliffs: fits the default table to seeded designs of many shapes, and lists them by
---processor time for each row. Its arguments are the seed, the number of shapes and the rows.
local mdiv = require("mdiv")

local SEED, SHAPES = tonumber(arg[1]) or 1, tonumber(arg[2]) or 40
local ROWS = tonumber(arg[3]) or 100000
local MOST_SECONDS, OUTLIER = 20, 10

local JUDGES = { 10, 300, ROWS // 50, ROWS // 5 }
local EFFECTS = { "", "court", "court^month", "month", "day", "day + postcode", "month + person" }
local CONTROLS = { "1", "old", "w1 + w2", "w1..w12", "w1 + factor(court):w2" }
local CLUSTERS = { false, false, "person", "shift", "day", "month", "judge", "court", "shift,day" }

---@generic T
---@param choices T[]
---@return T
local function pick(choices)
  return choices[math.random(#choices)]
end

---A judge belongs to a court of ten and hears shifts. Days, postcodes and persons cross everything.
---@param judges integer
---@return mdiv.Data
local function hearings(judges)
  local columns = {}
  for name in ("judge court shift day month postcode person old size x y"):gmatch("%S+") do
    columns[name] = {}
  end
  for i = 1, ROWS do
    local judge, day, u = math.random(judges), math.random(1000), math.random()
    columns.judge[i], columns.court[i] = judge, judge % math.max(judges // 10, 2)
    columns.shift[i] = judge + judges * math.random(math.max(ROWS // judges // 10, 3))
    columns.day[i], columns.month[i], columns.old[i] = day, day // 30, math.random(0, 1)
    columns.postcode[i], columns.person[i] = math.random(ROWS // 50), math.random(2 * ROWS // 5)
    columns.size[i], columns.x[i] = 1 + math.random(), judge % 7 / 4 + u + math.random()
    columns.y[i] = columns.x[i] / 2 + u
  end
  local data, numbers = assert(mdiv.data(columns)), mdiv.matrix.normal(ROWS, 12, { seed = SEED })
  for j = 1, 12 do
    assert(data:add("w" .. j, numbers:col(j)))
  end
  return data
end

---@param data_of table<integer, mdiv.Data> by the number of judges
---@return { seconds: number, text: string }
local function time_shape(data_of)
  local judges, effects = pick(JUDGES), pick(EFFECTS)
  local formula = ("y ~ %s | %sx ~ factor(judge)"):format(
    pick(CONTROLS),
    effects == "" and "" or effects .. " | "
  )
  local options = { cluster = pick(CLUSTERS) or nil, weights = pick({ false, "size" }) or nil }
  local start = os.clock()
  mdiv.configure({
    progress = function()
      return os.clock() < start + MOST_SECONDS
    end,
  })
  local fit <close>, message = mdiv.fit(formula, data_of[judges], options)
  message = message or select(2, mdiv.report.render(fit, { format = "text" }))
  local text = ("%d judges, %s%s%s%s"):format(
    judges,
    formula:match("^(.*) | x ~"),
    options.cluster and ", clustered by " .. options.cluster or "",
    options.weights and ", weighted" or "",
    message and ": " .. message or ""
  )
  return { seconds = os.clock() - start, text = text }
end

math.randomseed(SEED)
local data_of, results = {}, {}
for _, judges in ipairs(JUDGES) do
  data_of[judges] = hearings(judges)
end
for i = 1, SHAPES do
  results[i] = time_shape(data_of)
end
table.sort(results, function(a, b)
  return a.seconds < b.seconds
end)
local median = results[(SHAPES + 1) // 2].seconds
print(("Processor seconds for %d rows. A star marks %d times the median."):format(ROWS, OUTLIER))
for _, result in ipairs(results) do
  local mark = result.seconds > OUTLIER * median and "*" or " "
  print(("%6.2f %s %s"):format(result.seconds, mark, result.text))
end
