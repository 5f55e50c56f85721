---Fits of the example's simulated judge design.
local mdiv = require("mdiv")

local judges = {
  ONE = "y ~ age | court | x ~ judge",
  TWO = "y2 ~ age | court | x + x2 ~ judge",
}

---A fresh copy of the data, with a column for each of `extra`'s functions of a row's values.
function judges.data(extra)
  local file, columns = assert(mdiv.read("examples/judges.csv")), {}
  for _, name in ipairs(file:names()) do
    columns[name] = file:column(name):to_table()
  end
  local added = {}
  for name, compute in pairs(extra or {}) do
    added[name] = {}
    for i = 1, #file do
      added[name][i] = compute(setmetatable({}, {
        __index = function(_, column)
          return columns[column][i]
        end,
      }))
    end
  end
  for name, values in pairs(added) do
    columns[name] = values
  end
  return assert(mdiv.data(columns))
end

function judges.fit(formula, options, extra)
  return assert(mdiv.fit(formula or judges.ONE, judges.data(extra), options))
end

return judges
