---Guesses whether a numeric column holds IDs or categories, and so was meant as a factor.
local ascii = require("mdiv.ascii")
local column = require("mdiv.data.column")
local record = require("mdiv.record")

local identifier = {}

local WHO = "judge examiner officer doctor physician caseworker worker screener prosecutor "
  .. "inspector investigator reviewer teacher evaluator assessor rater court school group "
  .. "magistrate adjudicator auditor provider counselor trustee"

local ID_WORDS = { id = true, code = true, identifier = true, jid = true }
for word in WHO:gmatch("%S+") do
  for _, suffix in ipairs({ "", "id", "no", "num", "code" }) do
    ID_WORDS[word .. suffix] = true
  end
end

local SURE_WORDS = { judge = true, examiner = true, court = true, magistrate = true }
local NUMBER_WORDS = { no = true, nr = true, num = true, number = true }
local COUNT_WORDS = { n = true, num = true, number = true, per = true }
local MANY_VALUES, ROWS_PER_VALUE = 20, 3
local FIRST_SERIALS = { [0] = 0, [100] = 100, [1000] = 1000 }

---The word that ends a name, less a word such as "no": judge for judge_no, id for JudgeID, and
---none for cases_per_judge.
---@param name string
---@return string?
local function head_word(name)
  local words = {}
  for word in ascii.lower(name:gsub("([a-z])([A-Z])", "%1 %2")):gmatch("[a-z]+") do
    words[#words + 1] = word
  end
  local last = NUMBER_WORDS[words[#words]] and #words - 1 or #words
  return not COUNT_WORDS[words[last - 1]] and words[last] or nil
end

---Whether a name can hardly be that of a count, as school or doctor can.
---@param name string
---@return boolean
function identifier.is_surely_named(name)
  local word = head_word(name)
  return ID_WORDS[word] and (SURE_WORDS[word] or word:find("id$") or word:find("code$")) and true
    or false
end

---IDs handed out in sequence leave few gaps, and the first and last quarters of them have their
---share of the rows. A count such as years of schooling thins out at one end at least.
---@param counts integer[]
---@param summary mdiv.ColumnSummary
---@param rows integer
---@return boolean
local function spread_like_serial_numbers(counts, summary, rows)
  local low, high = 0, 0
  for i = 1, #counts // 4 do
    low, high = low + counts[i], high + counts[#counts + 1 - i]
  end
  local first = FIRST_SERIALS[summary.min] or FIRST_SERIALS[summary.min - 1]
  return first and #counts >= 0.9 * (summary.max - first) and math.min(low, high) >= 0.15 * rows
    or false
end

---@param summary mdiv.ColumnSummary
---@return boolean
local function look_like_long_codes(summary)
  return summary.min >= 10000 and summary.max < 2 * summary.min
end

---The number of distinct values, if they look like IDs.
---@param name string
---@param values mdiv.Column complete
---@return integer?
function identifier.count(name, values)
  if values:kind() ~= "number" or values[1] % 1 ~= 0 then
    return nil
  end
  local summary = values:summary()
  if not summary.whole or summary.negative > 0 or summary.max - summary.min < 2 then
    return nil
  end
  local named = ID_WORDS[head_word(name)]
  if not named and summary.max - summary.min + 1 < MANY_VALUES then
    return nil
  end
  local factor = column.factor(values)
  local levels = factor:levels()
  local repeated = levels >= MANY_VALUES and levels * ROWS_PER_VALUE <= #values
  local likely = named and levels > 2
    or repeated and look_like_long_codes(summary)
    or repeated and spread_like_serial_numbers(factor:counts(), summary, #values)
  return likely and levels or nil
end

---The number of distinct values, if there are more than two and each has a label.
---@param values mdiv.Column complete
---@param labels table<number, string>? value labels, or the spellings of codes with leading zeros
---@return integer?
function identifier.labelled(values, labels)
  if not labels or values:kind() ~= "number" or not labels[values[1]] then
    return nil
  end
  local labelled = record.sorted_keys(labels)
  local with_label = column.rows_where(column.member(values, column.from(labelled)))
  local levels = #with_label == #values and column.factor(values):levels() or 0
  return levels > 2 and levels or nil
end

return identifier
