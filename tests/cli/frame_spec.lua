local scratch = require("support.scratch")
local shell = require("support.shell")

local COMMAND = shell.quote(shell.root .. "/scripts/mdiv")

describe("the command", function()
  it("has help with an example, within 80 columns, at each level", function()
    local calls = { { "--help" } }
    for _, name in ipairs(shell.commands()) do
      calls[#calls + 1] = { name, "--help" }
    end
    assert.is_true(#calls > 2)
    for _, call in ipairs(calls) do
      local result = shell.mdiv(call)
      assert.same({ 0, "" }, { result.status, result.stderr })
      assert.matches("\nExample:\n   mdiv ", result.stdout)
      assert.no_matches(("[^\n]"):rep(81), result.stdout)
    end
  end)

  it("gives its version", function()
    assert.equal("mdiv " .. require("mdiv").version .. "\n", shell.mdiv({ "--version" }).stdout)
  end)

  it("exits with 2 and one line for a wrong command", function()
    assert.same(
      { status = 2, stdout = "", stderr = "mdiv: unknown command 'fti'; did you mean 'fit'?\n" },
      shell.mdiv({ "fti" })
    )
    assert.equal(2, shell.mdiv({}).status)
  end)

  it("runs through links, from any folder, with an empty environment", function()
    local folder <close> = scratch()
    local link = ('mkdir "it\'s" && ln -s %s "it\'s/a" && ln -s "it\'s/a" b'):format(COMMAND)
    shell.output(link, { cwd = folder.root })
    for _, name in ipairs({ "./b", "it's/a" }) do
      local words = { "env", "-i", "PATH=" .. os.getenv("PATH"), name, "--version" }
      assert.matches("^mdiv %d", shell.output(words, { cwd = folder.root }))
    end
  end)

  it("says to run make in a checkout that is not built", function()
    local folder <close> = scratch()
    shell.output({ "cp", "-r", "scripts", "lua", folder.root })
    local result = shell.run({ folder:path("scripts/mdiv"), "--version" })
    assert.equal(1, result.status)
    assert.matches("^mdiv: .*run make", result.stderr)
  end)
end)

describe("mdiv run", function()
  local function run(source, tail)
    local folder <close> = scratch()
    folder:write("s.lua", source)
    return shell.run(COMMAND .. " run s.lua " .. (tail or ""), { cwd = folder.root })
  end

  it("hands every word to the script", function()
    local result = run('require("mdiv") print(arg[0], #arg, ...)', "--help -1 -- 'a b'")
    assert.same({ status = 0, stdout = "s.lua\t4\t--help\t-1\t--\ta b\n", stderr = "" }, result)
  end)

  it("leaves OpenBLAS its threads", function()
    local result = run('print(os.getenv("OPENBLAS_NUM_THREADS"))')
    assert.equal(tostring(os.getenv("OPENBLAS_NUM_THREADS")) .. "\n", result.stdout)
  end)

  it("reports a failure in one line, with the script's place", function()
    for source, expected in pairs({
      ["\nerror('no')"] = "^mdiv: s.lua:2: no\n$",
      ["x = = 1"] = "^mdiv: s.lua:1: unexpected symbol[^\n]*\n$",
      ["\n\nrequire('mdiv.report')({})"] = "^mdiv: s.lua:3: a report needs a result[^\n]*\n$",
    }) do
      local result = run(source)
      assert.equal(1, result.status)
      assert.matches(expected, result.stderr)
    end
  end)

  it("ends in a plain message when the pipe closes or the disk is full", function()
    local closed = run("while true do print('line') end", "| head -n 1")
    assert.equal("mdiv: cannot write the output: the pipe was closed\n", closed.stderr)
    local full = run("print('line')", "> /dev/full")
    assert.same({ 1, "mdiv: cannot write all of the output\n" }, { full.status, full.stderr })
  end)

  it("leaves the old file, and no other, after Ctrl-C in the middle of a write", function()
    local folder <close> = scratch()
    folder:write("out", "old")
    folder:write(
      "s.lua",
      [[
      require("mdiv.output").replace("out", function(write)
        write(("x"):rep(100000))
        io.popen("kill -INT $PPID"):close()
        while true do end
      end)]]
    )
    local result = shell.mdiv({ "run", "s.lua" }, { cwd = folder.root })
    assert.same({ status = 130, stdout = "", stderr = "mdiv: interrupted\n" }, result)
    assert.same({ "out", "s.lua" }, folder:files())
    assert.equal("old", folder:read("out"))
  end)
end)
