---The data object: named columns of one length.
local data = {}

local Data = {}
local metatable = { __name = "mdiv.data", __index = Data }

function metatable:__len()
  return self._rows
end

function Data:names()
  return table.move(self._names, 1, #self._names, 1, {})
end

function Data:column(name)
  return self._columns[name]
end

function data.from_columns(names, columns, origin)
  local self = { _names = names, _columns = {}, _rows = columns[1] and #columns[1] or 0 }
  for i, name in ipairs(names) do
    self._columns[name] = columns[i]
  end
  self.origin = origin or {}
  return setmetatable(self, metatable)
end

return data
