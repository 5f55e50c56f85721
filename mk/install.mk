# `make install` and `make uninstall`. LuaRocks uses install-lua, with folders of its own.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
INCLUDEDIR ?= $(PREFIX)/include
LIBDIR ?= $(PREFIX)/lib
DOCDIR ?= $(PREFIX)/share/doc/mdiv
# The command looks for these two beside itself, and then on Lua's own paths.
LUADIR ?= $(PREFIX)/share/lua/5.4
CMODDIR ?= $(PREFIX)/lib/lua/5.4

HEADERS := $(wildcard native/include/*.h)
SHARED_NAMES := $(patsubst $(BUILD)/lib%.so.$(VERSION),%,$(SHARED_LIBRARIES))
PACKAGES := $(SHARED_NAMES) mdiv-lua
# Laid out as in the checkout, so that the pages' links hold.
MANUAL := README.md LICENSE docs examples scripts/examples native/include

install: install-lua install-c

install-lua: modules install-manual
	@for file in $(LUA_SOURCES:lua/%=%); do \
	    install -D -m 644 lua/$$file '$(DESTDIR)$(LUADIR)'/$$file || exit; done
	install -D -m 755 -t '$(DESTDIR)$(CMODDIR)/mdiv' $(MODULES)
	install -m 644 -t '$(DESTDIR)$(CMODDIR)/mdiv' $(BYTECODE)
	sed '1s|lua5.4|$(LUA)|' scripts/mdiv | install -D -m 755 /dev/stdin '$(DESTDIR)$(BINDIR)/mdiv'

install-manual: $(BUILD)/probe
	@echo 'install the manual and the examples in $(DESTDIR)$(DOCDIR)'
	@find $(MANUAL) -name __pycache__ -prune -o -type f -print | while read -r file; do \
	    install -D -m 644 "$$file" '$(DESTDIR)$(DOCDIR)'/"$$file" || exit; done
	@$(LUA) mk/unlink.lua '$(DESTDIR)$(DOCDIR)' README.md docs/*.md

# pkg-config takes a space in a path only after a backslash.
space := $() $()
FILL_PC = sed $(foreach name,PREFIX INCLUDEDIR LIBDIR,-e 's|@$(name)@|$(subst $(space),\\ ,$($(name)))|') \
    $(foreach name,VERSION LAPACKE_LIBS NUMERIC_LIBS READER_LIBS LPEG_LIBS,-e 's|@$(name)@|$($(name))|')

install-c: $(SHARED_LIBRARIES) $(ARCHIVES)
	install -D -m 644 -t '$(DESTDIR)$(INCLUDEDIR)' $(HEADERS)
	install -D -m 644 -t '$(DESTDIR)$(LIBDIR)' $^
	@cd '$(DESTDIR)$(LIBDIR)' && for name in $(SHARED_NAMES:%=lib%.so); do \
	    ln -sf $$name.$(VERSION) $$name.$(MAJOR) && ln -sf $$name.$(MAJOR) $$name || exit; done
	$(if $(SESSION_LUA_LIBS),,@echo 'libmdiv-session is left out: set SESSION_LUA_LIBS to build it.')
	@for name in $(PACKAGES); do $(FILL_PC) mk/$$name.pc.in \
	    | install -D -m 644 /dev/stdin '$(DESTDIR)$(LIBDIR)'/pkgconfig/$$name.pc || exit; done

uninstall:
	rm -rf '$(DESTDIR)$(LUADIR)/mdiv' '$(DESTDIR)$(CMODDIR)/mdiv'
	rm -rf $(foreach name,$(MANUAL),'$(DESTDIR)$(DOCDIR)/$(name)')
	rm -f '$(DESTDIR)$(BINDIR)/mdiv'
	rm -f $(foreach file,$(notdir $(HEADERS)),'$(DESTDIR)$(INCLUDEDIR)/$(file)')
	rm -f $(foreach file,$(notdir $(SHARED_LIBRARIES) $(ARCHIVES)) $(SHARED_NAMES:%=lib%.so) \
	    $(SHARED_NAMES:%=lib%.so.$(MAJOR)) $(PACKAGES:%=pkgconfig/%.pc),'$(DESTDIR)$(LIBDIR)/$(file)')

.PHONY: install install-lua install-manual install-c uninstall
