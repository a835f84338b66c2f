#!/usr/bin/python3
"""Upload Gmsh files of up to a million tetrahedra, and print the time and memory that each takes per cell."""
import argparse
import itertools
import json
import os
import re
import subprocess
import tempfile
import time
import urllib.request
from pathlib import Path


def kuhn_cube(n: int) -> bytes:
    """Format 4.1 as text: n^3 cubes of six tetrahedra, half of them mirrored, on sparse node tags."""
    def tag(x: int, y: int, z: int) -> int:
        return 1 + 1009 * (x + (n + 1) * (y + (n + 1) * z))

    nodes = list(itertools.product(range(n + 1), repeat=3))
    cells = 6 * n ** 3
    lines = ["$MeshFormat", "4.1 0 8", "$EndMeshFormat", "$Entities", "0 0 0 1", "1 0 0 0 1 1 1 1 1 0",
             "$EndEntities", "$Nodes", f"1 {len(nodes)} 1 {tag(n, n, n)}", f"3 1 0 {len(nodes)}"]
    lines += [str(tag(*node)) for node in nodes]
    lines += [f"{x / n!r} {y / n!r} {z / n!r}" for x, y, z in nodes]
    lines += ["$EndNodes", "$Elements", f"1 {cells} 1 {cells}", f"3 1 4 {cells}"]
    steps = [tag(1, 0, 0) - 1, tag(0, 1, 0) - 1, tag(0, 0, 1) - 1]
    paths = itertools.product(itertools.product(range(n), repeat=3), itertools.permutations(steps))
    for number, (corner, (a, b, c)) in enumerate(paths, 1):
        first = tag(*corner)
        lines.append(f"{number} {first} {first + a} {first + a + b} {first + a + b + c}")
    return "\n".join(lines + ["$EndElements", ""]).encode()


def usage(pid: int) -> tuple[float, int]:
    """A process's CPU seconds, and the peak of its resident bytes."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    [peak] = re.findall(r"VmHWM:\s*(\d+) kB", Path(f"/proc/{pid}/status").read_text())
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK"), 1024 * int(peak)


def measure(petrov: str, file: bytes) -> str:
    with tempfile.TemporaryDirectory() as folder, subprocess.Popen(
            [petrov, "serve", "--listen", "127.0.0.1:0", "--data", f"{folder}/data"],
            stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as service:
        try:
            assert service.stdout
            url = service.stdout.readline().split()[-1]
            start = time.monotonic()
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                    f"{url}/v1/meshes", file) as reply:
                cells = json.load(reply)["cells"]
            seconds = time.monotonic() - start
            cpu, peak = usage(service.pid)
        finally:
            service.terminate()
    return (f"{cells:9d} {len(file) / 1e6:8.1f} {seconds:8.2f} {cpu:6.2f} {peak / 1e6:8.0f} "
            f"{1e6 * cpu / cells:12.2f} {peak / cells:11.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--petrov", default=os.environ.get("PETROV", "build/petrov"))
    petrov = parser.parse_args().petrov
    print("    cells  file MB  seconds  CPU s  peak MB  CPU us/cell  bytes/cell")
    for n in (28, 35, 44, 56):
        print(measure(petrov, kuhn_cube(n)), flush=True)


if __name__ == "__main__":
    main()
