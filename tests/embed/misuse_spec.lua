-- Every function and method, public or private, is called with arguments that a script should not
-- pass. Any result or error will do; a crash will not, nor a finding under `make check-address`.
local Guest = require("support.guest")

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

---A script for a guest: { name, function, name of its object } for all that can be called.
local function find_functions(roots, objects)
  local found, seen = {}, {}
  local function search(name, value, owner)
    if seen[value] then
      return
    elseif type(value) == "function" then
      seen[value], found[#found + 1] = true, { name, value, owner }
    elseif type(value) == "table" then
      seen[value] = true
      for key, field in next, value do
        search(("%s.%s"):format(name, key), field, owner)
      end
    end
  end
  for name, object in pairs(objects) do
    local metatable = debug.getmetatable(object)
    search(name, metatable, name)
    if type(metatable.__index) == "function" then -- its methods are in an upvalue
      for i = 1, debug.getinfo(metatable.__index, "u").nups do
        local upvalue, value = debug.getupvalue(metatable.__index, i)
        search(name, upvalue ~= "_ENV" and value or false, name)
      end
    end
  end
  for name, root in pairs(roots) do
    search(name, root)
  end
  return found
end

---A script for a guest. Returns how many functions it called, and how many calls returned.
local function sweep(host, new_objects, new_values, find, random_calls)
  local mdiv = host.open()
  local values, dead = new_values(), new_objects(mdiv)
  for _, object in pairs(dead) do
    local collect = type(object) == "userdata" and debug.getmetatable(object).__gc
    if collect then
      collect(object) -- as a script sees an object that a finaliser has brought back
    end
    values[#values + 1] = object
  end
  local roots = { mdiv = mdiv, core = require("mdiv.core"), make = getmetatable(mdiv.matrix) }
  local functions, returned, first_object = find(roots, dead), 0, #values + 1

  local function try(target, ...)
    debug.sethook(error, "", 50000) -- a script may loop for ever; that is for the host to bound
    returned = returned + (pcall(target, ...) and 1 or 0)
    debug.sethook()
  end
  local function any()
    return values[math.random(0, #values)]
  end

  host.bound(1, 4 << 20, false)
  math.randomseed(1)
  for _, entry in ipairs(functions) do
    mdiv.configure({ threads = false, memory_limit = false, progress = false })
    local objects, target, position = new_objects(mdiv), entry[2], first_object
    for _, object in pairs(objects) do
      values[position], position = object, position + 1
    end
    local self = objects[entry[3]]
    for i = 0, #values do
      try(target, self or any(), values[i])
    end
    for _ = 1, random_calls do
      try(target, self or any(), table.unpack({ any(), any(), any(), any() }, 1, math.random(0, 4)))
    end
    for i = 0, #values do
      try(target, values[i])
    end
  end
  return #functions, returned
end

describe("a script", function()
  it("cannot crash its host with wrong types, dead objects or huge sizes", function()
    local guest <close> = Guest.open({ extras = true })
    local calls = tonumber(os.getenv("MDIV_FUZZ_RUNS") or 100)
    local functions, returned = guest:run(sweep, make_objects, make_values, find_functions, calls)
    assert.is_true(functions > 150 and returned > 1000, ("%d, %d"):format(functions, returned))
  end)
end)
