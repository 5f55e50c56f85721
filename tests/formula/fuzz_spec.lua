-- Generated formulas and filters, whole and damaged. For a longer run, or another one, set
-- MDIV_FUZZ_RUNS and MDIV_FUZZ_SEED.
local column = require("mdiv.data.column")
local frames = require("support.frames")
local framing = require("mdiv.frame")

local RUNS = tonumber(os.getenv("MDIV_FUZZ_RUNS")) or 1500
local SEED = tonumber(os.getenv("MDIV_FUZZ_SEED")) or 1

-- stylua: ignore
local GRAMMAR = {
  formula = {
    "<outcome> ~ <controls> | <endogenous> ~ <terms>",
    "<outcome> ~ <controls> | <terms> | <endogenous> ~ <terms>",
    "<outcome> ~ x + w | w + <terms>",
    "<outcome> ~ <controls> | 0 | (<endogenous> ~ <terms>) | <name>",
    "y <name> <name> (x = <terms>)",
  },
  outcome = { "y", "y", "y", "log(y)", "I(<number>)" },
  endogenous = { "x", "x", "x + x:<term>", "<term>" },
  controls = { "1", "0", "<terms>", "<terms> - 1" },
  terms = { "<term>", "<term>", "<term> + <terms>", "<term> + <terms> - <name>" },
  term = {
    "<name>", "<name>", "<name>", "<name>", "factor(<name>)", "I(<number>)", "I(<truth>)",
    "poly(<name>, 3)", "z1..z10", "starts('z')", "<term>:<term>", "<term>*<term>", "(<terms>)^2",
    "(<terms>)", "<name>^<name>", "<name>[<name>]", "i(<name>, <name>, ref = 1)", "c(<terms>)",
    "c.<name>##<name>", "(<truth>)", "year(day)",
  },
  name = { "w", "v", "z1", "z2", "g", "year", "urban", "gappy", "`wild one`", "day", "Z2" },
  number = {
    "w", "v", "gappy", "<name>", "0", "2.5", "1e300", "-<number>", "(<number> + <number>)",
    "<number> / <number>", "<number> %% <number>", "(<number>)^2", "log(<number>)",
    "ifelse(<truth>, <number>, <number>)",
  },
  truth = {
    "urban", "<number> > <number>", "<name> != <name>", "g == 'a'", "is.na(<name>)",
    "<name> %in% c(0, 1:3)", "g %in% c('b', \"\")", "!<truth>", "<truth> & <truth>",
    "(<truth> or <truth>)", "<name> <= '2012-07'", "day - <name> > <number>",
    "<name> %in% c('2012', '1/13/2012')", "as.Date(<name>) + <number> == <name>",
  },
}

-- stylua: ignore
local DEBRIS = {
  "", "(", ")", "~", "|", "+", "-", "^", ":", "..", ".", ",", "=", "`", "'", '"', "\\", "%", "%s",
  "%in%", "\0", "\n", "\255", "\226", "é", "0", "1", "1e", "c(", "()", "TRUE", "poly(", "starts(",
  "[", "]", "#", "$", " ", "i.", "2012-01-01", "\u{2212}",
}

local OPTION_RULES = { where = "truth", weights = "number", cluster = "term" }

local function pick(list)
  return list[math.random(#list)]
end

local function generate(rule, depth)
  local choice = depth > 5 and GRAMMAR[rule][1] or pick(GRAMMAR[rule])
  return (choice:gsub("<(%a+)>", function(inner)
    return generate(inner, depth + 1)
  end))
end

local function damaged(text)
  for _ = 1, math.max(math.random(-1, 3), 0) do
    local at = math.random(#text + 1)
    text = text:sub(1, at - 1) .. pick(DEBRIS) .. text:sub(at + math.random(0, 3))
  end
  return text
end

local function is_sound(frame)
  local parts = { frame.outcome, frame.weights, frame.cluster }
  table.move(frame.endogenous, 1, #frame.endogenous, 4, parts)
  table.move(frame.terms, 1, #frame.terms, 4 + #frame.endogenous, parts)
  for _, part in pairs(parts) do
    for _, values in pairs({ part.values, part.factor }) do
      if #values ~= frame.n or not column.is_complete(values) then
        return false
      end
    end
    if part.factor and column.compact(part.factor) ~= part.factor then
      return false
    elseif part.values and part.values:kind() == "factor" then
      return false
    end
  end
  return frame.n > 0
end

---"made", "failed" or "refused"; anything else describes a fault.
local function outcome(text, data, options)
  local ok, frame, message, code = pcall(framing.from_formula, text, data, options)
  if not ok then
    local pointed = tostring(frame):find("^in [%a ]+, at character %d+: [^\n]+\n[^\n]*\n +%^+$")
    return (pointed or tostring(frame):find("^errors are clustered in one way or two"))
        and "refused"
      or frame
  elseif not frame then
    return type(message) == "string" and code and "failed" or message
  end
  return is_sound(frame) and "made" or "an unsound frame"
end

describe("generated text", function()
  local data = frames.data({
    day = { "2012-07-01", "2012-07-02", "", "2011-01-13", "2012-07-01", "2012-07-01", "", "" },
    gappy = { 1, 0 / 0, 0, 2, 0 / 0, 1, 3, 0 },
    ["wild one"] = { 1e308, -1e308, math.huge, 5e-324, 0, -1, 1, 2 ^ 53 },
  })

  local function run(make_case)
    local counts = { made = 0, failed = 0, refused = 0 }
    math.randomseed(SEED)
    for _ = 1, RUNS do
      local text, options = make_case()
      local result = outcome(text, data, options)
      if not counts[result] then
        error(("%q with %q: %s"):format(text, select(2, next(options)) or "", result))
      end
      counts[result] = counts[result] + 1
    end
    assert.is_true(counts.made > RUNS / 20 and counts.refused > RUNS / 20)
  end

  it("as a formula gives a sound frame or an error that points at a place", function()
    run(function()
      return damaged(generate("formula", 0)), {}
    end)
  end)

  it("as where, weights or cluster does the same", function()
    run(function()
      local name = pick({ "where", "where", "weights", "cluster" })
      return "y ~ g | x ~ z2", { [name] = damaged(generate(OPTION_RULES[name], 0)) }
    end)
  end)
end)
