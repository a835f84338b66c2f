/* What the faces alone do not show: separate pieces, seams that were never merged, hanging nodes, and cells
 * that reach into others. All but the first show on what seems to be the boundary. */
#include <float.h>
#include <math.h>

#include "base/error.h"
#include "mesh/build.h"
#include "mesh/locate.h"
#include "mesh/tree.h"

/* Two points coincide if they are this near, as a share of the edges that end there. */
static const double COINCIDENT = 1e-6;

/* A face's neighbour is sought this far beyond it, as a share of its cell, since a hanging node that was
 * typed with few digits misses its face. A face reaches into a cell if it lies this deep in it. */
static const double BEYOND = 1e-3, DEEP = 1e-3;

/* The searches stop after so many tries, so that no mesh makes them quadratic. */
enum { TRIES_PER_FACE = 25, SPARE_TRIES = 1000000 };

static int32_t root_of(int32_t *parents, int32_t cell) {
    while (parents[cell] != cell)
        cell = parents[cell] = parents[parents[cell]];
    return cell;
}

static int count_pieces(const petrov_mesh *mesh, int32_t *parents) {
    int pieces = mesh->cell_count;
    for (int32_t cell = 0; cell < mesh->cell_count; cell++)
        parents[cell] = cell;
    for (int32_t face = mesh->boundary_count; face < mesh->face_count; face++) {
        const int32_t a = root_of(parents, mesh->faces[face].cell[0]);
        const int32_t b = root_of(parents, mesh->faces[face].cell[1]);
        parents[a > b ? a : b] = a > b ? b : a;
        pieces -= a != b;
    }
    return pieces;
}

typedef struct {
    const petrov_mesh *mesh;
    double *radius;    /* [vertex] within which another coincides with it; 0 inside the mesh */
    int32_t *boundary; /* the vertices on the boundary */
    int64_t budget;
    int32_t asked;    /* the vertex or face under examination */
    double centre[3]; /* of that face */
    int32_t culprit;
    bool overlaps;
} survey;

static const double *position(const survey *s, int32_t vertex) {
    return s->mesh->vertices + 3 * (size_t)vertex;
}

static int face_loop(const survey *s, int32_t face, int32_t *loop) {
    return pv_mesh_face_loop(s->mesh, s->mesh->faces[face].cell[0], s->mesh->faces[face].side[0], loop);
}

/* Returns the count of boundary vertices. */
static int32_t list_boundary_vertices(survey *s) {
    const double *origin = s->mesh->origin;
    const double rounding = 4 * DBL_EPSILON * (fabs(origin[0]) + fabs(origin[1]) + fabs(origin[2])) + DBL_MIN;
    int32_t count = 0, loop[PV_MAX_FACE_CORNERS];
    for (int32_t face = 0; face < s->mesh->boundary_count; face++) {
        const int corners = face_loop(s, face, loop);
        for (int i = 0; i < corners; i++) {
            const double edge =
                pv_distance_squared(position(s, loop[i]), position(s, loop[(i + 1) % corners]));
            const double radius = COINCIDENT * sqrt(edge) + rounding;
            for (int end = i; end <= i + 1; end++) {
                const int32_t vertex = loop[end % corners];
                if (s->radius[vertex] == 0)
                    s->boundary[count++] = vertex;
                if (s->radius[vertex] == 0 || radius < s->radius[vertex])
                    s->radius[vertex] = radius;
            }
        }
    }
    return count;
}

static bool coincide(const survey *s, int32_t a, int32_t b) {
    return sqrt(pv_distance_squared(position(s, a), position(s, b))) <= fmin(s->radius[a], s->radius[b]);
}

static pv_box box_of_vertex(const void *context, int32_t item) {
    const survey *s = context;
    const double *x = position(s, s->boundary[item]), radius = s->radius[s->boundary[item]];
    return (pv_box){{x[0] - radius, x[1] - radius, x[2] - radius},
                    {x[0] + radius, x[1] + radius, x[2] + radius}};
}

static bool seek_twin(void *context, int32_t item) {
    survey *s = context;
    if (s->boundary[item] < s->asked && coincide(s, s->boundary[item], s->asked))
        s->culprit = s->boundary[item];
    return s->culprit < 0 && --s->budget > 0;
}

/* Of vertices at one place, all but one count. */
static int64_t count_coincident(survey *s, const pv_box_tree *tree) {
    int64_t count = 0;
    for (int32_t item = 0; item < tree->count; item++) {
        s->asked = s->boundary[item];
        s->culprit = -1;
        pv_box_tree_search(tree, position(s, s->asked), seek_twin, s);
        count += s->culprit >= 0;
    }
    return count;
}

