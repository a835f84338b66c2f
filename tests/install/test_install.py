"""make install and make uninstall, and the man page."""

import re

import pytest
from staging import check_stands_alone, make, output_of


def files_under(folder):
    return {str(path.relative_to(folder)): path for path in folder.rglob("*") if not path.is_dir()}


def test_staged_files_name_the_prefix_alone_and_uninstall_removes_them(tmp_path):
    stage = tmp_path / "a stage"
    variables = f"DESTDIR={stage}", "PREFIX=/opt/petrov"
    make("install", *variables)
    files = files_under(stage / "opt/petrov")
    assert len(files) == len(files_under(stage))
    assert set(files) >= {
        "bin/petrov", "include/petrov.h", "lib/libpetrov.a", "lib/libpetrov.so", "lib/libpetrov.so.0",
        "lib/pkgconfig/petrov.pc", "lib/systemd/system/petrov.service", "share/man/man1/petrov.1",
        "share/petrov/examples/paper.json", "share/petrov/examples/c/callbacks.c",
    }
    assert all(path.stat().st_mode & 0o066 == 0o044 for path in files.values())
    assert not [name for name, path in files.items() if bytes(stage) in path.read_bytes()]
    assert "libdir=/opt/petrov/lib\n" in files["lib/pkgconfig/petrov.pc"].read_text()
    assert "ExecStart=/opt/petrov/bin/petrov " in files["lib/systemd/system/petrov.service"].read_text()

    make("uninstall", *variables)
    assert not files_under(stage)


def test_the_program_needs_no_checkout(prefix, tmp_path):
    check_stands_alone(prefix, tmp_path)


def test_idle_threads_spin_only_briefly(prefix):
    program = prefix / "bin/petrov"
    settings = output_of("sh", "-c", '"$0" --version 2>&1', program, env={"OMP_DISPLAY_ENV": "verbose"})
    assert "GOMP_SPINCOUNT = '8000'" in settings or "KMP_" in settings  # the latter is Clang's runtime


def options_in(text):
    return set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", text)) - {"--help"}


@pytest.fixture
def man_page(prefix):
    return prefix / "share/man/man1/petrov.1"


def test_the_man_page_has_the_commands_and_options_of_help(prefix, man_page):
    program, source = prefix / "bin/petrov", man_page.read_text().replace("\\-", "-")
    sections = dict(re.findall(r"^\.SS petrov (\w+)\n(.*?)(?=^\.S[SH] )", source, re.M | re.S))
    overview = output_of(program, "--help")
    assert set(sections) == set(re.findall(r"^  (\w+)  ", overview, re.M))
    for command, section in sections.items():
        assert options_in(section) == options_in(output_of(program, command, "--help")), command
    assert options_in(overview) <= options_in(source)
    assert output_of(program, "--version").split()[1] in source.partition("\n")[0]


def test_the_man_page_formats_without_warnings(man_page):
    assert output_of("sh", "-c", 'groff -man -ww -z -Tutf8 "$0" 2>&1', man_page) == ""
