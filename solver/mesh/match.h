/* Finding the items (faces, edges, cells) that have the same vertices, in linear time. */
#ifndef PV_MESH_MATCH_H
#define PV_MESH_MATCH_H

#include "element/shape.h"

/* Writes an item's vertices (at most PV_MAX_CORNERS) in any order, and returns their count. An item with none
 * matches no other. */
typedef int (*pv_item_vertices)(const void *context, int32_t item, int32_t *vertices);

/* Sets first[item] to the lowest item that has the same vertices. False without memory. */
bool pv_match(int32_t item_count, int32_t vertex_count, pv_item_vertices vertices_of, const void *context,
              int32_t *first);

#endif
