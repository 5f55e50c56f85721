---The command's use of argparse: options that cannot be repeated, and mistakes that raise.
local check = require("mdiv.check")
local number = require("mdiv.number")

local flags = {}

---@alias mdiv.Converter fun(text: string): any, string? the value, or nil and what it must be

---Declares an option that takes one value. To give it twice is a mistake, not an override.
---@param parser table
---@param name string
---@param placeholder string
---@param help string
---@param convert mdiv.Converter?
---@return table option
function flags.option(parser, name, placeholder, help, convert)
  local option = parser:option(name, help):argname(placeholder):overwrite(false)
  if convert then
    option:convert(function(text)
      local value, expects = convert(text)
      return value, expects and ("%s must be %s, got '%s'"):format(name, expects, text)
    end)
  end
  return option
end

---A converter to the numbers that `rule` accepts.
---@param rule mdiv.Rule
---@return mdiv.Converter
function flags.number(rule)
  return function(text)
    local value = text:find("^%-?%d+$") and tonumber(text) or number.parse(text)
    if not rule.accepts(value) then
      return nil, rule.expects
    end
    return value
  end
end

---Converts words with commas between them.
---@type mdiv.Converter
function flags.list(text)
  local words = {}
  for word in text:gmatch("[^,%s]+") do
    words[#words + 1] = word
  end
  if #words == 0 then
    return nil, "a list with commas between"
  end
  return words
end

---Converts rows with semicolons between them, each of numbers with commas or spaces between.
---@type mdiv.Converter
function flags.matrix(text)
  local rows, expects = {}, "rows of equally many numbers, such as '2,0;0,1'"
  for line in (text .. ";"):gmatch("(.-);") do
    local row = flags.list(line)
    if not row or #row ~= #(rows[1] or row) then
      return nil, expects
    end
    for j, word in ipairs(row) do
      row[j] = number.parse(word) or 0 / 0
      if not check.number.accepts(row[j]) then
        return nil, expects
      end
    end
    rows[#rows + 1] = row
  end
  return rows
end

---argparse takes the -0.5 of `--beta0 -0.5` for an option, but understands `--beta0=-0.5`.
---@param words string[]
---@return string[]
local function attach_negative_values(words)
  local joined = {}
  for _, word in ipairs(words) do
    local previous = joined[#joined] or ""
    if word:find("^%-[^-]") and word ~= "-h" and previous:find("^%-%-[^=]+$") then
      joined[#joined] = previous .. "=" .. word
    else
      joined[#joined + 1] = word
    end
  end
  return joined
end

---Parses a subcommand's words.
---@param entry { name: string, summary: string }
---@param command mdiv.Command
---@param words string[]
---@return table? args nil when help was asked for
---@return string? help
function flags.parse(entry, command, words)
  local parser = require("argparse")("mdiv " .. entry.name, entry.summary .. ".")
  parser:add_help(false):help_max_width(80):help_description_margin(26):usage_max_width(80)
  command.define(parser)
  parser:flag("-h --help", "Show this help")
  for i, word in ipairs(words) do
    if (word == "--help" or word == "-h") and (i == 1 or not command.passes_words) then
      local example = command.example:gsub("\n", "\n   ")
      return nil, ("%s\n\nExample:\n   %s\n"):format(parser:get_help(), example)
    end
  end
  if command.passes_words then
    parser:handle_options(false)
  end
  local parsed, args =
    parser:pparse(command.passes_words and words or attach_negative_values(words))
  if not parsed then
    local hinted, hints = args:gsub("\nDid you mean", "; did you mean")
    check.fail("%s", hints > 0 and hinted or ("%s; see 'mdiv %s --help'"):format(args, entry.name))
  end
  return args
end

return flags
