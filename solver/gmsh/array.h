/* Arrays that grow with what is really read, so that no count in a file decides an allocation. */
#ifndef PV_GMSH_ARRAY_H
#define PV_GMSH_ARRAY_H

#include <stdbool.h>
#include <stdlib.h>

/* Starts as {0}; free its `items`. */
#define PV_ARRAY(type)                                                                                       \
    struct {                                                                                                 \
        type *items;                                                                                         \
        size_t count, capacity;                                                                              \
    }

/* Appends a value; false without memory. */
#define PV_PUSH(array, ...)                                                                                  \
    (((array).count < (array).capacity ||                                                                    \
      pv_array_grow(&(array).items, &(array).capacity, sizeof *(array).items))                               \
         ? ((array).items[(array).count++] = (__VA_ARGS__), true)                                            \
         : false)

/* `items` is the address of the array's pointer. */
bool pv_array_grow(void *items, size_t *capacity, size_t size);

#endif
