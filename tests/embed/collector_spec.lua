local Guest = require("support.guest")

describe("the collector", function()
  it("does not free, during a progress report, what the call is working on", function()
    local guest <close> = Guest.open()
    guest:run(function(host)
      local library, design = host.open(), nil
      library.configure({ threads = 1 })
      collectgarbage("stop")
      do -- Finalisers run last to first, a few in a step: the script's comes long before mdiv's.
        local holder = { library.design({ z = library.matrix.normal(70000, 3, { seed = 1 }) }) }
        for _ = 1, 1000 do
          setmetatable({}, { __gc = type })
        end
        setmetatable(holder, {
          __gc = function(self)
            design = self[1]
          end,
        })
      end
      collectgarbage("incremental", 0, 0, 1)
      repeat
        collectgarbage("step")
      until design
      library.configure({
        progress = function()
          collectgarbage()
        end,
      })
      assert(math.abs(assert(design:leverage()):sum() - 4) < 1e-9)
    end)
  end)
end)
