"""The Slurm executor, on a real cluster of two nodes."""
import ipaddress
import json
import math
import os
import subprocess
from pathlib import Path

import pytest

import studies
from harness import ENDLESS, NO_FIELDS, PETROV, TINY, is_alive, numbers, until
from slurm_cluster import Cluster, Witness, with_sbatch
from studies import counts


@pytest.fixture(scope="module")
def cluster():
    cluster = Cluster()
    cluster.script("start")
    yield cluster
    daemons = cluster.daemons()
    cluster.script("stop")
    assert len(daemons) == 4 and not cluster.folder.exists()
    until(lambda: not any(map(is_alive, daemons.values())))


@pytest.fixture
def witness(tmp_path):
    return Witness(tmp_path)


@pytest.fixture
def on_slurm(cluster, serve, witness):
    def start(*options, env=cluster.environment, **keywords):
        return serve("--executor", "slurm", "--slurm-program", witness.program, *options, env=env, **keywords)
    yield start
    cluster.run("scancel", "--partition=main")
    until(lambda: not cluster.tasks())


def has_no_tasks(service):
    return not any((service.data / "tasks").iterdir())


def test_the_cluster_listens_on_loopback_alone(cluster):
    links = (link for pid in cluster.daemons().values() for link in Path(f"/proc/{pid}/fd").iterdir())
    files = {Path(os.path.realpath(link)).name for link in links}
    tables = "".join(table.read_text() for table in Path("/proc/net").glob("tcp*"))
    listening = [line for line in map(str.split, tables.splitlines()) if line[3] == "0A"]
    addresses = [line[1].split(":")[0] for line in listening if f"socket:[{line[9]}]" in files]
    assert len(addresses) == 3
    assert all(ipaddress.ip_address(bytes.fromhex(address)[::-1]).is_loopback for address in addresses)


def test_sixty_members_match_local_ones_despite_a_cancel_and_a_restart(cluster, on_slurm, witness, serve):
    study = {"job": {"exact": "sin(omega*t)*sin(pi*x)*sin(pi*y)", "probes": {"a": [0.3, 0.4]},
                     "domain": {"cells": [2, 2], "distortion": 0.1}, "steps": 20, "levels": 2},
             "vary": {"/parameters/omega": list(range(1, 16)), "/p": [1, 2], "/r": [1, 2]}}
    service = on_slurm("--slurm-tasks", 2, "--slurm-partition", "main", "--slurm-account", "physics")
    witness.hold.touch()
    posted = studies.post(service, study)
    until(lambda: [len(jobs) for jobs in witness.solved().values()] == [3, 3])
    victim, spared = cluster.tasks()
    service.kill()
    cluster.run("scancel", victim)
    until(lambda: cluster.tasks() == [spared])
    service.start()
    witness.hold.unlink()

    def has_ended():
        assert len(cluster.tasks()) <= 2
        return studies.read(service, posted, wait=0.2)["status"] == "done"

    until(has_ended, 300)
    assert studies.read(service, posted)["counts"] == counts(done=60)
    log = service.log.read_text()
    assert "adopted 2 Slurm tasks" in log and f"Slurm task {victim} ended CANCELLED" in log
    assert witness.all_solved() == sorted(f"{posted['id']}-{member}" for member in range(60))
    assert {node for _, node in witness.solved()} == {"node1", "node2"} and len(witness.solved()) < 10
    assert set(cluster.tasks("all", "%P %a")) == {"main physics"}
    until(lambda: has_no_tasks(service))

    local = serve("--workers", 2, "--threads", 1)
    assert studies.results(studies.rows(service, posted)) == \
        studies.results(studies.rows(local, studies.post(local, study)))


