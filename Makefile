BUILD ?= build
CFLAGS ?= -O2 -g

WARNINGS := -Wall -Wextra -Wshadow -Wformat=2 -Wstrict-prototypes -Wmissing-prototypes -Wvla -Werror
BASE_FLAGS := -std=c17 -D_GNU_SOURCE -fopenmp -fno-math-errno -fPIC -fvisibility=hidden \
	-Isolver -Iserver -isystem /usr/include/suitesparse
SOLVER_LIBS := -lumfpack -lz -lm -fopenmp
SERVER_LIBS := -lmicrohttpd -ljansson -lsqlite3 -pthread

ISAS := plain $(if $(findstring x86_64,$(shell $(CC) -dumpmachine)),avx2 avx512)
ISA_FLAGS_avx2 := -mavx2 -mfma
ISA_FLAGS_avx512 := -mavx512f -mavx512dq -mavx512vl -mfma -mprefer-vector-width=512

SOLVER_SOURCES := $(wildcard solver/*/*.c)
KERNEL_SOURCES := $(filter %.simd.c,$(SOLVER_SOURCES))
SOLVER_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(filter-out $(KERNEL_SOURCES),$(SOLVER_SOURCES))) \
	$(foreach isa,$(ISAS),$(KERNEL_SOURCES:%.simd.c=$(BUILD)/%.$(isa).o))
SERVER_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(filter-out server/main.c,$(wildcard server/*.c server/*/*.c)))
SUPPORT_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/unit/support/*.c))
COMPILE = $(CC) $(BASE_FLAGS) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

all: $(BUILD)/libpetrov.a $(BUILD)/petrov

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(COMPILE)

define KERNEL_RULE
$(BUILD)/%.$(1).o: %.simd.c
	@mkdir -p $$(@D)
	$$(COMPILE) -DPV_ISA=$(1) $(ISA_FLAGS_$(1)) -ffp-contract=fast
endef
$(foreach isa,$(ISAS),$(eval $(call KERNEL_RULE,$(isa))))

$(BUILD)/libpetrov.a: $(SOLVER_OBJECTS)
$(BUILD)/libserver.a: $(SERVER_OBJECTS)
$(BUILD)/libsupport.a: $(SUPPORT_OBJECTS)
$(BUILD)/%.a:
	@mkdir -p $(@D)
	rm -f $@ && $(AR) rcs $@ $^

$(BUILD)/petrov: $(BUILD)/server/main.o $(BUILD)/libserver.a $(BUILD)/libpetrov.a
	$(CC) $(CFLAGS) $(LDFLAGS) $^ $(SERVER_LIBS) $(SOLVER_LIBS) -o $@

$(BUILD)/tests/unit/%: $(BUILD)/tests/unit/%.o $(BUILD)/libsupport.a $(BUILD)/libserver.a $(BUILD)/libpetrov.a
	$(CC) $(CFLAGS) $(LDFLAGS) $^ -lcmocka $(SERVER_LIBS) $(SOLVER_LIBS) -o $@

.PHONY: all
.SECONDARY:
-include $(shell find $(BUILD) -name '*.d' 2>/dev/null)
