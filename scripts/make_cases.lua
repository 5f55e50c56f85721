-- Writes the simulated bail hearings of the tutorial:
--
--     lua5.4 scripts/make_cases.lua > examples/cases.csv
--
-- A judge hears whole shifts, and a shift's cases share shocks. Within a court, shifts go to judges
-- at random. Riskier defendants are detained more often and fare worse anyway, so OLS is biased.
-- Detention makes conviction more likely and rearrest less so, and lowers earnings, by amounts that
-- vary between defendants.
local COURTS, JUDGES_IN_A_COURT, SEED = 15, 6, 1

math.randomseed(SEED)

local function normal()
  return math.sqrt(-2 * math.log(1 - math.random())) * math.cos(2 * math.pi * math.random())
end

local function flag(condition)
  return condition and 1 or 0
end

local function write_case(court, judge, shift)
  local age, female = 18 + math.floor(45 * math.random() ^ 2), flag(math.random() < 0.22)
  local priors, felony = math.floor(-1.6 * math.log(1 - math.random())), flag(math.random() < 0.45)
  local risk = 0.55 * shift.risk + 0.83 * normal()
  local record = 0.15 * priors + 0.35 * felony - 0.25 * female - 0.01 * (age - 33)
  local detained = flag(judge.severity + record + risk > 0.6)
  local luck = 0.45 * shift.luck + court.level
  local guilt = (0.7 - 0.2 * felony) * detained + 0.5 * risk + 0.5 * record + luck
  local danger = -0.35 * detained + 0.5 * risk + record - 0.5 * luck
  local earnings = 15 - (2 + 0.5 * risk) * detained - 2 * risk - 3 * record + 4 * normal()
  print(table.concat({
    court.name,
    judge.name,
    shift.number,
    age,
    female,
    priors,
    felony == 1 and "felony" or "misdemeanor",
    detained,
    flag(guilt + 0.75 * normal() > 0.4),
    flag(danger + 0.8 * normal() > 0.7),
    math.random() < 0.06 and "" or ("%.1f"):format(math.max(earnings - 2 * luck, 0)),
  }, ","))
end

print("court,judge,shift,age,female,priors,charge,detained,convicted,rearrested,earnings")
local shifts = 0
for c = 1, COURTS do
  local court = { name = "C" .. c, level = 0.2 * normal() }
  for j = 1, JUDGES_IN_A_COURT do
    local judge = { name = "J" .. (c - 1) * JUDGES_IN_A_COURT + j, severity = 0.7 * normal() }
    for _ = 1, math.random(8, 16) do
      shifts = shifts + 1
      local shift = { number = shifts, risk = normal(), luck = normal() }
      for _ = 1, math.random(2, 7) do
        write_case(court, judge, shift)
      end
    end
  end
end
