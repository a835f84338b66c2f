"""Field downloads, read back with VTK and meshio."""
import io
import json
import subprocess
import zipfile
from xml.etree import ElementTree

import meshio
import numpy
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

from gmsh_files import PLATE, export
from harness import PETROV, TINY

VTK_TYPES = {"triangle": 69, "quad": 70, "tet": 71, "hex": 72}
DIRECTION = numpy.array([0.5, -0.3, 0.2])
D = numpy.array([[2, 0.5, 0], [0.5, 1, 0.25], [0, 0.25, 3]])


def read_vtu(path):
    reader = vtkXMLUnstructuredGridReader()
    complaints = []
    for event in ("ErrorEvent", "WarningEvent"):
        reader.AddObserver(event, lambda *_: complaints.append(path))
    reader.SetFileName(str(path))
    reader.Update()
    assert not complaints
    return reader.GetOutput()


def download(service, job, name, folder):
    path = folder / "frame.vtu"
    path.write_bytes(service.get(f"/v1/jobs/{job['id']}/fields/{name}").expect(200).body)
    return path


def point_array(grid, name):
    return vtk_to_numpy(grid.GetPointData().GetArray(name))


def time_of(grid):
    return grid.GetFieldData().GetArray("TimeValue").GetValue(0)


def inside_cells(grid, *names):
    """Points at random places in the cells, and the named arrays as VTK interpolates them there."""
    random = numpy.random.default_rng(1)
    arrays = [point_array(grid, name) for name in names]
    rows = []
    for index in range(grid.GetNumberOfCells()):
        cell = grid.GetCell(index)
        nodes = [cell.GetPointId(i) for i in range(cell.GetNumberOfPoints())]
        for _ in range(4):
            simplex = cell.GetCellType() in (69, 71)
            place = random.dirichlet([1] * 4)[:3] if simplex else random.random(3)
            point, weights = [0.0] * 3, [0.0] * len(nodes)
            cell.EvaluateLocation(reference(0), place, point, weights)
            rows.append([point] + [numpy.array(weights) @ array[nodes] for array in arrays])
    return [numpy.array(column) for column in zip(*rows)]


def box(shape, **keys):
    dimension = 2 if shape in ("quad", "triangle") else 3
    return {"box": [[0] * dimension, [1, 2, 1.5][:dimension]], "cells": [2, 1, 1][:dimension], "shape": shape,
            **keys}


@pytest.mark.parametrize("shape, p", [(shape, p) for shape in VTK_TYPES
                                      for p in range(7 if shape in ("quad", "triangle") else 5)])
def test_vtk_finds_a_polynomial_solution_inside_the_cells(service, tmp_path, shape, p):
    domain = box(shape)
    n = len(domain["cells"])
    line = " + ".join(f"({DIRECTION[axis]})*{'xyz'[axis]}" for axis in range(n))
    job = service.solve({"domain": domain, "exact": f"(2 + {line})^{p}", "D": D[:n, :n].tolist(), "p": p,
                         "scheme": "steady"})
    grid = read_vtu(download(service, job, "0/last.vtu", tmp_path))
    assert set(vtk_to_numpy(grid.GetCellTypesArray())) == {VTK_TYPES[shape]}
    assert grid.GetCell(0).GetEdge(0).GetNumberOfPoints() == p + 2
    x, u, q, error = inside_cells(grid, "u", "q", "error")
    base = 2 + x @ DIRECTION
    flux = numpy.zeros_like(q)
    flux[:, :n] = -numpy.outer(p * base ** (p - 1), D[:n, :n] @ DIRECTION[:n])
    assert u == pytest.approx(base ** p, rel=1e-9)
    assert q == pytest.approx(flux, abs=1e-8 * 2 ** p)
    assert error == pytest.approx(0, abs=1e-8 * 2 ** p)
    # With the nodes in a wrong order, the cells would not be the straight ones that VTK's own order gives.
    cell = grid.GetCell(0)
    places = numpy.reshape(cell.GetParametricCoords(), (-1, 3))
    affine = numpy.column_stack([places, numpy.ones(len(places))])
    points = vtk_to_numpy(cell.GetPoints().GetData())
    assert affine @ numpy.linalg.lstsq(affine, points, rcond=None)[0] == pytest.approx(points, abs=1e-12)


