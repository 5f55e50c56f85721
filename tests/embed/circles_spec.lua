local shell = require("support.shell")

---For each C file of a folder, the set of its other files that it calls or refers to.
local function uses_within(folder)
  local objects = shell.output({ "find", folder, "-name", "*.c" }):gsub("(%S+)%.c\n", "build/%1.o ")
  local symbols = shell.output("nm --extern-only --print-file-name --portability " .. objects)
  local home, uses = {}, {}
  for file, name in symbols:gmatch("build/(%S+)%.o: (%S+) [^Uw]") do
    home[name], uses[file] = file, {}
  end
  for file, name in symbols:gmatch("build/(%S+)%.o: (%S+) U") do
    if home[name] then
      uses[file][home[name]] = true
    end
  end
  return uses
end

describe("the files of the binding", function()
  it("do not call one another in a circle", function()
    local uses, cleared = uses_within("native/binding"), {}
    local function visit(file, path)
      assert(not path:find(file .. " ", 1, true), "a circle: " .. path .. file)
      for used in pairs(cleared[file] and {} or uses[file]) do
        visit(used, path .. file .. " ")
      end
      cleared[file] = true
    end
    for file in pairs(uses) do
      visit(file, "")
    end
    assert.is_true(uses["native/binding/module"]["native/binding/fit/open"])
  end)
end)
