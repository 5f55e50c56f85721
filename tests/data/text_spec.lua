local csv = require("mdiv.csv")
local number = require("mdiv.number")
local scratch = require("support.scratch")
local shell = require("support.shell")

describe("number.text", function()
  it("is short", function()
    for text, value in pairs({
      ["0.1"] = 0.1,
      ["0.30000000000000004"] = 0.1 + 0.2,
      ["1930"] = 1930.0,
      ["1000000000000000"] = 1e15,
      ["1e+22"] = 1e22,
      ["5e-324"] = 5e-324,
      ["9223372036854775807"] = math.maxinteger,
      ["-Inf"] = -math.huge,
      ["NaN"] = 0 / 0,
    }) do
      assert.equal(text, number.text(value))
    end
  end)

  it("reads back to the same double", function()
    math.randomseed(3)
    for _ = 1, 5000 do
      local value = string.unpack("d", string.pack("j", math.random(0)))
      if math.abs(value) < math.huge then
        assert(number.parse(number.text(value)) == value, ("%a"):format(value))
      end
    end
  end)
end)

describe("number.parse", function()
  it("takes decimal numbers only", function()
    assert.equal(-1500, number.parse("-1.5e3"))
    for _, text in ipairs({ "", "1,5", "0x10", " 1", "1e", "inf" }) do
      assert.is_nil(number.parse(text))
    end
  end)
end)

describe("under a decimal comma", function()
  it("numbers in expressions, labels and CSV keep their point", function()
    local folder <close> = scratch()
    shell.output({ "localedef", "-i", "de_DE", "-f", "ISO-8859-1", folder:path("de_DE") })
    local script = [[
      local mdiv, number = require("mdiv"), require("mdiv.number")
      assert(os.setlocale("de_DE") and tostring(0.5) == "0,5")
      local data = mdiv.data({ a = { 0.25, 1.5 } }):filter("a > 1.25"):add("b", "factor(a + .5e-1)")
      io.write(data:to_csv(), number.format("%s, %5.1f%%, %d, %s", "a,b", 2.5, 3, 0.5))]]
    local env = { LOCPATH = folder.root }
    local result = shell.mdiv({ "run", folder:write("script.lua", script) }, { env = env })
    assert.equal('a,b\n1.5,"1.55"\na,b,   2.5%, 3, 0.5', result.stdout .. result.stderr)
  end)
end)

describe("a CSV line", function()
  it("has numbers, booleans and gaps bare", function()
    assert.equal("-1.5,TRUE,,,word\n", csv.line({ -1.5, true, nil, 0 / 0, "word" }, 5))
  end)

  it("quotes text that could be split, or taken for something else", function()
    local line = csv.line({ "a,b", 'say "hi"', "x\ny", "007", "NA" })
    assert.equal('"a,b","say ""hi""","x\ny","007","NA"\n', line)
  end)

  it("keeps text from running in a spreadsheet", function()
    for _, text in ipairs({ "=1+1", "+1", "-x", "@SUM(A1)", "\tx", "\rx", " =1", "'=1" }) do
      assert.equal("\"'" .. text .. '"', csv.cell(text))
    end
  end)

  it("is never empty", function()
    assert.equal("NA\n", csv.line({}, 1))
  end)
end)
