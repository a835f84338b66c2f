"""What the tests of studies share."""
from harness import TINY


def many(count, job=TINY):
    """Members that differ in name alone."""
    return {"job": job, "vary": {"/name": [f"member {i}" for i in range(count)]}}


def post(service, study, wait=0):
    return service.post(f"/v1/studies?wait={wait}", study).expect(201).json


def read(service, study, wait=0):
    return service.get(f"/v1/studies/{study['id']}?wait={wait}").expect(200).json


def rows(service, study, wait=100):
    return service.get(f"/v1/studies/{study['id']}/table?wait={wait}").expect(200).json["rows"]


def counts(**given):
    return {"queued": 0, "running": 0, "done": 0, "failed": 0, "cancelled": 0, **given}


def results(table):
    """A table's rows without ids and timings."""
    return [{key: value for key, value in row.items() if key not in ("job", "seconds")} for row in table]
