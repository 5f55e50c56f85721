-- Files of many chunks, where threads, second passes and limits come into play.
local mdiv = require("mdiv")
local reading = require("support.reading")
local shell = require("support.shell")

local read, refuses = reading.read, reading.refuses

local ROWS = 40000

local function remark(row)
  return row % 7 == 0 and ('a,"b"\nc%d'):format(row % 11) or "r" .. row % 1000
end

---Its last row makes `id` text. Empty rows, and remarks of two lines, are spread over it.
local function large_file(line_end)
  local lines = { "id,y,remark" }
  for row = 1, ROWS do
    local id = row == ROWS and "A7" or ("%d.0"):format(row % 50)
    lines[#lines + 1] = ('%s,%d.25,"%s"'):format(id, row, remark(row):gsub('"', '""'))
    lines[#lines + 1] = row % 100 == 1 and ",," or nil
  end
  return (table.concat(lines, "\n"):gsub("\n", line_end))
end

local LARGE = large_file("\n")

local function check_large(data)
  assert.equal(ROWS, #data)
  local id, y, remarks, line, line_of = data.id, data.y, data.remark, 2, data.origin.line_of
  for row = 1, ROWS - 1 do
    local same = id[row] == row % 50 .. ".0"
      and y[row] == row + 0.25
      and remarks[row] == remark(row)
    if not same or (row % 13 == 0 and line_of(row) ~= line) then
      error("a misread in row " .. row)
    end
    line = line + 1 + (row % 7 == 0 and 1 or 0) + (row % 100 == 1 and 1 or 0)
  end
  assert.equal("A7", id[ROWS])
end

describe("a large file #threads", function()
  it("is the same for any number of threads, levels included", function()
    local alone = read(LARGE, { threads = 1 })
    check_large(alone)
    for _, threads in ipairs({ 2, 5 }) do
      local shared = read(LARGE, { threads = threads })
      check_large(shared)
      assert.same(alone.remark:labels(), shared.remark:labels())
    end
  end)

  it("may have any line ends", function()
    check_large(read(large_file("\r\n")))
    check_large(read(large_file("\r")))
  end)

  it("is typed by all its rows from gzip, in any number of members", function()
    check_large(read(reading.gzip(LARGE:sub(1, 1000)) .. reading.gzip(LARGE:sub(1001)) .. "\0\0"))
  end)

  it("is typed by all its rows from UTF-16", function()
    local wide = "\254\255" .. LARGE:gsub(".", "\0%0")
    check_large(read(wide))
    check_large(read(wide, { encoding = "UTF-16" }))
  end)

  it("is typed by all its rows from a pipe, with or without a scratch folder", function()
    for input, folder in pairs({ ["cat"] = "/no/such/folder", ["gzip -1"] = "" }) do
      local options = { stdin = LARGE, env = { TMPDIR = folder } }
      local report = shell.output(input .. " | scripts/mdiv describe - --format csv", options)
      assert.matches("id,text,0,,,,,51,", report, 1, true)
    end
  end)

  it("finds a decimal comma that only a late row shows", function()
    local data = read("y;x\n" .. ("1;2\n"):rep(200000) .. "1,5;2\n")
    assert.same({ 1, 1.5 }, { data.y[1], data.y[200001] })
  end)

  it("grows when its first rows are the longest", function()
    local long = ("1,%s\n"):format(("a"):rep(1000))
    local data = read("y,x\n" .. long:rep(400) .. ("2,b\n"):rep(300000), { threads = 3 })
    assert.same({ 400, 300000 }, data.x:counts())
  end)

  it("is refused at its first fault", function()
    local rows = ("1,2\n"):rep(100000)
    refuses("line 100002 has 3 cells", "y,x\n" .. rows .. "1,2,3\n" .. rows .. "1\n" .. rows)
    refuses("line 100002 has a NUL byte", "y,x\n" .. rows .. "1,\0\n" .. rows)
  end)
end)

describe("reading", function()
  after_each(function()
    mdiv.configure({ progress = false, memory_limit = false })
  end)

  it("reports progress, and stops when told", function()
    local stages = {}
    mdiv.configure({
      progress = function(stage)
        stages[#stages + 1] = stage
        return false
      end,
    })
    assert.equal("cancelled", refuses("interrupted", LARGE))
    assert.same({ "reading" }, stages)
  end)

  it("refuses columns that would not fit in memory", function()
    mdiv.configure({ memory_limit = 100000 })
    assert.equal("memory", refuses("reading these columns would need", LARGE))
  end)

  it("takes 200,000 columns, and no more", function()
    local function wide(count)
      return ("1,"):rep(count - 1) .. "7\n"
    end
    assert.equal(7, read(wide(200000), { header = false, columns = { "V200000" } }).V200000[1])
    assert.equal("limit", refuses("more than 200000 columns", wide(200001)))
  end)

  it("takes a cell of megabytes, but no row past the limit", function()
    local megabyte = ("long cell\n"):rep(110000)
    assert.equal(#megabyte - 1, #read('y,x\n1,a\n2,"' .. megabyte .. '"\n3,b\n').x[2])
    local unclosed = 'y,x\n1,a\n2,"' .. megabyte:rep(32)
    assert.equal("limit", refuses("line 3 is longer than 32 MB", unclosed))
  end)

  it("refuses gzip that unpacks past the limit", function()
    local member = shell.output("gzip -9", { stdin = ("1," .. ("a"):rep(4000) .. "\n"):rep(1000) })
    local bomb = reading.gzip("y,x\n") .. member:rep(40)
    assert.equal("limit", refuses("unpacks to more than 128 MB", bomb, { columns = { "y" } }))
  end)
end)

describe("a damaged gzip file", function()
  local packed = reading.gzip(LARGE)

  it("is refused wherever it is cut", function()
    for _, length in ipairs({ 2, 10, 100, #packed // 2, #packed - 8, #packed - 1 }) do
      assert.equal("data", refuses("gzip file is truncated", packed:sub(1, length)))
    end
  end)

  it("is refused as damaged, not for the nonsense that comes out of it", function()
    for at = 50, #packed - 10, #packed // 12 do
      local flipped = string.char(packed:byte(at) ~ 0x55)
      refuses("the gzip file is", packed:sub(1, at - 1) .. flipped .. packed:sub(at + 1))
    end
    refuses("gzip file is damaged", packed .. "1,2,3\n")
  end)
end)
