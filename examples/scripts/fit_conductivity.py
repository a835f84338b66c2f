#!/usr/bin/python3
"""Fits a wall's thermal conductivity to probe readings, with SciPy and a Petrov service.

The wall is 0.3 m thick and at 20 C until one face is brought to 60 C. Two hours later, probes at several
depths are read. The readings in wall_probes.csv are the exact solution for 1.4 W/(m K), rounded to 0.1 K.

PETROV_URL is the service's address, and PETROV_TOKEN its token if it has one. A dropped connection or a
restart of the service only delays the script.
"""
import argparse
import csv
import http.client
import json
import math
import os
import sys
import time
import urllib.error
import urllib.request
import uuid
from pathlib import Path
from typing import Any, NamedTuple, Sequence

from scipy.optimize import least_squares

URL = os.environ.get("PETROV_URL", "http://127.0.0.1:8080")
TOKEN = os.environ.get("PETROV_TOKEN")
PAUSES = (0, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 30, 30, 30, 60, 60, 60)  # seconds: about five minutes
BUSY = (429, 502, 503, 504)


class Reading(NamedTuple):
    depth: float
    temperature: float


def call(method: str, path: str, body: object = None, missing_ok: bool = False) -> Any:
    """Send a request until it is answered. Every request of this script is safe to repeat."""
    data = None if body is None else json.dumps(body).encode()
    headers = {"Authorization": f"Bearer {TOKEN}"} if TOKEN else {}
    for pause in PAUSES:
        time.sleep(pause)
        try:
            request = urllib.request.Request(URL + path, data, headers, method=method)
            with urllib.request.urlopen(request, timeout=600) as reply:
                return None if reply.status == 204 else json.load(reply)
        except urllib.error.HTTPError as error:
            if error.code == 404 and missing_ok:
                return None
            if error.code not in BUSY:
                sys.exit(f"{URL}{path} failed with status {error.code}: {error.read().decode()}")
        except (OSError, http.client.HTTPException, json.JSONDecodeError) as error:
            print(f"{URL}{path}: {error!r}", file=sys.stderr)
    sys.exit(f"{URL} does not answer")


def read_probes(path: Path) -> list[Reading]:
    data = path.read_bytes()
    encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    rows = csv.reader(data.decode(encoding, errors="replace").splitlines())
    if [name.strip() for name in next(rows, [])] != ["depth_m", "temperature_C"]:
        sys.exit(f"{path}: the first line must be depth_m,temperature_C")
    try:
        return [Reading(*map(float, row)) for row in rows if "".join(row).strip()]
    except (TypeError, ValueError):
        sys.exit(f"{path}, line {rows.line_num}: expected two numbers, such as 0.05,41.2")


def wall_model(readings: list[Reading]) -> dict[str, object]:
    probes = {f"probe{i}": [reading.depth, 0.05] for i, reading in enumerate(readings)}
    job = {
        "domain": {"box": [[0, 0], [0.3, 0.1]], "cells": [24, 1]},
        "parameters": {"k": 1}, "D": "k", "storage": 2e6, "u0": 20,
        "boundary": {"xmin": {"value": 60}, "xmax": {"value": 20}, "default": {"flux": 0}},
        "T": 7200, "steps": 20, "probes": probes,
    }
    outputs = [f"/final/probes/{name}/u" for name in probes]
    return {"job": job, "inputs": ["/parameters/k"], "outputs": outputs}


def fit(model: str, readings: list[Reading]) -> tuple[float, float]:
    """Return the conductivity and the root mean square of the misfits."""
    def misfits(x: Sequence[float]) -> list[float]:
        # The unknown is the logarithm, which keeps the conductivity positive.
        reply = call("POST", "/umbridge/Evaluate", {"name": model, "input": [[math.exp(x[0])]]})
        return [u - reading.temperature for u, reading in zip(reply["output"][0], readings)]

    result = least_squares(misfits, [0.0])
    if not result.success:
        sys.exit(f"the fit failed: {result.message}")
    return math.exp(result.x[0]), math.sqrt(2 * result.cost / len(readings))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("probes", nargs="?", type=Path, default=Path(__file__).with_name("wall_probes.csv"),
                        help="a CSV file with the columns depth_m and temperature_C")
    readings = read_probes(parser.parse_args().probes)
    model = f"wall-{uuid.uuid4().hex}"  # others may be fitting on the same service
    call("PUT", f"/v1/models/{model}", wall_model(readings))
    conductivity, misfit = fit(model, readings)
    call("DELETE", f"/v1/models/{model}", missing_ok=True)
    print(f"conductivity {conductivity:.3f} W/(m K), misfit {misfit:.2f} K")


if __name__ == "__main__":
    main()