@pytest.mark.parametrize("shape", VTK_TYPES)
def test_distorted_cells_far_from_the_origin_agree_with_probes(service, tmp_path, shape):
    n = len(box(shape)["cells"])
    domain = {"box": [[5e6] * n, [5e6 + 1] * n], "cells": [2] * n, "shape": shape, "distortion": 0.2}
    job = {"domain": domain, "f": "1 + (x - 5e6)", "p": 2, "scheme": "steady"}
    grid = read_vtu(download(service, service.solve(job), "0/0.vtu", tmp_path))
    assert grid.GetPointData().GetArray("error") is None
    x, u = inside_cells(grid, "u")
    points = vtk_to_numpy(grid.GetPoints().GetData())
    simplex = shape in ("triangle", "tet")
    # Between nodes the flux is a polynomial on simplices only; elsewhere, take each cell's last inner node.
    nodes = [grid.GetCell(i).GetPointId(4 ** n - 1) for i in range(grid.GetNumberOfCells()) if not simplex]
    at, q = inside_cells(grid, "q") if simplex else (points[nodes], point_array(grid, "q")[nodes])
    places = numpy.concatenate([x, at])[:, :n].tolist()
    final = service.solve({**job, "probes": {f"p{i}": place for i, place in enumerate(places)}})
    probes = [final["levels"][0]["final"]["probes"][f"p{i}"] for i in range(len(places))]
    assert u == pytest.approx([probe["u"] for probe in probes[:len(x)]], abs=1e-7)
    assert q[:, :n] == pytest.approx(numpy.array([probe["q"] for probe in probes[len(x):]]), abs=1e-6)


@pytest.fixture(scope="module")
def transient(service):
    return service.solve({**TINY, "levels": 2, "output": {"times": [0, 0.3, 1], "levels": "all"}})


def test_the_field_jumps_between_cells_and_error_is_exact_minus_u(service, transient, tmp_path):
    grid = read_vtu(download(service, transient, "0/1.vtu", tmp_path))
    x, y, _ = vtk_to_numpy(grid.GetPoints().GetData()).T
    u, error = point_array(grid, "u"), point_array(grid, "error")
    assert (time_of(grid), len(u)) == (0.3, 4 * 9)
    assert u + error == pytest.approx(numpy.exp(-0.3) * numpy.sin(numpy.pi * x) * numpy.sin(numpy.pi * y))
    assert 1e-3 < abs(error).max() < 0.5
    assert ((x == 0.5) & (y == 0.5)).sum() == 4


@pytest.mark.parametrize("query", ["", "?encoding=raw", "?precision=single",
                                   "?encoding=raw&precision=single"])
def test_every_encoding_holds_the_numbers_of_the_json(service, transient, tmp_path, query):
    frame = service.get(f"/v1/jobs/{transient['id']}/fields/1/last.json").expect(200).json
    assert [frame[key] for key in ("level", "frame", "time", "dimension", "degree")] == [1, 2, 1, 2, 2]
    assert list(zip(frame["shapes"], frame["region"], frame["D"])) == [("quad", 0, [[1, 0], [0, 1]])] * 16
    path = download(service, transient, "1/2.vtu" + query, tmp_path)
    grid, mesh = read_vtu(path), meshio.read(path)
    assert time_of(grid) == 1
    assert mesh.points[:, :2].tolist() == frame["points"]
    assert mesh.cells[0].data.tolist() == frame["cells"]
    for name in ("u", "q", "error"):
        wanted = numpy.array(frame[name], dtype="f4" if "single" in query else "f8")
        for found in (point_array(grid, name), mesh.point_data[name]):
            assert numpy.array_equal(found[:, :2] if name == "q" else found, wanted)


def test_arrays_can_be_left_out(service, transient):
    text = service.get(f"/v1/jobs/{transient['id']}/fields/0/0.vtu?arrays=u").expect(200).text
    arrays = ElementTree.fromstring(text).iter("DataArray")
    assert [array.get("Name") for array in arrays] == ["TimeValue", "u"]


