"""Every example gives the answer that its catalogue entry promises."""
import functools
import json
import math
import re
import shutil
import subprocess
from decimal import Decimal

import pytest
from pytest import approx

import references
from command import EXAMPLES, petrov, solve
from harness import ROOT

CATALOGUE = {entry["id"]: entry
             for entry in json.loads((EXAMPLES / "catalogue.json").read_text())["examples"]}


@functools.cache
def example(name):
    return solve(EXAMPLES / f"{name}.json")


def final(name):
    return example(name)["levels"][-1]["final"]


def assert_promised(name, *values):
    """Each value rounds to a figure in the catalogue's answer."""
    figures = re.findall(r"-?\d+\.(\d+)(e-\d+)?", CATALOGUE[name]["answer"])
    for value in values:
        rounded = {f"{value:.{len(digits)}{'e' if exponent else 'f'}}" for digits, exponent in figures}
        assert any(text in CATALOGUE[name]["answer"] for text in rounded), value


def assert_orders(name, order):
    assert set(example(name)["expected_eoc"].values()) == {order}
    assert example(name)["levels"][-1]["eoc"] == approx(example(name)["expected_eoc"], abs=0.15)


def assert_documented(name, *values):
    """The last column of the example's rows in the manual shows these values, give or take the last digit."""
    page = (ROOT / "docs/verification.md").read_text()
    rows = re.search(rf"^\| `{name}` .*\n(\| \|.*\n)*", page, re.MULTILINE)[0].splitlines()
    for row, value in zip(rows, values, strict=True):
        shown = Decimal(row.split("|")[-2])
        assert value == approx(float(shown), abs=1.5 * 10.0**shown.as_tuple().exponent)


def test_the_catalogue_lists_every_example():
    assert set(CATALOGUE) == {path.stem for path in EXAMPLES.glob("*.json")} - {"catalogue"}


def test_the_papers_table_to_every_digit():
    table = petrov("run", EXAMPLES / "paper.json", "--threads", 1).stdout
    rows = [line.split() for line in table.splitlines() if re.match(r" +\d+ +\d+ ", line)]
    assert [tuple(row[6:10]) for row in rows] == references.PAPER
    assert [int(row[5]) for row in rows] == [33, 120, 456, 1776, 7008, 27840]
    assert re.search(r"^expected +3.00 +3.00$", table, re.MULTILINE)
    assert "Warning" not in table


@pytest.mark.parametrize("percent", references.PAPER_DISTORTED)
def test_distorted_meshes_agree_with_the_paper_within_the_spread_of_random_draws(percent):
    h, u, q = references.PAPER_DISTORTED[percent]
    row = example(f"paper-distorted-{percent}")["levels"][4]
    assert row["h"] == approx(h, rel=0.04)
    assert row["errors"]["u_L2L2"] == approx(u, rel=0.15)
    assert row["errors"]["q_L2V"] == approx(q, rel=0.3)
    assert_promised(f"paper-distorted-{percent}", u, q)


@pytest.mark.parametrize("name, order, mass", [("manufactured", 3, 4 / math.e / math.pi**2),
                                               ("anisotropic-3d", 2, 8 / math.e / math.pi**3)])
def test_manufactured_solutions(name, order, mass):
    assert_orders(name, order)
    assert final(name)["mass"] == approx(mass, rel=1e-3)
    assert_promised(name, mass)


def test_moving_gaussian():
    assert_orders("moving-gaussian", 3)
    assert final("moving-gaussian")["probes"]["peak"]["u"] == approx(1, rel=1e-3)


def test_cooling():
    mass, outflow, centre = references.quenched_square(0.1)
    found = final("cooling")
    assert (found["mass"], found["outflow"]["total"], found["probes"]["centre"]["u"]) == approx(
        (mass, outflow, centre), rel=2e-4)
    assert_promised("cooling", mass, outflow)


def test_nafems():
    wall, slab = references.convecting_wall(0.6, 0.2), references.heated_slab(0.08, 32)
    assert final("nafems-t4")["probes"]["E"]["u"] == approx(wall, rel=5e-5)
    assert final("nafems-t3")["probes"]["inside"]["u"] == approx(slab, rel=5e-5)
    assert_promised("nafems-t4", wall)
    assert_promised("nafems-t3", slab)


def test_theis():
    for distance in 30, 100:
        head = references.theis(distance, 21600)
        assert final("theis")["probes"][f"{distance} m"]["u"] == approx(head, rel=2e-4)
        assert_promised("theis", head)
    assert final("theis")["mass"] == approx(-0.01 / 4 * 21600, rel=1e-9)


def test_insulated_pipe_as_shipped_and_meshed_afresh(tmp_path):
    for suffix in "geo", "json":
        shutil.copy(EXAMPLES / f"insulated-pipe.{suffix}", tmp_path)
    subprocess.run(["gmsh", "-2", "insulated-pipe.geo"], cwd=tmp_path, check=True, capture_output=True)
    loss, wool = references.insulated_pipe(0.075)
    for found in final("insulated-pipe"), solve(tmp_path / "insulated-pipe.json")["levels"][0]["final"]:
        assert found["outflow"]["air"] == approx(loss, rel=1e-3)
        assert found["outflow"]["water"] == approx(-found["outflow"]["air"], rel=1e-8)
        assert found["probes"]["wool"]["u"] == approx(wool, rel=2e-3)
    assert_promised("insulated-pipe", loss)


def test_layered_aquifer():
    recharge, head = references.layered_aquifer(200, 100, 10)
    found = final("layered-aquifer")
    assert -found["outflow"]["recharge"] == approx(recharge, rel=1e-4)
    assert found["probes"]["deep well"]["u"] - 70 == approx(head - 70, rel=1e-3)
    assert_promised("layered-aquifer", recharge, head)


@pytest.mark.parametrize("name", sorted(set(CATALOGUE) - {"paper"}))
def test_examples_balance_and_raise_no_warning(name):
    assert example(name)["warnings"] == []
    assert max(row["balance"] for row in example(name)["levels"]) < 1e-9


def test_the_manual_shows_what_petrov_gives():
    def u(name, probe):
        return final(name)["probes"][probe]["u"]

    def last(name, key):
        values = list(example(name)["levels"][-1][key].values())
        return values[0], values[-1]

    assert_documented("nafems-t4", u("nafems-t4", "E"))
    assert_documented("nafems-t3", u("nafems-t3", "inside"))
    assert_documented("cooling", final("cooling")["mass"], final("cooling")["outflow"]["total"],
                      u("cooling", "centre"))
    assert_documented("insulated-pipe", final("insulated-pipe")["outflow"]["air"],
                      u("insulated-pipe", "wool"))
    assert_documented("theis", u("theis", "30 m"), u("theis", "100 m"))
    assert_documented("layered-aquifer", final("layered-aquifer")["outflow"]["discharge"],
                      u("layered-aquifer", "deep well"))
    for name in "manufactured", "moving-gaussian", "anisotropic-3d":
        assert_documented(name, *last(name, "eoc"))
    for percent in references.PAPER_DISTORTED:
        assert_documented(f"paper-distorted-{percent}", *last(f"paper-distorted-{percent}", "errors"))
