local shell = require("support.shell")

---Builds tests/native/write_sample.c in `folder`. Returns a function from its arguments, such as
---"dta 118", to the bytes of that Stata, SPSS or SAS file.
return function(folder)
  local program = shell.quote(folder:path("write_sample"))
  local compile = "${CC:-cc} $READSTAT_CFLAGS tests/native/write_sample.c -o %s"
  shell.output(compile:format(program) .. " ${READSTAT_LIBS:--lreadstat}")
  return function(arguments)
    return shell.output(program .. " " .. arguments)
  end
end
