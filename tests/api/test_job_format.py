"""The job format: what is accepted, what is refused and how, and that schema/job.json says the same."""
import json
import random
import re

import jsonschema
import pytest

from command import EXAMPLES, solve
from harness import ROOT, numbers

SCHEMA = json.loads((ROOT / "schema/job.json").read_text())
VALIDATOR = jsonschema.Draft202012Validator(SCHEMA)
GRID = {"box": [[0, 0], [1, 1]], "cells": [2, 1], "values": [1, 2]}
SQUARE = {"vertices": [[0, 0], [1, 0], [1, 1], [0, 1]], "elements": [[0, 1, 2, 3]]}
CLOSED = {"default": {"flux": 0}}

PHYSICAL = {
    "name": "all at once", "domain": {"lines": [[0, 0.5, 1], [0, "1/2", 1]], "shape": "triangle"},
    "parameters": {"k": "2*pi*g", "g": {"grid": GRID}},
    "D": [["k", 0.1], [0.1, {"grid": GRID}]], "storage": {"grid": GRID},
    "reaction": {"regions": {"default": 1}}, "f": {"table": [[0, 1], [1, 0]]}, "u0": "steady",
    "steps": {"count": 3, "growth": 1.5}, "T": "2*pi", "levels": [0, 2], "p": 1, "damping": 2,
    "wells": [{"at": [0.3, 0.6], "rate": {"table": [[0, 1], [1, 0]], "interpolation": "step"}}],
    "boundary": {"xmin": {"value": 1}, **CLOSED,
                 "top/~": {"where": "y > 0.99", "transfer": 2, "ambient": "t"}},
    "probes": {"a": [0.5, 0.5]}, "integrals": {"e": "u*qx"}, "output": {"times": [0, 0.5], "levels": "all"},
}
ACCEPTED = [
    {}, PHYSICAL, {"$schema": "job.json", "f": 1, "steps": [0.5, 2], "norms": "u_nodes"},
    {"exact": "sin(x + t)", "scheme": "dG", "r": 0, "levels": 2, "refine": "time", "norms": "all",
     "form": "exact"},
    {"exact": "x*y^4", "scheme": "steady", "domain": {"cells": [2, 2], "distortion": 0.1, "seed": 7},
     "quadrature": "paper", "solver": "direct",
     "boundary": {"ymax": {"flux": "exact"}, "default": {"value": "exact"}}},
    {"domain": {"shape": "tet"}, "D": [1, 2, 3], "f": "z", "p": 0},
    {"domain": SQUARE, "D": {"regions": {"default": [1, 2]}}, "u0": 1},
]

