---A specification curve: models in order of their estimates, over a grid that marks their choices.
local axis = require("mdiv.report.plot.axis")
local chart = require("mdiv.report.plot.chart")
local list = require("mdiv.list")

local curve = {}

---In pixels.
local CURVE_HEIGHT, ROW_GAP, KIND_GAP = 200, 4, 8

---More models than this leave no room for their numbers.
local MOST_NUMBERED = 12

---@class mdiv.CurveChoice
---@field kind string
---@field text string

---@class mdiv.CurveModel
---@field number integer
---@field estimate number
---@field low number?
---@field high number?
---@field strong boolean?
---@field choices mdiv.CurveChoice[]

---Nested sets of terms would repeat all that comes before them.
---@param text string
---@param above string?
---@return string
local function label_of(text, above)
  local extends = above and text:sub(1, #above + 3) == above .. " + "
  return extends and #above > #"as above" and "as above" .. text:sub(#above + 1) or text
end

---A row for each choice, with those of a kind together, in order of first appearance.
---@param models mdiv.CurveModel[]
---@return { label: string, depth: number }[] rows with the pixels from the top to their middles
---@return table<string, table<string, number>> depths by kind and text
---@return number height
local function lay_out_grid(models)
  local choices, rows, depths, height = {}, {}, {}, 0
  for _, model in ipairs(models) do
    list.append(choices, model.choices)
  end
  for _, kind in ipairs(list.group(choices, "kind")) do
    local above
    depths[kind.key], height = {}, height + KIND_GAP
    for _, choice in ipairs(list.group(kind, "text")) do
      local label = kind.key .. " " .. label_of(choice.key, above)
      local own = chart.tick_height(label) + ROW_GAP
      rows[#rows + 1] = { label = label, depth = height + own / 2 }
      depths[kind.key][choice.key], height, above = height + own / 2, height + own, choice.key
    end
  end
  return rows, depths, height + KIND_GAP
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
---@return mdiv.CurveModel[] sorted by estimate
---@return mdiv.Axis
local function ranked(models)
  local sorted, ticks = list.copy(models), {}
  table.sort(sorted, function(a, b)
    return a.estimate < b.estimate or a.estimate == b.estimate and a.number < b.number
  end)
  for i = 1, #sorted <= MOST_NUMBERED and #sorted or 0 do
    ticks[i] = { at = i, text = tostring(sorted[i].number) }
  end
  local label = "Models, in order of estimate"
  return sorted, { low = 0.4, high = #sorted + 0.6, ticks = ticks, label = label }
end

---An interval, with an arrowhead where it runs off the scale.
---@param plot mdiv.Chart
---@param at integer
---@param model mdiv.CurveModel
---@param scale { low: number, high: number }
---@param style mdiv.Style
local function draw_interval(plot, at, model, scale, style)
  plot:line(at, math.max(model.low, scale.low), at, model.high, style)
  local x, length = plot.spec.x, (scale.high - scale.low) * 8 / CURVE_HEIGHT
  local half = (x.high - x.low) * 4 / (plot.right - plot.left)
  local function arrow(tip, base)
    plot:polygon({ { at, tip }, { at - half, base }, { at + half, base } }, style)
  end
  if model.low < scale.low then
    arrow(scale.low, scale.low + length)
  end
  if model.high > scale.high then
    arrow(scale.high, scale.high - length)
  end
end

---The grid shares the chart: its rows carry on the y axis below the estimates.
---@param title string
---@param label string
---@param models mdiv.CurveModel[]
---@return mdiv.Picture? picture nil when there are no models
function curve.draw(title, label, models)
  if #models == 0 then
    return nil
  end
  local y, sorted, x = estimate_axis(models, label), ranked(models)
  local rows, depths, grid_height = lay_out_grid(models)
  local scale, per_pixel = { low = y.low, high = y.high }, (y.high - y.low) / CURVE_HEIGHT
  for _, row in ipairs(rows) do
    table.insert(y.ticks, { at = scale.low - row.depth * per_pixel, text = row.label })
  end
  y.low = scale.low - grid_height * per_pixel
  local plot = chart.new({ title = title, x = x, y = y, height = CURVE_HEIGHT + grid_height })
  plot:line(x.low, scale.low, x.high, scale.low, {})
  if scale.low < 0 then
    plot:line(x.low, 0, x.high, 0, { color = chart.colors.faint, dash = "4 3" })
  end
  local radius = math.max(math.min(110 / #models, 3.5), 1)
  for i, model in ipairs(sorted) do
    local style = model.strong and { color = chart.colors.accent, width = 3, radius = 5 }
      or { width = radius / 2.2, radius = radius }
    if model.low then
      draw_interval(plot, i, model, scale, style)
    end
    plot:point(i, model.estimate, style)
    for _, choice in ipairs(model.choices) do
      plot:point(i, scale.low - depths[choice.kind][choice.text] * per_pixel, style)
    end
  end
  return plot:picture()
end

return curve
