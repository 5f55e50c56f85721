# The Lua modules, libmdiv (the core alone), libmdiv-lua (all that a host of Lua needs) and
# libmdiv-session (that, with a Lua of its own).

VERSION := $(shell sed -n 's/.*define MDIV_VERSION "\(.*\)"/\1/p' native/include/mdiv.h)
MAJOR := $(firstword $(subst ., ,$(VERSION)))

MDIV_CFLAGS := -std=c11 -D_GNU_SOURCE -pthread -Wall -Wextra -Inative -Inative/include \
               $(LIBRARY_CFLAGS)
# No code reads errno after a function of math.h, and setting it keeps sqrt out of vector loops.
COMPILE := $(CC) $(MDIV_CFLAGS) -fPIC -fvisibility=hidden -fno-math-errno $(CPPFLAGS) $(CFLAGS)
LINK_SHARED := $(CC) -shared $(CFLAGS) -Wl,--as-needed $(LDFLAGS)

objects_in = $(patsubst %.c,$(BUILD)/%.o,$(sort $(shell find $(1) -name '*.c')))
CORE_OBJECTS := $(call objects_in,native/core)
MODULE_OBJECTS := $(CORE_OBJECTS) $(call objects_in,native/table native/binding)
COMMAND_OBJECTS := $(call objects_in,native/command)
HOST_OBJECTS := $(call objects_in,native/host) $(BUILD)/bundle.o
SESSION_OBJECTS := $(call objects_in,native/session)

LUA_SOURCES := $(sort $(shell find lua -name '*.lua'))
MODULES := $(BUILD)/lua/mdiv/core.so $(BUILD)/lua/mdiv/process.so
BYTECODE := $(BUILD)/lua/mdiv/bytecode
CORE_LIBRARY := $(BUILD)/libmdiv.so.$(VERSION)
SESSION_LIBRARY := $(BUILD)/libmdiv-session.so.$(VERSION)
SHARED_LIBRARIES := $(CORE_LIBRARY) $(if $(SESSION_LUA_LIBS),$(SESSION_LIBRARY))
ARCHIVES := $(BUILD)/libmdiv.a $(BUILD)/libmdiv-lua.a

# Hidden visibility is not enough: GCC exports a function that has a clone for each processor.
API_NAME := s/^MDIV_API [^(]*[ *]\([a-z0-9_]*\)(.*/\1/p
public_names = $(shell sed -n '$(API_NAME)' $(1))
$(MODULES): EXPORTS = luaopen_*
$(CORE_LIBRARY) $(BUILD)/libmdiv.a: EXPORTS = $(call public_names,native/include/mdiv.h)
$(BUILD)/libmdiv-lua.a: EXPORTS = $(call public_names,native/include/mdiv.h native/include/mdiv_lua.h)
$(SESSION_LIBRARY): EXPORTS = $(call public_names,native/include/mdiv_session.h)

all: modules $(SHARED_LIBRARIES) $(ARCHIVES)
modules: $(MODULES) $(BYTECODE)

# nodelete: lua_close would otherwise unload OpenBLAS, and each new state would start it again.
$(BUILD)/lua/mdiv/core.so: $(MODULE_OBJECTS)
$(BUILD)/lua/mdiv/core.so: LINK_WITH = -Wl,-z,nodelete $(MODULE_LIBS)
$(BUILD)/lua/mdiv/process.so: $(COMMAND_OBJECTS)
$(CORE_LIBRARY): $(CORE_OBJECTS)
$(CORE_LIBRARY): LINK_WITH = -Wl,-soname,libmdiv.so.$(MAJOR) $(LAPACKE_LIBS) $(NUMERIC_LIBS)

# native/session/state.c says why the streams are wrapped.
SESSION_LIBS := -Wl,--wrap=stdin,--wrap=stdout,--wrap=stderr $(SESSION_LUA_LIBS) $(MODULE_LIBS)
$(SESSION_LIBRARY): $(SESSION_OBJECTS) $(HOST_OBJECTS) $(MODULE_OBJECTS)
$(SESSION_LIBRARY): LINK_WITH = -Wl,-soname,libmdiv-session.so.$(MAJOR),-z,nodelete $(SESSION_LIBS)

$(MODULES) $(CORE_LIBRARY) $(SESSION_LIBRARY):
	@mkdir -p $(@D)
	@echo 'link $@'
	@echo '{ global: $(EXPORTS:=;) local: *; };' >$(BUILD)/$(@F).map
	@$(LINK_SHARED) -Wl,--version-script=$(BUILD)/$(@F).map -o $@ $^ $(LINK_WITH)

$(BYTECODE): mk/bytecode.lua $(LUA_SOURCES) $(BUILD)/probe
	@mkdir -p $(@D)
	@echo 'compile lua/mdiv'
	@$(LUA) $(filter %.lua,$^) >$@.new && mv $@.new $@

$(BUILD)/libmdiv.a: $(CORE_OBJECTS)
$(BUILD)/libmdiv-lua.a: $(MODULE_OBJECTS) $(HOST_OBJECTS)

# Joined into one object, so that the names that the files share can be made local to it.
$(ARCHIVES):
	@echo 'archive $@'
	@$(CC) -r -nostdlib -o $(@:.a=.o) $^
	@$(OBJCOPY) $(EXPORTS:%=--keep-global-symbol=%) $(@:.a=.o)
	@$(AR) rcs $@ $(@:.a=.o)

$(BUILD)/bundle.o: mk/bundle.lua $(filter-out lua/mdiv/cli/%,$(LUA_SOURCES)) $(BUILD)/probe
	@echo 'bundle lua/mdiv'
	@$(LUA) $(filter %.lua,$^) >$(@:.o=.c)
	@$(COMPILE) -c -o $@ $(@:.o=.c)

$(BUILD)/%.o: %.c $(BUILD)/probe
	@mkdir -p $(@D)
	@echo 'compile $<'
	@$(COMPILE) -MMD -MP -c -o $@ $<

# Rewritten only when a flag changes, which then rebuilds everything.
FLAGS := $(COMPILE) $(LINK_SHARED) $(SESSION_LIBS)
$(BUILD)/flags: FORCE
	@mkdir -p $(@D)
	@echo '$(FLAGS)' | cmp -s - $@ || echo '$(FLAGS)' >$@

.PHONY: modules FORCE
-include $(patsubst %.o,%.d,$(MODULE_OBJECTS) $(COMMAND_OBJECTS) $(HOST_OBJECTS) $(SESSION_OBJECTS))
