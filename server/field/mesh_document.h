/* A mesh as the API describes it. */
#ifndef FIELD_MESH_DOCUMENT_H
#define FIELD_MESH_DOCUMENT_H

#include <jansson.h>

#include "petrov.h"

/* The keys that follow from the mesh alone: dimension, vertices, cells, shapes, boundary_faces, box, regions,
 * parts and warnings. NULL without memory. */
json_t *field_mesh_document(const petrov_mesh *mesh);

/* "quad", "triangle", "hex" or "tet", as in a job. */
const char *field_shape_name(petrov_shape shape);

#endif
