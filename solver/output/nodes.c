#include "output/nodes.h"

#include "element/element.h"

/* A node's reference coordinates times the degree. */
typedef struct {
    int at[3];
} grid_point;

typedef struct {
    double (*xi)[3];
    int degree;
} node_list;

static void add_node(node_list *list, grid_point point) {
    for (int axis = 0; axis < 3; axis++)
        (*list->xi)[axis] = (double)point.at[axis] / list->degree;
    list->xi++;
}

/* `start` moved by `steps` of the `parts` into which the way between two points is cut. */
static grid_point moved(grid_point start, grid_point from, grid_point to, int steps, int parts) {
    for (int axis = 0; axis < 3; axis++)
        start.at[axis] += (to.at[axis] - from.at[axis]) / parts * steps;
    return start;
}

static void add_corners_and_edges(node_list *list, const pv_shape *shape, const grid_point *corners,
                                  int degree) {
    for (int corner = 0; corner < shape->corner_count; corner++)
        add_node(list, corners[corner]);
    for (int edge = 0; edge < shape->edge_count; edge++) {
        /* VTK takes the upright edges of a hexahedron from the corners 0, 1, 3, 2. */
        const int *ends = shape->edges[edge < 10 ? edge : 21 - edge];
        for (int step = 1; step < degree; step++)
            add_node(list, moved(corners[ends[0]], corners[ends[0]], corners[ends[1]], step, degree));
    }
}

static void add_simplex(node_list *list, petrov_shape kind, const grid_point *corners, int degree);

/* The nodes inside a simplex are those of a smaller one. */
static void add_simplex_inside(node_list *list, petrov_shape kind, const grid_point *corners, int degree) {
    const int count = pv_shape_of(kind)->corner_count;
    if (degree < count)
        return;
    grid_point inner[4] = {0};
    for (int i = 0; i < count; i++) {
        inner[i] = corners[i];
        for (int j = 0; j < count; j++)
            inner[i] = moved(inner[i], corners[i], corners[j], 1, degree);
    }
    if (degree == count)
        add_node(list, inner[0]);
    else
        add_simplex(list, kind, inner, degree - count);
}

static void add_simplex(node_list *list, petrov_shape kind, const grid_point *corners, int degree) {
    static const int TET_FACES[4][3] = {{0, 1, 3}, {2, 3, 1}, {0, 3, 2}, {0, 2, 1}};
    add_corners_and_edges(list, pv_shape_of(kind), corners, degree);
    for (int face = 0; kind == PETROV_TET && face < 4; face++) {
        const int *of = TET_FACES[face];
        add_simplex_inside(list, PETROV_TRIANGLE,
                           (grid_point[4]){corners[of[0]], corners[of[1]], corners[of[2]]}, degree);
    }
    add_simplex_inside(list, kind, corners, degree);
}

/* The nodes inside a quadrilateral, with the way from a to b fastest, then that from a to c. */
static void add_square_inside(node_list *list, grid_point start, grid_point a, grid_point b, grid_point c) {
    for (int j = 1; j < list->degree; j++)
        for (int i = 1; i < list->degree; i++)
            add_node(list, moved(moved(start, a, b, i, list->degree), a, c, j, list->degree));
}

static void add_tensor_cell(node_list *list, const pv_shape *shape, const grid_point *corners) {
    add_corners_and_edges(list, shape, corners, list->degree);
    if (shape->dimension == 2) {
        add_square_inside(list, corners[0], corners[0], corners[1], corners[3]);
        return;
    }
    for (int face = 0; face < shape->face_count; face++) {
        const int *of = shape->faces[face];
        add_square_inside(list, corners[of[0]], corners[of[0]], corners[of[1]], corners[of[2]]);
    }
    for (int z = 1; z < list->degree; z++)
        add_square_inside(list, (grid_point){{0, 0, z}}, corners[0], corners[1], corners[3]);
}

int pv_node_count(petrov_shape shape, int degree) {
    return pv_element_u_size(shape, degree);
}

void pv_node_places(petrov_shape shape, int degree, double (*xi)[3]) {
    const pv_shape *reference = pv_shape_of(shape);
    grid_point corners[PV_MAX_CORNERS];
    for (int corner = 0; corner < PV_MAX_CORNERS; corner++)
        for (int axis = 0; axis < 3; axis++)
            corners[corner].at[axis] = (int)reference->corners[corner][axis] * degree;
    node_list list = {xi, degree};
    if (reference->simplex)
        add_simplex(&list, shape, corners, degree);
    else
        add_tensor_cell(&list, reference, corners);
}
