---The reference models, with values from a separate, slow implementation of the methods.
local json = require("dkjson")
local mdiv = require("mdiv")

local FOLDERS = { "examples", "tests/reference", os.getenv("MDIV_DATA") or "../shared/data" }

local cases, loaded = {}, {}
for _, name in ipairs({ "cases", "left_out" }) do
  local file <close> = assert(io.open(("tests/reference/%s.json"):format(name)))
  local listed = assert(json.decode(file:read("a"), 1, false))
  table.move(listed, 1, #listed, #cases + 1, cases)
end

for _, case in ipairs(cases) do
  cases[case.name] = case
  for _, folder in ipairs(FOLDERS) do
    local present <close> = io.open(folder .. "/" .. case.file)
    case.path = case.path or present and folder .. "/" .. case.file
  end

  ---The case's fit, with its estimators and exact moments unless `options` says otherwise.
  function case.fit(options)
    loaded[case.path] = loaded[case.path] or assert(mdiv.read(case.path))
    options = options or { estimators = case.estimators or "all", moments = "exact" }
    options.weights, options.cluster = case.options.weights, case.options.cluster
    return assert(mdiv.fit(case.formula, loaded[case.path], options))
  end
end

return cases
