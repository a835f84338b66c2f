"""One bash that runs a page's blocks in turn, as a reader's terminal would."""

import contextlib
import os
import select
import shlex
import signal
import subprocess
import time

PATIENCE = 180  # seconds for one block


class Shell:
    def __init__(self, folder, scratch, environment):
        self.script, self.output = scratch / "block.sh", scratch / "output"
        self.process = subprocess.Popen(
            ["bash", "--norc"], cwd=folder, env=environment, text=True, bufsize=1, start_new_session=True,
            stdin=subprocess.PIPE, stdout=subprocess.PIPE,
        )
        self.ask("set -e -o pipefail; echo")

    def ask(self, command):
        """The line that the command prints; empty if it ended the shell."""
        self.process.stdin.write(command + "\n")
        ready, _, _ = select.select([self.process.stdout], [], [], PATIENCE)
        assert ready, f"still running after {PATIENCE} s:\n{self.script.read_text()}"
        return self.process.stdout.readline().strip()

    def source(self, commands):
        self.script.write_text(commands)
        self.output.write_text("")
        return f". {shlex.quote(str(self.script))} >{shlex.quote(str(self.output))} 2>&1 </dev/null"

    def printed(self):
        return self.output.read_text(errors="replace")

    def folder(self):
        return self.ask("pwd")

    def succeeds(self, commands):
        return self.ask(f"{self.source(commands)}; echo $?") == "0"

    def fails(self, commands):
        return self.ask(f"set +e; (set -e; {self.source(commands)}); echo $?; set -e") != "0"

    def serves(self, commands):
        group = int(self.ask(f"set -m; ({self.source(commands + 'wait')}) & set +m; echo $!"))
        deadline = time.monotonic() + PATIENCE
        while "listening on" not in self.printed() and time.monotonic() < deadline:
            if not self.ask(f"kill -0 {group} 2>/dev/null && echo alive || echo"):
                break
            time.sleep(0.02)
        with contextlib.suppress(ProcessLookupError):
            os.killpg(group, signal.SIGTERM)
        # The next block may use the data folder, which the service holds until it is gone.
        while self.ask(f"pgrep -g {group} -r D,R,S >/dev/null && echo alive || echo"):
            assert time.monotonic() < deadline, "the service outlived SIGTERM"
            time.sleep(0.02)
        return "listening on" in self.printed()

    def close(self):
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGTERM)
        self.process.communicate()
