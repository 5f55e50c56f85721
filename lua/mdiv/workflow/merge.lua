---`mdiv.merge`: joins a study's shards into the result that one run would have given.
local check = require("mdiv.check")
local failure = require("mdiv.failure")
local note = require("mdiv.note")
local number = require("mdiv.number")
local record = require("mdiv.record")
local replicates = require("mdiv.workflow.replicates")
local shard = require("mdiv.workflow.shard")

local merge = {}

local SUMMARIES = {
  bootstrap = "mdiv.workflow.bootstrap.summary",
  simulation = "mdiv.workflow.simulation.summary",
}

---Releases whose bootstraps draw and measure alike, so that one can finish what another began.
local SAME_BOOTSTRAP = { ["0.1.0"] = true, ["0.2.0"] = true }

local MISSING_SHOWN = 12

---Reads on only if the file starts as a shard does, since it may be a large file of data.
---@param path string
---@return string
local function read_file(path)
  if not io then
    check.fail("this Lua state cannot read files; pass the shard's text")
  end
  local file <close>, reason = io.open(check.value("a shard's name", path, check.path), "rb")
  if not file then
    failure.throw("io", "cannot read '%s': %s", path, reason:sub(#path + 3))
  end
  local start, problem = file:read(#shard.FORMAT)
  if problem then
    failure.throw("io", "cannot read '%s': %s", path, problem)
  end
  return start == shard.FORMAT and start .. (file:read("a") or "") or ""
end

---@param source mdiv.Shard|string
---@param position integer
---@return mdiv.Shard
---@return string name
local function load_shard(source, position)
  local name = ("item %d"):format(position)
  if shard.is(source) then
    return source, name
  elseif type(source) ~= "string" then
    check.fail("%s must be a shard, its file's name or its text, got %s", name, type(source))
  elseif source:find("\n", 1, true) then
    return shard.parse(source, name), name
  end
  name = ("'%s'"):format(source)
  return shard.parse(read_file(source), name), name
end

---@param value any
---@return string
local function shown(value)
  return type(value) == "number" and number.text(value)
    or value == nil and "unset"
    or tostring(value):gsub("%s+", " ")
end

---@param a mdiv.Shard
---@param b mdiv.Shard
---@return string? how they differ
local function difference(a, b)
  if a.kind ~= b.kind then
    return ("one is of a %s and the other of a %s"):format(a.kind, b.kind)
  end
  local differing, may_differ = {}, { data = true }
  may_differ.release = a.kind == "bootstrap"
    and SAME_BOOTSTRAP[a.identity.release]
    and SAME_BOOTSTRAP[b.identity.release]
  for _, name in ipairs(record.sorted_keys(record.merge(a.identity, b.identity))) do
    if not may_differ[name] and a.identity[name] ~= b.identity[name] then
      differing[#differing + 1] = name
    end
  end
  local name = differing[1] -- an option, where one differs, tells more than the data's digest
  if name then
    return ("%s is %s in one and %s in the other"):format(
      name,
      shown(a.identity[name]),
      shown(b.identity[name])
    )
  elseif a.identity.data ~= b.identity.data then
    return "their data, or the rows that they use, differ"
  elseif a.count ~= b.count then
    return ("one is of %d shards and the other of %d"):format(a.count, b.count)
  end
end

---@param ordered table<integer, mdiv.Shard>
---@param count integer
local function refuse_gaps(ordered, count)
  local missing = {}
  for index = 1, count do
    if not ordered[index] then
      missing[#missing + 1] = index
    end
  end
  if #missing > 0 then
    local format = #missing == 1 and "shard %s of %d is missing" or "shards %s of %d are missing"
    failure.throw("data", format, note.some_of(missing, MISSING_SHOWN), count)
  end
end

---Loads the shards, and throws a failure unless they are exactly those of one study.
---@param sources (mdiv.Shard|string)[]
---@return mdiv.Shard[] in order
function merge.gather(sources)
  if #sources == 0 then
    check.fail("there are no shards to merge")
  end
  local ordered, names, first = {}, {}, nil
  for position = 1, #sources do
    local part, name = load_shard(sources[position], position)
    first = first or part
    local differs = difference(first, part)
    if differs then
      local format = "%s and %s are not from the same study: %s"
      failure.throw("data", format, names[first.index], name, differs)
    elseif ordered[part.index] then
      local format = "shard %d of %d is given twice, as %s and %s"
      failure.throw("data", format, part.index, part.count, names[part.index], name)
    end
    ordered[part.index], names[part.index] = part, name
  end
  refuse_gaps(ordered, first.count)
  return ordered
end

---Throws a failure.
---@param shards mdiv.Shard[] from `merge.gather`
---@return mdiv.Bootstrap|mdiv.Simulation
function merge.summarise(shards)
  local kind, parts = shards[1].kind, {}
  if not SUMMARIES[kind] then
    failure.throw("unsupported", "this mdiv cannot merge shards of a '%s'", kind)
  end
  for i, part in ipairs(shards) do
    parts[i] = part.draws
  end
  return require(SUMMARIES[kind]).make(shards[1].study, replicates.join(parts))
end

---@param ... mdiv.Shard|string|(mdiv.Shard|string)[] shards, their files or their texts; or a list
---@return mdiv.Bootstrap|mdiv.Simulation|nil result, string? message, string? code
function merge.run(...)
  local is_list = select("#", ...) == 1 and type(...) == "table" and not shard.is(...)
  return failure.catch(function(sources)
    return merge.summarise(merge.gather(sources))
  end, is_list and ... or { ... })
end

return merge