def test_requests_progress_cancel_and_fields_in_a_folder_with_an_awkward_name(cluster, on_slurm, tmp_path):
    service = on_slurm(data=tmp_path / "100%j 'd' $(a);",
                       env={**cluster.environment, "SQUEUE_PARTITION": "other"})
    job = {**TINY, "name": "$(touch pwned)\n#SBATCH --hold", "output": {"times": 2}}
    endless, short = service.submit(ENDLESS), service.submit(job)
    service.wait_until_busy(endless)
    assert service.job(short, wait=100)["status"] == "done"
    assert service.get(f"/v1/jobs/{short}/fields/0/last.json").expect(200).json["time"] == 1

    task, = until(lambda: len(tasks := cluster.tasks(fields="%m %L")) == 1 and tasks)
    plan = service.post("/v1/validate", ENDLESS).json
    assert task.split()[0] == f"{math.ceil(1.2 * plan['memory'] / 2**20 + 128)}M"
    clock = [int(part) for part in task.split()[1].replace("-", ":").split(":")][::-1]
    assert sum(part * unit for part, unit in zip(clock, (1, 60, 3600, 86400))) > 4 * plan["seconds"]

    assert service.post(f"/v1/jobs/{endless}/cancel").json["status"] == "cancelled"
    until(lambda: not cluster.tasks() and has_no_tasks(service))
    assert [path.name for path in (service.data / "jobs").iterdir()] == [short]


def test_cancelling_one_member_spares_the_rest_of_its_bundle(cluster, on_slurm, witness):
    service = on_slurm("--slurm-tasks", 1)
    cluster.run("scontrol", "update", "PartitionName=main", "State=DOWN")
    study = studies.post(service, studies.many(5))
    until(cluster.tasks)
    service.post(f"/v1/jobs/{study['id']}-2/cancel").expect(200)
    until(lambda: list(service.data.glob("tasks/*/stop-*")))
    cluster.run("scontrol", "update", "PartitionName=main", "State=UP")
    assert studies.read(service, study, wait=100)["counts"] == counts(done=4, cancelled=1)
    assert list(witness.solved().values()) == [[f"{study['id']}-{member}" for member in (0, 1, 3, 4)]]


def test_a_job_is_retried_twice_and_then_fails_with_slurms_reason(cluster, on_slurm):
    service = on_slurm()
    job = service.submit(ENDLESS)
    seen = set()
    for attempt in range(3):
        task, = until(lambda: set(cluster.tasks("RUNNING", "%i %N")) - seen)
        seen.add(task)
        service.wait_until_busy(job)
        if attempt < 2:
            cluster.run("scancel", "--full", "--signal=KILL", task.split()[0])
        else:
            cluster.fail_node(task.split()[1])
    document = service.job(job, wait=100)
    assert document["status"] == "failed" and "ended NODE_FAIL" in document["error"]["detail"]


def test_a_daemon_that_dies_right_after_sbatch_adopts_the_task(cluster, on_slurm, witness, tmp_path):
    silent = '"$sbatch" "$@" >new; mv new id; until [ -e go ]; do sleep 0.05; done'
    service = on_slurm(env=with_sbatch(cluster, tmp_path, silent))
    job = service.submit(TINY)
    until((tmp_path / "id").exists)
    service.kill()
    (tmp_path / "go").touch()
    service.start()
    assert service.job(job, wait=100)["status"] == "done"
    assert [(task, jobs) for (task, _), jobs in witness.solved().items()] == \
        [((tmp_path / "id").read_text().strip(), [job])]


def test_a_task_that_slurm_shows_too_late_runs_nothing(cluster, on_slurm, witness, tmp_path):
    unseen = ('id=$("$sbatch" --hold "$@"); scontrol update JobId=$id Name=unseen; echo $id >new; mv new id; '
              'until [ -e go ]; do sleep 0.05; done')
    service = on_slurm(env=with_sbatch(cluster, tmp_path, unseen))
    job = service.submit(TINY)
    until((tmp_path / "id").exists)
    service.kill()
    (tmp_path / "go").touch()
    service.start()
    until(lambda: "holds 1 job" in service.log.read_text())
    cluster.run("scontrol", "release", (tmp_path / "id").read_text().strip())
    assert service.job(job, wait=100)["status"] == "done"
    until(lambda: not cluster.tasks())
    assert witness.all_solved() == [job] and "attempt 1" not in service.log.read_text()


