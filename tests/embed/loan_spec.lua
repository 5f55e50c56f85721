-- luacheck: globals kept
local Guest = require("support.guest")

describe("a host's arrays", function()
  it("become columns, factors and matrices", function()
    local guest <close> = Guest.open()
    local csv, corner = guest:run(function(host)
      local data = host.open().data({
        x = host.lend({ 1.5, 0 / 0, 3 }),
        named = host.lend_factor({ 2, 0, -1 }, 3),
        numbered = host.lend_factor({ 1, 1, 0 }, 2),
      })
      return data:to_csv(), host.lend({ 1, 2, 3, 4, 5, 6 }, 3):get(1, 3)
    end)
    assert.equal('named,numbered,x\nc,"2",1.5\na,"2",\n,"1",3\n', csv)
    assert.equal(5, corner)
  end)

  it("are checked, and never written", function()
    local guest <close> = Guest.open()
    guest:run(function(host)
      assert(select(2, pcall(host.lend, { 1 })):find("open mdiv before"))
      host.open()
      assert(select(2, pcall(host.lend_factor, { 0, 2 }, 2)):find("codes must be from 0"))
      assert(host.lend({ 1, 2 }, 1):set(1, 1, 7):get(1) == 7 and host.peek() == 1)
    end)
  end)

  it("are not withdrawn from under a running script", function()
    local guest <close> = Guest.open()
    local status, value = guest:run(function(host)
      host.open()
      local column = host.lend({ 4 })
      return host.withdraw(), column[1]
    end)
    assert.same({ "argument", 4 }, { status, value })
  end)

  it("raise once withdrawn, as does all that would read them, and nothing else", function()
    local guest <close> = Guest.open()
    guest:run(function(host)
      local mdiv = host.open()
      local own = mdiv.matrix.normal(40, 3, { seed = 1 })
      local function lend(col, cols)
        return host.lend(own:col(col):t():to_table()[1], cols)
      end
      local data = mdiv.data({ y = lend(1), x = lend(2), z = lend(3) })
      local Z, design = lend(3, 1), mdiv.design({ z = own:col(3) })
      local lent_design = mdiv.design({ z = Z })
      kept = {
        { data.to_csv, data },
        { Z.sum, Z },
        { lent_design.leverage, lent_design },
        { design.leverage, design, survives = true },
        { Z.sum, Z:copy(), survives = true },
        { Z.sum, lend(3, 1):set(1, 1, 0), survives = true },
      }
      for _, fit in ipairs({
        mdiv.fit("y ~ 1 | x ~ z", data),
        lent_design:fit({ y = own:col(1), x = own:col(2) }),
        (design:fit({ y = lend(1, 1), x = own:col(2) })),
      }) do
        kept[#kept + 1] = { fit.residuals, fit, "tsls" }
      end
    end)
    assert.equal("ok", guest:withdraw())
    local checked = guest:run(function()
      for i, call in ipairs(kept) do
        local ok, message = pcall(table.unpack(call))
        assert(ok == (call.survives or false), i)
        assert(ok or message:find("closed") or message:find("withdrawn"), message)
      end
      return #kept
    end)
    assert.equal(9, checked)
  end)
end)
