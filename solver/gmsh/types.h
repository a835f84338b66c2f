/* Gmsh's element types. Whatever its order, an element lists its corners first. */
#ifndef PV_GMSH_TYPES_H
#define PV_GMSH_TYPES_H

typedef struct {
    const char *name; /* of its shape; NULL if the type is unknown */
    int dimension, corners;
    int nodes; /* 0 if the shape is not supported */
} pv_gmsh_type;

pv_gmsh_type pv_gmsh_type_of(int number);

#endif
