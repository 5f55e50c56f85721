---Loads mdiv.core, and OpenBLAS with it. As it is loaded, OpenBLAS starts a thread for each core,
---and each maps 128 MB. Under a limit that leaves no room they try again for ever, and the process
---can never end. So under a tight limit it is told to start none.

---@param one_thread boolean? also without a limit, unless the environment says otherwise
---@return table core
return function(one_thread)
  if not package or package.loaded["mdiv.core"] then -- as in a host that has linked it
    return require("mdiv.core")
  end
  local process = require("mdiv.process")
  local is_tight, restored = process.memory_is_tight(), {}
  for _, name in ipairs({ "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS" }) do
    if is_tight or one_thread and not os.getenv(name) then
      restored[name] = { process.set_variable(name, "1") }
    end
  end
  local core = require("mdiv.core")
  for name, old in pairs(restored) do
    process.set_variable(name, old[1])
  end
  return core
end