# Faults of form, which the schema sees too: a job, the pointer and a part of the detail.
MALFORMED = [
    ([], "", "JSON object"),
    ({"levles": 3}, "/levles", 'did you mean "levels"'),
    ({"dt": 0.1}, "/dt", "T / dt"),
    ({"conductivity": 2}, "/conductivity", '"D"'),
    ({"cells": [4, 4]}, "/cells", 'belongs in "domain"'),
    ({"zzz": 1}, "/zzz", "the keys here are name, domain"),
    ({"a/b~": 1}, "/a~1b~0", "unknown key"),
    ({"wells": [{"at": [0, 0], "rtae": 1}]}, "/wells/0/rtae", '"rate"'),
    ({"wells": [{"rate": 1}]}, "/wells/0/at", "missing"),
    ({"p": 2.5}, "/p", "whole number from 0 to 6"),
    ({"r": True}, "/r", "not true"),
    ({"steps": 0.01}, "/steps", "number of steps"),
    ({"levels": []}, "/levels", "rising list"),
    ({"levels": 100}, "/levels", "finest level that fits"),
    ({"scheme": "stedy"}, "/scheme", 'did you mean "steady"'),
    ({"norms": ["u_L2L2", "u_L2L2"]}, "/norms/1", "twice"),
    ({"f": [1, 2]}, "/f", "a number, a formula"),
    ({"f": {}}, "/f", "exactly one"),
    ({"f": {"table": [[0, 1, 2]]}}, "/f/table/0", "a time and a value"),
    ({"f": {"grid": GRID, "interpolation": "step"}}, "/f/interpolation", "table"),
    ({"D": {"grid": {**GRID, "values": [[1, 2]]}}}, "/D/grid/values", "flat list"),
    ({"domain": {"box": [0, 1]}}, "/domain/box", "corner"),
    ({"domain": {"cells": [0, 1]}}, "/domain/cells/0", "from 1"),
    ({"domain": {**SQUARE, "cells": [2, 2]}}, "/domain/cells", "keep one"),
    ({"domain": {"vertices": SQUARE["vertices"]}}, "/domain/elements", "missing"),
    ({"boundary": {}}, "/boundary", "a condition for each part"),
    ({"boundary": {"default": 0}}, "/boundary/default", '{"value": 0}'),
    ({"boundary": {"default": {"value": 0, "flux": 0}}}, "/boundary/default", "exactly one"),
    ({"boundary": {"default": {"transfer": 1}}}, "/boundary/default/ambient", "missing"),
    ({"boundary": {"default": {"dirichlet": 1}}}, "/boundary/default/dirichlet", '"value"'),
    ({"boundary": {"total": {"where": "1", "value": 1}}}, "/boundary/total", "sum of all outflow"),
    ({"probes": {"": [0, 0]}}, "/probes/", "a name has"),
    ({"output": "none"}, "/output", '{"levels": "none"}'),
]
# Faults that no schema sees.
MISTAKEN = [
    ({"T": "0,5"}, "/T", "decimal point"),
    ({"T": "2*t"}, "/T", "numbers alone"),
    ({"probes": {"a": [0, 5, 1]}}, "/probes/a", "0.5, not 0,5"),
    ({"D": [1, 2, 3]}, "/D", "2D"),
    ({"D": [[1, 0], [0, 1, 0]]}, "/D/1", "row of 2"),
    ({"D": {"grid": {**GRID, "values": [1]}}}, "/D/grid/values", "2 cells, but there are 1"),
    ({"domain": {"cells": [1, 1], "shape": "tet"}}, "/domain/shape", "in 2D"),
    ({"domain": {"mesh": "../../etc/hostname"}}, "/domain/mesh", "mesh"),
    ({"f": 1, "levels": 25}, "/levels", "finest level that fits"),
]


def faults(service, job):
    return service.post("/v1/validate", job).expect(422).json["errors"]


def parts(value):
    return value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else []


def described_keys(schema):
    """Yield each object of the schema that has a closed list of keys."""
    if isinstance(schema, dict) and schema.get("additionalProperties") is False:
        yield schema["properties"]
    for _, part in parts(schema):
        yield from described_keys(part)


def places(value, path=()):
    yield path, value
    for key, part in parts(value):
        yield from places(part, (*path, key))


def changed(job, path, value):
    job = parent = json.loads(json.dumps(job))
    for key in path[:-1]:
        parent = parent[key]
    parent[path[-1]] = value
    return job


def test_the_schema_is_sound_and_describes_every_key():
    VALIDATOR.check_schema(SCHEMA)
    assert all(key["description"] for keys in described_keys(SCHEMA) for key in keys.values())
    for path in set(EXAMPLES.glob("*.json")) - {EXAMPLES / "catalogue.json"}:
        VALIDATOR.validate(json.loads(path.read_text()))


def test_schema_and_reader_know_the_same_keys_and_defaults(service):
    known = set()
    for path, value in places(PHYSICAL):
        if isinstance(value, dict):
            reply = service.post("/v1/validate", changed(PHYSICAL, (*path, "#########"), [[]])).json
            for fault in reply["errors"]:
                if listed := re.search("the keys here are (.*)", fault["detail"]):
                    known.add(frozenset(listed[1].split(", ")))
    assert known == {frozenset(keys) for keys in described_keys(SCHEMA)}
    filled = service.post("/v1/validate", {}).json["job"]
    defaults = {name: key["default"] for name, key in SCHEMA["properties"].items() if "default" in key}
    assert {name: filled[name] for name in defaults} == defaults


