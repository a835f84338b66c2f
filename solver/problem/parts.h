/* Which boundary faces belong to which condition. */
#ifndef PV_PROBLEM_PARTS_H
#define PV_PROBLEM_PARTS_H

#include "problem/faults.h"
#include "problem/model.h"

enum { PV_SIDE_COUNT = 6 };

/* "xmin", "xmax", "ymin", ... */
extern const char *const PV_SIDE_NAMES[PV_SIDE_COUNT];

struct pv_part {
    const char *name;
    enum { PV_PART_REST, PV_PART_SIDE, PV_PART_GROUP, PV_PART_WHERE } kind;
    int side;
    pv_tape where;
};

/* Writes owners[boundary_count]. Refuses faces with no condition or two and, with `whole`, parts that have
 * no face. False without memory. */
bool pv_assign_parts(const pv_model *model, const petrov_mesh *mesh, bool whole, int32_t *owners,
                     pv_faults *faults);

#endif
