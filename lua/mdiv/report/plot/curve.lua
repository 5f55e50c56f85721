---A specification curve: models in order of their estimates, over a grid that marks their choices.
local axis = require("mdiv.report.plot.axis")
local chart = require("mdiv.report.plot.chart")
local list = require("mdiv.list")
local unicode = require("mdiv.unicode")

local curve = {}

---In pixels.
local CURVE_HEIGHT, ROW_HEIGHT = 200, 18

local MOST_ROWS, LONGEST_LABEL = 40, 22

---@class mdiv.CurveModel
---@field estimate number
---@field low number?
---@field high number?
---@field strong boolean?
---@field choices string[] each starts with a word for its kind

---The choices, with those of a kind together, in order of first appearance.
---@param models mdiv.CurveModel[]
---@return string[]
local function list_choices(models)
  local kinds, seen, choices = {}, {}, {}
  for _, model in ipairs(models) do
    for _, choice in ipairs(model.choices) do
      local kind = choice:match("^%S*")
      if not kinds[kind] then
        kinds[kind] = {}
        kinds[#kinds + 1] = kinds[kind]
      end
      if not seen[choice] then
        seen[choice] = true
        table.insert(kinds[kind], choice)
      end
    end
  end
  for _, alike in ipairs(kinds) do
    table.move(alike, 1, math.min(#alike, MOST_ROWS - #choices), #choices + 1, choices)
  end
  return choices
end

---Nested sets start alike, so a long label keeps its kind and its end.
---@param choice string
---@return string
local function label_of(choice)
  local text = unicode.printable(choice)
  local count = utf8.len(text)
  if count <= LONGEST_LABEL then
    return text
  end
  return text:match("^%S* ") .. "..." .. text:sub(utf8.offset(text, -(LONGEST_LABEL - 6)))
end

---Covers every estimate, but not an interval far wider than is usual, which would flatten the rest.
---@param models mdiv.CurveModel[]
---@param label string
---@return mdiv.Axis
local function estimate_axis(models, label)
  local widths, values = {}, {}
  for _, model in ipairs(models) do
    widths[#widths + 1] = model.low and model.high - model.low
  end
  table.sort(widths)
  for _, model in ipairs(models) do
    values[#values + 1] = model.estimate
    if model.low and (model.strong or model.high - model.low <= 4 * widths[(#widths + 1) // 2]) then
      list.append(values, { model.low, model.high })
    end
  end
  return axis.covering(values, label)
end

---@param models mdiv.CurveModel[]
---@return mdiv.CurveModel[] by estimate, with ties in their given order
local function ranked(models)
  local sorted, place = {}, {}
  for i, model in ipairs(models) do
    sorted[i], place[model] = model, i
  end
  table.sort(sorted, function(a, b)
    return a.estimate < b.estimate or a.estimate == b.estimate and place[a] < place[b]
  end)
  return sorted
end

---The grid shares the chart: its rows carry on the y axis below the estimates.
---@param title string
---@param label string
---@param models mdiv.CurveModel[]
---@return string? svg nil when there are no models
function curve.draw(title, label, models)
  if #models == 0 then
    return nil
  end
  local y, choices, row_at = estimate_axis(models, label), list_choices(models), {}
  local floor, step = y.low, (y.high - y.low) * ROW_HEIGHT / CURVE_HEIGHT
  for i, choice in ipairs(choices) do
    row_at[choice] = floor - i * step
    table.insert(y.ticks, { at = row_at[choice], text = label_of(choice) })
  end
  y.low = floor - (#choices + 0.7) * step
  local x = { low = 0.4, high = #models + 0.6, ticks = {}, label = "Models, by estimate" }
  local height = CURVE_HEIGHT + (#choices + 0.7) * ROW_HEIGHT
  local plot = chart.new({ title = title, x = x, y = y, height = height })
  plot:line(x.low, floor, x.high, floor, {})
  if floor < 0 then
    plot:line(x.low, 0, x.high, 0, { color = chart.colors.faint, dash = "4 3" })
  end
  local radius = math.max(math.min(110 / #models, 3.5), 1)
  for i, model in ipairs(ranked(models)) do
    local style = model.strong and { color = chart.colors.accent, width = 3, radius = 5 }
      or { width = radius / 2.2, radius = radius }
    if model.low then
      plot:line(i, math.max(model.low, floor), i, model.high, style)
    end
    plot:point(i, model.estimate, style)
    for _, choice in ipairs(model.choices) do
      if row_at[choice] then
        plot:point(i, row_at[choice], style)
      end
    end
  end
  return plot:svg()
end

return curve
