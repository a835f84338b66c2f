/* Whether the map from the reference cell is one to one: its Jacobian keeps one sign over the whole cell. */
#ifndef PV_MESH_SOUNDNESS_H
#define PV_MESH_SOUNDNESS_H

#include "element/shape.h"

typedef enum {
    PV_CELL_SOUND,
    PV_CELL_MIRRORED, /* sound, but with a negative Jacobian */
    PV_CELL_FLAT,     /* the Jacobian vanishes somewhere */
    PV_CELL_FOLDED,   /* it takes both signs */
} pv_soundness;

/* corners[corner][3] are measured from `origin`. A Jacobian counts as zero if it is below `least`, or so
 * small that the rounding of the coordinates could account for it. */
pv_soundness pv_cell_soundness(const pv_shape *shape, const double *corners, const double origin[3],
                               double least);

#endif
