-- Runs each `lua` and `sh` block of the README and the manual, in order, in a scratch folder.
local scratch = require("support.scratch")
local shell = require("support.shell")

local function read(path)
  local file <close> = assert(io.open(path))
  return file:read("a")
end

local function blocks_of(text, language)
  local blocks = {}
  for block in text:gmatch("\n```" .. language .. "\n(.-\n)```") do
    blocks[#blocks + 1] = block
  end
  return table.concat(blocks)
end

local function run_in(folder, words)
  local path = shell.root .. "/scripts:" .. os.getenv("PATH")
  return shell.output(words, { cwd = folder.root, env = { PATH = path } })
end

---The anchors that a page's headings get.
local function anchors_of(text)
  local anchors = {}
  for heading in ("\n" .. text):gmatch("\n#+ ([^\n]+)") do
    anchors[heading:lower():gsub("[^%w _-]", ""):gsub(" ", "-")] = true
  end
  return anchors
end

describe("the page #process", function()
  for page in shell.output("ls README.md docs/*.md"):gmatch("[^\n]+") do
    local text = read(page)
    local commands, script = blocks_of(text, "sh"), blocks_of(text, "lua")

    if commands .. script ~= "" then
      it(page .. " has examples that run, and print what it shows", function()
        local folder <close> = scratch()
        shell.output({ "cp", "-r", "examples", folder.root })
        shell.output({ "ln", "-s", shell.root .. "/scripts", folder.root })
        local printed = run_in(folder, { "sh", "-e", folder:write("page.sh", commands) })
          .. run_in(folder, { "mdiv", "run", folder:write("page.lua", script) })
        for line in blocks_of(text, "console"):gmatch("[^\n]+") do
          assert.matches(line, printed, 1, true)
        end
      end)
    end

    it(page .. " has links that lead somewhere", function()
      local prose = text:gsub("\n```.-\n```", ""):gsub("`[^`\n]*`", "")
      for file, anchor in prose:gmatch("%]%(([^)#:]*)#?([^):]*)%)") do
        local target = file == "" and page or page:gsub("[^/]*$", "") .. file
        assert.equal(0, shell.run({ "test", "-e", target }).status, target)
        assert.is_true(anchor == "" or anchors_of(read(target))[anchor], target .. "#" .. anchor)
      end
    end)
  end
end)

describe("the help #process", function()
  for _, name in ipairs(shell.commands()) do
    it(("of %s has examples that run"):format(name), function()
      local folder <close> = scratch()
      shell.output({ "cp", "examples/judges.csv", "examples/cases.csv", folder.root })
      folder:write("analysis.lua", 'print(require("mdiv").read(...))')
      local examples = shell.mdiv({ name, "--help" }).stdout:match("\nExample:\n(.*)")
      assert.matches("%S", run_in(folder, { "sh", "-e", folder:write("help.sh", examples) }))
    end)
  end
end)
