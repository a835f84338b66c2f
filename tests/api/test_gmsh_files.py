"""Files that Gmsh itself wrote, through POST /v1/meshes."""
import itertools

import numpy
import pytest

from gmsh_files import PLATE, block, export

FORMATS = [f"Mesh.MshFileVersion = {version}; Mesh.Binary = {binary};"
           for version in (2.2, 4.1) for binary in (0, 1)]
ORDERS = [f"Mesh.SecondOrderIncomplete = {incomplete}; SetOrder {order};"
          for order in (2, 3, 4, 5) for incomplete in (0, 1)]
GEOMETRIES = {"plate": PLATE, "hexahedra": block(), "tetrahedra": block("", "")}
TWO_DISKS = 'SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 1}; Disk(2) = {1, 0, 0, 1};'


def upload(service, file):
    return service.post("/v1/meshes", file).expect(201).json


def contents(document):
    return {key: document[key] for key in ("dimension", "vertices", "cells", "shapes", "boundary_faces",
                                           "box", "regions", "parts")}


def codes(document):
    return [warning["code"] for warning in document["warnings"]]


@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_every_format_and_order_gives_the_same_mesh(service, tmp_path, geometry):
    higher = [order + form for order, form in zip(ORDERS, itertools.cycle(FORMATS[:3]))]
    parametric = ["Mesh.SaveParametric = 1;" + form for form in FORMATS]
    partitioned = ["PartitionMesh 2;" + FORMATS[3]]
    exports = FORMATS + higher + parametric + partitioned
    documents = [upload(service, file) for file in export(tmp_path, GEOMETRIES[geometry], *exports)]
    for commands, document in zip(exports, documents):
        assert contents(document) == contents(documents[0]), commands
        assert codes(document) == (["straightened_cells"] if commands in higher else []), commands
    if geometry != "plate":
        cells, faces = (8, 4) if geometry == "hexahedra" else (48, 8)
        assert documents[0]["regions"] == [{"tag": 7, "name": "block", "cells": cells}]
        assert documents[0]["parts"] == [{"tag": 8, "name": "floor", "faces": faces}]


@pytest.fixture(scope="module")
def plate(service, tmp_path_factory):
    return upload(service, export(tmp_path_factory.mktemp("plate"), PLATE, "")[0])


def test_the_document_lists_regions_and_parts(plate):
    triangles = plate["shapes"]["triangle"]
    assert plate["shapes"] == {"quad": 4, "triangle": triangles}
    assert plate["box"] == [[0, 0], [2, 1]]
    assert plate["regions"] == [{"tag": 11, "name": "square", "cells": 4},
                                {"tag": 12, "name": "tip", "cells": triangles},
                                {"tag": 13, "name": "all", "cells": 4 + triangles}]
    assert plate["parts"] == [{"tag": 21, "name": "left side", "faces": 2},
                              {"tag": 22, "name": None, "faces": 4}, {"tag": 23, "name": "joint", "faces": 0}]


@pytest.mark.parametrize("regions, total", [({"square": 1, "tip": 10}, 6), ({"all": 2}, 3),
                                            ({"all": 2, "12": 10}, 7), ({"tip": 4, "default": 1}, 3)])
def test_a_cell_takes_the_value_of_its_smallest_named_region(service, plate, regions, total):
    job = service.solve({"domain": {"mesh": plate["id"]}, "scheme": "steady", "p": 0, "levels": 2,
                         "f": {"regions": regions}, "boundary": {"left side": {"value": 0},
                                                                 "default": {"flux": 0}}})
    for row in job["levels"]:
        assert row["final"]["outflow"]["left side"] == pytest.approx(total, rel=1e-10)


def test_the_surface_of_a_2d_mesh_is_its_cells(service, plate):
    surface = service.get(f"/v1/meshes/{plate['id']}/surface").expect(200).json
    vertices = numpy.reshape(surface["vertices"], (-1, 3))
    areas = numpy.zeros(3)
    for polygon in surface["polygons"]:
        x, y, _ = vertices[polygon["corners"]].T
        areas[polygon["region"]] += (x @ numpy.roll(y, -1) - y @ numpy.roll(x, -1)) / 2
    assert areas == pytest.approx([1, 0.5, 0])
    assert len(surface["boundary"]) == plate["boundary_faces"]
    for face in surface["boundary"]:
        x, y, _ = vertices[face["corners"]].mean(axis=0)
        assert sorted(face["parts"]) == ([0, 1] if x == 0 else [1] if x > 1 and y < 0.5 else [])


def test_the_surface_of_a_3d_mesh_is_its_boundary(service, tmp_path):
    mesh = service.upload(export(tmp_path, block(), "")[0])
    surface = service.get(f"/v1/meshes/{mesh}/surface").expect(200).json
    vertices = numpy.reshape(surface["vertices"], (-1, 3))
    assert (len(vertices), len(surface["polygons"])) == (26, 24)
    for polygon, face in zip(surface["polygons"], surface["boundary"]):
        a, b, c, d = vertices[polygon["corners"]]
        assert numpy.cross(c - a, d - b) @ (a - 0.5) == pytest.approx(0.25)
        assert polygon["region"] == 0
        assert face["parts"] == ([0] if (vertices[face["corners"], 2] == 0).all() else [])


@pytest.mark.parametrize("geometry, commands, words", [
    (block("", "Recombine;"), "", ["line ", "prism", "Recombine"]),
    (block("", "Recombine;"), "Mesh.Binary = 1;", ["byte ", "element ", "prism"]),
    (PLATE, "Mesh.MshFileVersion = 4.0;", ["format 4.0", "msh41"]),
    (PLATE, "Mesh.MshFileVersion = 1;", ["format 1", "msh41"]),
    (PLATE + "Rotate {{1, 0, 0}, {0, 0, 0}, 0.1} { Surface{:}; }", "", ["element ", "xy plane"]),
    ('SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1}; Physical Surface(1) = {1:6};', "",
     ["xy plane", "Physical Volume"]),
    (TWO_DISKS + "Physical Curve(1) = {1};", "", ["no 2D or 3D cells", "Physical Surface"]),
    (TWO_DISKS, "", ["overlaps element", "BooleanFragments"]),
], ids=["prisms", "binary prisms", "4.0", "1", "tilted", "no volume", "no surface", "overlap"])
def test_refusals_say_how_to_export(service, tmp_path, geometry, commands, words):
    before = service.get("/v1/meshes?limit=1").json["meshes"]
    detail = service.post("/v1/meshes", export(tmp_path, geometry, commands)[0]).expect(422).json["detail"]
    assert [word for word in words if word not in detail] == [], detail
    assert service.get("/v1/meshes?limit=1").json["meshes"] == before


def test_the_advice_on_overlap_works_and_a_seam_is_reported(service, tmp_path):
    joined = TWO_DISKS + "BooleanFragments{ Surface{1, 2}; Delete; }{}"
    assert codes(upload(service, export(tmp_path, joined, "")[0])) == []
    seam = 'SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {1, 0, 0, 1, 1, 1};'
    assert codes(upload(service, export(tmp_path, seam, "")[0])) == ["disconnected_mesh"]


def test_a_truncated_file_names_its_last_line(service, tmp_path):
    lines = export(tmp_path, PLATE, "")[0].splitlines(keepends=True)[:-5]
    detail = service.post("/v1/meshes", b"".join(lines)).expect(422).json["detail"]
    assert detail.startswith(f"line {len(lines)}: ") and "truncated" in detail
