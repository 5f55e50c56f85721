---The messages of a result's notes, by code.
return function(result)
  local messages = {}
  for _, note in ipairs(result.notes) do
    messages[note.code] = messages[note.code] or note.message
  end
  return messages
end
