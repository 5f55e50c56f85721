# Where the tools and libraries are. Override any of these on the command line or in the environment.

LUA ?= lua5.4
OBJCOPY ?= objcopy
PKG_CONFIG ?= pkg-config
pkg_config = $(shell $(PKG_CONFIG) $(1) 2>/dev/null)

# $(call default,NAME,value) is `NAME ?= value`, but asks the shell once and not at each use.
default = $(if $(filter undefined,$(origin $(1))),$(eval $(1) := $(2)))

$(call default,LUA_CFLAGS,$(or $(call pkg_config,--cflags lua5.4),$(call pkg_config,--cflags lua)))
$(call default,LUA_LIBS,$(or $(call pkg_config,--libs lua5.4),-llua))
$(call default,BLAS_CFLAGS,$(call pkg_config,--cflags openblas))
$(call default,BLAS_LIBS,$(or $(call pkg_config,--libs openblas),-lopenblas))
LAPACKE_CFLAGS ?=
LAPACKE_LIBS ?= -llapacke
AMD_CFLAGS ?= -I/usr/include/suitesparse
AMD_LIBS ?= -lamd
READSTAT_CFLAGS ?=
READSTAT_LIBS ?= -lreadstat
ZLIB_CFLAGS ?=
ZLIB_LIBS ?= -lz
EXPAT_CFLAGS ?=
EXPAT_LIBS ?= -lexpat
MINIZIP_CFLAGS ?=
MINIZIP_LIBS ?= -lminizip
LUA_DEPENDENCIES ?= lpeg argparse
LPEG_LIBS ?= -llua5.4-lpeg

# Debian's shared LAPACKE loads three more libraries each time the command starts, though OpenBLAS
# has all that they hold. Its archive is position-independent, so the module takes the few wrappers
# that it calls from there.
DEBIAN_LIBDIR := /usr/lib/$(shell $(CC) -print-multiarch 2>/dev/null)
DEBIAN_LAPACKE := $(wildcard $(DEBIAN_LIBDIR)/liblapacke.a)
MODULE_LAPACKE_LIBS := $(if $(and $(filter file,$(origin LAPACKE_LIBS)),$(DEBIAN_LAPACKE)), \
                            $(DEBIAN_LAPACKE),$(LAPACKE_LIBS))

# LPeg and Lua for libmdiv-session. From archives they are private to it, and cannot meet a host's.
DEBIAN_LUA := $(wildcard $(DEBIAN_LIBDIR)/liblua5.4-lpeg.a $(DEBIAN_LIBDIR)/liblua5.4.a)
SESSION_LUA_LIBS ?= $(if $(word 2,$(DEBIAN_LUA)),$(DEBIAN_LUA))

# Other people's headers are system headers, so that their warnings are not ours.
LIBRARY_CFLAGS := $(patsubst -I%,-isystem %,$(filter-out -I/usr/include, \
    $(LUA_CFLAGS) $(BLAS_CFLAGS) $(LAPACKE_CFLAGS) $(AMD_CFLAGS) $(READSTAT_CFLAGS) $(ZLIB_CFLAGS) \
    $(EXPAT_CFLAGS) $(MINIZIP_CFLAGS)))
NUMERIC_LIBS := $(BLAS_LIBS) $(AMD_LIBS) -lm -pthread
READER_LIBS := $(READSTAT_LIBS) $(EXPAT_LIBS) $(MINIZIP_LIBS) $(ZLIB_LIBS)
MODULE_LIBS := $(MODULE_LAPACKE_LIBS) $(NUMERIC_LIBS) $(READER_LIBS)

# $(call lacking,what,Debian package,variables)
lacking = { missing=1; echo 'mdiv needs $(1): install the package $(2), or set $(3).' >&2; }

# $(call probe,VARIABLE,library,Debian package,header,expression,link flags) builds a one-line
# program, so it tests the flags that the real build will use.
probe = printf '\043include <%s>\nint main(void) { return !%s; }\n' '$(4)' '$(5)' \
    | $(CC) -x c - -x none $(LIBRARY_CFLAGS) $(CPPFLAGS) $(LDFLAGS) $(6) -o $@.out 2>>$@.log \
    || $(call lacking,$(2),$(3),$(1)_CFLAGS$(if $(6), and $(1)_LIBS))

$(BUILD)/probe: $(BUILD)/flags
	@version=$$($(LUA) -e 'io.write(_VERSION)' 2>/dev/null); case $$version in '' | 'Lua 5.4') ;; *) \
	    echo "mdiv needs Lua 5.4, and $(LUA) is $$version." >&2; \
	    echo 'Run `luarocks --lua-version 5.4 make`, or `make LUA=lua5.4`.' >&2; exit 1;; esac
	@rm -f $@.log; missing=; \
	command -v $(firstword $(CC)) >/dev/null || $(call lacking,a C compiler,gcc,CC); \
	command -v $(LUA) >/dev/null || $(call lacking,Lua 5.4,lua5.4,LUA); \
	$(call probe,LUA,Lua headers,liblua5.4-dev,lua.h,sizeof(char[LUA_VERSION_NUM == 504 ? 1 : -1])); \
	$(call probe,BLAS,OpenBLAS,libopenblas-dev,cblas.h,cblas_dnrm2(0, 0, 1),$(BLAS_LIBS)); \
	$(call probe,LAPACKE,LAPACKE,liblapacke-dev,lapacke.h,LAPACKE_get_nancheck(),$(LAPACKE_LIBS)); \
	$(call probe,AMD,AMD,libsuitesparse-dev,amd.h,amd_valid(0, 0, 0, 0),$(AMD_LIBS)); \
	$(call probe,READSTAT,ReadStat,libreadstat-dev,readstat.h,readstat_parser_init(),$(READSTAT_LIBS) $(ZLIB_LIBS)); \
	$(call probe,ZLIB,zlib,zlib1g-dev,zlib.h,zlibVersion(),$(ZLIB_LIBS)); \
	$(call probe,EXPAT,Expat,libexpat1-dev,expat.h,XML_ExpatVersion(),$(EXPAT_LIBS)); \
	$(call probe,MINIZIP,minizip,libminizip-dev,minizip/unzip.h,unzClose(0),$(MINIZIP_LIBS) $(ZLIB_LIBS)); \
	rm -f $@.out; \
	[ -z "$$missing" ] || { echo "scripts/setup installs these on Debian. Details: $@.log" >&2; exit 1; }
	@for name in $(LUA_DEPENDENCIES); do $(LUA) -e "require '$$name'" 2>/dev/null \
	    || echo "mdiv will need $$name to run: install the package lua-$$name." >&2; done
	@touch $@
