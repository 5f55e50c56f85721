CFLAGS ?= -O2
BUILD ?= build

INCLUDES := -Inative -Inative/include $(shell pkg-config --cflags lua5.4 openblas) -isystem /usr/include/suitesparse
MDIV_CFLAGS := -std=c11 -D_GNU_SOURCE -fPIC -fvisibility=hidden -pthread -Wall -Wextra -MMD -MP
LIBS := -llapacke -lopenblas -lamd -lreadstat -lz -lm -pthread

SOURCES := $(shell find native -name '*.c')
OBJECTS := $(SOURCES:%.c=$(BUILD)/%.o)

all: $(BUILD)/lua/mdiv/core.so

$(BUILD)/lua/mdiv/core.so: $(OBJECTS)
	@mkdir -p $(@D)
	$(CC) -shared -Wl,-z,nodelete -Wl,--as-needed $(LDFLAGS) -o $@ $^ $(LIBS)

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(MDIV_CFLAGS) $(INCLUDES) $(CPPFLAGS) $(CFLAGS) -c -o $@ $<

test: all
	busted --lua=lua5.4

clean:
	rm -rf $(BUILD)

.PHONY: all test clean
-include $(OBJECTS:.o=.d)
