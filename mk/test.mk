# Tests, linters, sanitizers, fuzzers and benchmarks.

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
	$(LINK) $(WRAPPED:%=-Wl,--wrap=%) -lcmocka -lumfpack $(SERVER_LIBS) $(SOLVER_LIBS)

$(BENCHMARKS): %: %.o $(BUILD)/libsupport.a $(PROJECT_ARCHIVES)
	$(call step,LD)
	$(LINK) -lumfpack $(SERVER_LIBS) $(SOLVER_LIBS)

$(FUZZERS): %: %.o $(PROJECT_ARCHIVES)
	$(call step,LD)
	$(LINK) -fsanitize=fuzzer $(SERVER_LIBS) $(SOLVER_LIBS)

# Any target under $(BUILD)/sanitize or $(BUILD)/fuzz is made by a second make, with other flags.
SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
SANITIZE_BUILD = BUILD=$(BUILD)/sanitize WEB=$(DASHBOARD) CFLAGS='-O1 -g1 $(SANITIZERS)'

# The unrolled kernels read no input, and would take minutes to compile with every instrument.
FUZZ_BUILD = BUILD=$(BUILD)/fuzz WEB=no CC=clang WERROR='$(WERROR) -Wno-pass-failed' \
	CFLAGS='-O1 -g -fsanitize=fuzzer-no-link $(SANITIZERS)' KERNEL_FLAGS=-fno-sanitize=fuzzer-no-link,undefined

$(BUILD)/sanitize/%: $(DASHBOARD)/index.html FORCE
	@$(MAKE) $(SANITIZE_BUILD) $@

$(BUILD)/fuzz/%: FORCE
	@$(MAKE) $(FUZZ_BUILD) $@

SUITES ?= web install docs api unit
RUN_CHECKS = $(PYTHON) scripts/run_checks.py --jobs $(JOBS) --only '$(ONLY)' $(if $(TALLY),--tally $(TALLY))

# The checks that call make must not inherit this one's jobs and variables.
CHECK_ENVIRONMENT := env -u MAKEFLAGS -u MAKELEVEL PYTHONDONTWRITEBYTECODE=1

.PHONY: test test-programs sanitized-programs sanitize lint format fuzz bench
test-programs: $(BUILD)/petrov $(UNIT_TESTS)

test:
	@scripts/install-packages build deb test
	@$(MAKE) $(IN_PARALLEL) all test-programs
	@$(CHECK_ENVIRONMENT) $(RUN_CHECKS) --build $(BUILD) $(SUITES)

sanitized-programs: $(DASHBOARD)/index.html
	@$(MAKE) $(SANITIZE_BUILD) test-programs

sanitize:
	@scripts/install-packages build test
	@$(MAKE) $(IN_PARALLEL) sanitized-programs
	@$(CHECK_ENVIRONMENT) PETROV_SANITIZED=1 ASAN_OPTIONS=allocator_may_return_null=1 \
		UBSAN_OPTIONS=print_stacktrace=1 $(RUN_CHECKS) --build $(BUILD)/sanitize $(filter api unit,$(SUITES))

lint:
	@scripts/install-packages build lint
	@$(CHECK_ENVIRONMENT) C_FLAGS='$(BASE_FLAGS) $(WARNINGS)' $(RUN_CHECKS) --build $(BUILD) lint

format:
	find examples server solver tests -name '*.[ch]' -exec clang-format -i {} +

FUZZ ?= $(patsubst tests/fuzz/fuzz_%.c,%,$(wildcard tests/fuzz/fuzz_*.c))
FUZZ_SECONDS ?= 600

fuzz:
	@scripts/install-packages build fuzz
	@$(MAKE) $(FUZZ_BUILD) $(FUZZ:%=$(BUILD)/fuzz/tests/fuzz/fuzz_%)
	@scripts/fuzz $(BUILD)/fuzz $(FUZZ_SECONDS) $(FUZZ)

BENCH ?= $(patsubst tests/bench/bench_%.py,%,$(wildcard tests/bench/bench_*.py))

bench:
	@scripts/install-packages build bench
	@$(MAKE) $(IN_PARALLEL) $(BUILD)/petrov $(BENCHMARKS)
	@for name in $(BENCH); do echo "== $$name" && \
		PETROV=$(abspath $(BUILD)/petrov) $(PYTHON) -B tests/bench/bench_$$name.py || exit; done
