"""The Debian package. It is unpacked in a folder, so the system is left as it was."""

import pytest
from staging import BUILD, check_stands_alone, make, output_of


@pytest.fixture(scope="module")
def package():
    make("deb")
    [file] = BUILD.glob("petrov_*.deb")
    return file


def test_lintian_finds_no_error(package):
    assert "E: " not in output_of("lintian", "--fail-on", "error", package)


def test_it_depends_on_what_the_program_loads(package):
    depends = output_of("dpkg-deb", "--field", package, "Depends")
    for library in "libumfpack", "libmicrohttpd", "libjansson", "libsqlite3":
        assert library in depends


def test_its_program_needs_no_checkout(package, tmp_path):
    output_of("dpkg-deb", "--extract", package, tmp_path / "root")
    check_stands_alone(tmp_path / "root/usr", tmp_path)
