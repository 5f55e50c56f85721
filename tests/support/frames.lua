---A small data set, and short descriptions of the frames that formulas make of it.
local assert = require("luassert")
local fails = require("support.fails")
local framing = require("mdiv.frame")
local mdiv = require("mdiv")

local frames = {}

---Eight complete rows, with `changes` in place of, or beside, the usual columns.
function frames.data(changes)
  local columns = {
    y = { 1, 2, 3, 4, 5, 6, 7, 9 },
    x = { 2, 1, 4, 3, 7, 5, 8, 9 },
    w = { 1, 1, 2, 3, 5, 8, 13, 21 },
    v = { 0.5, -1, 2, 0, 1.5, -2, 3, 1 },
    z1 = { 1, 0, 1, 0, 1, 1, 0, 0 },
    z2 = { 3, 1, 4, 1, 5, 9, 2, 6.5 },
    z10 = { 1, 2, 3, 4, 4, 3, 2, 1 },
    g = { "a", "b", "a", "b", "c", "c", "a", "b" },
    year = { 1930, 1931, 1930, 1931, 1930, 1931, 1932, 1932 },
    urban = { true, false, true, true, false, false, true, false },
  }
  for name, values in pairs(changes or {}) do
    columns[name] = values
  end
  return mdiv.data(columns)
end

function frames.of(text, options, changes)
  return assert(framing.from_formula(text, frames.data(changes), options))
end

---The names of the terms in a role, such as "(constant) w".
function frames.names(frame, role)
  local names = {}
  for _, term in ipairs(role == "endogenous" and frame.endogenous or frame.terms) do
    names[#names + 1] = (term.role or role) == role and term.name or nil
  end
  return table.concat(names, " ")
end

function frames.term(frame, name)
  for _, term in ipairs(frame.terms) do
    if term.name == name then
      return term
    end
  end
  error("no term " .. name)
end

---The note with this code, if there is one. It must be a sentence.
function frames.note(frame, code)
  for _, note in ipairs(frame.notes) do
    if note.code == code then
      assert.matches("^%u.*[.?]$", note.message)
      return note
    end
  end
end

---Asserts that a frame fails with this code, and a message that contains `text`.
function frames.fails(code, text, ...)
  fails(code, text, framing.from_formula(...))
end

return frames
