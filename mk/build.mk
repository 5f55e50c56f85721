# The Lua module (core, table and binding) and libmdiv (the core alone).

VERSION := $(shell sed -n 's/.*define MDIV_VERSION "\(.*\)"/\1/p' native/include/mdiv.h)
SONAME := libmdiv.so.$(firstword $(subst ., ,$(VERSION)))

MDIV_CFLAGS := -std=c11 -D_GNU_SOURCE -pthread -Wall -Wextra -Inative -Inative/include \
               $(LIBRARY_CFLAGS)
# No code reads errno after a function of math.h, and setting it keeps sqrt out of vector loops.
COMPILE := $(CC) $(MDIV_CFLAGS) -fPIC -fvisibility=hidden -fno-math-errno $(CPPFLAGS) $(CFLAGS)
LINK_SHARED := $(CC) -shared $(CFLAGS) -Wl,--as-needed -Wl,--exclude-libs,ALL $(LDFLAGS)

objects_in = $(patsubst %.c,$(BUILD)/%.o,$(sort $(shell find $(1) -name '*.c')))
CORE_OBJECTS := $(call objects_in,native/core)
MODULE_OBJECTS := $(CORE_OBJECTS) $(call objects_in,native/table native/binding)

MODULE := $(BUILD)/lua/mdiv/core.so

all: $(MODULE)

# nodelete: lua_close would otherwise unload OpenBLAS, and each new state would start it again.
$(MODULE): $(MODULE_OBJECTS)
	@mkdir -p $(@D)
	@echo 'link $@'
	@$(LINK_SHARED) -Wl,-z,nodelete -o $@ $^ $(MODULE_LAPACKE_LIBS) $(NUMERIC_LIBS) $(READER_LIBS)

$(BUILD)/%.o: %.c $(BUILD)/probe
	@mkdir -p $(@D)
	@echo 'compile $<'
	@$(COMPILE) -MMD -MP -c -o $@ $<

# Rewritten only when a flag changes, which then rebuilds everything.
FLAGS := $(COMPILE) $(LINK_SHARED) $(MODULE_LAPACKE_LIBS) $(NUMERIC_LIBS) $(READER_LIBS)
$(BUILD)/flags: FORCE
	@mkdir -p $(@D)
	@echo '$(FLAGS)' | cmp -s - $@ || echo '$(FLAGS)' >$@

.PHONY: FORCE
-include $(MODULE_OBJECTS:.o=.d)
