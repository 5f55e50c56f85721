---Finds the values that a survey's labels mark as no answer, such as -9 for "Don't know", where
---they are used as numbers.
local ascii = require("mdiv.ascii")
local column = require("mdiv.data.column")
local list = require("mdiv.list")
local note = require("mdiv.note")
local number = require("mdiv.number")
local origin = require("mdiv.data.origin")
local record = require("mdiv.record")
local requests = require("mdiv.frame.request")
local unicode = require("mdiv.unicode")

local codes = {}

-- stylua: ignore
local NO_ANSWER = {
  "missing", "unknown", "refused", "refusal", "dk", "na", "niu", "nr", "inap", "inapplicable",
  "dont know", "do not know", "not known", "no answer", "no response", "nonresponse",
  "not answered", "not applicable", "not available", "not ascertained", "not asked", "not reported",
  "not stated", "not in universe", "no data", "no information", "valid skip", "invalid skip",
  "non response",
}

---@param label string
---@return boolean
local function says_no_answer(label)
  local words = ascii.lower(label):gsub("%f[%a]n/a%f[%A]", "na"):gsub("'", ""):gsub("\u{2019}", "")
  words = " " .. words:gsub("[^a-z]+", " ") .. " "
  for _, phrase in ipairs(NO_ANSWER) do
    local at = words:find(" " .. phrase .. " ", 1, true)
    if at and not words:sub(1, at):find(" no[nt] $") then
      return true
    end
  end
  return false
end

---In any language, a code stands apart from a measure's values: below zero where they are not, or
---above them all as 97 to 99 or 999 do. A top code, such as "90 or more", has digits in its label,
---beside any copy of the code that starts it, as in "[-9] keine Angabe".
---@param code number
---@param labels table<number, string>
---@param others mdiv.ColumnSummary of the values that have no label
---@return boolean
local function stands_apart(code, labels, others)
  local words = labels[code]:gsub("^%W*" .. number.text(math.abs(code)) .. "%p", "")
  if not others.min or words:find("[%d+]") then
    return false
  end
  return code < 0 and others.min >= 0 and not labels[-code]
    or number.text(code):find("^9+[6-9]$") ~= nil and code > others.max + 3
end

---@param scope mdiv.Scope
---@param name string
---@param labels table<number, string>
---@param rows mdiv.Column?
local function examine(scope, name, labels, rows)
  local values, labelled = column.take(scope.data:column(name), rows), record.sorted_keys(labels)
  local has_label = column.member(values, column.from(labelled))
  local others = column.take(values, column.rows_where(column.compute("!", has_label))):summary()
  local shown, flags, count = {}, {}, 0
  for _, code in ipairs(labelled) do
    local is_code = says_no_answer(labels[code]) or stands_apart(code, labels, others)
    local found = is_code and #column.rows_where(column.compute("==", values, code)) or 0
    if found > 0 then
      shown[#shown + 1] = ("%s ('%s')"):format(number.text(code), unicode.excerpt(labels[code], 40))
      flags[#flags + 1], count = "--missing " .. number.text(code), count + found
    end
  end
  if count > 0 then
    local format = "In %s, %s is %s, which was used as a number; if that means no answer, leave it "
      .. "out with %s (the option 'missing', for every column) or with a filter."
    local which, remedy = table.concat(shown, " or "), table.concat(flags, " ")
    scope:say(
      "warning",
      "labelled_missing",
      format,
      note.counted(count, "row"),
      name,
      which,
      remedy
    )
  end
end

---Warns of each column that a request uses as a measure, if it has such codes in the sample.
---@param scope mdiv.Scope
---@param request mdiv.Request
---@param rows mdiv.Column?
function codes.check(scope, request, rows)
  local names = {}
  local expressions = requests.expressions(request, function(variable)
    return not (variable.as_factor and variable.column)
  end)
  for _, expression in ipairs(expressions) do
    for _, node in ipairs(expression.columns) do
      local is_labelled = origin.value_labels(scope.data, node.value)
        and expression.measures[node.value]
      names[#names + 1] = is_labelled
          and scope.data:column(node.value):kind() == "number"
          and node.value
        or nil
    end
  end
  for _, name in ipairs(list.distinct(names)) do
    examine(scope, name, origin.value_labels(scope.data, name), rows)
  end
end

return codes
