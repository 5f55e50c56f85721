local Guest = require("support.guest")
local ascii = require("mdiv.ascii")
local mdiv = require("mdiv")
local scratch = require("support.scratch")
local shell = require("support.shell")
local test_host = require("test_host")
local tour = require("support.tour")

---A script of the tour's kind, for what turns on case or on the order of names.
local function with_capitals(package, folder)
  local data = assert(package.read(folder .. "/cases.csv"))
  assert(data:add("ID", data.age))
  local fit = assert(package.fit("y ~ id | court | x ~ judge", data, { estimators = "liml" }))
  local function statistic(refit)
    return { b = refit:estimate("liml"), I = 1, _i = 2, Z = 3 }
  end
  local drawn = assert(package.bootstrap(fit, { statistic = statistic, reps = 19, seed = 1 }))
  return table.concat({
    tostring(fit),
    package.report(drawn, { format = "csv" }),
    assert(package.bootstrap(fit, { reps = 4, seed = 1, shard = "1/2" })):text(),
    select(2, pcall(package.fit, "y ~ x ~ judge", data, { WEIGHTS = "w" })),
    select(2, pcall(package.bootstrap, fit, { estimator = "LIML" })),
  }, "\n")
end

describe("a Turkish locale, where the capital of i is not I,", function()
  it("changes no text", function()
    local folder <close> = scratch()
    tour.prepare(folder)
    shell.output({ "localedef", "-i", "tr_TR", "-f", "ISO-8859-9", folder:path("tr_TR") })
    local scripts, expected = { with_capitals = with_capitals }, {}
    for name, script in pairs(tour.scripts) do
      scripts[name] = script
    end
    for name, script in pairs(scripts) do
      expected[name] = script(mdiv, folder.root)
    end
    assert.matches("LIML", expected.with_capitals)

    local guest <close> = Guest.open()
    local shown = {}
    finally(function()
      os.setlocale("C")
    end)
    assert.equal("tr_TR", test_host.set_locale("tr_TR", folder.root))
    local capital = ("i"):upper()
    for name, script in pairs(scripts) do
      shown[name] = guest:run(tour.visit, script, folder.root)
    end
    os.setlocale("C")
    assert.equal("\xDD", capital)
    for name in pairs(scripts) do
      assert.equal(expected[name], shown[name], name)
    end
  end)

  it("has no call in the package that would heed it", function()
    local in_lua = "grep -rnE ':(upper|lower)\\(|string\\.(upper|lower)' lua --exclude=ascii.lua"
    local in_c = "grep -rnE '\\b(to(upper|lower)|strn?casecmp|strcasestr|strcoll)\\(' native"
    assert.same({ "", "" }, { shell.run(in_lua).stdout, shell.run(in_c).stdout })
  end)

  it("does not reach the order of names", function()
    local names = { "b", "I", "ab", "", "_i", "a", "\xC3\xA7", "Z" }
    table.sort(names, ascii.before)
    assert.same({ "", "I", "Z", "_i", "a", "ab", "b", "\xC3\xA7" }, names)
  end)
end)
