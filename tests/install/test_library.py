"""The installed library, as a C programmer meets it."""

import math
import os
import re

import pytest
from staging import output_of


def pkg_config(prefix, *options):
    environment = {**os.environ, "PKG_CONFIG_PATH": str(prefix / "lib/pkgconfig")}
    return output_of("pkg-config", *options, "petrov", env=environment).split()


@pytest.mark.parametrize("library, table", [("libpetrov.so", "--dynamic"), ("libpetrov.a", "--extern-only")])
def test_it_exports_the_header_and_nothing_else(prefix, library, table):
    declared = re.findall(r"^PETROV_API [^(]*?(\w+)\(", (prefix / "include/petrov.h").read_text(), re.M)
    symbols = output_of("nm", table, "--defined-only", prefix / "lib" / library)
    assert sorted(re.findall(r"^\w+ \w (\S+)$", symbols, re.M)) == sorted(declared)
    assert all(name.startswith("petrov_") for name in declared)


def test_it_neither_prints_nor_exits_nor_needs_the_server_s_libraries(prefix):
    needed = set(re.findall(r" U (\w+)", output_of("nm", "--dynamic", prefix / "lib/libpetrov.so")))
    assert "free" in needed
    assert not needed & {"exit", "_exit", "printf", "puts", "perror", "stdout", "stderr"}
    assert not [name for name in needed if name.startswith(("json_", "sqlite3_", "MHD_"))]


def test_its_names_carry_the_version(prefix):
    [version] = pkg_config(prefix, "--modversion")
    assert output_of(prefix / "bin/petrov", "--version").split()[:2] == ["petrov", version]
    assert (prefix / "lib/libpetrov.so").resolve().name == f"libpetrov.so.{version}"
    headers = output_of("objdump", "--private-headers", prefix / "lib/libpetrov.so")
    assert re.search(r"SONAME +(\S+)", headers)[1] == "libpetrov.so." + version.split(".")[0]


@pytest.mark.parametrize("compiler", [["cc", "-xc", "-std=c99"], ["c++", "-xc++", "-std=c++11"]], ids=str)
def test_the_header_stands_alone(prefix, compiler):
    strict = "-fsyntax-only", "-Wall", "-Wextra", "-pedantic", "-Werror"
    flags = pkg_config(prefix, "--cflags")
    assert output_of(*compiler, *strict, *flags, "-", input="#include <petrov.h>\n") == ""


@pytest.mark.parametrize("static", [False, True], ids=["shared", "static"])
def test_the_example_converges_at_third_order(prefix, tmp_path, static):
    if static:
        flags = pkg_config(prefix, "--cflags", "--libs", "--static")
        flags[flags.index("-lpetrov")] = prefix / "lib/libpetrov.a"
    else:
        flags = [*pkg_config(prefix, "--cflags", "--libs"), f"-Wl,-rpath,{prefix}/lib"]
    source = prefix / "share/petrov/examples/c/callbacks.c"
    output_of("cc", source, *flags, "-lm", "-o", tmp_path / "callbacks")
    assert ("libpetrov" in output_of("ldd", tmp_path / "callbacks")) != static
    errors = [float(line.split()[-1]) for line in output_of(tmp_path / "callbacks").splitlines()]
    assert len(errors) == 4
    assert math.log2(errors[-2] / errors[-1]) == pytest.approx(3, abs=0.1)
