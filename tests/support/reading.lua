---Reads files that a test spells out.
local assert = require("luassert")
local mdiv = require("mdiv")
local shell = require("support.shell")

local reading = {}

---What `mdiv.read` returns for a file of these bytes.
function reading.try(content, options)
  local path = os.tmpname()
  local _ <close> = setmetatable({}, {
    __close = function()
      os.remove(path)
    end,
  })
  assert(assert(io.open(path, "wb")):write(content)):close()
  return mdiv.read(path, options)
end

function reading.read(content, options)
  local data, message = reading.try(content, options)
  return data or error(message, 2)
end

---Asserts that the file is refused with a message that contains `text`, and returns the code.
function reading.refuses(text, content, options)
  local data, message, code = reading.try(content, options)
  assert.is_nil(data, "expected a refusal with: " .. text)
  assert.matches(text, message, 1, true)
  return code
end

reading.MISSING = "(missing)"

function reading.cells(column)
  local cells = {}
  for row = 1, #column do
    cells[row] = column[row] == nil and reading.MISSING or column[row]
  end
  return cells
end

---Each column as its name and then its cells.
function reading.contents(data)
  local columns = {}
  for i, name in ipairs(data:names()) do
    columns[i] = reading.cells(data:column(name))
    table.insert(columns[i], 1, name)
  end
  return columns
end

---The codes of all the notes, in order, with a "!" after a warning's. Each must be a sentence.
function reading.codes(data)
  local codes = {}
  for i, note in ipairs(mdiv.describe(data).notes) do
    assert.matches("^%u.*[.?]$", note.message)
    codes[i] = note.code .. (note.severity == "warning" and "!" or "")
  end
  return codes
end

function reading.gzip(content)
  return shell.output("gzip -1", { stdin = content })
end

return reading
