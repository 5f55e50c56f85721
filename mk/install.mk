# `make install` and `make uninstall`. LuaRocks uses install-lua, with folders of its own.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
INCLUDEDIR ?= $(PREFIX)/include
LIBDIR ?= $(PREFIX)/lib
# The command looks for these two beside itself, and then on Lua's own paths.
LUADIR ?= $(PREFIX)/share/lua/5.4
CMODDIR ?= $(PREFIX)/lib/lua/5.4

HEADERS := $(wildcard native/include/*.h)
PACKAGES := mdiv mdiv-lua

install: install-lua install-c

install-lua: modules
	@for file in $(LUA_SOURCES:lua/%=%); do \
	    install -D -m 644 lua/$$file '$(DESTDIR)$(LUADIR)'/$$file || exit; done
	install -D -m 755 -t '$(DESTDIR)$(CMODDIR)/mdiv' $(MODULES)
	install -m 644 -t '$(DESTDIR)$(CMODDIR)/mdiv' $(BYTECODE)
	sed '1s|lua5.4|$(LUA)|' scripts/mdiv | install -D -m 755 /dev/stdin '$(DESTDIR)$(BINDIR)/mdiv'

# pkg-config takes a space in a path only after a backslash.
space := $() $()
FILL_PC = sed $(foreach name,PREFIX INCLUDEDIR LIBDIR,-e 's|@$(name)@|$(subst $(space),\\ ,$($(name)))|') \
    $(foreach name,VERSION LAPACKE_LIBS NUMERIC_LIBS READER_LIBS LPEG_LIBS,-e 's|@$(name)@|$($(name))|')

install-c: $(SHARED_LIBRARY) $(ARCHIVES)
	install -D -m 644 -t '$(DESTDIR)$(INCLUDEDIR)' $(HEADERS)
	install -D -m 644 -t '$(DESTDIR)$(LIBDIR)' $^
	ln -sf $(notdir $(SHARED_LIBRARY)) '$(DESTDIR)$(LIBDIR)/$(SONAME)'
	ln -sf $(SONAME) '$(DESTDIR)$(LIBDIR)/libmdiv.so'
	@for name in $(PACKAGES); do $(FILL_PC) mk/$$name.pc.in \
	    | install -D -m 644 /dev/stdin '$(DESTDIR)$(LIBDIR)'/pkgconfig/$$name.pc || exit; done

uninstall:
	rm -rf '$(DESTDIR)$(LUADIR)/mdiv' '$(DESTDIR)$(CMODDIR)/mdiv'
	rm -f '$(DESTDIR)$(BINDIR)/mdiv'
	rm -f $(foreach file,$(notdir $(HEADERS)),'$(DESTDIR)$(INCLUDEDIR)/$(file)')
	rm -f $(foreach file,$(notdir $(SHARED_LIBRARY) $(ARCHIVES)) $(SONAME) libmdiv.so \
	    $(PACKAGES:%=pkgconfig/%.pc),'$(DESTDIR)$(LIBDIR)/$(file)')

.PHONY: install install-lua install-c uninstall
