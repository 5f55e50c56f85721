---The names of a design's terms that other terms span, wholly or nearly, by the code of their note.
---@param design mdiv.Design
---@return table<"controls_dropped"|"instruments_dropped"|"nearly_collinear", string[]>
return function(design)
  local names = { controls_dropped = {}, instruments_dropped = {}, nearly_collinear = {} }
  for term = 1, math.maxinteger do
    local name, role, use = design.handle:term(term)
    if not name then
      break
    elseif use == "redundant" then
      local code = role == "instrument" and "instruments_dropped" or "controls_dropped"
      table.insert(names[code], name)
    elseif use == "nearly_redundant" then
      table.insert(names.nearly_collinear, name)
    end
  end
  return names
end
