---The command's streams: results on standard output; notes, errors and progress on standard error.
local meter = require("mdiv.cli.meter")
local process = require("mdiv.process")
local unicode = require("mdiv.unicode")

local console = {}

local QUIET_SECONDS, REDRAW_SECONDS = 1, 0.1
local ERASE_LINE = "\r\27[K"

local next_redraw = process.seconds() + QUIET_SECONDS
local progress_shown = false
local note_progress, progress_line = meter.new()

---Takes the progress line off the terminal.
function console.clear_progress()
  if progress_shown then
    io.stderr:write(ERASE_LINE)
    progress_shown = false
  end
end

---Shows how far `stage` is, once the command has run for a second, and on a terminal only.
---@param stage string
---@param fraction number
---@return false? to cancel the work, after Ctrl-C
function console.progress(stage, fraction)
  if process.interrupted() then
    return false
  end
  local now = process.seconds()
  note_progress(stage, fraction, now)
  local line = now >= next_redraw and progress_line(now)
  if not line then
    return
  end
  next_redraw = now + REDRAW_SECONDS
  local width = os.getenv("TERM") ~= "dumb" and process.terminal_width()
  if width then
    io.stderr:write(ERASE_LINE .. unicode.shorten(line, width - 1))
    progress_shown = true
  end
end

---Writes a result to standard output.
---@param text string
---@return true? done
---@return string? message
---@return string? code
function console.write(text)
  console.clear_progress()
  local done, reason = io.stdout:write(text)
  if done then
    done, reason = io.stdout:flush()
  end
  if not done then
    return nil, "cannot write the output: " .. reason, "io"
  end
  return true
end

---Writes a message to standard error. It may have several lines, as when it points at a place.
---@param message string
function console.complain(message)
  console.clear_progress()
  io.stderr:write("mdiv: " .. message:gsub("[^\n]+", unicode.printable) .. "\n")
end

---Writes notes to standard error, for a format that does not hold them.
---@param notes { message: string, severity: string? }[]
---@param lead string? says whose they are
function console.notes(notes, lead)
  for _, note in ipairs(notes) do
    local message = unicode.printable(note.message)
    console.complain(("%s%s: %s"):format(lead or "", note.severity or "note", message))
  end
end

return console