def test_mixed_cells_carry_their_region_and_D(service, tmp_path):
    mesh = service.upload(export(tmp_path, PLATE, "")[0])
    job = service.solve({"domain": {"mesh": mesh}, "scheme": "steady", "levels": [1], "p": 1, "exact": "y",
                         "D": {"regions": {"square": "1 + x", "tip": [[7, 0], [0, 5]]}}})
    path = download(service, job, "1/0.vtu", tmp_path)
    grid = read_vtu(path)
    regions, tensors = (vtk_to_numpy(grid.GetCellData().GetArray(name)) for name in ("region", "D"))
    for index, (region, tensor) in enumerate(zip(regions, tensors)):
        cell = grid.GetCell(index)
        x = vtk_to_numpy(cell.GetPoints().GetData())[:, 0].mean()
        assert (region, cell.GetCellType()) == ((11, 70) if x < 1 else (12, 69))
        assert tensor == pytest.approx(numpy.diag([1 + x, 1 + x, 0] if x < 1 else [7, 5, 0]).ravel())
    x, u = inside_cells(grid, "u")
    assert u == pytest.approx(x[:, 1], abs=1e-9)
    assert sum(len(block.data) for block in meshio.read(path).cells) == len(regions)


def test_values_that_are_not_finite_are_null_in_json(service):
    job = service.solve({"exact": "x*y*log(x^2 + y^2)", "scheme": "steady", "p": 1})
    frame = service.get(f"/v1/jobs/{job['id']}/fields/0/0.json").expect(200).json
    assert [point for point, error in zip(frame["points"], frame["error"]) if error is None] == [[0, 0]]


def collection(folder, level):
    sets = ElementTree.parse(folder / f"level-{level}.pvd").findall("./Collection/DataSet")
    return [(float(entry.get("timestep")), folder / entry.get("file")) for entry in sets]


def test_the_zip_and_petrov_run_give_paraview_the_same_files(service, transient, tmp_path):
    reply = service.get(f"/v1/jobs/{transient['id']}/fields/1.zip").expect(200)
    assert int(reply.headers["Content-Length"]) == len(reply.body)
    with zipfile.ZipFile(io.BytesIO(reply.body)) as archive:
        assert len(archive.namelist()) == 4
        archive.extractall(tmp_path / "zip")
    (tmp_path / "job.json").write_text(json.dumps(transient["job"]))
    subprocess.run([PETROV, "run", "job.json", "--out", "run"], cwd=tmp_path, check=True, capture_output=True)
    assert len(collection(tmp_path / "run", 0)) == 3
    assert [time for time, _ in collection(tmp_path / "zip", 1)] == [0, 0.3, 1]
    collections = collection(tmp_path / "zip", 1), collection(tmp_path / "run", 1)
    for (time, zipped), (run_time, written) in zip(*collections):
        grids = read_vtu(zipped), read_vtu(written)
        assert time == run_time == time_of(grids[0]) == time_of(grids[1])
        assert point_array(grids[0], "u") == pytest.approx(point_array(grids[1], "u"), abs=1e-12)


def test_large_frames_pass_through_the_zip_unchanged(service):
    job = service.solve({**TINY, "domain": box("triangle", cells=[20, 20]), "output": {"times": 2}})
    fields = f"/v1/jobs/{job['id']}/fields"
    with zipfile.ZipFile(io.BytesIO(service.get(f"{fields}/0.zip").expect(200).body)) as archive:
        assert archive.read("level-0-0001.vtu") == service.get(f"{fields}/0/1.vtu").body


@pytest.mark.parametrize("name", ["level-0-1.field", "level-0.mesh"])
def test_a_damaged_file_is_reported_and_harms_nothing_else(service, name):
    job = service.solve({**TINY, "levels": 2, "output": {"times": 2, "levels": "all"}})
    [path] = (service.data / "jobs" / job["id"]).rglob(name)
    damaged = bytearray(path.read_bytes())
    damaged[len(damaged) // 2] ^= 1
    path.write_bytes(damaged)
    fields = f"/v1/jobs/{job['id']}/fields"
    for link in ("0/1.vtu", "0/1.json", "0.zip"):
        detail = service.get(f"{fields}/{link}").expect(500).json["detail"]
        assert name in detail and "checksum" in detail and str(service.data) not in detail
    service.get(f"{fields}/1.zip").expect(200)
    assert service.job(job["id"])["status"] == "done"
