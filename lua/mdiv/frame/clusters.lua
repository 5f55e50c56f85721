---The one or two ways in which a frame's rows are clustered.
local clusters = {}

---With fewer than this, clustered errors tend to be too small, and reports warn of it.
clusters.FEW = 30

---Such as "court", or "judge,date^shift" as the option spells two ways.
---@param frame mdiv.Frame
---@return string?
function clusters.name(frame)
  local first, second = frame.cluster, frame.second_cluster
  return first and first.name .. (second and "," .. second.name or "")
end

return clusters
