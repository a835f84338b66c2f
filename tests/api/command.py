"""Runs `petrov run`."""
import json
import subprocess

from harness import PETROV, ROOT

EXAMPLES = ROOT / "schema/examples"


def petrov(*arguments, job=None, **keywords):
    """`job` goes to standard input: bytes as they are, anything else as JSON."""
    text = job if isinstance(job, bytes) else json.dumps(job).encode()
    done = subprocess.run([PETROV, *map(str, arguments)], input=text, capture_output=True, timeout=300,
                          **keywords)
    done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
    assert "Sanitizer" not in done.stderr and "runtime error" not in done.stderr, done.stderr
    return done


def solve(job, *options):
    """The document of a job, or of the one in a file, which must end done."""
    source = ("-", job) if isinstance(job, (dict, bytes)) else (job, None)
    done = petrov("run", source[0], "--json", "--threads", 1, *options, job=source[1])
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)
