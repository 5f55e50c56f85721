# Tests and linters. Nothing here installs a package.

BUSTED ?= busted --lua=$(LUA)
SPECS ?= tests

check: all
	$(BUSTED) $(SPECS)

# `make lint FILES='...'` looks at those files and folders alone.
FILES ?= native lua scripts tests examples mk
files_named = $(sort $(shell find $(FILES) -name '$(1)'))
C_SOURCES = $(call files_named,*.c)
C_FILES = $(C_SOURCES) $(call files_named,*.h) $(call files_named,*.cpp)
LUA_FILES = $(call files_named,*.lua)
STYLUA ?= $(firstword $(wildcard $(BUILD)/tools/node_modules/.bin/stylua) stylua)
JOBS ?= $(shell nproc)

# $(call each,files,command) runs nothing when there are no files.
each = @echo '$(notdir $(firstword $(2)))'; echo $(1) | xargs -r $(2)

check-style:
	$(call each,$(C_FILES),clang-format --dry-run --Werror)
	$(call each,$(LUA_FILES),$(STYLUA) --check)
	$(call each,$(LUA_FILES),luacheck --quiet)
	@echo clang-tidy; printf '%s\n' $(C_SOURCES) \
	    | xargs -P $(JOBS) -I {} clang-tidy --quiet {} -- $(MDIV_CFLAGS) -fno-caret-diagnostics

format:
	$(call each,$(C_FILES),clang-format -i)
	$(call each,$(LUA_FILES),$(STYLUA))

.PHONY: check check-style format
