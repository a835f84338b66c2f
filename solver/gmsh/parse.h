/* What a Gmsh file says, with its tags not yet resolved. */
#ifndef PV_GMSH_PARSE_H
#define PV_GMSH_PARSE_H

#include "gmsh/array.h"
#include "gmsh/scanner.h"

typedef struct {
    int64_t tag;
    double x[3];
} pv_gmsh_node;

/* The elements of one dimension. */
typedef struct {
    PV_ARRAY(int64_t) tags;
    PV_ARRAY(int32_t) owners;       /* format 2.2: the physical tag, or 0; format 4.1: the entity's tag */
    PV_ARRAY(int64_t) first_corner; /* one more than there are elements, unless there are none */
    PV_ARRAY(int64_t) corners;      /* node tags */
    bool higher_order;
} pv_gmsh_elements;

/* Says that an entity is in a physical group. */
typedef struct {
    int32_t entity, group;
} pv_gmsh_membership;

typedef struct {
    int32_t group;
    pv_bytes name; /* in the file */
} pv_gmsh_name;

/* Its arrays are indexed by dimension. */
typedef struct {
    bool has_entities; /* format 4.1 */
    PV_ARRAY(pv_gmsh_node) nodes;
    pv_gmsh_elements elements[4];
    PV_ARRAY(pv_gmsh_membership) memberships[4];
    PV_ARRAY(pv_gmsh_name) names[4];
} pv_gmsh_file;

/* `file` starts as {0}. Free it whatever the status. */
petrov_status pv_gmsh_parse(pv_bytes text, pv_gmsh_file *file, petrov_error *error);
void pv_gmsh_free(pv_gmsh_file *file);

#endif
