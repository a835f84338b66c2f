/* The auxiliary space: functions that are (multi)linear on each face, given by values at the vertices.
 *
 * They are continuous, except across a jump in the data. There a vertex has one value for each group of like
 * cells around it: two good conductors that touch only in an edge or a corner share no face, so the face
 * system lets their values differ at no cost, and the coarse space must do the same. */
#ifndef PV_LINEAR_VERTEX_SPACE_H
#define PV_LINEAR_VERTEX_SPACE_H

#include "linear/csr.h"
#include "linear/surrogate.h"

/* A slot is a corner of a face: row * corner_count + corner. */
typedef struct {
    const pv_linear_layout *layout;
    int planes;
    int32_t count;
    int32_t *unknown_at;    /* [slot] */
    int64_t *first, *slots; /* the slots of each unknown */
} pv_vertex_space;

/* `cell_weights` is the size of each cell's matrix. `projected` becomes P^T B P, and must be freed even after
 * a failure. */
bool pv_vertex_space_build(const pv_linear_layout *layout, const pv_surrogate *surrogate,
                           const double *cell_weights, pv_poll *poll, pv_pool *pool, pv_vertex_space *space,
                           pv_csr *projected);

/* coarse = P^T fine and fine += P coarse, each on the member's share of the result. */
void pv_vertex_space_restrict(const pv_vertex_space *space, const double *fine, double *coarse,
                              pv_member member);
void pv_vertex_space_prolong(const pv_vertex_space *space, const double *coarse, double *fine,
                             pv_member member);

#endif
