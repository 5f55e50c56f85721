local output = require("mdiv.output")
local scratch = require("support.scratch")
local shell = require("support.shell")

describe("output.replace", function()
  it("writes text, or what a function hands over, and leaves nothing else", function()
    local folder <close> = scratch()
    assert.is_true(output.replace(folder:path("a"), "one\0two"))
    assert.equal("one\0two", folder:read("a"))
    assert.is_true(output.replace(folder:path("a"), function(write)
      write("three ")
      assert.equal("one\0two", folder:read("a"))
      write("four")
    end))
    assert.equal("three four", folder:read("a"))
    assert.equal("a\n", shell.output({ "ls", "-A", folder.root }))
  end)

  it("keeps the old file when the writer raises", function()
    local folder <close> = scratch()
    local path = folder:write("a", "old")
    assert.error_matches(function()
      output.replace(path, function(write)
        write(("x"):rep(100000))
        error("interrupted!")
      end)
    end, "interrupted!")
    assert.equal("old", folder:read("a"))
    assert.equal("a\n", shell.output({ "ls", "-A", folder.root }))
  end)

  it("follows links, even to a file that does not exist yet", function()
    local folder <close> = scratch()
    shell.output("mkdir sub && ln -s ../target sub/b && ln -s sub/b a", { cwd = folder.root })
    for _, text in ipairs({ "first", "second" }) do
      assert.is_true(output.replace(folder:path("a"), text))
      assert.equal(text, folder:read("target"))
    end
    assert.equal("sub/b\n", shell.output({ "readlink", folder:path("a") }))
    assert.is_true(output.same_file(folder:path("a"), folder:path("target")))
    assert.is_false(output.same_file(folder:path("a"), folder:path("absent")))
  end)

  it("keeps an old file's mode, and gives a new one the usual mode", function()
    local folder <close> = scratch()
    local function mode(name)
      return shell.output({ "stat", "-c", "%a", folder:path(name) })
    end
    shell.output({ "chmod", "640", folder:write("old", "") })
    folder:write("usual", "")
    assert(output.replace(folder:path("old"), "x"))
    assert(output.replace(folder:path("new"), "x"))
    assert.equal("640\n", mode("old"))
    assert.equal(mode("usual"), mode("new"))
  end)

  it("keeps an old file's ACL, and adds none that the folder would give a new file", function()
    local folder <close> = scratch()
    local function run(line)
      return shell.output(line, { cwd = folder.root })
    end
    run("touch listed plain && chmod 600 listed && chmod 640 plain")
    run("setfacl -m user:12345:rw listed && setfacl -d -m user:54321:rw .")
    local before = run("getfacl -n listed plain")
    assert.matches("user:12345:rw%-\ngroup::%-%-%-\n", before)
    assert(output.replace(folder:path("listed"), "x"))
    assert(output.replace(folder:path("plain"), "x"))
    assert.equal(before, run("getfacl -n listed plain"))
  end)

  it("writes through a descriptor, at the place where the shell would", function()
    local folder <close> = scratch()
    folder:write("say.lua", 'assert(require("mdiv.output").replace(..., "new\\n"))')
    local function log_after(line)
      folder:write("log", "old\n")
      local say = shell.quote(shell.root .. "/scripts/mdiv") .. " run say.lua"
      local result = shell.run(line:format(say), { cwd = folder.root })
      return folder:read("log"), result.stderr
    end
    shell.output({ "ln", "-s", "/dev/fd/7", folder:path("link") })
    assert.equal("old\nnew\n", (log_after("%s /dev/fd/3 3>>log")))
    assert.equal("old\nnew\n", (log_after("%s /proc/self/fd/3 3>>log")))
    assert.equal("old\nnew\n", (log_after("%s link 7>>log")))
    assert.equal("a\nnew\nb\n", (log_after("{ echo a >&3; %s /dev/fd/3; echo b >&3; } 3>log")))
    for _, line in ipairs({ "%s /dev/fd/3 3<log", "%s /dev/stdin <log" }) do
      local log, complaint = log_after(line)
      assert.equal("old\n", log)
      assert.matches("Bad file descriptor", complaint)
    end
  end)

  it("writes to a device in place", function()
    assert.is_true(output.replace("/dev/null", "x"))
    assert.equal(0, shell.run("test -c /dev/null").status)
  end)

  it("gives the path and the system's reason when it cannot write", function()
    local folder <close> = scratch()
    shell.output("ln -s loop loop", { cwd = folder.root })
    for path, reason in pairs({
      ["/dev/full"] = "No space left",
      [folder.root] = "Is a directory",
      [folder:path("absent/a")] = "No such file",
      [folder:path("loop")] = "Too many levels",
      [folder:path(("n"):rep(5000))] = "too long",
    }) do
      local done, message, code = output.replace(path, "x")
      assert.same({ nil, "io" }, { done, code })
      assert.matches(path, message, 1, true)
      assert.matches(reason, message)
    end
  end)

  it("raises for a caller's mistake", function()
    assert.error_matches(function()
      output.replace("a\0b", "x")
    end, "must be a file name")
    assert.error_matches(function()
      output.replace("a", 3)
    end, "must be text or a function")
  end)
end)
