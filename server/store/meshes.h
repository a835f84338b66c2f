/* Uploaded meshes: the Gmsh file as it was sent, and a row with its checksum and its document. */
#ifndef STORE_MESHES_H
#define STORE_MESHES_H

#include "petrov.h"
#include "store/store.h"

store_status stored_mesh_add(struct store *store, const char *id, const void *bytes, size_t size,
                             const json_t *document);

typedef struct {
    int64_t checksum, cells;
} stored_mesh;

/* PETROV_INVALID if there is no such mesh. */
petrov_status stored_mesh_find(struct store *store, const char *id, stored_mesh *found, petrov_error *error);

/* Likewise, and PETROV_DAMAGED or PETROV_IO if its file is not as it was stored. */
petrov_status stored_mesh_read(struct store *store, const char *id, petrov_mesh **mesh, petrov_error *error);

typedef struct {
    int64_t jobs, studies, models;
} mesh_users;

/* STORE_REFUSED if there is no such mesh; STORE_CONFLICT, with the `users`, if it is in use. */
store_status stored_mesh_delete(struct store *store, const char *id, mesh_users *users);

#endif
