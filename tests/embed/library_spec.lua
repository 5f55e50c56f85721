local shell = require("support.shell")

-- The archive holds all the C code that a host or a script can reach.
describe("the library's object code", function()
  local ARCHIVE = "build/libmdiv-lua.a"

  it("cannot print, end the process, catch a signal or change the locale", function()
    local forbidden = [[
      printf __printf_chk vprintf puts putchar perror stdout stderr
      exit _exit quick_exit abort __assert_fail
      signal __sysv_signal sigaction setlocale setenv putenv chdir umask
      rand srand strtok openblas_set_num_threads
    ]]
    local imports = shell.output({ "nm", "--undefined-only", ARCHIVE })
    assert.matches(" U calloc\n", imports)
    for name in forbidden:gmatch("%S+") do
      assert.is_nil(imports:match(" U (" .. name .. ")\n"))
    end
  end)

  it("has no mutable global", function()
    local symbols = shell.output({ "objdump", "--syms", ARCHIVE })
    assert.matches(" O %.data%.rel%.ro", symbols)
    for line, section in symbols:gmatch("( O (%S+)[^\n]*)") do
      assert.truthy(section:find("^%.rodata") or section:find("^%.data%.rel%.ro"), line)
    end
  end)
end)
