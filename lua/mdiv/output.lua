---Writes files whole or not at all.
local check = require("mdiv.check")
local core = require("mdiv.core")

local output = {}

local content_rule = check.rule("text or a function", function(value)
  return type(value) == "string" or type(value) == "function"
end)

---@param path string
---@param reason string
---@return nil, string, string
local function failure(path, reason)
  return nil, ("cannot write '%s': %s"):format(path, reason), "io"
end

---Replaces the file at `path`, through a temporary file beside it. After a failure, or an error
---in `content`, the old file is as it was. A link is followed and the old file's mode and
---ACL are kept. A device, a pipe or an open descriptor, such as /dev/fd/3, is written in place.
---@param path string
---@param content string|fun(write: fun(text: string): boolean) `write` is false once one has failed
---@return true? done
---@return string? message
---@return string? code
function output.replace(path, content)
  check.value("the path", path, check.path)
  check.value("the content", content, content_rule)
  local file <close>, reason = core.open_output(path)
  if not file then
    return failure(path, reason)
  end
  local function write(text)
    reason = reason or select(2, file:write(text))
    return not reason
  end
  if type(content) == "string" then
    write(content)
  else
    content(write)
  end
  reason = reason or select(2, file:commit())
  if reason then
    return failure(path, reason)
  end
  return true
end

---Makes a folder unless it exists. Its parent must exist.
---@param path string
---@return true? done
---@return string? message
---@return string? code
function output.make_folder(path)
  check.value("the folder", path, check.path)
  local made, reason = core.make_folder(path)
  if not made then
    return failure(path, reason)
  end
  return true
end

---Whether two paths lead, by any links, to one regular file, or would once it is written.
---@type fun(a: string, b: string): boolean
output.same_file = core.same_file

return output
