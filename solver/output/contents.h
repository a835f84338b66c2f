/* What a field holds, whether a running problem fills it or it was loaded from its files. */
#ifndef PV_OUTPUT_CONTENTS_H
#define PV_OUTPUT_CONTENTS_H

#include "base/pool.h"
#include "element/shape.h"

/* D is kept as xx, yy, zz, xy, yz, xz. */
enum { PV_D_ENTRIES = 6 };

static inline int pv_D_entry(int row, int column) {
    return row == column ? row : row + column == 1 ? 3 : row + column == 3 ? 4 : 5;
}

/* One shape's functions at its nodes. */
typedef struct {
    int nodes, u_size, q_size;
    double *u;         /* [u_size][nodes] */
    double *q;         /* [dimension][q_size][nodes] */
    bool *q_used;      /* [dimension][q_size]: false if that row is zero */
    double *weights;   /* [corner][nodes] */
    double *gradients; /* [corner][dimension][nodes] */
} pv_node_table;

typedef struct {
    void *bytes;
    size_t size;
} pv_mapped_file;

struct petrov_field {
    pv_pool pool;
    petrov_field_info info;
    pv_node_table tables[PETROV_SHAPE_COUNT];

    int32_t vertex_count;
    int corner_stride, coefficient_stride, node_stride; /* the most that a cell of this mesh has */
    double origin[3];
    const double *vertices; /* [vertex_count][3], measured from the origin */
    const int32_t *corners; /* [cells][corner_stride] */
    const uint8_t *shapes;  /* [cells] */
    int32_t *region_tags;   /* [cells] */
    double *D;              /* [cells][PV_D_ENTRIES] */

    double *coefficients; /* [cells][coefficient_stride] */
    double *exact;        /* [cells][node_stride] with info.has_error */

    struct pv_field_sampler *sampler; /* in a running problem with an exact solution */
    pv_mapped_file files[2];          /* in a loaded field, whose arrays lie in them */
};

/* An empty field in a pool of its own; NULL without memory. */
petrov_field *pv_field_allocate(void);

/* From info.cells, info.p and the shapes: the tables, the strides and the rest of info. False without memory.
 */
bool pv_field_tabulate(petrov_field *field);

/* A cell's values at its nodes: points[nodes][3], u[nodes], q[nodes][3], and exact - u as error[nodes]. */
void pv_field_points(const petrov_field *field, int64_t cell, double *points);
void pv_field_u(const petrov_field *field, int64_t cell, double *u);
void pv_field_q(const petrov_field *field, int64_t cell, double *q);
void pv_field_error(const petrov_field *field, int64_t cell, double *error);

/* D[3][3] at the cell's centre. */
void pv_field_D(const petrov_field *field, int64_t cell, double *D);

#endif
