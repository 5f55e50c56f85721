-- unlink.lua FOLDER PAGE...: in the pages that are installed in FOLDER, a link to a file that only
-- the checkout has becomes plain text.
local folder = arg[1]

---@param path string
---@return boolean
local function exists(path)
  local file <close> = io.open(path)
  return file ~= nil
end

for i = 2, #arg do
  local page <close> = assert(io.open(arg[i]))
  local text = page:read("a"):gsub("%[([^%[%]]*)%]%(([%w_./-]+)#?[%w_-]*%)", function(words, target)
    target = arg[i]:match("^(.-)[^/]*$") .. target
    return exists(target) and not exists(folder .. "/" .. target) and words
  end)
  local installed = assert(io.open(folder .. "/" .. arg[i], "w"))
  assert(installed:write(text) and installed:close())
end
