"""A Gmsh file for tests that need one, whatever it holds."""


def square_mesh(n=2):
    """The unit square in n x n quadrilaterals: the region "plate", with the part "left"."""
    def node(i, j):
        return 1 + i + (n + 1) * j

    nodes = [f"{node(i, j)} {i / n} {j / n} 0" for j in range(n + 1) for i in range(n + 1)]
    elements = [f"1 2 1 1 {node(0, j)} {node(0, j + 1)}" for j in range(n)]
    elements += [f"3 2 2 1 {node(i, j)} {node(i + 1, j)} {node(i + 1, j + 1)} {node(i, j + 1)}"
                 for j in range(n) for i in range(n)]
    return "\n".join([
        "$MeshFormat", "2.2 0 8", "$EndMeshFormat",
        "$PhysicalNames", "2", '1 1 "left"', '2 2 "plate"', "$EndPhysicalNames",
        "$Nodes", str(len(nodes)), *nodes, "$EndNodes",
        "$Elements", str(len(elements)), *(f"{k + 1} {text}" for k, text in enumerate(elements)),
        "$EndElements", ""]).encode()
