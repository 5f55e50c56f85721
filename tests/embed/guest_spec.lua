local Guest = require("support.guest")
local mdiv = require("mdiv")
local scratch = require("support.scratch")
local shell = require("support.shell")
local test_host = require("test_host")
local tour = require("support.tour")

describe("mdiv as a guest", function()
  local folder, expected

  lazy_setup(function()
    folder, expected = scratch(), {}
    tour.prepare(folder)
    for name, script in pairs(tour.scripts) do
      expected[name] = script(mdiv, folder.root)
    end
  end)

  lazy_teardown(function()
    folder:remove()
  end)

  ---The texts are long, so a failure shows only the first line that differs.
  local function assert_shows(name, text)
    local next_line = text:gmatch("[^\n]*")
    for line in expected[name]:gmatch("[^\n]*") do
      assert.equal(line, next_line(), name)
    end
    assert.is_nil(next_line())
  end

  local function assert_tour(guest)
    for name, script in pairs(tour.scripts) do
      assert_shows(name, guest:run(tour.visit, script, folder.root))
    end
  end

  it("needs no io, os or package, never prints, and sets no global", function()
    local guest <close> = Guest.open()
    guest:run(function()
      for _, name in ipairs({ "print", "warn", "dofile", "loadfile" }) do
        rawset(_G, name, nil)
      end
      for _, library in ipairs({ _G, math, string, table, utf8 }) do
        setmetatable(library, {
          __newindex = function(_, name)
            error("mdiv has set " .. name)
          end,
        })
      end
    end)
    assert_tour(guest)
  end)

  it("is found by a script's require, where there is one", function()
    local guest <close> = Guest.open({ extras = true })
    assert.is_true(guest:run(function(host)
      package.path, package.cpath = "", ""
      return host.open() == require("mdiv") and require("mdiv.matrix") == require("mdiv").matrix
    end))
  end)

  it("gives the same text under a decimal comma, and leaves the locale alone", function()
    shell.output({ "localedef", "-i", "de_DE", "-f", "ISO-8859-1", folder:path("de_DE") })
    finally(function()
      os.setlocale("C")
    end)
    assert.equal("de_DE", test_host.set_locale("de_DE", folder.root))
    local guest <close> = Guest.open()
    assert_tour(guest)
    assert.equal("0,5", tostring(0.5))
  end)

  it("runs in separate states on separate threads #threads", function()
    for name, script in pairs(tour.scripts) do
      for _, text in ipairs(Guest.run_together(3, tour.visit, script, folder.root)) do
        assert_shows(name, text)
      end
    end
  end)
end)
