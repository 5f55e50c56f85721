local dkjson = require("dkjson")
local raises = require("support.raises")
local report = require("mdiv.report")
local sample = require("support.sample_fit")
local scratch = require("support.scratch")
local shell = require("support.shell")

local AWKWARD = '=1+<b>&"x"</b> [a](b) *c* _d_ `e` | \\input{f} $#%^~ \27[2J\n\u{202E}\255 é教'

describe("JSON", function()
  it("has its fields in order, with null for what is undefined and [] for no items", function()
    local sets = { { method = "clr", level = 0.95, intervals = { { -math.huge, 1 } } } }
    local text = report(sample({ with = { notes = {}, sets = sets } }), { format = "json" })
    assert.matches('^{\n  "kind": "fit",\n  "formula": .*"n": 329509,\n  "k": 180,', text)
    for _, piece in ipairs({
      '"effective_f": null',
      '"estimate": -0.25, "se": null, "ci_low": null',
      '"intervals": [[null, 1]]',
      '"notes": []',
    }) do
      assert.matches(piece, text, 1, true)
    end
    assert.no_matches("controls", text)
  end)

  it("gives back the same doubles and names", function()
    for _, scale in ipairs({ 1, 1e-310, math.pi * 1e300 }) do
      local fit =
        sample({ scale = scale, name = 'a"\\\n\0\27\u{2028}é😀', with = { extra = { b = 1 } } })
      assert.same(fit, (dkjson.decode(report(fit, { format = "json" }))))
    end
  end)

  it("is a list for a list", function()
    assert.equal(2, #dkjson.decode(report({ sample(), sample() }, { format = "json" })))
  end)
end)

describe("CSV", function()
  it("has a line for every coefficient, at full precision", function()
    local stage = { { response = "x", term = "z", inference = "robust", estimate = 2 } }
    local text = report(sample({ with = { first_stage = stage } }), { format = "csv" })
    assert.matches("^estimator,term,inference,estimate,se,ci_low,ci_high,p,n,k,l,", text)
    assert.matches("\nliml,x,md,0.3333333333333333,0.125,", text, 1, true)
    assert.matches("\n,z,robust,2,,,,,329509,180,60,2.58,0.95,first_stage,x,1,", text, 1, true)
    assert.equal(6, select(2, text:gsub("\n", "")))
  end)
end)

describe("a name from the data", function()
  local fit =
    sample({ name = AWKWARD, with = { cluster = AWKWARD, clusters = 9, weights = AWKWARD } })

  it("is valid UTF-8 with no control character, in every format", function()
    for _, format in ipairs(report.formats) do
      for _, subject in ipairs({ fit, { fit, fit } }) do
        local text = report(subject, { format = format })
        assert.truthy(utf8.len(text), format)
        assert.is_nil(text:find("[\0-\9\11-\31]") or text:find("\u{202E}"), format)
      end
    end
  end)

  it("is not markup, a link, a command or a spreadsheet's formula", function()
    assert.no_matches("<b>", report(fit, { format = "html" }), 1, true)
    assert.no_matches("<b>", report.plots(fit)[1].svg, 1, true)
    assert.no_matches("\\input", report(fit, { format = "latex" }), 1, true)
    assert.matches(",\"'=1+<b>", report(fit, { format = "csv" }), 1, true)
    local markdown = report(fit, { format = "markdown" })
    assert.matches(
      '&lt;b&gt;&amp;"x"&lt;/b&gt; \\[a]\\(b) \\*c\\* \\_d\\_ \\`e\\` \\|',
      markdown,
      1,
      true
    )
  end)

  it("starts no Markdown block and no link", function()
    for name, escaped in pairs({
      ["---"] = "\\---",
      ["1. a"] = "1\\. a",
      ["# a"] = "\\# a",
      ["http://www.a"] = "http\\://www\\.a",
    }) do
      local markdown = report(sample({ name = name }), { format = "markdown" })
      assert.matches("\n\n" .. escaped .. "\n\n", markdown, 1, true)
    end
  end)

  local has_latex = shell.run("kpsewhich booktabs.sty && command -v pdflatex").status == 0
  local with_latex = has_latex and it or pending
  with_latex("compiles as LaTeX, and stays on the page", function()
    local characters = {}
    for code = 0x20, 0x2FF do
      characters[#characters + 1] = utf8.char(code) .. (code % 30 == 0 and " " or "")
    end
    local folder <close> = scratch()
    local parts = { "\\documentclass{article}\\usepackage{booktabs}\\begin{document}" }
    for _, name in ipairs({ AWKWARD, "[1]", "*", table.concat(characters), ("long_"):rep(20) }) do
      local named = sample({ name = name, scale = 1e-9 })
      named.controls = #name < 200 and named.estimates or nil
      parts[#parts + 1] = report(named, { format = "latex" })
      parts[#parts + 1] = #name < 200 and report({ named, fit, named, named }, { format = "latex" })
        or nil
    end
    folder:write("paper.tex", table.concat(parts, "\n") .. "\\end{document}\n")
    local log = shell.output("pdflatex -halt-on-error -draftmode paper.tex", { cwd = folder.root })
    assert.no_matches("Overfull \\hbox", log, 1, true)
  end)
end)

describe("the HTML page", function()
  it("needs nothing from outside", function()
    local page = report(sample(), { format = "html" })
    assert.matches("^<!DOCTYPE html>.*<svg .*</html>\n$", page)
    for _, reference in ipairs({ "<script", "href", "src=", "url(", "@import" }) do
      assert.no_matches(reference, page, 1, true)
    end
  end)
end)

describe("mdiv.report", function()
  it("takes the format from the file's name, unless told", function()
    local folder <close> = scratch()
    assert.equal(report(sample(), { output = folder:path("a.TEX") }), folder:read("a.TEX"))
    assert.matches("\\toprule", folder:read("a.TEX"))
    report(sample(), { output = folder:path("b.tex"), format = "json" })
    assert.matches("^{", folder:read("b.tex"))
    assert.equal("io", select(3, report(sample(), { output = folder:path("absent/a") })))
  end)

  it("raises for a caller's mistake", function()
    raises("did you mean 'latex'", report, sample(), { format = "latx" })
    raises("unknown option 'fromat'", report, sample(), { fromat = "text" })
    raises(
      "digits does not apply to the json format",
      report,
      sample(),
      { format = "json", digits = 2 }
    )
    raises("one label for each result", report, sample(), { labels = { "a", "b" } })
    raises("needs a result", report, {})
    raises("needs a result", report, "fit")
    raises("item 2 of the list", report, { sample(), 3 })
  end)

  it("is the same under a decimal comma", function()
    local folder <close> = scratch()
    shell.output({ "localedef", "-i", "de_DE", "-f", "ISO-8859-1", folder:path("de_DE") })
    local script = folder:write(
      "script.lua",
      [[
      local report, fit = require("mdiv.report"), dofile("tests/support/sample_fit.lua")()
      for _, format in ipairs(report.formats) do
        local expected = report(fit, { format = format })
        assert(os.setlocale("de_DE"))
        print(report(fit, { format = format }) == expected)
        os.setlocale("C")
      end]]
    )
    local result = shell.mdiv({ "run", script }, { env = { LOCPATH = folder.root } })
    assert.equal(("true\n"):rep(#report.formats), result.stdout .. result.stderr)
  end)
end)
