local encoding = require("mdiv.workflow.shard.encoding")
local mdiv = require("mdiv")
local raises = require("support.raises")
local scratch = require("support.scratch")

local judges = assert(mdiv.read("examples/judges.csv"))
local FORMULA = "y ~ age | court | x ~ judge"

local function bootstrap(options, fit_options, data)
  return assert(mdiv.bootstrap(assert(mdiv.fit(FORMULA, data or judges, fit_options)), options))
end

local function assert_refused(text, ...)
  local merged, message = mdiv.merge(...)
  assert.is_nil(merged)
  assert.matches(text, message, 1, true)
end

describe("merged shards", function()
  local studies = {
    ["a weak simulation, with its failures and a statistic"] = function(shard)
      return assert(mdiv.simulate({
        courts = 5,
        strength = 0.03,
        reps = 41,
        estimators = "all",
        shard = shard,
        statistic = function(fit, replicate)
          return { ["a.b = \255"] = fit:estimate("mbtsls"), late = replicate > 30 and 1 or nil }
        end,
      }))
    end,
  }
  for _, method in ipairs({ "residual", "wild", "pairs", "cluster" }) do
    studies[("the %s bootstrap"):format(method)] = function(shard)
      return bootstrap(
        { method = method, reps = 41, shard = shard },
        { cluster = "court", weights = "w" }
      )
    end
  end
  for name, study in pairs(studies) do
    it("give exactly the unsharded reports of " .. name, function()
      local whole = study()
      local merged = assert(mdiv.merge(study("3/3"):text(), study("1/3"):text(), study("2/3")))
      for _, format in ipairs(mdiv.report.formats) do
        assert.equal(
          mdiv.report(whole, { format = format }),
          mdiv.report(merged, { format = format })
        )
      end
    end)
  end

  it("can come from files of version 1, which every release must read", function()
    local folder = "tests/workflow/shards/"
    local result = assert(mdiv.merge(folder .. "bootstrap-2.shard", folder .. "bootstrap-1.shard"))
    assert.same(
      { 19, 0.4504335824969105, 0.2803398073964919 },
      { result.reps, result.estimate, result.ci_low }
    )
    result = assert(mdiv.merge({ folder .. "simulation-1.shard" }))
    assert.same(
      { 3, -0.08642523501900623, 0 },
      { result.reps, result.estimates[1].median_bias, result.estimates[1].failed }
    )
    assert.matches("MBTSLS", tostring(result))
  end)
end)

describe("mdiv.merge", function()
  local function part(shard, seed)
    return bootstrap({ reps = 12, shard = shard, seed = seed })
  end
  local first, second, third = part("1/3"), part("2/3"), part("3/3")

  it("refuses a missing or repeated shard", function()
    assert_refused("shard 2 of 3 is missing", first, third)
    assert_refused("shards 1, 3 of 3 are missing", second)
    assert_refused("shard 2 of 3 is given twice", first, second, third, second:text())
  end)

  it("refuses a foreign shard, and says how it differs", function()
    local options = { reps = 12, shard = "2/3" }
    local changed = assert(mdiv.read("examples/judges.csv"))
    local age = changed:column("age"):to_table()
    age[600] = age[600] + 1
    assert(changed:add("age", age))
    assert_refused("seed is 1 in one and 2 in the other", first, part("2/3", 2), third)
    assert_refused("one is of 3 shards and the other of 4", first, part("2/4"), third)
    assert_refused("small is unset in one and true", first, bootstrap(options, { small = true }))
    assert_refused("their data", first, bootstrap(options, { weights = "w" }))
    assert_refused("their data", first, bootstrap(options, nil, changed))
    assert_refused("the other of a simulation", first, mdiv.simulate(options))
    assert_refused(
      "errors is",
      mdiv.simulate(options),
      mdiv.simulate({ reps = 12, shard = "1/3", errors = "skewed" })
    )
  end)

  it("refuses a shard that is cut or changed anywhere", function()
    local text = part("1/1"):text()
    assert(mdiv.merge((text:gsub("\n", "\r\n"))))
    for at = #"mdiv-shard 1\n", #text - 1 do
      assert_refused("cut short", text:sub(1, at))
      assert.is_nil(mdiv.merge(text:sub(1, at) .. "#" .. text:sub(at + 2)))
    end
  end)

  it("refuses a later version, and what is no shard", function()
    local folder <close> = scratch()
    assert_refused("version 2", (first:text():gsub("^mdiv%-shard 1", "mdiv-shard 2")))
    assert_refused("is not a shard", folder:write("code.lua", "error('run')"))
    assert_refused("is not a shard", folder:write("empty", ""))
    assert_refused("cannot read", folder:path("absent"))
    assert_refused("cannot read", folder.root)
    raises("no shards", mdiv.merge)
    raises("must be a shard", mdiv.merge, first, 2)
  end)

  it("is what a report of a shard asks for", function()
    raises("this is shard 1 of 3; mdiv.merge", mdiv.report, first)
    raises("call it with a colon", first.save, "first.shard")
  end)

  it("has shards only of the form I/N", function()
    for _, text in ipairs({ "0/3", "4/3", "1", "1/0", "a/b", "1/3 " }) do
      raises("shard must be I/N", part, text)
    end
    raises("more than the 12 replicates", part, "1/13")
  end)
end)

describe("a shard's encoding", function()
  it("reads back every kind of value exactly", function()
    local fields = {
      floats = { 0.1, -0.0, 3.0, 5e-324, 1.7976931348623157e308, -math.huge },
      ["1"] = { { whole = 3, big = math.maxinteger, no = false }, {} },
      [""] = 'a "line"\n%41 = \0\255',
    }
    local read = encoding.read(encoding.write(fields))
    assert.same(fields, read)
    assert.same(
      { "float", "integer", -math.huge },
      { math.type(read.floats[3]), math.type(read["1"][1].whole), 1 / read.floats[2] }
    )
  end)

  it("reads nothing from what it would not write", function()
    for _, text in ipairs({
      "a = os.exit()",
      "a = 1\na = 2",
      "a = 1\na.b = 2",
      "a = [1 x]",
      "a",
      ("a."):rep(99) .. "a = 1",
    }) do
      assert.is_nil(encoding.read(text))
    end
  end)
end)
