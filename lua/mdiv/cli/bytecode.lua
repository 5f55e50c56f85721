---Compiling the package is a good part of the command's start, so the build does it ahead. The
---source is stored beside the bytecode and compared before each use, so bytecode is never stale.
---
---The file is an index, then each module's source and bytecode. Only what is needed is read. A file
---that is empty or cut short is passed over.
local bytecode = {}

local LENGTH = "I4"
local ENTRY = "zI4I4" -- a module's name, and the lengths of its source and bytecode

---@param path string
---@return string?
local function contents(path)
  local file <close> = io.open(path, "rb")
  return file and file:read("a")
end

---What the build stores, as the file `bytecode` beside the C modules.
---@param modules { name: string, path: string }[]
---@return string
function bytecode.compile(modules)
  local index, bodies = {}, {}
  for _, module in ipairs(modules) do
    local name, path = module.name, module.path
    local source = assert(contents(path), path)
    local code = string.dump(assert(load(source, "@" .. path)))
    index[#index + 1], bodies[#bodies + 1] = ENTRY:pack(name, #source, #code), source .. code
  end
  local entries = table.concat(index)
  return LENGTH:pack(#entries) .. entries .. table.concat(bodies)
end

---@param file file*
---@return table<string, { start: integer, source: integer, code: integer }>
local function read_index(file)
  local size = file:seek("end")
  file:seek("set")
  local entries = file:read(math.min(LENGTH:unpack(file:read(LENGTH:packsize())), size))
  local index, start, at = {}, file:seek(), 1
  while at <= #entries do
    local name, source, code
    name, source, code, at = ENTRY:unpack(entries, at)
    index[name], start = { start = start, source = source, code = code }, start + source + code
  end
  assert(start == size, "the file is not whole")
  return index
end

---Lets `require` take what the build stored. Any other module is compiled as usual.
function bytecode.use()
  local beside = package.searchpath("mdiv.core", package.cpath)
  local file = beside and io.open(beside:match("^(.-)[^/]*$") .. "bytecode", "rb")
  local is_whole, index = pcall(read_index, file)
  if not is_whole then
    return
  end
  table.insert(package.searchers, 2, function(name)
    local entry = index[name]
    local path = entry and package.searchpath(name, package.path)
    if path and file:seek("set", entry.start) and file:read(entry.source) == contents(path) then
      return load(file:read(entry.code), name, "b"), path -- another Lua's bytecode does not load
    end
  end)
end

return bytecode
