#include "hybrid/systems.h"

#include <math.h>
#include <string.h>

#include "base/error.h"

int pv_systems_capacity(double bytes) {
    return (int)fmin(fmax(PV_KEPT_SYSTEM_BYTES / bytes, 1), PV_KEPT_SYSTEMS);
}

pv_linear_options pv_linear_options_of(const pv_host *host) {
    return (pv_linear_options){.path = host->path,
                               .max_threads = host->max_threads,
                               .keep_going = host->keep_going,
                               .context = host->context};
}

static void drop_oldest(pv_systems *systems) {
    pv_system *system = &systems->kept[--systems->count];
    for (int k = 0; k < PV_MAX_STAGES; k++)
        if (system->matrices[k])
            pv_matrix_free(system->matrices[k]);
    *system = (pv_system){0};
}

static petrov_status prepare(pv_systems *systems, pv_system *system, petrov_error *error) {
    const pv_space *space = systems->operators->space;
    if (!systems->linear) {
        const pv_linear_options options = pv_linear_options_of(space->host);
        PV_TRY(pv_linear_create(&space->layout, systems->method, &options, &systems->linear, error));
    }
    for (int k = 0; k < system->scheme->shift_count; k++) {
        const pv_shift *shift = &system->scheme->shifts[k];
        PV_TRY(pv_matrix_create(systems->linear, shift->width == 2, &system->matrices[k], error));
        pv_assembly assembly = {systems->operators, shift->real / system->step_length,
                                shift->imaginary / system->step_length, system->matrices[k]};
        PV_TRY(pv_for_each_patiently(space, space->batch_count,
                                     PV_PICK_VARIANT(pv_operator_kernel, space->host->path)->assemble,
                                     &assembly, error));
        PV_TRY(pv_matrix_prepare(system->matrices[k], space->host->threads, error));
    }
    return PETROV_OK;
}

petrov_status pv_systems_get(pv_systems *systems, const pv_scheme *scheme, double step_length,
                             const pv_system **system, petrov_error *error) {
    int found = 0;
    while (found < systems->count &&
           (systems->kept[found].scheme != scheme || systems->kept[found].step_length != step_length))
        found++;
    if (found == systems->count) {
        if (systems->count == systems->capacity)
            drop_oldest(systems);
        found = systems->count++;
        systems->kept[found] = (pv_system){.scheme = scheme, .step_length = step_length};
        PV_TRY(prepare(systems, &systems->kept[found], error));
    }
    const pv_system used = systems->kept[found];
    memmove(systems->kept + 1, systems->kept, sizeof used * found);
    systems->kept[0] = used;
    *system = systems->kept;
    return PETROV_OK;
}

void pv_systems_free(pv_systems *systems) {
    while (systems->count > 0)
        drop_oldest(systems);
    if (systems->linear)
        pv_linear_free(systems->linear);
    systems->linear = NULL;
}