def test_a_task_that_is_started_again_does_not_repeat_its_orders(tmp_path):
    (tmp_path / "orders").write_text(json.dumps({"id": "a", "job": TINY}) + "\n")
    (tmp_path / "events").touch()
    assert [subprocess.run([PETROV, "task", tmp_path]).returncode for _ in range(2)] == [0, 1]
    assert (tmp_path / "events").read_text().count('"end"') == 1


def test_jobs_whose_task_cannot_start_fail_with_its_last_words(on_slurm):
    service = on_slurm("--slurm-program", "/nowhere/petrov")
    for row in studies.rows(service, studies.post(service, studies.many(2))):
        assert row["status"] == "failed"
        assert "ended FAILED" in row["error"]["detail"] and "/nowhere/petrov" in row["error"]["detail"]


def test_what_slurm_refuses_or_would_never_start_fails_with_its_words(cluster, on_slurm):
    def cause(service, job):
        document = service.job(service.submit(job), wait=100)
        assert document["status"] == "failed"
        return document["error"]["detail"]

    assert "Invalid partition name" in cause(on_slurm("--slurm-partition", "nowhere"), TINY)
    cluster.run("scontrol", "create", "PartitionName=brief", "Nodes=node1", "MaxTime=1")
    assert "PartitionTimeLimit" in cause(on_slurm("--slurm-partition", "brief"), TINY)
    large = {"domain": {"cells": [8, 8]}, "levels": [9], "refine": "space", **NO_FIELDS}
    assert "Memory specification" in cause(on_slurm("--job-memory", "1T"), large)
    until(lambda: not cluster.tasks())
    cluster.run("scontrol", "delete", "PartitionName=brief")


def test_the_local_executor_stops_the_tasks_that_it_finds(cluster, on_slurm, serve):
    service = on_slurm()
    job = service.start_endless()
    service.stop()
    assert cluster.tasks("RUNNING")
    local = serve("--workers", 1, data=service.data)
    until(lambda: not cluster.tasks())
    local.wait_until_busy(job)


def test_a_controller_that_dies_and_forgets_its_tasks_is_reported_and_survived(cluster, on_slurm, serve):
    service = on_slurm()
    lost = service.start_endless(domain={"cells": [128, 128]})  # to outlast all of Slurm's timeouts
    cluster.stop_controller()
    job = service.submit(TINY)
    # A call that the controller's end broke off gives other words first.
    warning, = until(lambda: [warning for warning in service.job(job, wait=0.1)["warnings"]
                              if "Unable to contact" in warning["detail"]], 120)
    assert warning["code"] == "executor_unavailable"
    progress = service.job(lost)["progress"]["fraction"]
    until(lambda: service.job(lost)["progress"]["fraction"] > progress)

    for state in (cluster.folder / "state").glob("job_state*"):
        state.unlink()
    cluster.script("start")
    done = service.job(job, wait=100)
    assert numbers(done) == numbers(serve("--threads", 1).solve(TINY)) and done["warnings"] == []
    until(lambda: "Slurm lost task" in service.log.read_text())
    until(lambda: service.job(lost)["status"] == "running")


@pytest.mark.parametrize("options, status, words", [
    (["--executor", "slurm"], 1, "cannot run sbatch"),
    (["--slurm-tasks", "2"], 2, "need --executor slurm"),
])
def test_a_service_that_cannot_use_slurm_says_so(tmp_path, options, status, words):
    result = subprocess.run([PETROV, "serve", "--listen", "127.0.0.1:0", "--data", tmp_path / "d", *options],
                            env={"PATH": str(tmp_path)}, capture_output=True, text=True, timeout=60)
    assert result.returncode == status and words in result.stderr
