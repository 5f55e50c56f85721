---`make bench`: times mdiv beside its baselines, checks the answers, and marks each target.
local here = arg[0]:match("^(.*)/") or "."
package.path = here .. "/?.lua;" .. package.path

local check = require("mdiv.check")
local files = require("files")
local inputs = require("inputs")
local output = require("mdiv.output")
local scoreboard = require("scoreboard")
local scripts = require("scripts")

---Each part, with the real data sets that it needs.
local PARTS = {
  { "census", "ak80" },
  { "patents", "fhl", "ak80" },
  { "bail", "bail" },
  { "bootstrap", "ak80", "bail" },
  { "postcodes" },
  { "persons" },
  { "days" },
  { "courts" },
  { "examiners" },
  { "dense" },
  { "lasso" },
  { "loop" },
  { "peers", "ak80" },
  { "shapes" },
}

local names, needs = {}, {}
for i, part in ipairs(PARTS) do
  names[i], needs[part[1]] = part[1], { table.unpack(part, 2) }
end

local parser = require("argparse")("make bench ARGS=")
parser:argument("names", "Any of " .. table.concat(names, ", ") .. "; all by default"):args("*")
parser:option("--data", "The folder with ak80.csv.gz, fhl.csv.gz and bail.csv.gz", "../shared/data")
parser:option("--folder", "Where the inputs are kept", "build/bench")
parser:flag("--update", "Copy the results into docs/performance.md")
local args = parser:parse({ ... })
for _, name in ipairs(args.names) do
  check.one_of("benchmark", name, names)
end
assert(output.make_folder(args.folder))
inputs.folder, inputs.source = args.folder, args.data

---@param name string
---@return string? data_set
local function lacking(name)
  for _, data_set in ipairs(needs[name]) do
    if not inputs.real(data_set) then
      return data_set
    end
  end
end

scoreboard.start()
for _, name in ipairs(args.names[1] and args.names or names) do
  local absent, benchmark = lacking(name), files[name] or scripts[name]
  if absent then
    print(("%s: skipped, as %s has no %s.csv.gz"):format(name, args.data, absent))
  else
    benchmark()
  end
end
if args.update then
  scoreboard.update(here .. "/../../docs/performance.md")
end
