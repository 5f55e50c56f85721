---mdiv: instrumental-variables regression with many instruments and many controls.
if _VERSION ~= "Lua 5.4" then -- every version of Lua must be able to parse this file
  error(("mdiv needs Lua 5.4, and this is %s; run your program with lua5.4"):format(_VERSION), 0)
end

local core = require("mdiv.load_core")() -- before any module that needs it

local arrays = require("mdiv.frame.arrays")
local catalog = require("mdiv.fit.catalog")
local failure = require("mdiv.failure")
local fitting = require("mdiv.fit")

---A workflow is loaded at its first call, so that a plain fit does not pay for it.
---@param name string
---@return function
local function workflow(name)
  return function(...)
    return require("mdiv.workflow." .. name).run(...)
  end
end

local mdiv = {
  version = core.version,
  configure = require("mdiv.configure"),

  read = require("mdiv.data.read"),
  data = require("mdiv.data").new,
  describe = require("mdiv.data.describe"),
  matrix = require("mdiv.matrix"),

  fit = fitting.fit,
  design = fitting.design,
  from_summary = fitting.from_summary,

  regress = function(...)
    return require("mdiv.study").regress(...)
  end,

  audit = workflow("audit"),
  search = workflow("search"),
  bootstrap = workflow("bootstrap"),
  simulate = workflow("simulation"),
  merge = workflow("merge"),

  report = require("mdiv.report"),
}

---A factor with a level for each distinct code or label, to pass among matrices.
---@param codes mdiv.Vector|string[]
---@return mdiv.Column? factor, string? message, string? code
function mdiv.factor(codes)
  return failure.catch(arrays.factor, codes)
end

-- mdiv.liml{ y = y, x = x, z = Z, w = W }, and likewise for each estimator.
for _, estimator in ipairs(catalog.estimators) do
  mdiv[estimator] = fitting.estimator(estimator)
end

return mdiv
