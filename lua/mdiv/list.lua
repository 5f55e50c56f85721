---Operations on Lua sequences.
local list = {}

---Adds the items of `more` at the end of `items`.
---@generic T
---@param items T[]
---@param more T[]? nil is no items
---@return T[] items
function list.append(items, more)
  return more and table.move(more, 1, #more, #items + 1, items) or items
end

---@generic T
---@param items T[]? nil is no items
---@return T[]
function list.copy(items)
  return list.append({}, items)
end

---A new list with the items of each in turn.
---@generic T
---@param ... T[]
---@return T[]
function list.join(...)
  local joined = {}
  for _, items in ipairs({ ... }) do
    list.append(joined, items)
  end
  return joined
end

---@generic T
---@param items T[]
---@param wanted T
---@return integer? position of the first that equals `wanted`
function list.position(items, wanted)
  for position, item in ipairs(items) do
    if item == wanted then
      return position
    end
  end
end

---@generic T
---@param items T[]
---@param change? fun(item: T): any applied to each item first
---@return T[] each once, in order of first appearance
function list.distinct(items, change)
  local kept, seen = {}, {}
  for _, item in ipairs(items) do
    item = change and change(item) or item
    kept[#kept + 1], seen[item] = not seen[item] and item or nil, true
  end
  return kept
end

---@generic T
---@param items T[]
---@param by string|fun(item: T): any a field, or a function that gives the key
---@return T[] the first item with each key
---@return T? the first item that was left out
function list.unique(items, by)
  local kept, seen, repeated = {}, {}, nil
  for _, item in ipairs(items) do
    local key = type(by) == "string" and item[by] or by(item)
    if seen[key] then
      repeated = repeated or item
    else
      kept[#kept + 1], seen[key] = item, true
    end
  end
  return kept, repeated
end

---@generic T
---@param items T[]
---@param key_of? fun(item: T): any
---@return table<any, integer> the last position of each item, or of each key
function list.positions(items, key_of)
  local positions = {}
  for position, item in ipairs(items) do
    positions[key_of and key_of(item) or item] = position
  end
  return positions
end

---@param rows table[]
---@param field string
---@param value any
---@return table[] the rows whose field has that value
function list.where(rows, field, value)
  local kept = {}
  for _, row in ipairs(rows) do
    if row[field] == value then
      kept[#kept + 1] = row
    end
  end
  return kept
end

---@param rows table[]
---@param by string|fun(row: table): any a field, or a function that gives the key
---@return { key: any, [integer]: table }[] groups in order of first appearance
function list.group(rows, by)
  local groups, by_key = {}, {}
  for _, row in ipairs(rows) do
    local key = type(by) == "string" and row[by] or by(row)
    if not by_key[key] then
      by_key[key] = { key = key }
      groups[#groups + 1] = by_key[key]
    end
    table.insert(by_key[key], row)
  end
  return groups
end

return list
