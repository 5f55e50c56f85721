-- What was written against the first release must keep working. 0.1.0/ holds that release's own
-- examples and headers, and what it gave for the lines of `commands`.
local dkjson = require("dkjson")
local mdiv = require("mdiv")
local scratch = require("support.scratch")
local shell = require("support.shell")

local RELEASE, SHARDS = "tests/release/0.1.0/", "tests/workflow/shards/"

-- Advice and wording may improve.
local MAY_CHANGE = { notes = true, recommendation = true }

local function read(name)
  local file <close> = assert(io.open(RELEASE .. name))
  return file:read("a")
end

---The path of something in `old` that `new` lacks, or nil. `new` may have more fields and rows.
local function first_loss(old, new, path)
  if type(old) == "number" and type(new) == "number" then
    return math.abs(old - new) > 1e-8 * math.max(math.abs(old), 1e-3) and path or nil
  elseif type(old) ~= "table" or type(new) ~= "table" or old == dkjson.null then
    return old ~= new and path or nil
  end
  local row = 0 -- the old rows keep their order
  for i, item in ipairs(old) do
    repeat
      row = row + 1
    until row > #new or not first_loss(item, new[row], path)
    if row > #new then
      return ("%s[%d] = %s"):format(path, i, dkjson.encode(item))
    end
  end
  for key, value in pairs(old[1] == nil and old or {}) do
    local loss = not MAY_CHANGE[key] and first_loss(value, new[key], path .. "." .. key)
    if loss then
      return loss
    end
  end
end

describe("release 0.1.0 #process", function()
  for page, blocks in
    (read("examples.md") .. "\n## "):gsub("\n## ", "\0\0"):gmatch("\0([^\n\0]+)([^\0]*)")
  do
    it(("has examples in %s that still run"):format(page), function()
      local folder <close> = scratch()
      shell.output({ "cp", "-r", "examples", "examples/judges.csv", folder.root })
      shell.output({ "ln", "-s", shell.root .. "/scripts", folder.root })
      folder:write("analysis.lua", 'print(require("mdiv").read(...))')
      folder:write("page.sh", blocks:match("```sh\n(.-)```") or "")
      folder:write("page.lua", blocks:match("```lua\n(.-)```") or "")
      local env = { PATH = shell.root .. "/scripts:" .. os.getenv("PATH") }
      local result =
        shell.run("sh -e page.sh && mdiv run page.lua", { cwd = folder.root, env = env })
      assert.equal(0, result.status, result.stderr)
    end)
  end

  for name, arguments in read("commands"):gmatch("(%S+) ([^\n]+)") do
    it(("gave fields, rows and numbers for %s that are still given"):format(name), function()
      local old = dkjson.decode(read("results/" .. name .. ".json"), 1, dkjson.null)
      local text = shell.output(("scripts/mdiv %s --format json"):format(arguments))
      assert.is_nil(first_loss(old, dkjson.decode(text, 1, dkjson.null), name))
    end)

    it(("left a result of %s that makes a report in every format"):format(name), function()
      local old = dkjson.decode(read("results/" .. name .. ".json"))
      for _, format in ipairs(mdiv.report.formats) do
        assert.matches("%d%.%d", mdiv.report(old, { format = format }))
      end
    end)
  end

  it("had a note on the jackknife with clusters that is still given", function()
    local data = assert(mdiv.read("examples/judges.csv"))
    local fit = assert(mdiv.fit("y ~ age | court | x ~ judge", data, { cluster = "court" }))
    assert.matches('"jackknife_clusters"', mdiv.report(fit, { format = "json" }), 1, true)
  end)

  it("has C examples that, built with its own headers, run with today's libraries", function()
    local folder <close> = scratch()
    shell.output({
      "ln",
      "-s",
      shell.root .. "/build/libmdiv.so." .. mdiv.version,
      folder:path("libmdiv.so.0"),
    })
    local compile = ("cc -I%sinclude -o %s/program %sembedding/"):format(
      RELEASE,
      folder.root,
      RELEASE
    )
    local run = ("%s/program %sembedding/analysis.lua"):format(folder.root, RELEASE)
    local options = { env = { LD_LIBRARY_PATH = folder.root, MAKEFLAGS = "" } }

    shell.output(compile .. "fit.c -lm " .. folder:path("libmdiv.so.0"))
    assert.equal(read("results/embedding.txt"), shell.output(run, options))

    local variables = "$(LUA_CFLAGS) $(LPEG_LIBS) $(LUA_LIBS) $(MODULE_LIBS)"
    local flags = { "make", "-s", "--eval=flags: ; @echo " .. variables, "flags" }
    shell.output(compile .. "host.c build/libmdiv-lua.a " .. shell.output(flags, options))
    assert.equal(read("results/embedding.txt"), shell.output(run, options))
  end)

  it("left shards of a bootstrap that merge, with each other or with today's", function()
    local folder <close> = scratch()
    local old = dkjson.decode(read("results/residual.json"))
    local arguments = read("commands"):match("\nresidual ([^\n]+)")
    shell.output(("scripts/mdiv %s --shard 2/2 --output %s/2.shard"):format(arguments, folder.root))
    for _, second in ipairs({ SHARDS .. "bootstrap-2.shard", folder:path("2.shard") }) do
      local merged = assert(mdiv.merge(SHARDS .. "bootstrap-1.shard", second))
      assert.is_nil(
        first_loss(old, dkjson.decode(mdiv.report(merged, { format = "json" })), "merged")
      )
    end
  end)

  it("left a shard of a simulation that makes a report in every format", function()
    local merged = assert(mdiv.merge(SHARDS .. "simulation-1.shard"))
    for _, format in ipairs(mdiv.report.formats) do
      assert.matches("[Mm][Bb][Tt][Ss][Ll][Ss]", mdiv.report(merged, { format = format }))
    end
  end)
end)
