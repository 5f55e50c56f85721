---The HTML page's style sheet.
local palette = require("mdiv.report.palette")
local record = require("mdiv.record")

local style = {}

---A table that is too wide has a shadow on each side where more of it lies. The shadows stay put,
---and a patch of paper that scrolls with the table covers each when that end is reached.
local RULES = [[
body {
  margin: 0; background: var(--paper); color: var(--ink); font: 15px/1.5 system-ui, sans-serif;
}
main { max-width: 60rem; margin: 0 auto; padding: 2rem 1rem 3rem; overflow-wrap: anywhere; }
h1 { margin: 0 0 .3rem; font-size: 1.6rem; line-height: 1.25; }
h2 { margin: 0 0 .4rem; font-size: 1.05rem; }
p, ul, dl, figure { margin: 0; }
ul { padding-left: 1.2rem; }
li + li { margin-top: .3rem; }
code { font: .9rem/1.4 ui-monospace, monospace; color: var(--plain); }
section, .figures { margin-top: 1.6rem; }
.caption, figcaption { margin-top: .4rem; font-size: .87rem; color: var(--plain); }
.advice, .warning {
  padding: .7rem 1rem; border-left: 4px solid var(--accent); background: #3b82d61c;
}
.warning { border-color: var(--contrast); background: #e8912a1f; }
.facts { display: flex; flex-wrap: wrap; gap: .6rem 2.2rem; }
.facts dt { font-size: .8rem; color: var(--plain); }
.facts dd { margin: 0; font-size: 1.2rem; font-weight: 600; }
.terms { display: grid; grid-template-columns: fit-content(15rem) 1fr; gap: .3rem 1rem; }
.terms div { display: contents; }
.terms dt { font-weight: 600; }
.terms dd { margin: 0; }
.scroll {
  overflow-x: auto;
  background:
    linear-gradient(to right, var(--paper) 50%, transparent) left / 3rem 100% no-repeat local,
    linear-gradient(to left, var(--paper) 50%, transparent) right / 3rem 100% no-repeat local,
    linear-gradient(to right, var(--faint), transparent) left / 1.2rem 100% no-repeat,
    linear-gradient(to left, var(--faint), transparent) right / 1.2rem 100% no-repeat;
}
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .28rem .6rem; text-align: left; overflow-wrap: break-word; max-width: 22rem; }
thead th { border: solid var(--ink); border-width: 2px 0 1px; vertical-align: bottom; }
tbody { border-bottom: 1px solid var(--faint); }
tbody:last-child { border-bottom: 2px solid var(--ink); }
tbody th { font-weight: 400; font-style: italic; color: var(--plain); }
.right { text-align: right; }
.center { text-align: center; }
td.right, td span { white-space: nowrap; }
.strong { background: #3b82d61c; font-weight: 600; }
.journal {
  width: auto; min-width: min(26rem, 100%); margin: 0 auto; border-top: 2px solid var(--ink);
}
.journal caption {
  caption-side: bottom; padding-top: .4rem; font-size: .87rem; text-align: left;
  color: var(--plain);
}
.journal thead, .journal tbody:not(:last-child) { border-bottom: 1px solid var(--ink); }
.journal th, .journal td { padding: .12rem .7rem; text-align: center; font-weight: 400; border: 0; }
.journal .spans div { padding-bottom: .15rem; border-bottom: 1px solid var(--plain); }
.journal tbody th {
  min-width: 9rem; padding-left: 0; text-align: left; font-style: normal; color: inherit;
}
.journal .panel th { padding-top: .4rem; font-style: italic; }
.journal .under > * { padding-top: 0; padding-bottom: .3rem; }
.journal .under th { padding-left: 1rem; }
.journal .number { padding-inline: 1.2em; white-space: nowrap; }
.journal .whole, .journal .part { display: inline-block; text-align: left; }
.journal .whole { text-align: right; }
.journal sup { display: inline-block; width: 0; line-height: 0; }
.journal caption div { position: sticky; left: 0; max-width: calc(100vw - 3.5rem); }
.figures { display: grid; grid-template-columns: 1fr 1fr; gap: 1.6rem 2rem; }
svg { display: block; width: 100%; height: auto; }
@media (max-width: 44rem) {
  main { padding: 1rem .6rem; }
  h1 { font-size: 1.3rem; }
  .facts { column-gap: 1.2rem; }
  .figures, .terms { grid-template-columns: minmax(0, 1fr); }
  table { font-size: clamp(.66rem, 2.7vw, .9rem); }
  thead th { font-weight: 400; }
  th, td { padding: .25rem .15rem; }
  td.right { white-space: normal; }
}
@media print { section, figure { break-inside: avoid; } }
]]

---@param colors table<string, string>
---@return string
local function variables(colors)
  local lines = {}
  for i, name in ipairs(record.sorted_keys(colors)) do
    lines[i] = ("  --%s: %s;\n"):format(name, colors[name])
  end
  return ":root {\n" .. table.concat(lines) .. "}\n"
end

---A plot is the same text as its file, with the light colours written in, so these find each mark
---by its colour.
---@return string
local function plot_rules()
  local lines = {}
  for _, name in ipairs(record.sorted_keys(palette.light)) do
    for _, property in ipairs({ "fill", "stroke" }) do
      local rule = "svg [%s='%s'] { %s: var(--%s); }\n"
      lines[#lines + 1] = rule:format(property, palette.light[name], property, name)
    end
  end
  return table.concat(lines)
end

---@return string
function style.sheet()
  local dark = ":root { color-scheme: dark; }\n" .. variables(palette.dark) .. plot_rules()
  return ("%s%s@media screen and (prefers-color-scheme: dark) {\n%s}\n"):format(
    variables(palette.light),
    RULES,
    dark
  )
end

return style
