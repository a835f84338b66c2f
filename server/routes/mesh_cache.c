/* `mutex` guards the list. It is not held while a mesh is parsed; others who want that mesh wait for
 * `changed`, as do those who wait for room. */
#include "routes/mesh_cache.h"

#include "base/clock.h"
#include "base/id.h"
#include "store/meshes.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Besides the one used last, idle meshes are kept up to these. */
enum { KEPT_MESHES = 8, KEPT_CELLS = 1000000 };

/* Besides the largest, the meshes that are lent or being parsed have at most so many cells together. */
enum { LENT_CELLS = 1000000 };

struct entry {
    char id[ID_SIZE];  /* empty once it is forgotten */
    petrov_mesh *mesh; /* NULL while it is being parsed */
    int64_t cells;
    int borrowers;
    struct entry *next; /* towards those used longer ago */
};

struct mesh_cache {
    struct store *store;
    double patience;
    pthread_mutex_t mutex;
    pthread_cond_t changed;
    struct entry *entries;
};

struct mesh_cache *mesh_cache_create(struct store *store, double patience) {
    struct mesh_cache *cache = malloc(sizeof *cache);
    if (cache)
        *cache = (struct mesh_cache){.store = store,
                                     .patience = patience,
                                     .mutex = PTHREAD_MUTEX_INITIALIZER,
                                     .changed = PTHREAD_COND_INITIALIZER};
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

static struct entry *insert(struct mesh_cache *cache, const char *id, int64_t cells) {
    struct entry *entry = calloc(1, sizeof *entry);
    if (entry) {
        snprintf(entry->id, sizeof entry->id, "%s", id);
        entry->cells = cells;
        entry->next = cache->entries;
        cache->entries = entry;
    }
    return entry;
}

static void trim(struct mesh_cache *cache) {
    int64_t kept = 0, cells = 0;
    for (struct entry **link = &cache->entries; *link;) {
        const struct entry *entry = *link;
        cells += entry->cells;
        bool wanted = entry->id[0] && (kept == 0 || (kept < KEPT_MESHES && cells <= KEPT_CELLS));
        kept += wanted;
        if (wanted || entry->borrowers > 0)
            link = &(*link)->next;
        else
            drop(link);
    }
    pthread_cond_broadcast(&cache->changed);
}

static bool has_room(const struct mesh_cache *cache, int64_t cells) {
    int64_t largest = cells;
    for (const struct entry *entry = cache->entries; entry; entry = entry->next)
        if (entry->borrowers > 0) {
            cells += entry->cells;
            largest = entry->cells > largest ? entry->cells : largest;
        }
    return cells - largest <= LENT_CELLS;
}

/* The mesh's entry, moved to the front; or a new one to parse it into. NULL without room or memory. */
static struct entry *take_entry(struct mesh_cache *cache, const char *id, int64_t cells) {
    const double deadline = clock_seconds() + cache->patience;
    for (;;) {
        struct entry **link = link_to(cache, id), *entry = *link;
        if (entry && entry->mesh) {
            *link = entry->next;
            entry->next = cache->entries;
            return cache->entries = entry;
        }
        if (entry)
            pthread_cond_wait(&cache->changed, &cache->mutex);
        else if (has_room(cache, cells))
            return insert(cache, id, cells);
        else if (!clock_wait(&cache->changed, &cache->mutex, deadline))
            return NULL;
    }
}

/* ---- Lending ---- */

petrov_status mesh_cache_borrow(struct mesh_cache *cache, const char *id, const petrov_mesh **mesh,
                                petrov_error *error) {
    stored_mesh row;
    petrov_status status = stored_mesh_find(cache->store, id, &row, error);
    if (status != PETROV_OK)
        return status;
    pthread_mutex_lock(&cache->mutex);
    struct entry *entry = take_entry(cache, id, row.cells);
    if (entry)
        entry->borrowers++;
    *mesh = entry ? entry->mesh : NULL;
    pthread_mutex_unlock(&cache->mutex);
    if (!entry)
        *error = (petrov_error){.status = PETROV_NO_MEMORY,
                                .detail = "the service has no room for this mesh now; try again"};
    if (!entry || *mesh)
        return entry ? PETROV_OK : PETROV_NO_MEMORY;

    petrov_mesh *parsed = NULL;
    status = stored_mesh_read(cache->store, id, &parsed, error);
    pthread_mutex_lock(&cache->mutex);
    *mesh = entry->mesh = parsed;
    if (status != PETROV_OK) {
        entry->id[0] = '\0';
        entry->borrowers = 0;
    }
    trim(cache);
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
    struct entry *entry = insert(cache, id, petrov_mesh_describe(mesh).cells);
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
