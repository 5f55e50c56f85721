local column = require("mdiv.data.column")
local mdiv = require("mdiv")
local raises = require("support.raises")
local reading = require("support.reading")
local sample_writer = require("support.sample_writer")
local scratch = require("support.scratch")
local shell = require("support.shell")
local workbook = require("support.workbook")

local read, refuses, MISSING = reading.read, reading.refuses, reading.MISSING

describe("a statistical package's file", function()
  -- Each is write_sample's arguments, and then the format's name.
  local FORMATS = {
    ["dta 113"] = "Stata",
    ["dta 114"] = "Stata",
    ["dta 117"] = "Stata",
    ["dta 118"] = "Stata",
    ["dta 119"] = "Stata",
    ["sav"] = "SPSS",
    ["zsav"] = "SPSS",
    ["por"] = "SPSS portable",
    ["sas7bdat"] = "SAS",
    ["xpt 5"] = "SAS transport",
    ["xpt 8"] = "SAS transport",
  }
  local files = {}

  setup(function()
    local folder <close> = scratch()
    local write_sample = sample_writer(folder)
    for arguments in pairs(FORMATS) do
      files[arguments] = write_sample(arguments)
    end
  end)

  local function expected(arguments)
    local ascii = arguments == "por" or arguments:find("xpt")
    return {
      { "WAGE", 1.5, MISSING, -2.25 },
      { "EDUC", 12, 16, MISSING },
      { "JUDGE", ascii and "Nunez" or "Núñez", "NA", MISSING },
      { "ZIP", "007", "7", "12" },
    }
  end

  for arguments, format in pairs(FORMATS) do
    it("is read as " .. arguments, function()
      local data = read(files[arguments])
      assert.same(expected(arguments), reading.contents(data))
      assert.equal(format, data.origin.dialect.format)
      assert.equal("Hourly wage", data.origin.descriptions.WAGE)
      assert.equal("extended_missing", data.origin.notes.EDUC[1].code)
      assert.is_nil(data.origin.notes.WAGE)
      if not format:find("SAS") then
        local factor = column.factor(data.EDUC, data.origin.value_labels.EDUC)
        assert.same({ "High school", "16" }, factor:labels())
      end
      local some = read(files[arguments], { columns = { "EDUC", "ZIP" } })
      assert.same({ expected(arguments)[2], expected(arguments)[4] }, reading.contents(some))
    end)

    it("is refused, or has all its cells, when it is cut as " .. arguments, function()
      local file = files[arguments]
      for length = 100, #file - 1, #file // 40 * 2 + 1 do
        local data, message = reading.try(file:sub(1, length))
        if not data then
          assert.matches("truncated or damaged", message)
        elseif length % 80 ~= 0 or not arguments:find("xpt") then
          assert.same(expected(arguments), reading.contents(data))
        end
      end
    end)
  end

  it("is read from gzip and from a pipe", function()
    assert.same(expected("dta"), reading.contents(read(reading.gzip(files["dta 118"]))))
    local report = shell.output("cat | scripts/mdiv describe -", { stdin = files["dta 118"] })
    assert.matches("12=High school", report, 1, true)
  end)

  it("is refused when a Stata file declares rows that it lacks", function()
    local forged = files["dta 118"]:gsub("<N>....", "<N>\0\0\0\1")
    refuses("truncated or damaged", forged)
  end)

  it("gives a result or a message whichever byte of a Stata file is wrong", function()
    for _, file in ipairs({ files["dta 114"], files["dta 118"] }) do
      for at = 1, #file, 7 do
        local data, message = reading.try(file:sub(1, at - 1) .. "\127" .. file:sub(at + 1))
        assert.truthy(data or message:find("%a"))
      end
    end
  end)

  it("follows the options for types, missing values and the encoding", function()
    local options = { types = { ZIP = "number", EDUC = "text" }, missing = { 1.5, "NA" } }
    assert.same({
      { "WAGE", MISSING, MISSING, -2.25 },
      { "EDUC", "High school", "16", MISSING },
      { "JUDGE", "Núñez", MISSING, MISSING },
      { "ZIP", 7, 7, 12 },
    }, reading.contents(read(files["dta 118"], options)))
    assert.equal("Núńez", read(files["dta 114"], { encoding = "windows-1250" }).JUDGE[1])
    raises("'skip' is for text tables", read, files["sav"], { skip = 1 })
  end)
end)

describe("a format that is not read", function()
  it("is named, with what to do", function()
    for start, advice in pairs({
      ["\208\207\17\224\161\177\26\225"] = "an old Excel workbook (.xls) or one that is encrypted",
      ["PK\3\4mimetypeapplication/vnd.oasis.opendocument.spreadsheet"] = "OpenDocument",
      [workbook.zip({ ["data.csv"] = "y\n1\n" })] = "a zip archive",
      [reading.gzip("X\n\0\0\0\3")] = "an RDS file",
      [reading.gzip("RDX3\nX\n")] = "write.csv(",
      ["PAR1\21\4"] = "a Parquet file",
      ["ARROW1\0\0"] = "Feather",
      ["\253" .. "7zXZ\0"] = "packed with xz",
      ["BZh91AY&SY"] = "packed with bzip2",
      ["\40\181\47\253"] = "packed with zstd",
      ['[{"y": 1}]'] = "JSON",
      ["<!DOCTYPE html>"] = "a web page",
      ["\7\0\0\0\1\2\3\4"] = "a binary format that mdiv does not read; save the table as CSV",
    }) do
      assert.equal("data", refuses(advice, start))
    end
  end)

  it("is known for R's by its name, however R has packed it", function()
    local folder <close> = scratch()
    for name, start in pairs({
      ["a.rda"] = "\253" .. "7zXZ\0",
      ["a.RData"] = "BZh91AY&SY",
      ["a.rds"] = "\40\181\47\253",
      ["text.rds"] = "A\n3\n",
    }) do
      assert.matches("load it in R and save", select(2, mdiv.read(folder:write(name, start))))
    end
  end)
end)
