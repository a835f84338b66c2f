/* Items are bucketed by their lowest vertex. A bucket is small and close together in memory, and is matched
 * through a hash table of its own. */
#include "mesh/match.h"

#include <string.h>

#include "base/pool.h"

typedef struct {
    int32_t vertices[PV_MAX_CORNERS]; /* rising, then zeros */
} sorted_key;

typedef struct {
    pv_item_vertices vertices_of;
    const void *context;
    sorted_key *keys; /* [largest bucket] */
    int32_t *slots;   /* the hash table: places in the bucket, or -1 */
} matcher;

static size_t table_size(int32_t items) {
    size_t size = 4;
    while (size < 2 * (size_t)items)
        size *= 2;
    return size;
}

/* Returns the key's hash. It is salted with an address, so that no file can aim at one slot. */
static uint64_t make_key(const matcher *m, int32_t item, sorted_key *key) {
    int32_t vertices[PV_MAX_CORNERS];
    const int count = m->vertices_of(m->context, item, vertices);
    uint64_t hash = 0;
    *key = (sorted_key){0};
    for (int i = 0; i < count; i++) {
        int rank = 0;
        for (int j = 0; j < count; j++)
            rank += vertices[j] < vertices[i] + (j < i);
        key->vertices[rank] = vertices[i];
        const uint64_t mixed = ((uint64_t)vertices[i] ^ (uintptr_t)m->slots) * 0x9E3779B97F4A7C15U;
        hash += mixed ^ mixed >> 29;
    }
    return hash * 0xBF58476D1CE4E5B9U >> 32;
}

static void match_bucket(const matcher *m, const int32_t *items, int32_t count, int32_t *first) {
    const size_t mask = table_size(count) - 1;
    memset(m->slots, -1, (mask + 1) * sizeof *m->slots);
    for (int32_t i = 0; i < count; i++) {
        size_t slot = make_key(m, items[i], &m->keys[i]) & mask;
        while (m->slots[slot] >= 0 && memcmp(&m->keys[m->slots[slot]], &m->keys[i], sizeof *m->keys) != 0)
            slot = (slot + 1) & mask;
        if (m->slots[slot] < 0)
            m->slots[slot] = i;
        first[items[i]] = items[m->slots[slot]];
    }
}

static int32_t lowest_vertex(const matcher *m, int32_t item) {
    int32_t vertices[PV_MAX_CORNERS];
    const int count = m->vertices_of(m->context, item, vertices);
    int32_t lowest = count > 0 ? vertices[0] : -1;
    for (int i = 1; i < count; i++)
        lowest = vertices[i] < lowest ? vertices[i] : lowest;
    return lowest;
}

/* A counting sort, with first[] as work space. Bucket v is then items[ends[v - 1] .. ends[v]). Returns the
 * size of the largest. */
static int32_t fill_buckets(const matcher *m, int32_t item_count, int32_t vertex_count, int32_t *ends,
                            int32_t *items, int32_t *first) {
    for (int32_t item = 0; item < item_count; item++)
        if ((first[item] = lowest_vertex(m, item)) >= 0)
            ends[first[item]]++;
    int32_t largest = 0;
    for (int32_t vertex = 0, start = 0; vertex < vertex_count; vertex++) {
        const int32_t size = ends[vertex];
        largest = size > largest ? size : largest;
        ends[vertex] = start;
        start += size;
    }
    for (int32_t item = 0; item < item_count; item++) {
        if (first[item] >= 0)
            items[ends[first[item]]++] = item;
        first[item] = item;
    }
    return largest;
}

bool pv_match(int32_t item_count, int32_t vertex_count, pv_item_vertices vertices_of, const void *context,
              int32_t *first) {
    pv_pool pool = {0};
    matcher m = {.vertices_of = vertices_of, .context = context};
    int32_t *ends = PV_TAKE(&pool, int32_t, vertex_count), *items = PV_TAKE(&pool, int32_t, item_count);
    if (!pool.failed) {
        const int32_t largest = fill_buckets(&m, item_count, vertex_count, ends, items, first);
        m.keys = PV_TAKE(&pool, sorted_key, largest);
        m.slots = PV_TAKE(&pool, int32_t, table_size(largest));
    }
    const bool matched = !pool.failed;
    for (int32_t vertex = 0, start = 0; matched && vertex < vertex_count; start = ends[vertex++])
        if (ends[vertex] - start > 1)
            match_bucket(&m, items + start, ends[vertex] - start, first);
    pv_pool_free(&pool);
    return matched;
}
