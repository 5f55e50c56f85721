local reading = require("support.reading")
local sample_writer = require("support.sample_writer")
local scratch = require("support.scratch")

describe("at the end of a file, the reader", function()
  it("says that a gzip of a Stata file is truncated, and not that it is damaged", function()
    local folder <close> = scratch()
    local pieces = { sample_writer(folder)("dta 118") }
    for i = 1, 3000 do
      pieces[i + 1] = string.pack("d", i % 97 / 7 * (i % 5))
    end
    local packed = reading.gzip(table.concat(pieces))
    for length = #packed // 2, #packed - 1, #packed // 40 do
      reading.refuses("gzip file is truncated", packed:sub(1, length))
    end
  end)

  it("keeps a last letter that the decoder held back in case an accent followed", function()
    local data = reading.read("n,name\n1,Lan\n2,Hoa", { encoding = "CP1258" })
    assert.equal("Hoa", data:column("name")[2])
  end)
end)
