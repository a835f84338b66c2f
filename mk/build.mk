# The library and the program.

WERROR ?= -Werror
WARNINGS := -Wall -Wextra -Wshadow -Wformat=2 -Wstrict-prototypes -Wmissing-prototypes -Wvla $(WERROR)
SUITESPARSE_FLAGS ?= -isystem /usr/include/suitesparse
BASE_FLAGS := -std=c17 -D_GNU_SOURCE -fopenmp -fno-math-errno -fPIC -fvisibility=hidden \
	-Isolver -Iserver $(SUITESPARSE_FLAGS)
# UMFPACK is loaded at run time, and only by a solve that needs it.
SOLVER_LIBS := -lz -ldl -lm -fopenmp
SERVER_LIBS := -lmicrohttpd -ljansson -lsqlite3 -pthread
OBJCOPY ?= $(shell $(CC) -print-prog-name=objcopy)

# Each *.simd.c is compiled once for every instruction set; solver/base/simd.h picks one at run time.
ISAS := plain $(if $(findstring x86_64,$(shell $(CC) -dumpmachine 2>/dev/null)),avx2 avx512)
ISA_FLAGS_avx2 := -mavx2 -mfma
ISA_FLAGS_avx512 := -mavx512f -mavx512dq -mavx512vl -mfma -mprefer-vector-width=512

SOLVER_SOURCES := $(wildcard solver/*/*.c)
KERNEL_SOURCES := $(filter %.simd.c,$(SOLVER_SOURCES))
SERVER_SOURCES := $(filter-out server/main.c,$(wildcard server/*.c server/*/*.c))
SOLVER_OBJECTS := $(foreach isa,$(ISAS),$(KERNEL_SOURCES:%.simd.c=$(BUILD)/%.$(isa).o)) \
	$(patsubst %.c,$(BUILD)/%.o,$(filter-out $(KERNEL_SOURCES),$(SOLVER_SOURCES)))
SERVER_OBJECTS := $(SERVER_SOURCES:%.c=$(BUILD)/%.o) $(BUILD)/embedded_table.o

SONAME := libpetrov.so.$(firstword $(subst ., ,$(VERSION)))
SHARED_LIBRARY := libpetrov.so.$(VERSION)

# One short line a step; V=1 shows the commands.
ifeq ($(V),1)
step = @mkdir -p $(@D)
else
step = @mkdir -p $(@D) && printf '  %-4s %s\n' $(1) $@
QUIET := @
endif

COMPILE = $(QUIET)$(CC) $(BASE_FLAGS) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@
LINK = $(QUIET)$(CC) $(CFLAGS) $(LDFLAGS) -Wl,--as-needed $(filter %.o %.a,$^) -o $@

.PHONY: all
all: $(BUILD)/petrov $(BUILD)/libpetrov.a $(BUILD)/libpetrov.so
ifeq ($(origin WEB),undefined)
	@[ $(WEB) = yes ] || echo "Node.js or npm is missing, so $< has no dashboard. 'make deps' installs them."
endif

# A whole build first names all that it lacks. A single target, such as the library alone, needs less.
ifneq ($(filter all install,$(or $(MAKECMDGOALS),all)),)
$(BUILD)/flags: | $(BUILD)/checked
endif
$(BUILD)/checked: scripts/check-build
	@scripts/check-build $(CC) $(SUITESPARSE_FLAGS) $(CPPFLAGS) $(LDFLAGS) && mkdir -p $(@D) && touch $@

# $(call remember,TEXT) keeps TEXT in the target, which is newer only when the text has changed.
remember = @mkdir -p $(@D) && text='$(subst ','\'',$(1))' && \
	{ [ "$$text" = "$$(cat $@ 2>/dev/null)" ] || printf '%s\n' "$$text" >$@; }

$(BUILD)/flags: FORCE
	$(call remember,$(CC) $(BASE_FLAGS) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS))

# So that an archive loses the object of a deleted source.
$(BUILD)/objects: FORCE
	$(call remember,$(SOLVER_OBJECTS) $(SERVER_OBJECTS) $(SUPPORT_OBJECTS))

$(BUILD)/%.o: %.c $(BUILD)/flags
	$(call step,CC)
	$(COMPILE)

define KERNEL_RULE
$(BUILD)/%.$(1).o: %.simd.c $(BUILD)/flags
	$$(call step,CC)
	$$(COMPILE) -DPV_ISA=$(1) $(ISA_FLAGS_$(1)) -ffp-contract=fast $$(KERNEL_FLAGS)
endef
$(foreach isa,$(ISAS),$(eval $(call KERNEL_RULE,$(isa))))

# The dashboard. WEB=yes builds it into $(BUILD)/web, WEB=no embeds a page that says what is missing, and
# WEB=FOLDER embeds one that is already built.
WEB ?= $(if $(and $(wildcard web/web.mk),$(shell command -v node),$(shell command -v npm)),yes,no)
-include web/web.mk
ifeq ($(WEB),yes)
DASHBOARD := $(BUILD)/web
else ifeq ($(WEB),no)
DASHBOARD := server/embedded/no-dashboard
else
DASHBOARD := $(WEB)
endif

$(BUILD)/embedded_table.c: $(DASHBOARD)/index.html FORCE
	@mkdir -p $(@D) && scripts/embed $@ schema=schema web=$(DASHBOARD)

$(BUILD)/embedded_table.o: $(BUILD)/embedded_table.c $(BUILD)/flags
	$(call step,CC)
	$(COMPILE)

# libsolver.a and libserver.a keep their inner names, for the program and the tests.
$(BUILD)/libsolver.a: $(SOLVER_OBJECTS) $(BUILD)/objects
$(BUILD)/libserver.a: $(SERVER_OBJECTS) $(BUILD)/objects
$(BUILD)/libpetrov.a: $(BUILD)/libpetrov.o
$(BUILD)/%.a:
	$(call step,AR)
	$(QUIET)rm -f $@ && $(AR) rcs $@ $(filter %.o,$^)

# In one object the hidden names can be made local, so the static library too exports only what petrov.h does.
$(BUILD)/libpetrov.o: $(SOLVER_OBJECTS) $(BUILD)/objects
	$(call step,LD)
	$(QUIET)$(CC) -r -nostdlib $(filter %.o,$^) -o $@ && $(OBJCOPY) --localize-hidden $@

$(BUILD)/$(SHARED_LIBRARY): $(BUILD)/libpetrov.o
	$(call step,LD)
	$(LINK) -shared -Wl,-soname,$(SONAME) $(SOLVER_LIBS)

$(BUILD)/libpetrov.so: $(BUILD)/$(SHARED_LIBRARY)
	$(QUIET)ln -sf $(SHARED_LIBRARY) $(BUILD)/$(SONAME) && ln -sf $(SONAME) $@

# GCC's OpenMP reads its settings in a constructor. Linked statically, that runs after the one in server/main.c,
# which shortens its spinning. Clang would find this archive too, but has a runtime of its own.
STATIC_OPENMP = $(if $(shell $(CC) -dM -E - </dev/null | grep __clang__),, \
	$(wildcard $(shell $(CC) -print-file-name=libgomp.a)))

$(BUILD)/petrov: $(BUILD)/server/main.o $(BUILD)/libserver.a $(BUILD)/libsolver.a
	$(call step,LD)
	$(LINK) $(STATIC_OPENMP) $(SERVER_LIBS) $(SOLVER_LIBS)

-include $(wildcard $(addprefix $(BUILD)/,*.d solver/*/*.d server/*.d server/*/*.d tests/*/*.d tests/*/*/*.d))
