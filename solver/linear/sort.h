/* Sorting items by 32-bit keys in linear time. */
#ifndef PV_LINEAR_SORT_H
#define PV_LINEAR_SORT_H

#include <stdint.h>

typedef struct {
    uint32_t key;
    int32_t item;
} pv_keyed;

/* A key that rises with the number. */
uint32_t pv_sort_key(float number);

/* Stable. `spare` has room for `count` items too. */
void pv_sort(pv_keyed *list, pv_keyed *spare, int64_t count);

#endif
