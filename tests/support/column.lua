---An array of `n` values, the i-th being `draw(i)`.
return function(n, draw)
  local values = {}
  for i = 1, n do
    values[i] = draw(i)
  end
  return values
end
