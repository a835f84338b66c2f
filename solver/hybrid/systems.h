/* The face systems of a level, one for each shift lambda / tau, prepared once and kept while they are of use.
 */
#ifndef PV_HYBRID_SYSTEMS_H
#define PV_HYBRID_SYSTEMS_H

#include "hybrid/operator.h"

enum { PV_KEPT_SYSTEMS = 8, PV_KEPT_SYSTEM_BYTES = 32 << 20 };

typedef struct {
    const pv_scheme *scheme;
    double step_length;
    pv_matrix *matrices[PV_MAX_STAGES]; /* [shift] */
} pv_system;

typedef struct {
    const pv_operators *operators;
    pv_linear_method method;
    int capacity, count;
    pv_linear *linear;
    pv_system kept[PV_KEPT_SYSTEMS]; /* the last one used comes first */
} pv_systems;

/* How many systems to keep, if one takes `bytes`. */
int pv_systems_capacity(double bytes);

/* The system for a step. It stays valid until the next call. */
petrov_status pv_systems_get(pv_systems *systems, const pv_scheme *scheme, double step_length,
                             const pv_system **system, petrov_error *error);
void pv_systems_free(pv_systems *systems);

pv_linear_options pv_linear_options_of(const pv_host *host);

#endif
