# Tests and linters. Nothing here installs a package.

BUSTED ?= busted --lua=$(LUA)
SPECS ?= tests
JOBS ?= $(shell nproc)

TEST_HOST := $(BUILD)/lua/test_host.so
TEST_HOST_OBJECTS := $(patsubst %,$(BUILD)/tests/native/%.o,host guest faults api session)
RUN_SPECS = --cpath='$(BUILD)/lua/?.so' $(SPECS)

test-programs: $(TEST_HOST) $(BUILD)/free_bytes

check: all test-programs
	$(BUSTED) $(RUN_SPECS)

check-install: all
	MAKEFLAGS=-j$(JOBS) $(BUSTED) --run=install tests/install

$(TEST_HOST): $(TEST_HOST_OBJECTS) $(SESSION_OBJECTS) $(BUILD)/libmdiv-lua.a
	@mkdir -p $(@D)
	@echo 'link $@'
	@$(LINK_SHARED) -o $@ $^ -Wl,-z,nodelete $(LPEG_LIBS) $(MODULE_LIBS) \
	    $(patsubst %,-Xlinker --wrap=%,malloc calloc realloc posix_memalign pthread_create)

$(BUILD)/free_bytes: $(BUILD)/tests/native/free_bytes.o $(BUILD)/native/core/base/capacity.o
	@$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ -lm

-include $(TEST_HOST_OBJECTS:.o=.d)

# Each sanitizer has a build folder of its own. A test's subprocesses use the ordinary build.
# $(call sanitized,folder,sanitizers,make's arguments)
sanitized = @$(MAKE) --no-print-directory BUILD=$(BUILD)/$(1) $(3) \
    CFLAGS='-O1 -g -fno-omit-frame-pointer -fsanitize=$(2) -fno-sanitize-recover=all'
ADDRESS := address,undefined,float-cast-overflow

address-build:
	+$(call sanitized,address,$(ADDRESS),sanitized-programs)

check-address: all
	+$(call sanitized,address,$(ADDRESS),run-sanitized OPTIONS=--run=sanitized)

check-allocations: all
	+$(call sanitized,address,$(ADDRESS),run-sanitized OPTIONS=--run=allocations)

check-threads: all
	+$(call sanitized,thread,thread,run-sanitized OPTIONS=--run=threads)

$(BUILD)/interpreter: $(BUILD)/tests/native/interpreter.o
	@$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $< $(LUA_LIBS)

sanitized-programs: $(MODULES) $(TEST_HOST) $(BUILD)/interpreter

# A huge request must fail as it does in a real run. ThreadSanitizer cannot see how OpenBLAS's own
# threads wait for each other, nor the lock under which mktime, with no TZ, reloads the time zone.
run-sanitized: sanitized-programs
	ASAN_OPTIONS=allocator_may_return_null=1 UBSAN_OPTIONS=print_stacktrace=1 \
	TSAN_OPTIONS='allocator_may_return_null=1 halt_on_error=1' OPENBLAS_NUM_THREADS=1 TZ=UTC0 \
	    $(BUILD)/interpreter tests/support/busted.lua $(OPTIONS) $(RUN_SPECS)

# `make lint FILES='...'` looks at those files and folders alone.
FILES ?= native lua scripts tests examples mk
files_named = $(sort $(shell find $(FILES) -name '$(1)' ! -path 'tests/release/*/*'))
C_SOURCES = $(call files_named,*.c)
C_FILES = $(C_SOURCES) $(call files_named,*.h) $(call files_named,*.cpp)
LUA_FILES = $(call files_named,*.lua) $(filter scripts/mdiv,$(call files_named,mdiv))
STYLUA ?= $(firstword $(wildcard $(BUILD)/tools/node_modules/.bin/stylua) stylua)

# The analyser's own budget for a function, 225,000 nodes, would make it the slowest part of CI.
TIDY_FLAGS = $(MDIV_CFLAGS) -fno-caret-diagnostics -Xclang -analyzer-config -Xclang max-nodes=40000

# $(call each,files,command) runs nothing when there are no files.
each = @echo '$(notdir $(firstword $(2)))'; echo $(1) | xargs -r $(2)

check-style:
	$(call each,$(C_FILES),clang-format --dry-run --Werror)
	$(call each,$(LUA_FILES),$(STYLUA) --check)
	$(call each,$(LUA_FILES),luacheck --quiet)
	@echo clang-tidy; printf '%s\n' $(C_SOURCES) \
	    | xargs -P $(JOBS) -I {} clang-tidy --quiet {} -- $(TIDY_FLAGS)

format:
	$(call each,$(C_FILES),clang-format -i)
	$(call each,$(LUA_FILES),$(STYLUA))

.PHONY: check check-install check-address check-allocations check-threads run-sanitized
.PHONY: test-programs address-build sanitized-programs check-style format
