---Writes Excel workbooks, and zip archives, for a test to read.
local record = require("mdiv.record")

local workbook = {}

local CRC_STEPS = {}
for byte = 0, 255 do
  local value = byte
  for _ = 1, 8 do
    value = value >> 1 ~ (value & 1) * 0xedb88320
  end
  CRC_STEPS[byte] = value
end

local function checksum(text)
  local value = 0xffffffff
  for at = 1, #text do
    value = value >> 8 ~ CRC_STEPS[(value ~ text:byte(at)) & 0xff]
  end
  return value ~ 0xffffffff
end

---A part is its text, or { gzip = bytes, flags = bits, size = what it is declared to unpack to }.
local function describe(part)
  if type(part) == "string" then
    return string.pack("<I2I2I4I4", 0, 0, 0, checksum(part)), part, #part
  end
  local packed, sum, size = part.gzip:sub(11, -9), string.unpack("<I4I4", part.gzip, -8)
  return string.pack("<I2I2I4I4", part.flags or 0, 8, 0, sum), packed, part.size or size
end

---An archive of the parts, which are given by their paths. If `wide`, it lists them as Zip64.
function workbook.zip(parts, wide)
  local body, listing, paths = "", "", record.sorted_keys(parts)
  for _, path in ipairs(paths) do
    local facts, bytes, size = describe(parts[path])
    local function entry(packed_size, full_size, extra)
      return "\20\0" .. facts .. string.pack("<I4I4I2I2", packed_size, full_size, #path, #extra)
    end
    local extra = wide and string.pack("<I2I2I8I8I8", 1, 24, size, #bytes, #body) or ""
    local far = wide and 0xffffffff
    local place = string.pack("<I10I4", 0, far or #body)
    listing = listing .. "PK\1\2\20\0" .. entry(far or #bytes, far or size, extra) .. place
    listing, body = listing .. path .. extra, body .. "PK\3\4" .. entry(#bytes, size, "")
    body = body .. path .. bytes
  end
  local counts = string.pack("<I4I2I2I4I4I2", 0, #paths, #paths, #listing, #body, 0)
  return body .. listing .. "PK\5\6" .. counts
end

local ESCAPES = { ["&"] = "&amp;", ["<"] = "&lt;" }

---A number, a boolean, a shared text, "" for no cell, or { attributes, content } in XML.
local function cell(value, place, strings)
  if value == "" then
    return ""
  elseif type(value) == "string" then
    strings[#strings + 1] = ("<si><t>%s</t></si>"):format(value:gsub("[&<]", ESCAPES))
    value = { 't="s"', ("<v>%d</v>"):format(#strings - 1) }
  elseif type(value) == "boolean" then
    value = { 't="b"', value and "<v>1</v>" or "<v>0</v>" }
  elseif type(value) == "number" then
    value = { "", ("<v>%.17g</v>"):format(value) }
  end
  return ('<c r="%s" %s>%s</c>'):format(place, value[1], value[2])
end

local function sheet_text(rows, strings)
  local pieces = {}
  for i, row in ipairs(rows) do
    pieces[#pieces + 1] = ('<row r="%d">'):format(i)
    for j, value in ipairs(row) do
      pieces[#pieces + 1] = cell(value, string.char(64 + j) .. i, strings)
    end
    pieces[#pieces + 1] = "</row>"
  end
  return ("<worksheet><sheetData>%s</sheetData></worksheet>"):format(table.concat(pieces))
end

local function link(id, kind, target)
  return ('<Relationship Id="%s" Type="relationships/%s" Target="%s"/>'):format(id, kind, target)
end

---Style i has formats[i], which is a standard format's number or a code.
local function styles_text(formats)
  local defined, styles = "", '<xf numFmtId="0"/>'
  for i, format in ipairs(formats) do
    if type(format) == "string" then
      defined = defined .. ("<numFmt numFmtId='%d' formatCode='%s'/>"):format(200 + i, format)
      format = 200 + i
    end
    styles = styles .. ('<xf numFmtId="%d"/>'):format(format)
  end
  local text = "<styleSheet><numFmts>%s</numFmts><cellXfs>%s</cellXfs></styleSheet>"
  return text:format(defined, styles)
end

---`book` lists its sheets, and may have `formats` and `from_1904`. A sheet lists its rows, and may
---have a `name` and a `state`.
function workbook.parts(book)
  local parts, strings, sheets = {}, {}, ""
  local links = link("a", "sharedStrings", "strings.xml") .. link("b", "styles", "/xl/styles.xml")
  for i, rows in ipairs(book) do
    local entry = '<sheet name="%s" state="%s" r:id="%d"/>'
    sheets = sheets .. entry:format(rows.name or "Sheet" .. i, rows.state or "visible", i)
    links = links .. link(i, "worksheet", i .. ".xml")
    parts[("xl/%d.xml"):format(i)] = sheet_text(rows, strings)
  end
  local contents = '<workbook><workbookPr date1904="%d"/><sheets>%s</sheets></workbook>'
  parts["xl/workbook.xml"] = contents:format(book.from_1904 and 1 or 0, sheets)
  parts["xl/strings.xml"] = "<sst>" .. table.concat(strings) .. "</sst>"
  parts["xl/styles.xml"] = styles_text(book.formats or {})
  parts["xl/_rels/workbook.xml.rels"] = "<Relationships>" .. links .. "</Relationships>"
  parts["_rels/.rels"] = link("a", "officeDocument", "xl/workbook.xml")
  return parts
end

---The bytes of such a book.
function workbook.new(book)
  return workbook.zip(workbook.parts(book))
end

return workbook
