local mdiv = require("mdiv")
local raises = require("support.raises")

local NA = 0 / 0

local function new_data()
  local data = mdiv.data({
    a = { 1, 2, 3, NA },
    b = { 0, 1, NA, 1 },
    s = { "AL", "TX", NA, "it's" },
    t = { "AL", "AK", "TX", "zz" },
    race = { 1, 2, 3, NA },
  })
  data.origin.value_labels = { race = { "white", "black" } }
  return data
end

---The values in the four rows, such as "1 true NA 2".
local function values(text)
  local column, cells = assert(new_data():add("result", text)).result, {}
  for row = 1, #column do
    local value = column[row]
    cells[row] = value == nil and "NA"
      or type(value) == "number" and ("%g"):format(value + 0)
      or tostring(value)
  end
  return table.concat(cells, " ")
end

describe("an expression", function()
  for _, case in ipairs({
    { "1 + a * 2 - 4 / a", "-1 3 5.66667 NA" },
    { "a - 1 - 1", "-1 0 1 NA" },
    { "12 / a / 2", "6 3 2 NA" },
    { "-a^2", "-1 -4 -9 NA" },
    { "2^-a", "0.5 0.25 0.125 NA" },
    { "a^0 + 1^b", "2 2 NA NA" },
    { "-a %% 3", "2 1 0 NA" },
    { "-a %/% 2", "-1 -1 -2 NA" },
    { ".5e1 + 1. + (1 < 2)", "7 7 7 7" },
    { "log(a - 1)", "-inf 0 0.693147 NA" },
    { "sqrt(a - 2)", "NA 0 1 NA" },
    { "exp(ln(a)) + log10(100) + log2(8) + log1p(0) + asinh(0)", "6 7 8 NA" },
    { "floor(a / 2) + ceiling(a / 2) + abs(-a)", "2 4 6 NA" },
    { "pmin(a, 2) + pmax(b, 0.5)", "1.5 3 NA NA" },
    { "ifelse(is.na(a), 0, a)", "1 2 3 0" },
    { "ifelse(b, a, 9)", "9 2 NA NA" },
    { "as.numeric(a > 1)", "0 1 1 NA" },
    { "a<-1", "false false false NA" },
    { "a >= 2 & a <= 2", "false true false NA" },
    { "a != 2", "true false true NA" },
    { "a ~= 2", "true false true NA" },
    { "a > 5 & b", "false false false NA" },
    { "a > 0 && b", "false true NA NA" },
    { "a > 2 | b", "false true true true" },
    { "a > 5 or b", "false true NA true" },
    { "a == 1 || a == 2 and b == 0", "true false false NA" },
    { "not a > 1 and true", "true false false NA" },
    { "!b", "true false NA false" },
    { "(a > 1) == FALSE", "true false false NA" },
    { "missing(s) | is.na(a)", "false false true true" },
    { "is.finite(1 / b)", "false true false true" },
    { "a %in% c(3, -1, 1)", "true false true false" },
    { "a %in% 2:5", "false true true false" },
    { "!a %in% c(1, 3:4)", "false true false true" },
    { "s == 'AL'", "true false NA false" },
    { [["it's" != s]], "true true NA false" },
    { [[s == 'it\'s']], "false false NA true" },
    { "s == t", "true false NA false" },
    { "t < 'B'", "true true false false" },
    { "s %in% c('TX', \"AL\")", "true true false false" },
    { "race == 'black'", "false true false NA" },
    { "race == 2", "false true false NA" },
    { "race %in% c('white', '3')", "true false true false" },
    { "factor(race)", "white black 3 NA" },
    { "'all'", "all all all all" },
  }) do
    it("evaluates " .. case[1], function()
      assert.equal(case[2], values(case[1]))
    end)
  end

  for _, case in ipairs({
    { "a = 1", "compare with ==" },
    { "1 < a < 3", "cannot be chained" },
    { "a == 1 | 2", "must be true or false" },
    { "a & b", "must be true or false" },
    { "!s", "must be true or false" },
    { "!b * a", "add brackets" },
    { "2^a^b", "write 2^(a^b); for Stata's, write (2^a)^b" },
    { "(a + 1", "never closed" },
    { "a % 2", "%% (remainder)" },
    { "a in (1, 2)", "%in% c(1, 2)" },
    { "inlist(a, 1, 2)", "%in% c(1, 2)" },
    { "a %in% c(b)", "a set holds numbers" },
    { "a %in% c(1, 'x')", "not both" },
    { "a %in% c()", "some values on its right" },
    { "a != NA", "is.na()" },
    { "s != NA", "is.na()" },
    { "a < .", "is.na()" },
    { "s == AL", "put it in quotes" },
    { "a == '1'", "a is not text" },
    { "race < 'black'", "race is not text" },
    { "a + 'x'", "this is text" },
    { "a > 1e999", "too large" },
    { "load('return 1')", "unknown function 'load'" },
  }) do
    it("refuses " .. case[1], function()
      raises(case[2], values, case[1])
    end)
  end

  it("shows the cell that makes a column text, where numbers are needed", function()
    for _, text in ipairs({ "s + 1", "s > 1", "s %in% 1:2", "log(s)", "a == s" }) do
      local data, message, code = new_data():add("result", text)
      assert.same({ nil, "data" }, { data, code })
      assert.matches("s is text: its first cell that is not a number is 'AL', in row 1", message)
    end
  end)

  it("warns of a text that no row has", function()
    local message = "In no row is s equal to 'tx'; did you mean 'TX'?"
    assert.same(
      { { code = "value_absent", message = message, severity = "warning" } },
      new_data():filter("s != 'tx'").origin.general_notes
    )
  end)
end)
