/* Makes allocations fail, and finds leaks.
 *
 * Test programs are linked with --wrap, so the project's calls of malloc, calloc, realloc, reallocarray,
 * aligned_alloc, posix_memalign, strdup, strndup, asprintf, vasprintf and free pass through here, from any
 * thread. What shared libraries allocate for themselves does not. */
#ifndef TESTS_SUPPORT_ALLOCATIONS_H
#define TESTS_SUPPORT_ALLOCATIONS_H

#include "petrov.h"

typedef struct {
    long attempts; /* the failed one included */
    long live;     /* blocks allocated since the start and not freed */
    size_t peak_bytes;
    bool failed; /* the allocation that was to fail was reached */
} allocation_report;

enum { ALLOCATIONS_NEVER_FAIL = -1 };

/* Starts counting. The allocation numbered `failing`, from 0, fails with ENOMEM; the others succeed. */
void allocations_start(long failing);
allocation_report allocations_stop(void);

/* Does some work, frees all that it made, and returns the first status that is not PETROV_OK. */
typedef petrov_status (*allocating_function)(void *context);

/* Runs `function` undisturbed, then once for each of its allocations with that one failing. The cmocka test
 * fails unless the first run gives PETROV_OK and allocates, every other gives PETROV_NO_MEMORY, and none
 * leaks. Returns the number of allocations. */
long fail_each_allocation(allocating_function function, void *context);

/* The same, for work that can do without some allocations (a cache, a realloc that shrinks): a run may also
 * give PETROV_OK, so `function` should check its result. */
long fail_each_allocation_or_recover(allocating_function function, void *context);

#endif
