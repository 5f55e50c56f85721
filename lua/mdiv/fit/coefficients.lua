---The core's tables of coefficients, with names for their rows.
local coefficients = {}

coefficients.ERRORS = { "conventional", "robust", "cluster" }

---@class mdiv.Coefficient: mdiv.Interval
---@field term string such as "age" or "court[C2]"
---@field inference string? in a fit's tables
---@field estimator string? for a control
---@field response string? for the first stage and reduced form

---Names the rows in place, and adds `fields` to each.
---@param rows table[]
---@param design mdiv.Design
---@param fields table
---@return mdiv.Coefficient[]
function coefficients.name(rows, design, fields)
  local factors = {}
  for _, term in ipairs(design.frame.terms) do
    factors[term.name] = term.factor
  end
  for _, row in ipairs(rows) do
    local name = design.handle:term(row.term)
    row.term = row.level and ("%s[%s]"):format(name, factors[name]:label(row.level)) or name
    row.level = nil
    for field, value in pairs(fields) do
      row[field] = value
    end
  end
  return rows
end

return coefficients
