---The benchmarks' files. Each is made once, from a seed, and kept.
local measure = require("measure")
local output = require("mdiv.output")

---`folder` keeps the files, and `source` has the real data sets. The runner sets both.
local inputs = { effect = 0.5, folder = ".", source = "." }

---@return number
local function normal()
  return math.sqrt(-2 * math.log(1 - math.random())) * math.cos(2 * math.pi * math.random())
end

---@param count integer
---@return number[]
local function normals(count)
  local draws = {}
  for i = 1, count do
    draws[i] = normal()
  end
  return draws
end

---@param path string
---@param make fun(write: fun(text: string))
---@return string path
local function keep(path, make)
  local existing <close> = io.open(path)
  if not existing then
    io.stderr:write("making ", path, "\n")
    math.randomseed(2018)
    assert(output.replace(path, make))
  end
  return path
end

---x and y, whose errors are correlated, given what the instruments and controls add to each.
---@param first_stage number
---@param controls number
---@return number x
---@return number y
local function outcomes(first_stage, controls)
  local u = normal()
  local x = first_stage + controls + 0.6 * u + 0.8 * normal()
  return x, inputs.effect * x + controls + u
end

---Rows in random order, with 100 for each judge, 50 judges in each court, and ten years.
---@param rows integer
---@return string path
function inputs.courts(rows)
  return keep(("%s/courts_%d.csv"):format(inputs.folder, rows), function(write)
    local leniency, court_year = normals(rows // 100), normals(rows // 500)
    write("court,judge,year,w1,w2,w3,w4,w5,x,y\n")
    for _ = 1, rows do
      local judge, year, w = math.random(#leniency), math.random(10), normals(5)
      local court = (judge - 1) // 50 + 1
      local controls = court_year[10 * (court - 1) + year]
        + 0.2 * (w[1] + w[2] - w[3] + w[4] - w[5])
      local x, y = outcomes(0.3 * leniency[judge], controls)
      local line = "%d,%d,%d" .. (",%.6f"):rep(7) .. "\n"
      write(line:format(court, judge, 2000 + year, w[1], w[2], w[3], w[4], w[5], x, y))
    end
  end)
end

---20,000 examiners in 500 units over ten years. One in twenty moves to another unit, once.
---@return string path
function inputs.examiners()
  return keep(inputs.folder .. "/examiners.csv", function(write)
    local leniency, unit_year, moves = normals(20000), normals(5000), {}
    for examiner = 1, #leniency do
      moves[examiner] = math.random() < 0.05
        and { year = math.random(2, 10), to = math.random(500) }
    end
    write("examiner,unit_year,x,y\n")
    for _ = 1, 1000000 do
      local examiner, year = math.random(#leniency), math.random(10)
      local move = moves[examiner]
      local unit = move and year >= move.year and move.to or examiner % 500 + 1
      local cell = 10 * (unit - 1) + year
      write(
        ("%d,%d,%.6f,%.6f\n"):format(
          examiner,
          cell,
          outcomes(0.3 * leniency[examiner], unit_year[cell])
        )
      )
    end
  end)
end

---Hearings before 500 judges, on 3,650 days, from 20,000 postcodes, all crossed at random. There
---are two persons for every five rows.
---@param rows integer
---@return string path
function inputs.hearings(rows)
  return keep(("%s/hearings_%d.csv"):format(inputs.folder, rows), function(write)
    local leniency, day_effect = normals(500), normals(3650)
    write("judge,day,postcode,person,w1,w2,x,y\n")
    for _ = 1, rows do
      local judge, day, w = math.random(#leniency), math.random(#day_effect), normals(2)
      local postcode, person = math.random(20000), math.random(2 * rows // 5)
      local x, y = outcomes(0.3 * leniency[judge], day_effect[day] + 0.2 * (w[1] - w[2]))
      local line = "%d,%d,%d,%d,%.2f,%.2f,%.2f,%.2f\n"
      write(line:format(judge, day, postcode, person, w[1], w[2], x, y))
    end
  end)
end

---An uncompressed copy of one of the real data sets, or nil if it is not in `source`.
---@param name string
---@return string? path
function inputs.real(name)
  local packed = ("%s/%s.csv.gz"):format(inputs.source, name)
  local present <close> = io.open(packed)
  return present
    and keep(("%s/%s.csv"):format(inputs.folder, name), function(write)
      write(assert(measure.output("gzip -dc " .. measure.quote(packed))))
    end)
end

---The patent applications, with 20 columns of noise more: v1 to v20.
---@return string path
function inputs.patents_with_more()
  local original = inputs.real("fhl")
  return keep(inputs.folder .. "/fhl_more.csv", function(write)
    local next_line, names = io.lines(original), {}
    for j = 1, 20 do
      names[j] = ",v" .. j
    end
    write(next_line() .. table.concat(names) .. "\n")
    for line in next_line do
      write(line .. (",%.3f"):rep(20):format(table.unpack(normals(20))) .. "\n")
    end
  end)
end

return inputs
