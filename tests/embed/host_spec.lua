local Guest = require("support.guest")

---A script for a guest: a fit that is long enough to use threads and to report its progress.
local function large_fit(mdiv, options)
  local Z = mdiv.matrix.normal(70000, 3, { seed = 1 })
  options.z, options.y, options.x = Z, Z:col(1):pow(2), Z:row_sums() + Z:col(2):pow(2)
  local result, message, code = mdiv.liml(options)
  return result and result.estimate, message, code
end

describe("a host", function()
  it("bounds the threads, and a script cannot lift the bound #threads", function()
    local function threads_started(bound, configured, asked)
      local guest <close> = Guest.open()
      return guest:run(function(host, fit, host_bound, script_bound, threads)
        local mdiv, before = host.open(), host.threads_started()
        host.bound(host_bound, 0, true)
        mdiv.configure({ threads = script_bound })
        assert(fit(mdiv, { threads = threads }))
        return host.threads_started() - before
      end, large_fit, bound, configured, asked)
    end
    assert.is_true(threads_started(2) > 0)
    assert.equal(0, threads_started(1, 8, 8))
    assert.equal(0, threads_started(8, 1))
    assert.equal(0, threads_started(8, false, 1))
  end)

  it("bounds the memory, likewise", function()
    local guest <close> = Guest.open()
    local _, message = guest:run(function(host)
      local mdiv = host.open()
      host.bound(0, 1 << 20, true)
      mdiv.configure({ memory_limit = 1 << 30 })
      assert(mdiv.matrix.zeros(100, 100))
      return pcall(mdiv.matrix.zeros, 1000, 1000)
    end)
    assert.matches("would need 8 MB of memory, and 1 MB is free", message)
  end)

  it("may forbid files", function()
    local guest <close> = Guest.open()
    local reading, writing = guest:run(function(host)
      local mdiv = host.open()
      host.bound(0, 0, false)
      local data = mdiv.data({ x = { 1 } })
      return select(2, pcall(mdiv.read, "examples/judges.csv")),
        select(2, pcall(data.write_csv, data, "/dev/null"))
    end)
    assert.matches("does not let scripts read or write files", reading)
    assert.matches("does not let scripts read or write files", writing)
  end)

  it("watches progress, and can cancel at any report", function()
    local guest <close> = Guest.open()
    guest:run(function(host, fit)
      local mdiv = host.open()
      mdiv.configure({ progress = function() end })
      host.cancel_at(math.maxinteger)
      host.bound(1, 0, true) -- with more threads, the number of reports varies
      local estimate = assert(fit(mdiv, {}))
      local reports = host.cancel_at(1)
      assert(reports > 1)
      for report = 1, reports do
        host.cancel_at(report)
        assert(select(3, fit(mdiv, {})) == "cancelled")
      end
      host.cancel_at(math.maxinteger)
      assert(fit(mdiv, {}) == estimate)
    end, large_fit)
  end)
end)

describe("mdiv.configure", function()
  local mdiv = require("mdiv")

  local function fit_with_progress(progress)
    local previous = mdiv.configure({ progress = progress })
    local results = table.pack(large_fit(mdiv, { threads = 1 }))
    mdiv.configure(previous)
    return table.unpack(results, 1, results.n)
  end

  it("changes what is named, and returns the previous settings", function()
    local original = mdiv.configure({ threads = 3 })
    mdiv.configure({ memory_limit = 1e9 })
    assert.same({ threads = 3, memory_limit = 1e9, progress = false }, mdiv.configure(original))
    assert.same({ threads = false, memory_limit = false, progress = false }, mdiv.configure())
    assert.error_matches(function()
      mdiv.configure({ threads = 0 })
    end, "threads must be a positive whole number or false")
  end)

  it("lets a script cancel, by false or by an error", function()
    local function stop()
      return false
    end
    assert.equal("cancelled", select(3, fit_with_progress(stop)))
    assert.equal("cancelled", select(3, fit_with_progress(error)))
  end)

  it("keeps a progress function from changing what is at work", function()
    local A, message = mdiv.matrix.zeros(1), nil
    assert(fit_with_progress(function()
      message = select(2, pcall(A.set, A, 1, 1, 2))
    end))
    assert.matches("a progress function cannot call mdiv", message)
  end)
end)
