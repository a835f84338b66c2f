/* Arrays that are freed together. A failure sticks, so one test of `failed` covers a run of allocations. */
#ifndef PV_BASE_POOL_H
#define PV_BASE_POOL_H

#include <stdbool.h>
#include <stddef.h>

/* Starts as {0}. Not for several threads at once. */
typedef struct {
    struct pv_pool_block *newest;
    bool failed;
} pv_pool;

/* Zeroed and aligned to 64 bytes; NULL on failure, and never for a count of 0. */
void *pv_pool_take(pv_pool *pool, size_t count, size_t size);
#define PV_TAKE(pool, type, count) ((type *)pv_pool_take(pool, (size_t)(count), sizeof(type)))

/* Frees everything and leaves an empty pool. The pool may itself lie in one of its arrays. */
void pv_pool_free(pv_pool *pool);

#endif
