/* Memory and time from the sizes alone. The constants are measured; docs/linear-solvers.md says how. */
#include "linear/linear.h"

#include <math.h>

static const double OPERATIONS_PER_SECOND = 40e9, BYTES_PER_SECOND = 11e9;
static const double MARGIN = 1.08; /* for cuts that are not straight or even */
static const double BOX_ITERATIONS = 16, SIMPLEX_ITERATIONS = 28, MASS_ITERATIONS = 10;

typedef struct {
    int dimension;
    bool simplices;
    double cells, blocks, size, planes;
    double couplings; /* blocks of the matrix's upper triangle */
} sizes;

/* Simplices come two or six to a box cell. */
static double cells_per_box(int dimension, bool simplices) {
    return !simplices ? 1 : dimension == 2 ? 2 : 6;
}

static double faces_per_box_side(int dimension, bool simplices) {
    return simplices && dimension == 3 ? 2 : 1;
}

void pv_linear_guess_extent(int dimension, double cells, double boundary_faces, bool simplices,
                            double extent[3]) {
    /* Cuts through unstructured tetrahedra are jagged, which counts like a larger box. */
    const bool jagged = simplices && dimension == 3;
    const double volume = (jagged ? 1.25 : 1) * cells / cells_per_box(dimension, simplices);
    const double surface = (jagged ? 1.15 : 1) * boundary_faces / faces_per_box_side(dimension, simplices);
    double thickness = 0, width = 0;
    for (int round = 0; round < 20; round++) { /* surface / volume = 2 / thickness + 2 (d - 1) / width */
        const double of_sides = round ? 2 * (dimension - 1) / width : 0;
        const double cube = pow(volume, 1.0 / dimension);
        thickness = fmax(1, 2 / fmax(surface / volume - of_sides, 2 / cube));
        width = fmax(1, pow(volume / thickness, 1.0 / (dimension - 1)));
    }
    extent[0] = width;
    extent[1] = dimension == 2 ? thickness : width;
    extent[2] = dimension == 2 ? 1 : thickness;
}

/* In blocks, and products of blocks. */
typedef struct {
    double entries, products, work_space;
} elimination;

/* Follows nested dissection of a box. All parts at one depth are taken to be alike, with the mean border. */
static elimination dissect_box(const sizes *s, const double *extent) {
    const double density = faces_per_box_side(s->dimension, s->simplices);
    double box[3] = {extent[0], extent[1], s->dimension == 3 ? extent[2] : 1}, parts[3] = {1, 1, 1};
    double left = s->blocks;
    elimination total = {0};
    for (bool last = false; !last;) {
        const double count = parts[0] * parts[1] * parts[2], volume = box[0] * box[1] * box[2];
        int longest = 0;
        double border = 0;
        for (int axis = 0; axis < 3; axis++) {
            longest = box[axis] > box[longest] ? axis : longest;
            border += 2 * (1 - 1 / parts[axis]) * density * volume / box[axis];
        }
        const double ratio = fmin(2, box[longest]);
        last = !(ratio > 1) || left * s->size <= 8 * count;
        const double pivots = last ? fmax(0, left) / count : (ratio - 1) * density * volume / box[longest];
        total.entries += count * pivots * (pivots / 2 + border);
        total.products += count * (pow(pivots + border, 3) - pow(border, 3)) / 6;
        total.work_space += count == 1 ? 0 : fmin(count, 4) * border * border / 2; /* on two threads */
        left -= count * pivots;
        box[longest] /= ratio;
        parts[longest] *= ratio;
    }
    return total;
}

static pv_linear_cost direct_cost(const sizes *s, const double *extent) {
    const elimination e = dissect_box(s, extent);
    const double number = 8 * s->planes, block = s->size * s->size * number, unknowns = s->blocks * s->size;

    const double factor = MARGIN * e.entries * block + unknowns * 32; /* and the groups' upper triangles */
    return (pv_linear_cost){.shared_bytes = 16 * s->blocks + 4 * s->couplings + 90 * s->cells,
                            .matrix_bytes =
                                factor + s->couplings * block + 3 * unknowns * number + 8 * s->cells,
                            .transient_bytes = MARGIN * e.work_space * block + 16 * s->cells,
                            .prepare_seconds = 2 * s->planes * s->planes * MARGIN * e.products *
                                                   pow(s->size, 3) / OPERATIONS_PER_SECOND +
                                               8e-10 * factor + 2e-6 * s->cells,
                            .solve_seconds = 2 * factor / BYTES_PER_SECOND + 5e-8 * s->cells};
}

static pv_linear_cost iterative_cost(const sizes *s, bool multilevel) {
    const double area = s->size * s->size, vector = 8 * s->planes * s->blocks * s->size;
    const double matrix = 8 * s->planes * area * s->couplings;
    const double smoother =
        (8 * area + 8) * s->couplings + (multilevel ? 8 : 0) * area * s->blocks + 20 * s->blocks;

    /* The vertex space: its slots, and a matrix that couples the vertices of each cell. */
    const double corners = s->dimension == 2 ? 2 : s->simplices ? 3 : 4;
    const double vertex_entries = s->cells * (s->dimension == 2 ? (s->simplices ? 3.5 : 9)
                                              : s->simplices    ? 2.7
                                                                : 27);
    const double coarse = multilevel ? 12 * corners * s->blocks + 26 * vertex_entries : 0;
    const double iteration =
        (matrix + 1.5 * smoother + 20 * vector + 3 * coarse) / BYTES_PER_SECOND + 5e-8 * s->blocks;
    return (pv_linear_cost){.shared_bytes = 16 * s->blocks + 4 * s->couplings,
                            .matrix_bytes = matrix + smoother + 6 * vector + coarse,
                            .transient_bytes = 50 * s->blocks + coarse / 2,
                            .prepare_seconds = (multilevel ? 12 : 4) * iteration,
                            .solve_seconds = (!multilevel    ? MASS_ITERATIONS
                                              : s->simplices ? SIMPLEX_ITERATIONS
                                                             : BOX_ITERATIONS) *
                                             iteration};
}

pv_linear_cost pv_linear_estimate(pv_linear_method method, int dimension, double cells, double blocks,
                                  int block_size, const double *extent, bool complex_valued) {
    if (!(blocks > 0))
        return (pv_linear_cost){0};
    const double boxes = extent ? extent[0] * extent[1] * (dimension == 3 ? extent[2] : 1) : cells;
    const bool simplices = extent ? cells > 1.5 * boxes : blocks < 0.8 * dimension * cells;
    const double faces = simplices ? dimension + 1 : 2 * dimension;
    const sizes s = {.dimension = dimension,
                     .simplices = simplices,
                     .cells = cells,
                     .blocks = blocks,
                     .size = block_size,
                     .planes = complex_valued ? 2 : 1,
                     .couplings = blocks + fmin(cells * faces, 2 * blocks) * (faces - 1) / 2};
    if (method != PV_LINEAR_DIRECT)
        return iterative_cost(&s, method == PV_LINEAR_ITERATIVE);
    double box[3];
    if (!extent)
        pv_linear_guess_extent(dimension, cells, 0, simplices, box);
    return direct_cost(&s, extent ? extent : box);
}
