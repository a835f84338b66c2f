"""Geometries, and the files that Gmsh makes of them."""
import subprocess

# A unit square of quadrilaterals, and a clockwise triangle of triangles to its right: 1.5 in all.
PLATE = """
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {1, 1, 0}; Point(4) = {0, 1, 0};
Point(5) = {2, 0.5, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1}; Line(5) = {2, 5}; Line(6) = {5, 3};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1}; Curve Loop(2) = {2, -6, -5}; Plane Surface(2) = {2};
Transfinite Curve{:} = 3; Transfinite Surface{1}; Recombine Surface{1};
Physical Surface("square", 11) = {1}; Physical Surface("tip", 12) = {2};
Physical Surface("all", 13) = {1, 2};
Physical Curve("left side", 21) = {4}; Physical Curve(22) = {4, -5}; Physical Curve("joint", 23) = {2};
"""


def block(square="Recombine;", cube="Recombine;"):
    """The unit cube in two layers each way: hexahedra, or without Recombine tetrahedra."""
    return f"""
Point(1) = {{0, 0, 0}}; Extrude {{1, 0, 0}} {{ Point{{1}}; Layers{{2}}; }}
Extrude {{0, 1, 0}} {{ Curve{{1}}; Layers{{2}}; {square} }}
Extrude {{0, 0, 1}} {{ Surface{{5}}; Layers{{2}}; {cube} }}
Physical Volume("block", 7) = {{1}}; Physical Surface("floor", 8) = {{5}};
"""


def export(folder, geometry, *exports):
    """Return a file for each of `exports`: Gmsh commands to run between meshing and saving."""
    script = geometry + "\n"
    for number, commands in enumerate(exports):
        script += f'Delete Meshes; Mesh 3;\n{commands}\nSave "{number}.msh";\n'
    (folder / "script.geo").write_text(script)
    subprocess.run(["gmsh", "-v", "1", "script.geo", "-"], cwd=folder, check=True, timeout=120)
    return [(folder / f"{number}.msh").read_bytes() for number in range(len(exports))]
