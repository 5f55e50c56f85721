---Operations on tables of named fields.
local ascii = require("mdiv.ascii")

local record = {}

---A new table with the fields of each. Where two have a field, the later one's value stands.
---@param ... table
---@return table
function record.merge(...)
  local merged = {}
  for _, fields in ipairs({ ... }) do
    for name, value in pairs(fields) do
      merged[name] = value
    end
  end
  return merged
end

---@generic T: table
---@param fields T
---@return T
function record.copy(fields)
  return record.merge(fields)
end

---@generic T
---@param value T
---@param change_text? fun(text: string): string applied to each value that is a string
---@return T
function record.deep_copy(value, change_text)
  if type(value) == "string" and change_text then
    return change_text(value)
  elseif type(value) ~= "table" then
    return value
  end
  local copy = {}
  for key, entry in pairs(value) do
    copy[key] = record.deep_copy(entry, change_text)
  end
  return copy
end

---The fields of `fields` that `pattern` has too.
---@param fields table
---@param pattern table
---@return table
function record.select(fields, pattern)
  local selected = {}
  for name in pairs(pattern) do
    selected[name] = fields[name]
  end
  return selected
end

---@generic K
---@param fields table<K, any>
---@return K[] in rising order
function record.sorted_keys(fields)
  local keys = {}
  for key in pairs(fields) do
    keys[#keys + 1] = key
  end
  table.sort(keys, type(keys[1]) == "string" and ascii.before or nil)
  return keys
end

return record
