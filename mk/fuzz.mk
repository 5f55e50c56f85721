# `make fuzz` feeds the table reader generated files, under AddressSanitizer and UBSan.

FUZZ_CC ?= clang
FUZZ_SECONDS ?= 30
FUZZ := $(BUILD)/fuzz
FUZZ_SOURCES := tests/fuzz/table.c $(sort $(shell find native/table/read -name '*.c')) \
                native/table/calendar.c native/table/column.c \
                $(addprefix native/core/base/,array.c blas.c capacity.c context.c memory.c parallel.c)

$(FUZZ)/table: $(FUZZ_SOURCES) $(shell find native/table/read -name '*.h')
	@mkdir -p $(FUZZ)/corpus
	@echo 'compile $@'
	@$(FUZZ_CC) $(MDIV_CFLAGS) -O1 -g -DFUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION \
	    -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
	    -o $@ $(FUZZ_SOURCES) $(READER_LIBS) -lm

# An input that fails is saved in $(FUZZ); give it to $(FUZZ)/table to see the failure again.
run-fuzzer: $(FUZZ)/table
	$< -max_total_time=$(FUZZ_SECONDS) -max_len=2048 -timeout=10 -verbosity=0 -print_final_stats=1 \
	    -dict=tests/fuzz/table.dict -artifact_prefix=$(FUZZ)/ $(FUZZ)/corpus tests/fuzz/seeds

.PHONY: run-fuzzer
