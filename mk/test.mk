# Tests, sanitizers and fuzzers.

SUPPORT_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/unit/support/*.c))
UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/test_*.c))
FUZZERS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/fuzz/fuzz_*.c))
BENCHMARKS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/bench/*.c))
PROJECT_ARCHIVES := $(BUILD)/libserver.a $(BUILD)/libsolver.a

# See tests/unit/support/allocations.h.
WRAPPED := malloc calloc realloc reallocarray aligned_alloc posix_memalign strdup strndup asprintf vasprintf free

$(BUILD)/libsupport.a: $(SUPPORT_OBJECTS) $(BUILD)/objects

$(UNIT_TESTS): %: %.o $(BUILD)/tests/unit/support/allocations.o $(BUILD)/libsupport.a $(PROJECT_ARCHIVES)
	$(call step,LD)
	$(LINK) $(WRAPPED:%=-Wl,--wrap=%) -lcmocka $(SERVER_LIBS) $(SOLVER_LIBS)

$(BENCHMARKS): %: %.o $(PROJECT_ARCHIVES)
	$(call step,LD)
	$(LINK) $(SERVER_LIBS) $(SOLVER_LIBS)

$(FUZZERS): %: %.o $(PROJECT_ARCHIVES)
	$(call step,LD)
	$(LINK) -fsanitize=fuzzer $(SERVER_LIBS) $(SOLVER_LIBS)

# Any target under $(BUILD)/sanitize or $(BUILD)/fuzz is made by a second make, with other flags.
SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
SANITIZE_BUILD = BUILD=$(BUILD)/sanitize WEB=$(DASHBOARD) CFLAGS='-O1 -g1 $(SANITIZERS)'
FUZZ_BUILD = BUILD=$(BUILD)/fuzz WEB=no CC=clang CFLAGS='-O1 -g -fsanitize=fuzzer-no-link $(SANITIZERS)'

$(BUILD)/sanitize/%: $(DASHBOARD)/index.html FORCE
	@$(MAKE) $(SANITIZE_BUILD) $@

$(BUILD)/fuzz/%: FORCE
	@$(MAKE) $(FUZZ_BUILD) $@

FUZZ ?= $(patsubst tests/fuzz/fuzz_%.c,%,$(wildcard tests/fuzz/fuzz_*.c))
FUZZ_SECONDS ?= 600

.PHONY: fuzz
fuzz:
	@$(MAKE) $(FUZZ_BUILD) $(FUZZ:%=$(BUILD)/fuzz/tests/fuzz/fuzz_%)
	@scripts/fuzz $(BUILD)/fuzz $(FUZZ_SECONDS) $(FUZZ)
