#include "gmsh/array.h"

#include <string.h>

bool pv_array_grow(void *items, size_t *capacity, size_t size) {
    void *memory;
    memcpy(&memory, items, sizeof memory);
    const size_t larger = *capacity + *capacity / 2 + 64;
    if (!(memory = realloc(memory, larger * size)))
        return false;
    memcpy(items, &memory, sizeof memory);
    *capacity = larger;
    return true;
}
