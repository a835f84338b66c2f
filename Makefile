# `make help` lists the goals. The rules are in mk/.

BUILD ?= build
CFLAGS ?= -O2 -g
JOBS ?= $(shell nproc 2>/dev/null || echo 1)
PYTHON ?= /usr/bin/python3
VERSION := $(shell sed -n 's/^.define PETROV_VERSION "\(.*\)"/\1/p' solver/petrov.h)

MAKEFLAGS += --no-builtin-rules --no-print-directory
.DELETE_ON_ERROR:
.DEFAULT_GOAL := all

# A make for sub-goals that uses every core, unless this one was given -j.
IN_PARALLEL = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS))

include mk/build.mk
include mk/test.mk

.PHONY: clean FORCE
clean:
	rm -rf $(BUILD)
