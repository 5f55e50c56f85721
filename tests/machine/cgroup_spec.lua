local scratch = require("support.scratch")
local shell = require("support.shell")

local MB = 1 << 20
local MOUNT_V2 = "30 23 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"

---The free megabytes of a process that uses 10 of a machine's 900, with these files beside.
local function free_with(files)
  local root <close> = scratch()
  files["proc/meminfo"] = "MemTotal: 1024000 kB\nMemAvailable: 921600 kB\n"
  files["proc/self/status"] = "Name:\tmdiv\nVmRSS:\t   10240 kB\n"
  for path, content in pairs(files) do
    shell.output({ "mkdir", "-p", root:path(path:match("(.*)/")) })
    root:write(path, content .. "\n")
  end
  return tonumber(shell.output({ "build/free_bytes", root.root }))
end

describe("the free memory #process", function()
  lazy_setup(function()
    shell.output("test -x build/free_bytes || make build/free_bytes")
  end)

  it("is the machine's where no group has a limit", function()
    assert.equal(900, free_with({}))
    assert.equal(
      900,
      free_with({ ["proc/self/cgroup"] = "0::/a", ["sys/fs/cgroup/a/memory.max"] = "max" })
    )
    assert.equal(
      900,
      free_with({ ["proc/self/cgroup"] = "0\n:\n::", ["proc/self/mountinfo"] = " - cgroup2" })
    )
  end)

  it("heeds a container's limit, at the top of the tree", function()
    assert.equal(
      290,
      free_with({ ["proc/self/cgroup"] = "0::/", ["sys/fs/cgroup/memory.max"] = 300 * MB })
    )
    assert.equal(290, free_with({ ["sys/fs/cgroup/memory/memory.limit_in_bytes"] = 300 * MB }))
  end)

  it("heeds the tightest group above a job's step, and no other job's", function()
    local files = {
      ["proc/self/cgroup"] = "0::/slurm/job_7/step_0/task",
      ["proc/self/mountinfo"] = MOUNT_V2,
      ["sys/fs/cgroup/slurm/memory.max"] = 800 * MB,
      ["sys/fs/cgroup/slurm/job_7/memory.max"] = 200 * MB,
      ["sys/fs/cgroup/slurm/job_7/step_0/memory.max"] = 400 * MB,
      ["sys/fs/cgroup/slurm/job_7/step_0/task/memory.max"] = "max",
      ["sys/fs/cgroup/slurm/job_8/memory.max"] = 50 * MB,
    }
    assert.equal(190, free_with(files))

    -- The job's other processes count, and its cache of files does not.
    local stat = "anon %d\nfile %d\nanon_thp 0"
    files["sys/fs/cgroup/slurm/job_7/memory.stat"] = stat:format(120 * MB, 70 * MB)
    assert.equal(80, free_with(files))
    files["sys/fs/cgroup/slurm/job_7/memory.stat"] = stat:format(201 * MB, 0)
    assert.equal(0, free_with(files))
  end)

  it("finds version 1 wherever it is mounted, and whatever part the mount shows", function()
    local files = {
      ["proc/self/cgroup"] = "5:cpu:/other\n4:hugetlb,memory:/docker/ab/job\n0::/",
      ["proc/self/mountinfo"] = "32 31 0:29 / /cg/cpu rw - cgroup cgroup rw,cpu\n"
        .. "33 31 0:32 /docker/a /cg/wrong rw - cgroup cgroup rw,hugetlb,memory\n"
        .. "35 31 0:32 /docker/ab /cg/mem rw - cgroup cgroup rw,hugetlb,memory",
      ["cg/mem/memory.limit_in_bytes"] = "9223372036854771712",
      ["cg/mem/job/memory.limit_in_bytes"] = 256 * MB,
      ["cg/mem/job/memory.stat"] = "rss 0\ntotal_rss " .. 56 * MB,
      ["cg/memory.limit_in_bytes"] = MB,
    }
    assert.equal(200, free_with(files))
  end)
end)
