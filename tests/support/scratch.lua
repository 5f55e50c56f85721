---A temporary folder, removed when closed: `local folder <close> = scratch()`.
local shell = require("support.shell")

local Folder = {}
Folder.__index = Folder

---The full path of `name`, which need not exist.
function Folder:path(name)
  return self.root .. "/" .. name
end

---Writes a file, and returns its path.
function Folder:write(name, content)
  local file <close> = assert(io.open(self:path(name), "wb"))
  assert(file:write(content))
  return self:path(name)
end

---A file's content, or nil when there is no such file.
function Folder:read(name)
  local file <close> = io.open(self:path(name), "rb")
  return file and file:read("a")
end

---The relative paths of all the files and links inside, in order.
function Folder:files()
  local paths = {}
  for path in shell.output("find . ! -type d", { cwd = self.root }):gmatch("%./([^\n]+)") do
    paths[#paths + 1] = path
  end
  table.sort(paths)
  return paths
end

function Folder:remove()
  shell.output({ "rm", "-rf", self.root })
end
Folder.__close = Folder.remove

return function()
  local root = shell.output("mktemp -d -t mdiv-test.XXXXXX"):gsub("\n$", "")
  return setmetatable({ root = root }, Folder)
end
