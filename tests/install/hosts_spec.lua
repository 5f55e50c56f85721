local dkjson = require("dkjson")
local scratch = require("support.scratch")
local shell = require("support.shell")

local MODEL = "y ~ age | court | x ~ judge"
local PYTHON = "/usr/bin/python3" -- the one that has Debian's pandas

describe("a host, with the checkout gone #install", function()
  local folder, options, examples

  lazy_setup(function()
    folder = scratch()
    local checkout, prefix = folder:path("checkout"), folder:path("prefix")
    shell.output({ "mkdir", checkout })
    local skipped = "--exclude=./.git --exclude=./build/address --exclude=./build/thread"
    shell.output(
      ("tar -c -H posix %s --exclude=./build/tools . | tar -xC %s"):format(skipped, checkout)
    )
    shell.output({ "make", "install", "PREFIX=" .. prefix }, { cwd = checkout })
    shell.output({ "rm", "-r", checkout })
    assert.equal("", shell.run({ "grep", "-rlF", checkout, prefix }).stdout)
    examples = prefix .. "/share/doc/mdiv/examples"
    shell.output({
      "cp",
      examples .. "/embedding/host.py",
      examples .. "/embedding/host.R",
      folder.root,
    })
    shell.output({ "cp", examples .. "/judges.csv", examples .. "/cases.csv", folder.root })
    local env = { PKG_CONFIG_PATH = prefix .. "/lib/pkgconfig", LD_LIBRARY_PATH = prefix .. "/lib" }
    env.MAKEFLAGS, env.CFLAGS, env.LC_ALL = "", "", "C.UTF-8"
    env.PATH = prefix .. "/bin:/usr/bin:/bin"
    options = { cwd = folder.root, env = env }
    local gaps = folder:read("judges.csv"):gsub("\n[^,]*", "\n", 2):gsub(",[^,]*\n$", ",NA\n")
    folder:write("gaps.csv", gaps)
  end)

  lazy_teardown(function()
    folder:remove()
  end)

  local function command_fit(file, ...)
    return dkjson.decode(
      shell.output({ "mdiv", "fit", file, MODEL, "--format", "json", ... }, options)
    )
  end

  local function advised(fit)
    for _, row in ipairs(fit.estimates) do
      if row.estimator == fit.recommendation.estimator then
        return row.estimate
      end
    end
  end

  for _, host in ipairs({ { PYTHON, "-S", "host.py" }, { "Rscript", "host.R" } }) do
    it(host[#host] .. " prints the command's advised estimate", function()
      for _, file in ipairs({ "judges.csv", "gaps.csv" }) do
        local printed = shell.output(table.concat(host, " ") .. " " .. file, options)
        assert.near(advised(command_fit(file)), tonumber(printed:match(": (%S+)\n$")), 1e-6)
      end
    end)
  end

  it("in Python takes a pandas frame of any types, raises errors, and hears Ctrl-C", function()
    local program = folder:write(
      "frame.py",
      [[
import json, signal, threading, pandas
from host import Error, Session

model = "y ~ age | court | x ~ judge"
frame = pandas.read_csv("gaps.csv").iloc[::-1]
frame["court"] = frame["court"].astype("category")
frame["judge"] = frame["judge"].astype("string")
frame["age"] = frame["age"].convert_dtypes()
frame["day"] = pandas.Timestamp("2012-07-01")
frame["id"] = [2**60 + row for row in range(len(frame))]
frame["level"] = pandas.Series(0.08, frame.index, dtype="float32")
unsent = [signal.SIGINT]

def interrupt_once(stage, fraction):
    if stage == "running the script" and unsent:
        signal.pthread_kill(threading.main_thread().ident, unsent.pop())

with Session(frame, progress=interrupt_once) as session:
    assert session.run("script", "return (...).id:levels()") == len(frame)
    assert session.run("script", "return (...).level[1] >= 0.08")
    try:
        session.run("fit", "y ~ age | x ~ I(2*age)")
    except Error as error:
        code = error.code
    try:
        session.run("script", "while true do end")
    except KeyboardInterrupt:
        pass
    assert code == "not_identified"
    print(json.dumps(session.run("fit", model, cluster="court", where='day < "2012-07-02"')))
    assert "tabular" in session.report(format="latex")
]]
    )
    local fit = dkjson.decode(shell.output({ "timeout", 60, PYTHON, program }, options))
    local expected = command_fit("gaps.csv", "--cluster", "court")
    assert.equal(expected.n, fit.n)
    assert.near(advised(expected), advised(fit), 1e-9)
  end)

  it("in R takes a data frame of any types, raises errors, and hears Ctrl-C", function()
    local program = folder:write(
      "frame.R",
      [[
source("host.R")
cases <- read.csv("gaps.csv", na.strings = c("", "NA"), stringsAsFactors = TRUE)
cases$day <- as.Date("2012-07-01")
cases$`så "odd"` <- TRUE
stopifnot(identical(mdiv("script", "return (...):names()", cases), as.list(names(cases))))
code_of <- function(...) tryCatch(mdiv(..., cases), mdiv = function(e) e$code)
stopifnot(code_of("fit", y ~ age | x ~ I(2*age)) == "not_identified")
system(sprintf("(sleep 1; kill -INT %d) &", Sys.getpid()))
stopifnot(code_of("script", "while true do end") == "cancelled")
model <- y ~ age | court | x ~ judge
stopifnot(grepl("tabular", mdiv("fit", model, cases, report = list(format = "latex"))))
two <- mdiv("fit", model, cases, estimators = c("ols:robust", "tsls:robust"))
stopifnot(length(two$estimates) == 2)
fit <- mdiv("fit", model, cases, cluster = "court", where = 'day == "2012-07-01"', level = 0.9)
cat(fit$n, sprintf("%.12f", advised_estimate(fit)$estimate))
]]
    )
    local n, estimate =
      shell.output({ "timeout", 60, "Rscript", program }, options):match("(%S+) (%S+)$")
    local expected = command_fit("gaps.csv", "--cluster", "court")
    assert.equal(expected.n, tonumber(n))
    assert.near(advised(expected), tonumber(estimate), 1e-9)
  end)

  for language, words in pairs({ python = { PYTHON }, r = { "Rscript" } }) do
    it(("runs the manual's %s"):format(language), function()
      local page = shell.output({ "cat", "docs/embedding.md" })
      local program =
        folder:write("page." .. language, page:match("\n```" .. language .. "\n(.-)```"))
      assert.matches("tabular", shell.output({ words[1], program }, options))
    end)
  end

  it("in C runs the manual's program", function()
    folder:write(
      "page.c",
      shell.output("cat docs/embedding.md"):match("\n```c\n(#include <mdiv_session.-)```")
    )
    local build = "cc -std=c99 -Wall -Werror page.c $(pkg-config --cflags --libs mdiv-session)"
    assert.matches("Effect of x on y", shell.output(build .. " && ./a.out", options))
  end)
end)
