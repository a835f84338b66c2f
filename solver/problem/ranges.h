/* The checks of a problem's plain numbers and counts. */
#ifndef PV_PROBLEM_RANGES_H
#define PV_PROBLEM_RANGES_H

#include "problem/faults.h"

/* Which parts further checks may rely on. */
typedef struct {
    bool lists, domain, all;
} pv_trust;

pv_trust pv_check_ranges(const petrov_problem *problem, pv_faults *faults);

static inline int pv_domain_dimension(const petrov_domain *domain) {
    return domain->mesh ? petrov_mesh_describe(domain->mesh).dimension : domain->dimension;
}

#endif
