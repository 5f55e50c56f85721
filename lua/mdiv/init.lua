---mdiv: instrumental-variables regression with many instruments and many controls.
local core = require("mdiv.core")

local mdiv = { version = core.version }

mdiv.data = require("mdiv.data").new
mdiv.read = require("mdiv.data.read")
mdiv.describe = require("mdiv.data.describe")

return mdiv
