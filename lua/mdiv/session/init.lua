---What a session of mdiv_session.h holds and does. native/session calls these methods. Each
---returns text, returns a failure, or raises for a wrong call.
local check = require("mdiv.check")
local data = require("mdiv.data")
local failure = require("mdiv.failure")
local fit_options = require("mdiv.fit.options")
local json = require("mdiv.session.json")
local json_format = require("mdiv.report.formats.json")
local list = require("mdiv.list")
local mdiv = require("mdiv")
local record = require("mdiv.record")
local run_script = require("mdiv.session.script")
local workflow_options = require("mdiv.workflow.options")

local session = {}

---@class mdiv.Session
---@field data mdiv.Data?
---@field result table? of the last run, if it can be reported
local Session = {}

local unless = failure.unless

local TASKS = { "fit", "regress", "audit", "search", "bootstrap", "script" }
local OF_THE_FIT = record.merge(fit_options.sample, fit_options.design, fit_options.estimator)

---Fits and bootstraps in one step, as the command does.
---@param formula string
---@param columns mdiv.Data
---@param options table
---@return mdiv.Bootstrap?, string?, string?
local function bootstrap(formula, columns, options)
  local model = record.select(options, OF_THE_FIT)
  for name in pairs(model) do
    options[name] = nil
  end
  options.threads, model.estimators = model.threads, options.estimator
  workflow_options.check_used(model, options.estimator or "liml")
  return mdiv.bootstrap(unless(mdiv.fit(formula, columns, model)), options)
end

---@param value any
---@return boolean
local function can_be_reported(value)
  local first = type(value) == "table" and not data.is(value) and (value[1] or value)
  return type(first) == "table" and type(first.to_table) == "function"
end

---@param values mdiv.Column
---@param name string
---@return string
function Session:add(values, name)
  check.value("a column's name", name, check.string)
  local labels = values:kind() == "factor" and values:labels() or {}
  if #list.distinct(labels) < #labels then
    check.fail("two levels of '%s' have the same label", name)
  elseif not self.data then
    self.data = unless(mdiv.data({ [name] = values }))
  elseif self.data:has(name) then
    check.fail("there is already a column named '%s'", name)
  elseif #values ~= #self.data then
    check.fail("column '%s' has %d rows, and the others have %d", name, #values, #self.data)
  else
    unless(self.data:add(name, values))
  end
  return ""
end

---@param path string
---@param options string?
---@return string
function Session:read(path, options)
  self.data = nil
  self.data = unless(mdiv.read(path, json.options(options)))
  return ""
end

---@return string
function Session:clear()
  self.data, self.result = nil, nil
  collectgarbage()
  return ""
end

---@param task string
---@param formula string or a script
---@param options string?
---@return string
function Session:run(task, formula, options)
  self.result = nil
  check.one_of("task", task, TASKS)
  check.value(task == "script" and "the script" or "the formula", formula, check.string)
  local result, printed
  if task == "script" then
    result, printed = run_script(formula, self.data, json.options(options))
  elseif self.data then
    local run = task == "bootstrap" and bootstrap or mdiv[task]
    result = unless(run(formula, self.data, json.options(options)))
  else
    check.fail("there is no data yet; lend columns, or read a file")
  end
  if can_be_reported(result) then
    self.result = result
    return unless(mdiv.report.render(result, { format = "json" }))
  elseif result == nil then
    return printed
  end
  local is_plain, text = pcall(json_format.render, result, {})
  return is_plain and text or failure.throw("script", "what the script returned has no JSON form")
end

---@param options string?
---@return string
function Session:report(options)
  if not self.result then
    check.fail("there is no result to report; run a task first")
  end
  return unless(mdiv.report.render(self.result, json.options(options)))
end

---@return mdiv.Session
function session.new()
  local self, methods = {}, {}
  for name, method in pairs(Session) do
    methods[name] = function(...)
      return failure.catch(method, ...)
    end
  end
  return setmetatable(self, { __index = methods })
end

return session
