#include "base/pool.h"

#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

enum { ALIGNMENT = 64, PAGE = 4096, HUGE_PAGE = 2 << 20 };

struct pv_pool_block {
    struct pv_pool_block *older;
};

static char *align_up(char *address, size_t alignment) {
    return address + (alignment - (uintptr_t)address % alignment) % alignment;
}

/* Large arrays are streamed every step, where small pages cost faults and TLB misses. */
static void prefer_huge_pages(char *start, size_t bytes) {
#ifdef MADV_HUGEPAGE
    if (bytes >= HUGE_PAGE)
        madvise(align_up(start, PAGE), (bytes - PAGE) / PAGE * PAGE, MADV_HUGEPAGE);
#endif
}

void *pv_pool_take(pv_pool *pool, size_t count, size_t size) {
    size_t bytes = 0;
    struct pv_pool_block *block = NULL;
    if (!__builtin_mul_overflow(count, size, &bytes) && bytes < PTRDIFF_MAX / 2)
        block = calloc(1, sizeof *block + ALIGNMENT + bytes);
    if (!block) {
        pool->failed = true;
        return NULL;
    }
    block->older = pool->newest;
    pool->newest = block;
    char *start = align_up((char *)(block + 1), ALIGNMENT);
    prefer_huge_pages(start, bytes);
    return start;
}

void pv_pool_free(pv_pool *pool) {
    struct pv_pool_block *block = pool->newest;
    *pool = (pv_pool){0};
    while (block) {
        struct pv_pool_block *older = block->older;
        free(block);
        block = older;
    }
}
