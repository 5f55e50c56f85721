---A shard: one range of a study's replicates, and the file that carries it to `mdiv.merge`.
---docs/sharding.md describes the format. Every later release must read every earlier version.
local check = require("mdiv.check")
local core = require("mdiv.core")
local encoding = require("mdiv.workflow.shard.encoding")
local failure = require("mdiv.failure")
local output = require("mdiv.output")
local replicates = require("mdiv.workflow.replicates")
local workflow_options = require("mdiv.workflow.options")

local shard = {}

shard.FORMAT = "mdiv-shard"
local VERSION = 1

---@class mdiv.Shard
---@field kind "bootstrap"|"simulation"
---@field index integer
---@field count integer
---@field identity table<string, string|number|boolean> all that decides the replicates; not public
---@field study table what the summary needs beside the draws; not public
---@field draws mdiv.Draws not public
---@field report table? the command's options for the merged report; not public
local Shard = {}

local metatable = { __index = Shard, __name = "mdiv.Shard" }

---@param values (string|mdiv.Column|mdiv.Matrix)[]
---@return string
function shard.digest(values)
  return ("%016x"):format(core.digest(values))
end

---A digest of the numbers that a frame holds. The rows' order counts, since draws follow it.
---@param frame mdiv.Frame
---@return string
function shard.digest_frame(frame)
  local values = {}
  local function add(role, part)
    values[#values + 1] = role
    values[#values + 1] = part and part.values
    values[#values + 1] = part and part.factor
  end
  for _, role in ipairs({ "outcome", "weights", "cluster" }) do
    add(role, frame[role])
  end
  if frame.second_cluster then -- only then, since stored shards hold digests
    add("second_cluster", frame.second_cluster)
  end
  for _, list in ipairs({ frame.endogenous or {}, frame.terms }) do
    for _, part in ipairs(list) do
      add(part.role or "endogenous", part)
    end
  end
  return shard.digest(values)
end

---What stands for an option in an identity: a function's code, a matrix's digest, or the value.
---@param value any
---@return string|number|boolean
local function token(value)
  if type(value) == "function" then
    local dumped, code = pcall(string.dump, value, true)
    return dumped and shard.digest({ code }) or "a function"
  elseif type(value) == "userdata" then
    return shard.digest({ value })
  end
  return type(value) == "table" and encoding.write(value) or value
end

---Reads "I/N".
---@param text string? nil for the whole study
---@param reps integer
---@return { index: integer, count: integer }? place
---@return mdiv.Draws the empty draws of its range
function shard.place(text, reps)
  local index, count = (text or "1/1"):match("^(%d+)/(%d+)$")
  index, count = tonumber(index or 0), tonumber(count or 0)
  if index < 1 or index > count then
    check.fail("shard must be I/N with I from 1 to N, such as 2/8, got '%s'", text)
  elseif count > reps then
    check.fail("%s shards are more than the %d replicates", text:match("%d+$"), reps)
  end
  local before = (index - 1) * reps // count
  local draws = replicates.new(before + 1, index * reps // count - before)
  return text and { index = index, count = count }, draws
end

---@param place { index: integer, count: integer }
---@param study { kind: string }
---@param draws mdiv.Draws
---@param ... table<string, any> the data's digest, and every option that has an effect
---@return mdiv.Shard
function shard.new(place, study, draws, ...)
  local identity = { release = core.version }
  for _, options in ipairs({ ... }) do
    for name, value in pairs(options) do
      identity[name] = token(value)
    end
  end
  place.kind, place.identity, place.study, place.draws = study.kind, identity, study, draws
  return setmetatable(place, metatable)
end

---@param value any
---@return boolean
function shard.is(value)
  return getmetatable(value) == metatable
end

---The content of its file.
---@return string
function Shard:text()
  local body = ("%s %d\n%s"):format(shard.FORMAT, VERSION, encoding.write(self))
  return ("%send %s\n"):format(body, shard.digest({ body }))
end

---Replaces the file, whole or not at all.
---@param path string
---@return true? done, string? message, string? code
function Shard:save(path)
  return output.replace(path, self:text())
end

---`mdiv.report` asks every result for this, and a shard is not yet one.
function Shard:to_table()
  check.fail(
    "this is shard %d of %d; mdiv.merge makes a result of them all",
    self.index,
    self.count
  )
end

check.methods(Shard, metatable, "shard")

function metatable:__tostring()
  local first, last = self.draws.first, self.draws.first + self.draws.count - 1
  local format = "shard %d/%d of a %s: replicates %d to %d"
  return format:format(self.index, self.count, self.kind, first, last)
end

---@param fields table?
---@return boolean
local function is_sound(fields)
  local types = { identity = "table", study = "table", draws = "table", kind = "string" }
  for name, expected in pairs(types) do
    if not fields or type(fields[name]) ~= expected then
      return false
    end
  end
  local text, reps = ("%s/%s"):format(fields.index, fields.count), fields.study.reps
  local placed, _, range = pcall(shard.place, text, reps)
  return placed
    and workflow_options.replicates.reps.accepts(reps)
    and range.first == fields.draws.first
    and range.count == fields.draws.count
end

---Throws a failure unless the text is a whole shard of a version that this release knows.
---@param text string
---@param name string for messages
---@return mdiv.Shard
function shard.parse(text, name)
  text = text:gsub("\r\n", "\n") -- as a transfer between systems may leave it
  local version, start = text:match("^mdiv%-shard (%d+)\n()")
  if not version then
    failure.throw("data", "%s is not a shard; a run with --shard I/N writes one", name)
  elseif tonumber(version) > VERSION then
    local format = "%s is a shard of version %s, and this mdiv reads up to version %d; upgrade it"
    failure.throw("unsupported", format, name, version, VERSION)
  end
  local last_line = #("end %s\n"):format(shard.digest({}))
  local body, digest = text:sub(1, -last_line - 1), text:sub(-last_line):match("^end (%x+)\n$")
  if not digest then
    failure.throw("data", "%s is cut short; run that shard again", name)
  end
  local fields = digest == shard.digest({ body }) and encoding.read(body:sub(start))
  if not is_sound(fields) then
    failure.throw("data", "%s is damaged; run that shard again", name)
  end
  return setmetatable(fields, metatable)
end

return shard
