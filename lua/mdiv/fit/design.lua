---Controls and instruments, factorised once and fitted to any number of outcomes.
local arrays = require("mdiv.frame.arrays")
local check = require("mdiv.check")
local core = require("mdiv.core")
local failure = require("mdiv.failure")
local matrix = require("mdiv.matrix")
local options = require("mdiv.fit.options")
local record = require("mdiv.record")
local result = require("mdiv.fit.result")

---@alias mdiv.DesignOptions { moments: string?, leave_out: string?, threads: integer? }

---@class mdiv.Design
---@field n integer the observations, which are the rows unless they have frequency weights
---@field k integer the rank of the instruments, beyond the controls
---@field l integer the rank of the controls
---@field clusters integer?
---@field frame mdiv.Frame not public
---@field options mdiv.DesignOptions not public
---@field handle userdata not public
local Design = {}

local metatable = { __index = Design, __name = "mdiv.Design" }

local design = {}

---@param make function core.design or core.model
---@param frame mdiv.Frame
---@param given mdiv.DesignOptions
---@return userdata
local function describe(make, frame, given)
  local leave_out = check.one_of("leave_out", given.leave_out or "auto", { "auto", "clusters" })
  if leave_out == "clusters" and not frame.cluster then
    check.fail("leaving out clusters needs the option cluster")
  end
  return failure.unless(
    make(
      frame.n,
      frame.terms,
      frame.weights and frame.weights.values,
      frame.cluster and frame.cluster.factor,
      check.one_of("moments", given.moments or "auto", { "auto", "exact" }),
      given.threads,
      frame.second_cluster and frame.second_cluster.factor,
      frame.frequencies and frame.frequencies.values,
      leave_out == "clusters"
    )
  )
end

---The frame's terms as the core holds them before they are factorised. Throws a failure.
---@param frame mdiv.Frame
---@param given mdiv.DesignOptions
---@return userdata
function design.model(frame, given)
  return describe(core.model, frame, given)
end

---Throws a failure.
---@param frame mdiv.Frame
---@param given mdiv.DesignOptions
---@return mdiv.Design
function design.new(frame, given)
  local handle = describe(core.design, frame, given)
  local n, k, l, clusters = handle:sizes()
  clusters = clusters > 0 and clusters or nil
  local fields = { n = n, k = k, l = l, clusters = clusters, frame = frame, handle = handle }
  fields.options = record.select(given, options.design)
  return setmetatable(fields, metatable)
end

---@param value any
---@return boolean
function design.is(value)
  return getmetatable(value) == metatable
end

local FIT_RULES = record.merge(arrays.outcome_rules, options.results)

---Fits y and x. A design from a formula has its own, unless others are given.
---@param given { y: mdiv.Vector?, x: mdiv.MatrixLike? }|mdiv.FitOptions|nil
---@return mdiv.Fit? fit, string? message, string? code
function Design:fit(given)
  given = check.options(given, FIT_RULES)
  return failure.catch(function()
    return result.new(self, arrays.with_outcome(self.frame, given), options.for_results(given))
  end)
end

---@param span string?
---@return string
local function check_span(span)
  return check.one_of("span", span or "all", { "all", "controls" })
end

---The residuals of each column from its regression on (W Z), or on W alone.
---@param columns mdiv.MatrixLike
---@param span "all"|"controls"?
---@return mdiv.Matrix? residuals, string? message, string? code
function Design:residuals(columns, span)
  columns = matrix.is(columns) and columns or matrix(columns)
  if columns:size() ~= self.frame.n then
    check.fail(
      "residuals: the design has %d rows, but the matrix is %dx%d",
      self.frame.n,
      columns:size()
    )
  end
  return self.handle:residuals(check_span(span), columns)
end

---@param span "all"|"controls"?
---@return mdiv.Matrix? leverages, string? message, string? code
function Design:leverage(span)
  return self.handle:leverages(check_span(span))
end

---Frees the design now, which also closes its fits.
function Design:close()
  self.handle:close()
end

check.methods(Design, metatable, "design")
metatable.__close = Design.close

function metatable:__tostring()
  return ("design: n = %d, k = %d, l = %d"):format(self.n, self.k, self.l)
end

return design
