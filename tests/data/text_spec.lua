local csv = require("mdiv.csv")
local number = require("mdiv.number")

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
