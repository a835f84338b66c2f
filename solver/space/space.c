#include "space/space.h"

#include <float.h>
#include <math.h>
#include <omp.h>
#include <stdalign.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/threads.h"
#include "space/batches.h"
#include "space/unknowns.h"

/* What is left of one thread's share, on a cache line of its own. */
struct pv_share {
    alignas(64) atomic_int next;
    int end;
};

static int larger(int a, int b) {
    return a > b ? a : b;
}

static bool create_elements(pv_space *space) {
    for (petrov_shape shape = 0; shape < PETROV_SHAPE_COUNT; shape++) {
        if (space->mesh->info.cells_by_shape[shape] == 0)
            continue;
        const pv_element *element = pv_element_create(shape, space->model->problem->p, &space->pool);
        if (!element)
            return false;
        space->elements[shape] = element;
        space->u_size = larger(space->u_size, element->u_size);
        space->q_size = larger(space->q_size, element->q_size);
        space->trace_size = larger(space->trace_size, element->trace_size);
        space->face_size = element->face_size;
    }
    return true;
}

static double rounding_of_data(const petrov_mesh_info *mesh) {
    double magnification = 1;
    for (int axis = 0; axis < mesh->dimension; axis++)
        magnification =
            fmax(magnification, fabs(mesh->lower[axis]) / (mesh->upper[axis] - mesh->lower[axis]));
    return DBL_EPSILON * magnification;
}

petrov_status pv_space_create(pv_space *space, const pv_model *model, const petrov_mesh *mesh,
                              const pv_host *host, petrov_error *error) {
    *space = (pv_space){.model = model, .mesh = mesh, .host = host, .dimension = mesh->dimension};
    space->rounding = rounding_of_data(&mesh->info);
    space->conditions = PV_TAKE(&space->pool, int32_t, mesh->boundary_count);
    space->shares = PV_TAKE(&space->pool, struct pv_share, host->max_threads);
    if (space->pool.failed || !create_elements(space))
        return pv_no_memory(error);
    PV_TRY(pv_model_assign_conditions(model, mesh, space->conditions, error));
    if (!pv_form_batches(space) || !pv_number_unknowns(space) || !pv_space_reserve(space, 0))
        return pv_no_memory(error);
    return PETROV_OK;
}

void pv_space_free(pv_space *space) {
    free(space->scratch);
    pv_pool_free(&space->pool);
}

bool pv_domain_has_twins(const petrov_domain *domain) {
    return !domain->mesh && !domain->lines[0] && domain->distortion == 0;
}

bool pv_space_reserve(pv_space *space, size_t lanes) {
    /* Condensing a cell holds A, its solutions and four matrices of u; a step, a dozen vectors a stage. */
    const size_t unknowns = space->q_size + space->u_size + space->trace_size;
    const size_t size = lanes + unknowns * space->q_size + 4 * (size_t)space->u_size * space->u_size +
                        3 * (size_t)space->trace_size * space->trace_size + 64 * unknowns;
    if (size <= space->scratch_size)
        return true;
    free(space->scratch); /* not from a pool: most of it is never touched, and clearing it would show */
    space->scratch = aligned_alloc(sizeof(pv_lanes), sizeof(pv_lanes) * size * space->host->max_threads);
    space->scratch_size = space->scratch ? size : 0;
    return space->scratch != NULL;
}

pv_scratch pv_space_scratch(const pv_space *space, int thread) {
    pv_lanes *start = space->scratch + thread * space->scratch_size;
    return (pv_scratch){start, start + space->scratch_size};
}

int pv_space_threads(const pv_space *space) {
    /* About five microseconds of a pass, below which waking a thread costs more than it gains. */
    const double work_per_thread = 2000;
    const double worth = (double)space->batch_count * space->q_size * space->u_size / work_per_thread;
    const int threads = space->host->threads < space->batch_count ? space->host->threads : space->batch_count;
    return worth >= threads ? threads : larger(1, (int)worth);
}

/* A thread does its own share, which keeps those batches in its cache from step to step, and then helps the
 * others. */
static void run_shares(const pv_space *space, int thread, int threads, pv_task *task, void *context) {
    const unsigned mode = pv_flush_subnormals();
    for (int k = 0; k < threads; k++) {
        struct pv_share *share = &space->shares[(thread + k) % threads];
        for (int index;
             (index = atomic_fetch_add_explicit(&share->next, 1, memory_order_relaxed)) < share->end;)
            task(context, index, pv_space_scratch(space, thread));
    }
    pv_restore_rounding(mode);
}

static void run_range(const pv_space *space, int first, int end, pv_task *task, void *context) {
    const int threads = pv_threads_at_most(pv_space_threads(space), end - first);
    if (threads == 1) {
        const unsigned mode = pv_flush_subnormals();
        for (int index = first; index < end; index++)
            task(context, index, pv_space_scratch(space, 0));
        pv_restore_rounding(mode);
        return;
    }
    for (pv_member member = {0, threads}; member.index < threads; member.index++) {
        atomic_init(&space->shares[member.index].next, first + (int)pv_member_share(member, end - first, 0));
        space->shares[member.index].end = first + (int)pv_member_share(member, end - first, 1);
    }
#pragma omp parallel num_threads(threads)
    run_shares(space, omp_get_thread_num(), threads, task, context);
}

void pv_for_each(const pv_space *space, int count, pv_task *task, void *context) {
    run_range(space, 0, count, task, context);
}

petrov_status pv_for_each_patiently(const pv_space *space, int count, pv_task *task, void *context,
                                    petrov_error *error) {
    const int chunk = space->host->max_threads * larger(2, (1 << 20) / (space->q_size * space->q_size));
    for (int first = 0; first < count; first += chunk) {
        if (!space->host->keep_going(space->host->context))
            return pv_stopped(error);
        run_range(space, first, count - first > chunk ? first + chunk : count, task, context);
    }
    return PETROV_OK;
}
