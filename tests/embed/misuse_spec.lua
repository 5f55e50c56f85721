-- Every function and method, public or private, is called with arguments that a script should not
-- pass. Any result or error will do; a crash will not, nor a finding under `make check-address`.
-- luacheck: globals functions values try
local Guest = require("support.guest")
local scratch = require("support.scratch")
local tour = require("support.tour")

---A script for a guest: live objects of every type, by name.
local function make_objects(mdiv)
  local A = mdiv.matrix.normal(12, 3, { seed = 1 })
  local function list(col)
    return A:col(col):t():to_table()[1]
  end
  local groups = { "a", "b", "c", "a", "b", "c", "a", "b", "c", "a", "b", "c" }
  local data = mdiv.data({ y = list(1), x = list(2), z = list(3), g = groups })
  local fit = assert(mdiv.fit("y ~ 1 | x ~ z + g", data))
  return {
    data = data,
    numbers = data:column("x"),
    factor = data:column("g"),
    short = mdiv.data({ v = { 1, 0 / 0, 1e300 } }):column("v"),
    matrix = A,
    vector = A:col(1),
    square = A:slice(1, 12, 1, 2):crossprod(),
    empty = mdiv.matrix.zeros(0, 3),
    fit = fit,
    fit_handle = fit.handle,
    design = fit.design,
    design_handle = fit.design.handle,
  }
end

---A script for a guest: values that are wrong in most places.
local function make_values()
  local cycle = {}
  cycle[1], cycle.y = cycle, cycle
  local liar = setmetatable({}, {
    __len = function()
      return math.maxinteger
    end,
    __index = function()
      return 1
    end,
  })
  -- stylua: ignore
  return {
    true, false, 0, 1, 2, 3, 12, -1, 0.5, 0 / 0, 1 / 0, 1e300, (1 << 31) - 1, 1 << 31, 1 << 40,
    math.maxinteger, math.mininteger, "", "x", "liml", "md", "all", "+", "y ~ 1 | x ~ z",
    "%s\0\xFF", ("x"):rep(2000), {}, { 1, 2, 3 }, { "x" }, { {} }, { { 1, 2 }, { 3 } },
    { [1 << 40] = 1 }, cycle, liar, error, type,
  }
end

---A script for a guest. Sets `functions`, from all that can be called to the name of its object or
---true; `values`, which end with dead objects and live ones; and `try`, which counts what returns.
local function prepare(host, new_objects, new_values)
  local mdiv, seen = host.open(), {}
  functions, values = {}, new_values()
  local function search(value, owner)
    if type(value) == "function" then
      functions[value] = functions[value] or owner
    elseif type(value) == "table" and not seen[value] and value ~= _G then
      seen[value] = true
      for _, field in next, value do
        search(field, owner)
      end
    end
  end

  for name, object in pairs(new_objects(mdiv)) do
    local metatable = debug.getmetatable(object)
    search(metatable, name)
    local index = metatable.__index
    for i = 1, type(index) == "function" and debug.getinfo(index, "u").nups or 0 do
      search(select(2, debug.getupvalue(index, i)), name) -- the methods are in an upvalue
    end
    if metatable.__gc then
      metatable.__gc(object) -- as a script sees an object that a finaliser has brought back
    end
    values[#values + 1] = object
  end
  for _, object in pairs(new_objects(mdiv)) do
    values[#values + 1] = object
  end
  search({ mdiv, require("mdiv.core"), getmetatable(mdiv.matrix) }, true)
  for name, value in pairs(debug.getregistry()) do
    search(tostring(name):find("^mdiv%.") and name ~= "mdiv.environment" and value, true)
  end

  function try(target, ...)
    debug.sethook(error, "", 30000) -- a script may loop for ever; that is for the host to bound
    local returned = pcall(target, ...)
    debug.sethook()
    return returned and 1 or 0
  end
end

---A script for a guest: each function with each value, alone and after a live object of its own.
local function call_with_each_value(host, new_objects)
  local mdiv, count, returned = host.open(), 0, 0
  host.bound(1, 4 << 20, false)
  for target, owner in pairs(functions) do
    mdiv.configure({ threads = false, memory_limit = false, progress = false })
    local self = owner ~= true and new_objects(mdiv)[owner]
    for i = 0, #values do
      returned = returned + try(target, values[i]) + try(target, self or values[i], values[i])
    end
    count = count + 1
  end
  return count, returned
end

---A script for a guest. Wrong arguments seldom get past the first check, so this records each
---function's first call in a script of the tour, and repeats it with one argument or field spoilt.
local function spoil_real_calls(host, script, folder)
  local calls, returned = {}, 0
  local function record()
    local frame = debug.getinfo(2, "fr")
    if functions[frame.func] then
      local arguments = { target = frame.func, n = frame.ntransfer }
      for i = 1, arguments.n do
        arguments[i] = select(2, debug.getlocal(2, i))
      end
      calls[#calls + 1], functions[frame.func] = arguments, nil
    end
  end
  host.bound(1, 0, true)
  debug.sethook(record, "c")
  script(host.open(), folder)
  debug.sethook()

  local function spoil(call, place, key, depth)
    local original = place[key]
    for i = 0, #values do
      rawset(place, key, values[i])
      returned = returned + try(call.target, table.unpack(call, 1, call.n))
    end
    rawset(place, key, original)
    if type(original) == "table" and not getmetatable(original) and depth < 3 then
      local keys = {}
      for field in pairs(original) do
        keys[#keys + 1] = (type(field) == "string" or field == 1) and field or nil
      end
      for _, field in ipairs(keys) do
        spoil(call, original, field, depth + 1)
      end
    end
  end
  host.bound(1, 4 << 20, false)
  for _, call in ipairs(calls) do
    for position = call.n, 1, -1 do
      spoil(call, call, position, 1)
    end
  end
  return #calls, returned
end

describe("a script cannot crash its host", function()
  it("with wrong types, dead objects or huge sizes", function()
    local guest <close> = Guest.open({ extras = true })
    guest:run(prepare, make_objects, make_values)
    local count, returned = guest:run(call_with_each_value, make_objects)
    assert.is_true(count > 150 and returned > 500, ("%d, %d"):format(count, returned))
  end)

  it("with one wrong argument among right ones", function()
    local folder <close> = scratch()
    tour.prepare(folder)
    local guest <close> = Guest.open({ extras = true })
    guest:run(prepare, make_objects, make_values)
    local count, returned = 0, 0
    for _, script in pairs(tour.scripts) do
      local calls, returns = guest:run(spoil_real_calls, script, folder.root)
      count, returned = count + calls, returned + returns
    end
    assert.is_true(count > 100 and returned > 500, ("%d, %d"):format(count, returned))
  end)
end)
