define HELP
make            build build/petrov and the library; installs nothing
make run        build, serve, and solve the paper's problem    LISTEN=HOST:PORT DATA=FOLDER
make test       run the tests                                  SUITES='unit api web docs install' ONLY=TEXT
make sanitize   run the C and API tests under ASan and UBSan   SUITES='unit api' ONLY=TEXT
make lint       run the linters; make format lays out the C    ONLY=TEXT
make fuzz       run the fuzzers                                FUZZ=NAME FUZZ_SECONDS=600
make bench      run the benchmarks                             BENCH=NAME
make deb        make a Debian package in build/
make deps       only install Debian packages                   FOR='build deb test lint fuzz bench'
make install    install Petrov; make uninstall removes it      PREFIX=/usr/local DESTDIR=
make clean      remove build/

The goals from run to deb first install the Debian packages that they lack, and say so.
For any goal: CC, CFLAGS, CPPFLAGS, LDFLAGS, BUILD=FOLDER, JOBS=N, V=1 (show commands),
WEB=no (no dashboard), WERROR= (warnings do not stop the build).
endef

# Names this common are taken from the command line alone, never from the environment.
BUILD := build
PYTHON := /usr/bin/python3
DATA := petrov-data
LISTEN :=
FOR := build
ONLY :=

CFLAGS ?= -O2 -g -fstack-protector-strong
LDFLAGS ?= -Wl,-z,relro,-z,now
JOBS ?= $(shell nproc 2>/dev/null || echo 1)
VERSION := $(shell sed -n 's/^.define PETROV_VERSION "\(.*\)"/\1/p' solver/petrov.h)

MAKEFLAGS += --no-builtin-rules --no-print-directory
.DELETE_ON_ERROR:
.DEFAULT_GOAL := all

# Goals that install packages build in a second make, which sees the new tools. It uses every core, unless
# this one was given -j.
IN_PARALLEL = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS))

include mk/build.mk
include mk/test.mk
include mk/install.mk

.PHONY: run deps clean help FORCE
run:
	@scripts/install-packages build
	@$(MAKE) $(IN_PARALLEL) all
	@exec scripts/first-run $(BUILD)/petrov schema/examples/paper.json $(BUILD)/run.log '$(DATA)' $(LISTEN)

deps:
	@scripts/install-packages $(FOR)

clean:
	rm -rf $(BUILD)

help:
	@:$(info $(HELP))
