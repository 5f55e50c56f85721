# `make` builds, and never installs system packages. docs/developing.md lists the other targets.

BUILD ?= build
CFLAGS ?= -O3

all:

include mk/libraries.mk
include mk/build.mk
include mk/install.mk
include mk/check.mk
include mk/fuzz.mk

# These install what is missing first. The work is a second make, which sees the new libraries.
demo:
	@scripts/setup build
	@$(MAKE) --no-print-directory all
	scripts/mdiv fit examples/cases.csv 'convicted ~ age + priors | court | detained ~ judge' --cluster shift

test:
	@scripts/setup build test
	@$(MAKE) --no-print-directory check

lint:
	@BUILD='$(BUILD)' scripts/setup build lint
	@$(MAKE) --no-print-directory check-style

fuzz:
	@scripts/setup build fuzz
	@$(MAKE) --no-print-directory run-fuzzer

bench:
	@scripts/setup build bench
	@$(MAKE) --no-print-directory modules
	scripts/mdiv run scripts/bench/run.lua $(ARGS)

clean:
	rm -rf $(BUILD)

.PHONY: all demo test lint fuzz bench clean
.DELETE_ON_ERROR:
.SUFFIXES:
