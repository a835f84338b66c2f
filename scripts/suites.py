"""What each suite of tests or linters runs, and how its output is counted."""

import os
import re
import shlex
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

SOURCE_FOLDERS = [".ci", "deploy", "examples", "scripts", "server", "solver", "tests"]


def count_cmocka(output: str) -> Counter[str]:
    counts: Counter[str] = Counter()
    for test in output.split("[ RUN      ]")[1:]:
        verdict = re.search(r"\[ +(OK|SKIPPED|FAILED) +\]", test)
        counts[{"OK": "passed", "SKIPPED": "skipped"}.get(verdict[1] if verdict else "", "failed")] += 1
    return counts


def count_pytest(output: str) -> Counter[str]:
    counts: Counter[str] = Counter()
    for summary in re.findall(r"^=* ?(\d+ \w+.*) in [\d.]+s", output, re.MULTILINE)[-1:]:
        for number, word in re.findall(r"(\d+) (passed|failed|skipped|error)", summary):
            counts["failed" if word == "error" else word] += int(number)
    return counts


def count_node(output: str) -> Counter[str]:
    counts: Counter[str] = Counter()
    for word, number in re.findall(r"^[#ℹ] (pass|fail|cancelled|skipped) (\d+)$", output, re.MULTILINE):
        counts[{"pass": "passed", "skipped": "skipped"}.get(word, "failed")] += int(number)
    return counts


@dataclass
class Check:
    name: str
    command: list[str]
    count_tests: Callable[[str], Counter[str]] | None = None  # None: a linter, which is one check
    environment: dict[str, str] = field(default_factory=dict)
    mostly_waits: bool = False  # runs beside the others, taking no core

    def count(self, output: str, status: int) -> Counter[str]:
        counts = self.count_tests(output) if self.count_tests else Counter(passed=int(status == 0))
        if (status != 0 or counts.total() == 0) and not counts["failed"]:
            counts["failed"] = 1
        return counts


def sources(pattern: str) -> list[Path]:
    paths = (path for folder in SOURCE_FOLDERS for path in Path(folder).rglob(pattern))
    return sorted(path for path in paths if path.is_file() and "node_modules" not in path.parts)


def make(build: Path, goal: str) -> list[str]:
    return [os.environ.get("MAKE", "make"), f"BUILD={build}", goal]


def pytest(build: Path, target: Path) -> Check:
    return Check(
        str(target),
        [sys.executable, "-m", "pytest", "-q", "-rsfE", "--tb=short", str(target)],
        count_pytest,
        {"PETROV": str((build / "petrov").resolve())},
        mostly_waits="slurm" in target.name,
    )


def unit(build: Path) -> Iterator[Check]:
    for source in sorted(Path("tests/unit").glob("test_*.c")):
        yield Check(str(source), [str(build / source.with_suffix(""))], count_cmocka)


def api(build: Path) -> Iterator[Check]:
    for source in sorted(Path("tests/api").glob("test_*.py")):
        yield pytest(build, source)


def web(build: Path) -> Iterator[Check]:
    yield Check("make test-web", make(build, "test-web"), count_node)


def docs(build: Path) -> Iterator[Check]:
    yield pytest(build, Path("tests/docs"))


def install(build: Path) -> Iterator[Check]:
    yield pytest(build, Path("tests/install"))


def lint(build: Path) -> Iterator[Check]:
    """C_FLAGS, from the Makefile, has the flags that clang-tidy compiles with."""
    yield Check("ESLint and tsc", make(build, "lint-web"))
    yield Check("clang-format", ["clang-format", "--dry-run", "-Werror", *map(str, sources("*.[ch]"))])
    yield Check("flake8", ["flake8", *map(str, sources("*.py"))])

    programs = [path for path in sources("*.py") if path.parts[0] != "tests" or path.parts[1] == "bench"]
    yield Check("mypy", ["mypy", f"--cache-dir={build}/mypy", *map(str, programs)])

    scripts = [path for path in sources("*") if re.match(rb"#!.*\b(ba)?sh\b", path.read_bytes()[:80])]
    yield Check("shellcheck", ["shellcheck", "--external-sources", *map(str, scripts)])

    flags = shlex.split(os.environ["C_FLAGS"])
    for folder in sorted({path.parent for path in sources("*.c")}):
        files = sorted(map(str, folder.glob("*.c")))
        yield Check(f"clang-tidy {folder}", ["clang-tidy", "--quiet", *files, "--", *flags])


SUITES: dict[str, Callable[[Path], Iterator[Check]]] = {
    suite.__name__: suite for suite in (unit, api, web, docs, install, lint)
}
