---The specification curve of a search, with a caption that says only what this curve shows.
local digits = require("mdiv.report.digits")
local list = require("mdiv.list")
local note = require("mdiv.note")

local search_curve = {}

---The ways in which models can differ: the mark on their rows of the grid, and a model's choices.
local KINDS = {
  {
    mark = "Z:",
    meaning = "instruments (Z)",
    of = function(row)
      return { row.instruments }
    end,
  },
  {
    mark = "W:",
    meaning = "added controls (W)",
    of = function(row)
      return row.controls
    end,
  },
  {
    mark = "y:",
    meaning = "outcome (y)",
    of = function(row)
      return { row.outcome }
    end,
  },
  {
    mark = "Rows:",
    meaning = "rows",
    of = function(row)
      return { row.subsample or "all" }
    end,
  },
}

---@param all mdiv.Specification[]
---@return table[] those of KINDS in which the models differ
local function varied_kinds(all)
  local varied = {}
  for _, kind in ipairs(KINDS) do
    local groups = list.group(all, function(row)
      return table.concat(kind.of(row), "\n")
    end)
    varied[#varied + 1] = #groups > 1 and kind or nil
  end
  return varied
end

---@param all mdiv.Specification[]
---@param varied table[]
---@return mdiv.CurveModel[] those with an estimate
local function models_of(all, varied)
  local models = {}
  for number, row in ipairs(all) do
    local choices = {}
    for _, kind in ipairs(varied) do
      for _, text in ipairs(kind.of(row)) do
        choices[#choices + 1] = { kind = kind.mark, text = text }
      end
    end
    models[#models + 1] = row.estimate
      and {
        number = number,
        estimate = row.estimate,
        low = row.ci_low,
        high = row.ci_high,
        strong = row.best,
        choices = choices,
      }
  end
  return models
end

---@param result table
---@param varied table[]
---@return string
local function caption_of(result, varied)
  local all, meanings = result.specifications, {}
  local missing = #list.where(all, "estimate", nil)
  local sentences = { "The models in order of their estimates." }
  if #list.where(all, "ci_low", nil) < #all then
    sentences[2] = ("Lines are %s intervals."):format(digits.percent(result.level))
  end
  sentences[#sentences + 1] = result.best and "The one to report is in blue."
  for i, kind in ipairs(varied) do
    meanings[i] = (i == 1 and "" or i == #varied and " and " or ", ") .. kind.meaning
  end
  if #varied > 0 then
    sentences[#sentences + 1] = ("The dots below show each one's %s."):format(
      table.concat(meanings)
    )
  end
  if missing > 0 then
    sentences[#sentences + 1] = ("Not shown: %s with no estimate."):format(
      note.counted(missing, "model")
    )
  end
  return table.concat(sentences, " ")
end

---@param page mdiv.Document
---@param result table
function search_curve.add(page, result)
  local title, varied = "Specification curve", varied_kinds(result.specifications)
  page:figure({
    name = "specification-curve",
    title = title,
    caption = caption_of(result, varied),
    draw = function()
      local models = models_of(result.specifications, varied)
      return require("mdiv.report.plot.curve").draw(title, "Effect of " .. result.term, models)
    end,
  })
end

return search_curve
