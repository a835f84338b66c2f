/* The last few uploaded meshes that jobs named, parsed, so that checking a job does not read its mesh again.
 * Any thread may call any function. */
#ifndef ROUTES_MESH_CACHE_H
#define ROUTES_MESH_CACHE_H

#include "petrov.h"
#include "store/store.h"

struct mesh_cache;

/* Only so much is lent at a time. A mesh that must be parsed waits for room, up to `patience` seconds. */
struct mesh_cache *mesh_cache_create(struct store *store, double patience);
void mesh_cache_free(struct mesh_cache *cache);

/* Lends a mesh until mesh_cache_return(). Fails as stored_mesh_read() does, and with PETROV_NO_MEMORY after
 * waiting in vain. Whoever holds a mesh must not borrow another. */
petrov_status mesh_cache_borrow(struct mesh_cache *cache, const char *id, const petrov_mesh **mesh,
                                petrov_error *error);
void mesh_cache_return(struct mesh_cache *cache, const petrov_mesh *mesh);

/* Takes a mesh that was just stored. */
void mesh_cache_add(struct mesh_cache *cache, const char *id, petrov_mesh *mesh);

/* Drops a mesh that was deleted. */
void mesh_cache_forget(struct mesh_cache *cache, const char *id);

#endif
