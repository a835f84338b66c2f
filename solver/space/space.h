/* The discrete spaces on one mesh: its cells in batches of PV_LANES, and the unknowns on its faces.
 *
 * A face has unknowns unless u is given on it (by a value or a transfer condition). Its nodes are numbered
 * as its first cell sees them; `unknowns` holds the permutation for the other. */
#ifndef PV_SPACE_SPACE_H
#define PV_SPACE_SPACE_H

#include "linear/linear.h"
#include "problem/model.h"
#include "space/lanes.h"

/* Cells of one shape. A short batch repeats its last cell in the spare lanes. */
typedef struct {
    pv_lanes active;                     /* 1, and 0 in a spare lane */
    pv_lanes region;                     /* as pv_points has it */
    pv_lanes anchor[3];                  /* corner 0, in the user's coordinates */
    pv_lanes offsets[PV_MAX_CORNERS][3]; /* from corner 0 */
    const pv_element *element;
    petrov_shape shape;
    int count;
    int twin; /* batches with the same number hold translates of one cell; -1 if not known to */
    bool affine, on_boundary;
    int32_t cells[PV_LANES];
    int32_t boundary[PV_MAX_FACES][PV_LANES]; /* the boundary face, or -1 */
    int32_t (*unknowns)[PV_LANES];            /* [trace_size]: the unknown, or -1 */
} pv_batch;

enum { PV_MAX_TWINS = 6 }; /* the tetrahedra of a box cell */

/* What a run lends to each of its levels. */
typedef struct pv_host pv_host;
struct pv_host {
    petrov_vector_path path;
    int max_threads, threads;
    bool (*keep_going)(void *context);
    void (*warn_of_roughness)(void *context, const char *name, double doubt);
    void *context;
};

typedef struct {
    pv_pool pool;
    const pv_model *model;
    const petrov_mesh *mesh;
    const pv_host *host;
    int dimension;
    double rounding;                                /* of a datum, relative; map coordinates magnify it */
    const pv_element *elements[PETROV_SHAPE_COUNT]; /* NULL for a shape that the mesh lacks */
    int u_size, q_size, trace_size, face_size;      /* the largest among them */

    int batch_count;
    pv_batch *batches;
    bool affine;         /* all cells are */
    int32_t *places;     /* [cell]: batch * PV_LANES + lane */
    int32_t *conditions; /* [boundary face] */

    pv_linear_layout layout;
    int32_t unknown_count;
    int32_t (
        *sides)[2]; /* [unknown]: its places in an array [batch][trace_size][lane]; the second may be -1 */

    struct pv_share *shares; /* [max_threads] */
    pv_lanes *scratch;
    size_t scratch_size; /* for each thread */
} pv_space;

/* Free the space with pv_space_free, whatever the status. */
petrov_status pv_space_create(pv_space *space, const pv_model *model, const petrov_mesh *mesh,
                              const pv_host *host, petrov_error *error);
void pv_space_free(pv_space *space);

PV_INLINE bool pv_is_zero(const pv_model *model, pv_node node) {
    double constant = 1;
    return pv_graph_constant(model->graph, node, &constant) && constant == 0;
}

/* Whether the domain's cells are translates of a few, on every level. */
bool pv_domain_has_twins(const petrov_domain *domain);

/* Makes each thread's scratch large enough for the cell matrices and `lanes` more; false without memory. */
bool pv_space_reserve(pv_space *space, size_t lanes);
pv_scratch pv_space_scratch(const pv_space *space, int thread);

/* The threads worth using on this mesh now. */
int pv_space_threads(const pv_space *space);

/* Runs task(context, index, scratch) for each index below `count`, on the space's threads. */
typedef void pv_task(void *context, int index, pv_scratch scratch);
void pv_for_each(const pv_space *space, int count, pv_task *task, void *context);

/* The same for long work, which the host may cancel. */
petrov_status pv_for_each_patiently(const pv_space *space, int count, pv_task *task, void *context,
                                    petrov_error *error);

#endif
