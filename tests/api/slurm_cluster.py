"""The private cluster of deploy/slurm, and services that run their jobs on it."""
import json
import os
import shlex
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

from harness import PETROV, ROOT, is_alive, until


class Cluster:
    def __init__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="slurm-", dir="/tmp"))  # sockets need a short path
        self.environment = {name: value for name, value in os.environ.items()
                            if not name.startswith(("SLURM_", "SBATCH_", "SQUEUE_", "SCANCEL_"))}
        self.environment["SLURM_CONF"] = str(self.folder / "slurm.conf")

    def run(self, *command):
        result = subprocess.run(list(map(str, command)), env=self.environment, capture_output=True, text=True)
        assert result.returncode == 0, result.stderr
        return result.stdout

    def script(self, verb):
        self.run(ROOT / "deploy/slurm/cluster", verb, self.folder)

    def daemons(self):
        return {path.stem: int(path.read_text()) for path in self.folder.glob("*.pid")}

    def stop_controller(self):
        controller = self.daemons()["slurmctld"]
        os.kill(controller, signal.SIGTERM)
        until(lambda: not is_alive(controller))

    def fail_node(self, node):
        """Take it down, which ends its tasks, and bring it back."""
        def is_back():
            # Slurm refuses this for a node that has already come back by itself.
            subprocess.run(["scontrol", "update", f"NodeName={node}", "State=RESUME"], env=self.environment,
                           capture_output=True)
            return "down" not in self.run("sinfo", "--noheader", f"--nodes={node}", "--format=%t")

        self.run("scontrol", "update", f"NodeName={node}", "State=DOWN", "Reason=test")
        until(is_back)

    def tasks(self, states="PENDING,RUNNING,COMPLETING", fields="%i"):
        return self.run("squeue", "--noheader", f"--states={states}", f"--format={fields}").splitlines()


def write_script(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


# The worker reads its orders from a pipe, which holds back all but three. The daemon gets the file back.
HOLD_BACK = """if [ -e "$hold" ]; then
    mv "$2/orders" "$2/all" && mkfifo "$2/pipe" && ln "$2/pipe" "$2/orders"
    {
        cp "$2/all" "$2/copy" && mv "$2/copy" "$2/taken"
        head -n 3 "$2/all"
        while [ -e "$hold" ]; do sleep 0.05; done
        tail -n +4 "$2/all"
    } >"$2/pipe" &
fi"""


class Witness:
    """Starts the real program for each task, and keeps a link to its events, which the service removes.

    While the file `hold` exists, a task pauses after its third job.
    """

    def __init__(self, folder):
        self.folder, self.hold = folder / "events", folder / "hold"
        self.folder.mkdir()
        self.program = write_script(folder / "petrov-on-a-node", "\n".join([
            f'ln "$2/events" {shlex.quote(str(self.folder))}/"$SLURM_JOB_ID@$SLURMD_NODENAME"',
            f"hold={shlex.quote(str(self.hold))}", HOLD_BACK, f'exec {shlex.quote(PETROV)} "$@"']))

    def solved(self):
        """The ids of the jobs that each task has solved, by (task, node)."""
        def ids(path):
            events = map(json.loads, path.read_text().split("\n")[:-1])
            return [job for job, kind, value in events if kind == "end" and value["status"] == "done"]
        return {tuple(path.name.split("@")): ids(path) for path in self.folder.iterdir()}

    def all_solved(self):
        return sorted(job for jobs in self.solved().values() for job in jobs)


def with_sbatch(cluster, folder, text):
    """An environment in which `text` runs in place of the first sbatch; "$sbatch" is the real one."""
    write_script(folder / "bin/sbatch", f"""sbatch={shlex.quote(shutil.which("sbatch"))}
cd {shlex.quote(str(folder))}
if [ "$1" = --version ] || ! mkdir used 2>/dev/null; then exec "$sbatch" "$@"; fi
{text}""")
    return {**cluster.environment, "PATH": f"{folder / 'bin'}:{os.environ['PATH']}"}
