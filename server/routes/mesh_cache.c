/* `mutex` guards the list. It is not held while a mesh is parsed; others who want that mesh wait for
 * `loaded`. */
#include "routes/mesh_cache.h"

#include "base/id.h"
#include "store/meshes.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Besides the one used last, idle meshes are kept up to these. */
enum { KEPT_MESHES = 8, KEPT_CELLS = 1000000 };

struct entry {
    char id[ID_SIZE];  /* empty once it is forgotten */
    petrov_mesh *mesh; /* NULL while it is being parsed */
    int borrowers;
    struct entry *next; /* towards those used longer ago */
};

struct mesh_cache {
    struct store *store;
    pthread_mutex_t mutex;
    pthread_cond_t loaded;
    struct entry *entries;
};

struct mesh_cache *mesh_cache_create(struct store *store) {
    struct mesh_cache *cache = malloc(sizeof *cache);
    if (cache)
        *cache = (struct mesh_cache){
            .store = store, .mutex = PTHREAD_MUTEX_INITIALIZER, .loaded = PTHREAD_COND_INITIALIZER};
    return cache;
}

static void drop(struct entry **link) {
    struct entry *entry = *link;
    *link = entry->next;
    petrov_mesh_free(entry->mesh);
    free(entry);
}

void mesh_cache_free(struct mesh_cache *cache) {
    while (cache && cache->entries)
        drop(&cache->entries);
    free(cache);
}

/* ---- With the mutex held ---- */

static struct entry **link_to(struct mesh_cache *cache, const char *id) {
    struct entry **link = &cache->entries;
    while (*link && strcmp((*link)->id, id) != 0)
        link = &(*link)->next;
    return link;
}

static struct entry *insert(struct mesh_cache *cache, const char *id) {
    struct entry *entry = calloc(1, sizeof *entry);
    if (entry) {
        snprintf(entry->id, sizeof entry->id, "%s", id);
        entry->next = cache->entries;
        cache->entries = entry;
    }
    return entry;
}

static void trim(struct mesh_cache *cache) {
    int64_t kept = 0, cells = 0;
    for (struct entry **link = &cache->entries; *link;) {
        const struct entry *entry = *link;
        cells += entry->mesh ? petrov_mesh_describe(entry->mesh).cells : 0;
        bool wanted = entry->id[0] && (kept == 0 || (kept < KEPT_MESHES && cells <= KEPT_CELLS));
        kept += wanted;
        if (wanted || entry->borrowers > 0)
            link = &(*link)->next;
        else
            drop(link);
    }
}

/* ---- Lending ---- */

petrov_status mesh_cache_borrow(struct mesh_cache *cache, const char *id, const petrov_mesh **mesh,
                                petrov_error *error) {
    if (!id_is_valid(id))
        return stored_mesh_missing(id, error);
    pthread_mutex_lock(&cache->mutex);
    struct entry **link;
    while (*(link = link_to(cache, id)) && !(*link)->mesh)
        pthread_cond_wait(&cache->loaded, &cache->mutex);
    struct entry *entry = *link;
    if (entry) {
        *link = entry->next;
        entry->next = cache->entries;
        cache->entries = entry;
    } else {
        entry = insert(cache, id);
    }
    if (entry)
        entry->borrowers++;
    *mesh = entry ? entry->mesh : NULL;
    pthread_mutex_unlock(&cache->mutex);
    if (!entry)
        *error = (petrov_error){.status = PETROV_NO_MEMORY, .detail = "out of memory"};
    if (!entry || *mesh)
        return entry ? PETROV_OK : PETROV_NO_MEMORY;

    petrov_mesh *parsed = NULL;
    petrov_status status = stored_mesh_read(cache->store, id, &parsed, error);
    pthread_mutex_lock(&cache->mutex);
    *mesh = entry->mesh = parsed;
    if (status != PETROV_OK) {
        entry->id[0] = '\0';
        entry->borrowers = 0;
    }
    trim(cache);
    pthread_cond_broadcast(&cache->loaded);
    pthread_mutex_unlock(&cache->mutex);
    return status;
}

void mesh_cache_return(struct mesh_cache *cache, const petrov_mesh *mesh) {
    pthread_mutex_lock(&cache->mutex);
    for (struct entry *entry = cache->entries; entry && mesh; entry = entry->next)
        entry->borrowers -= entry->mesh == mesh;
    trim(cache);
    pthread_mutex_unlock(&cache->mutex);
}

void mesh_cache_add(struct mesh_cache *cache, const char *id, petrov_mesh *mesh) {
    pthread_mutex_lock(&cache->mutex);
    struct entry *entry = insert(cache, id);
    if (entry)
        entry->mesh = mesh;
    else
        petrov_mesh_free(mesh);
    trim(cache);
    pthread_mutex_unlock(&cache->mutex);
}

void mesh_cache_forget(struct mesh_cache *cache, const char *id) {
    pthread_mutex_lock(&cache->mutex);
    for (struct entry *entry = cache->entries; entry; entry = entry->next)
        if (strcmp(entry->id, id) == 0)
            entry->id[0] = '\0';
    trim(cache);
    pthread_mutex_unlock(&cache->mutex);
}
