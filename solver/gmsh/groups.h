/* Physical groups as a mesh's regions and parts. */
#ifndef PV_GMSH_GROUPS_H
#define PV_GMSH_GROUPS_H

#include "gmsh/parse.h"
#include "mesh/mesh.h"

/* Gives the mesh its regions or, for the dimension below its own, its parts. members[element] is the cell or
 * boundary face that each element of that dimension stands for, or -1. */
petrov_status pv_gmsh_assign_groups(pv_gmsh_file *file, int dimension, const int32_t *members,
                                    petrov_mesh *mesh, petrov_error *error);

#endif
