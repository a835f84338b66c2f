/* The map from the reference cell, for a batch at the points of a rule. */
#ifndef PV_SPACE_GEOMETRY_H
#define PV_SPACE_GEOMETRY_H

#include "space/space.h"

typedef struct {
    pv_lanes determinant, inverse; /* the inverse of the determinant */
    pv_lanes jacobian[];           /* [dimension][dimension] */
} pv_point_map;

/* It is recomputed at each use, which is faster than reading it from memory. */
typedef struct {
    const pv_lanes *maps;
    int stride; /* 0 on affine cells, where one map serves every point */
} pv_geometry;

PV_INLINE const pv_point_map *pv_map_at(pv_geometry geometry, int point) {
    return (const pv_point_map *)(geometry.maps + point * geometry.stride);
}

#define pv_map_batch PV_VARIANT(pv_map_batch)
pv_geometry pv_map_batch(const pv_batch *batch, const pv_tabulation *tabulation, pv_scratch *scratch);

/* weights[point]: the rule's weight times the determinant. */
#define pv_volume_weights PV_VARIANT(pv_volume_weights)
pv_lanes *pv_volume_weights(const pv_batch *batch, const pv_tabulation *tabulation, pv_scratch *scratch);

#define pv_batch_points PV_VARIANT(pv_batch_points)
pv_points pv_batch_points(const pv_batch *batch, const pv_tabulation *tabulation, pv_scratch *scratch);

/* The flux at the points, values[dimension][point], by the Piola map. */
#define pv_flux_values PV_VARIANT(pv_flux_values)
void pv_flux_values(const pv_batch *batch, const pv_tabulation *tabulation, const pv_lanes *q,
                    pv_lanes *values, pv_scratch scratch);

#endif
