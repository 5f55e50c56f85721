---The files that ReadStat, left to itself, would misread.
local mdiv = require("mdiv")
local reading = require("support.reading")
local sample_writer = require("support.sample_writer")
local scratch = require("support.scratch")
local shell = require("support.shell")

local cells, contents, read, refuses =
  reading.cells, reading.contents, reading.read, reading.refuses

local function sample(name)
  return shell.output({ "gzip", "-dc", "tests/read/files/" .. name .. ".gz" })
end

---`file` with `bytes` in place of those from `offset`, which counts from 0.
local function patched(file, offset, bytes)
  return file:sub(1, offset) .. bytes .. file:sub(offset + #bytes + 1)
end

local written = {}

setup(function()
  local folder <close> = scratch()
  local write = sample_writer(folder)
  written.sas, written.spss = write("sas7bdat 0 double F 1 2 3 4"), { write("sav"), write("zsav") }
end)

describe("a SAS file with deleted rows", function()
  it("has only the others, or is refused if they do not tally", function()
    local file, page = written.sas, 0x3000
    local count_at = file:find("\247\247\247\247", 1, true) - 1 + 7 * 8
    file = patched(patched(file, page + 32, "\128"), page + 40 + 4 * 8, "\80")
    assert.same({ 1, 3 }, cells(read(patched(file, count_at, "\2")).X))
    refuses("deleted rows that cannot be told from the others", patched(file, count_at, "\1"))
  end)

  -- The sums of the first column are those of the CSV files that come with these.
  for name, expected in pairs({
    all_rand_normal_with_deleted2 = { 32, 46436 },
    comp_deleted = { 3, 61 },
    data_page_with_deleted = { 997 },
  }) do
    local path = ("%s/%s.sas7bdat"):format(os.getenv("MDIV_DATA") or "../shared/data", name)
    local present <close> = io.open(path)
    local test = present and it or pending
    test("is read as SAS wrote it: " .. name, function()
      local data = assert(mdiv.read(path))
      assert.equal(expected[1], #data)
      if expected[2] then
        assert.near(expected[2], data:columns()[1]:summary().mean * #data, 1e-9)
      end
    end)
  end
end)

describe("a transport file with two members", function()
  it("gives the first, with a note, or the one that is asked for", function()
    local file = sample("two_members.xpt")
    local first, second = read(file), read(file, { sheet = "judges" })
    assert.same(contents(read(sample("no_row_count.sav"))), contents(first))
    assert.same({ "other_sheets" }, reading.codes(first))
    assert.same({ 40, "JUDGES" }, { #second, second.origin.dialect.sheet })
    refuses("chooses among 'CASES', 'JUDGES'", file, { sheet = 3 })
  end)
end)

describe("an SPSS file whose header does not count its rows", function()
  local function uncounted(file)
    return patched(file, 80, "\255\255\255\255")
  end

  it("is read whole, compressed or not", function()
    assert.equal(600, #read(sample("no_row_count.sav")))
    for _, file in ipairs(written.spss) do
      assert.same(contents(read(file)), contents(read(uncounted(file))))
    end
  end)

  it("is refused when it is cut between rows, if its dictionary counts them", function()
    refuses("it has not the rows that it declares", sample("no_row_count.sav"):sub(1, -41))
    refuses("it has not the rows that it declares", sample("truncated.sav"):sub(1, -9))
  end)

  it("is refused when it is cut inside a row", function()
    for _, file in ipairs({ sample("no_row_count.sav"):sub(1, -9), sample("truncated.sav") }) do
      refuses("truncated or damaged", file)
      local count_at = file:find("\7\0\0\0\16\0\0\0", 1, true) + 23
      refuses("it ends inside a row", patched(file, count_at, ("\255"):rep(8)))
    end
  end)
end)

describe("a long string of Stata's", function()
  it("is read in format 119", function()
    local fit = assert(mdiv.fit("y ~ w1 | court | x ~ jn", read(sample("sl119.dta"))))
    assert.equal(15, fit.k)
    assert.near(0.555823, fit:estimate("tsls"), 1e-6)
  end)

  it("follows the option for the encoding", function()
    local data = read(sample("cyrillic_strl.dta"), { encoding = "windows-1251" })
    assert.equal("Москва", data.ss:label(3))
  end)

  it("is refused when it is lost, and a newer format is not called damaged", function()
    local file = sample("sl119.dta")
    refuses("a long string is lost", (file:gsub("GSO.", "GSO\99", 1)))
    refuses("format 121 is not supported", (file:gsub("<release>119", "<release>121")))
  end)
end)
