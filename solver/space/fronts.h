/* Whether data jump inside cells. Gauss rules can agree by chance there, or all miss a small spot, so the
 * jumps are looked for with interval arithmetic on ever smaller parts of a cell. */
#ifndef PV_SPACE_FRONTS_H
#define PV_SPACE_FRONTS_H

#include "space/space.h"

/* True only if two points of one cell were found that a switch tells apart, and whose data differ. The search
 * is at the time t, and its work is bounded. Lack of memory shows in the pool. */
bool pv_jumps_inside_cells(const pv_space *space, const pv_node *nodes, int count, double t, pv_pool *pool);

#endif
