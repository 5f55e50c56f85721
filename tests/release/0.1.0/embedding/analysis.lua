-- A user's script for host.c, which opens mdiv as a global and passes its columns.
-- luacheck: read globals mdiv
local data = mdiv.data(...)
local fit = assert(mdiv.fit("y ~ 1 | court | x ~ judge", data))
local estimate, se = fit:estimate("liml"), fit:se("liml", "md")
print(("k = %d, l = %d, LIML = %.4f (%.4f)"):format(fit.k, fit.l, estimate, se))