@pytest.mark.parametrize("job", ACCEPTED, ids=range(len(ACCEPTED)))
def test_the_filled_job_gives_the_same_result(job):
    first = solve(job)
    again = solve(first["job"])
    assert numbers(again) == numbers(first)
    assert (again["job"], again["warnings"]) == (first["job"], first["warnings"])
    VALIDATOR.validate(job)
    VALIDATOR.validate(first["job"])


@pytest.mark.parametrize("job, pointer, advice", MALFORMED + MISTAKEN,
                         ids=lambda value: json.dumps(value)[:40])
def test_one_slip_gives_one_fault(service, job, pointer, advice):
    [fault] = faults(service, job)
    assert fault["pointer"] == pointer and advice in fault["detail"]
    assert VALIDATOR.is_valid(job) == ((job, pointer, advice) in MISTAKEN)


@pytest.mark.parametrize("job, pointers", [
    ({"levles": 2, "p": 9, "r": 0, "T": -1, "f": "sin(x", "D": [[1, 2], [2, 1]],
      "probes": {"a": [0], "b": [2, 2]}},
     ["/D", "/T", "/f", "/levles", "/p", "/probes/a", "/probes/b", "/r"]),
    ({"levels": 25, "f": "omega"}, ["/f", "/levels"]),
    ({"paramters": {"k": 1}, "f": "k"}, ["/paramters"]),
    ({"parameters": {"k": [2]}, "D": "k - 1", "f": "k*"}, ["/f", "/parameters/k"]),
    ({"domian": {"box": [[0, 0, 0], [9, 9, 9]]}, "f": "z", "probes": {"a": [5, 5, 5]}}, ["/domian"]),
    ({"domain": {"mesh": "absent"}, "D": {"regions": {"a": "z"}}, "f": "1+",
      "boundary": {"b": {"value": 0}}}, ["/domain/mesh", "/f"]),
    ({"T": [5], "steps": [1, 5], "output": {"times": [3]}}, ["/T"]),
    ({"scheme": "d G", "r": 0}, ["/scheme"]),
], ids=range(8))
def test_every_fault_is_listed_and_none_that_follows_from_another(service, job, pointers):
    assert sorted(fault["pointer"] for fault in faults(service, job)) == pointers


def test_only_a_fault_in_a_formula_has_a_column(service):
    found = faults(service, {"f": "1 + omega", "scheme": "column 7"})
    assert {fault["pointer"]: fault.get("column") for fault in found} == {"/f": 5, "/scheme": None}


def test_the_list_of_faults_is_bounded(service):
    assert len(faults(service, {f"key {i}": i for i in range(20000)})) == 100
    assert len(faults(service, {"domian": {f"key {i}": i for i in range(20000)}})) == 1


def test_junk_anywhere_is_accepted_or_blamed_on_its_own_key(service):
    junk = [None, True, "", "?", -1, 0.5, 1e300, [], [[]], [1, 2], [[1, 2], [3, 4]], {}, {"table": 1}]
    chance = random.Random(1)
    for path, _ in list(places(PHYSICAL))[1:]:
        for value in chance.sample(junk, 3):
            reply = service.post("/v1/validate", changed(PHYSICAL, path, value))
            if reply.status == 200:
                VALIDATOR.validate(reply.json["job"])
            elif value is True:
                blamed = {fault["pointer"].split("/")[1] for fault in reply.expect(422).json["errors"]}
                assert blamed == {path[0]}
            else:
                assert all(fault["pointer"] and fault["detail"] for fault in reply.expect(422).json["errors"])


def test_too_much_output_names_the_finest_level_that_fits(serve):
    service = serve("--max-output", "2M")
    [fault] = faults(service, {"f": 1, "steps": 1, "levels": 7})
    finest = int(re.search(r"finest level that fits is (\d+)", fault["detail"])[1])
    assert fault["pointer"] == "/levels"
    service.post("/v1/validate", {"f": 1, "steps": 1, "levels": finest + 2}).expect(422)
    job = service.solve({"f": 1, "steps": 1, "levels": finest + 1})
    assert sum(path.stat().st_size for path in (service.data / "jobs" / job["id"]).iterdir()) <= 2 << 20