/* Another cell lies just beyond the centre of a boundary face. If it only touches the face, that is a seam,
 * which is left to a warning, unless the two cells are joined at one corner and do not meet at another. */
static bool judge_contact(void *context, const pv_location *location, double slack) {
    survey *s = context;
    const petrov_mesh *mesh = s->mesh;
    if (location->cell == mesh->faces[s->asked].cell[0])
        return true;
    const pv_shape *shape = pv_shape_of(mesh->shapes[location->cell]);
    const int32_t *corners = mesh->corners + (size_t)location->cell * mesh->corner_stride;
    int32_t loop[PV_MAX_FACE_CORNERS];
    bool joined = false, hanging = false;
    for (int i = face_loop(s, s->asked, loop); i--;) {
        bool met = false;
        for (int corner = 0; corner < shape->corner_count; corner++) {
            joined |= corners[corner] == loop[i];
            met |= coincide(s, corners[corner], loop[i]);
        }
        hanging |= !met;
    }
    double points[3 * PV_MAX_CORNERS], xi[3];
    pv_mesh_corners(mesh, location->cell, points);
    s->overlaps = hanging && pv_shape_unmap(shape, points, s->centre, xi) &&
                  pv_shape_outside(shape, xi) < -(slack + DEEP);
    if (s->overlaps || (joined && hanging))
        s->culprit = location->cell;
    return s->culprit < 0;
}

static void find_centre(survey *s, double beyond[3]) {
    const pv_face *face = &s->mesh->faces[s->asked];
    double corners[3 * PV_MAX_CORNERS], xi[3];
    const pv_shape *shape = pv_mesh_corners(s->mesh, face->cell[0], corners);
    const double middle = shape->face_corner_count == 3 ? 1.0 / 3 : 0.5;
    pv_shape_face_point(shape, face->side[0], (const double[]){middle, middle}, xi);
    const pv_mapping on_face = pv_shape_map(shape, corners, xi),
                     inside = pv_shape_map(shape, corners, shape->centre);
    for (int axis = 0; axis < 3; axis++) {
        s->centre[axis] = on_face.x[axis];
        beyond[axis] = on_face.x[axis] + BEYOND * (on_face.x[axis] - inside.x[axis]);
    }
}

static petrov_status check_contacts(survey *s, const pv_locator *locator, pv_cell_names names,
                                    petrov_error *error) {
    const petrov_mesh *mesh = s->mesh;
    s->culprit = -1;
    for (s->asked = 0; s->asked < mesh->boundary_count; s->asked++) {
        double beyond[3];
        find_centre(s, beyond);
        pv_locate_each(locator, beyond, &s->budget, judge_contact, s);
        if (s->culprit >= 0)
            return PV_REFUSE_CELL(
                error, names, mesh->faces[s->asked].cell[0],
                "join the surfaces or volumes that meet there with BooleanFragments, and mesh again",
                "%s element %lld at %s%s", s->overlaps ? "overlaps" : "meets",
                pv_cell_number(names, s->culprit), pv_mesh_point_text(mesh, s->centre).text,
                s->overlaps ? "" : " without sharing a whole face with it (a hanging node)");
    }
    return PETROV_OK;
}

static petrov_status examine(petrov_mesh *mesh, pv_cell_names names, pv_pool *scratch, petrov_error *error) {
    int32_t *parents = PV_TAKE(scratch, int32_t, mesh->cell_count);
    const int64_t budget = SPARE_TRIES + (int64_t)TRIES_PER_FACE * mesh->boundary_count;
    survey s = {.mesh = mesh, .budget = budget};
    s.radius = PV_TAKE(scratch, double, mesh->vertex_count);
    s.boundary = PV_TAKE(scratch, int32_t, mesh->vertex_count);
    pv_box_tree vertices;
    if (scratch->failed ||
        !pv_box_tree_build(&vertices, list_boundary_vertices(&s), box_of_vertex, &s, scratch))
        return pv_no_memory(error);
    mesh->info.pieces = count_pieces(mesh, parents);
    mesh->info.coincident_vertices = count_coincident(&s, &vertices);
    const pv_locator *locator = pv_locator_create(mesh, scratch);
    if (!locator)
        return pv_no_memory(error);
    s.budget = budget;
    return check_contacts(&s, locator, names, error);
}

petrov_status pv_mesh_survey(petrov_mesh *mesh, pv_cell_names names, petrov_error *error) {
    pv_pool scratch = {0};
    const petrov_status status = examine(mesh, names, &scratch, error);
    pv_pool_free(&scratch);
    return status;
}
