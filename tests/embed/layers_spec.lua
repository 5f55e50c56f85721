local shell = require("support.shell")

-- docs/architecture.md gives the same order.
local LOWEST_FIRST = [[
  core/base core/math core/matrix core/factor core/design core/cluster core/summary core/estimate
  core/fit core/jackknife core/gmm core/pairwise core/catalog core/regression
  core/lasso core/audit core/resample
  table table/read/bytes table/read/cells table/read/text table/read/statistical
  table/read/workbook table/read
  binding/base binding/table binding/matrix binding/fit binding/resample binding
  host session command
]]

describe("the folders of native/", function()
  local height, includes = {}, shell.output("grep -r '^#include' native --exclude-dir=include")
  for position, folder in LOWEST_FIRST:gmatch("()(%S+)") do
    height[folder] = position
  end

  it("include only those below them", function()
    local checked = 0
    for folder, file, used in includes:gmatch('native/(%S+)/(%S+):#include "(%S+)/') do
      assert.is_true(height[used] <= height[folder], ("%s/%s: %s"):format(folder, file, used))
      checked = checked + 1
    end
    assert.is_true(checked > 300)
  end)

  it("know nothing of Lua below the binding", function()
    assert.matches("#include <lua.h>", includes, 1, true)
    for folder in includes:gmatch("native/(%S+)/%S+:#include <l[au][au][%w]*%.h>") do
      assert.is_true(height[folder] >= height["binding/base"], folder)
    end
  end)
end)
