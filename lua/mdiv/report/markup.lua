---Elements of HTML and SVG.
local number = require("mdiv.number")
local record = require("mdiv.record")
local unicode = require("mdiv.unicode")

local markup = {}

local ENTITIES =
  { ["&"] = "&amp;", ["<"] = "&lt;", [">"] = "&gt;", ['"'] = "&quot;", ["'"] = "&#39;" }

---@param text string
---@return string safe as content, and as a quoted attribute
function markup.escape(text)
  return (unicode.printable(text):gsub("[&<>\"']", ENTITIES))
end

---An element. An underscore in an attribute's name stands for a hyphen, and false leaves it out.
---@param name string
---@param attributes table<string, string|number|false>?
---@param content (string|string[])? markup, already escaped; nil for an empty SVG element
---@return string
function markup.element(name, attributes, content)
  local written = {}
  for _, key in ipairs(record.sorted_keys(attributes or {})) do
    local value = attributes[key]
    if value then
      local text = type(value) == "number" and number.format("%.5g", value) or markup.escape(value)
      written[#written + 1] = (' %s="%s"'):format(key:gsub("_", "-"), text)
    end
  end
  local tag = name .. table.concat(written)
  if type(content) == "table" then
    content = "\n" .. table.concat(content, "\n") .. "\n"
  end
  return content and ("<%s>%s</%s>"):format(tag, content, name) or ("<%s/>"):format(tag)
end

---An element that holds plain text.
---@param name string
---@param attributes table<string, string|number|false>?
---@param text string
---@return string
function markup.text(name, attributes, text)
  return markup.element(name, attributes, markup.escape(text))
end

return markup
