---Fits to the simulated files in tests/formula/files, and the hints that messages hold.
local assert = require("luassert")
local mdiv = require("mdiv")

local readings = {}

readings.USUAL = "y ~ w1 | court | x ~ z"

function readings.data(name, options)
  return assert(mdiv.read(("tests/formula/files/%s.gz"):format(name), options))
end

---The sizes, the notes by their codes, and the first TSLS estimate.
function readings.fit(text, data, options)
  options = options or {}
  options.estimators = "tsls"
  local fit = assert(mdiv.fit(text, data, options))
  local notes = {}
  for _, note in ipairs(fit.frame.notes) do
    assert.matches("^%u.*[.?]$", note.message)
    notes[note.code] = note
  end
  local estimate = fit:estimate("tsls", fit.endogenous[1])
  return { n = fit.n, k = fit.k, l = fit.l, estimate = estimate, notes = notes, fit = fit }
end

function readings.assert_same(expected, actual, label)
  assert.same({ expected.n, expected.k, expected.l }, { actual.n, actual.k, actual.l }, label)
  assert.near(expected.estimate, actual.estimate, 1e-9, label)
end

---The rewritten texts in the error that a call raises.
function readings.hints_of(...)
  local ok, message = pcall(...)
  assert.is_false(ok)
  local hints = {}
  for hint in (message:match("[^\n]*") .. ";"):gmatch("[;,] write (.-);") do
    hints[#hints + 1] = hint
  end
  return hints, message
end

---The quoted formulas in a note.
function readings.formulas_in(note)
  local formulas = {}
  for text in note.message:gmatch(" '([^']*~[^']*)'") do
    formulas[#formulas + 1] = text
  end
  return formulas
end

return readings
