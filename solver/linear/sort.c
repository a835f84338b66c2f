#include "linear/sort.h"

#include <string.h>

enum { SHORT_LIST = 48, DIGIT_BITS = 8, DIGITS = 1 << DIGIT_BITS };

uint32_t pv_sort_key(float number) {
    uint32_t bits;
    memcpy(&bits, &number, sizeof bits);
    return bits >> 31 ? ~bits : bits | 1U << 31;
}

static void sort_by_insertion(pv_keyed *list, int64_t count) {
    for (int64_t i = 1; i < count; i++) {
        const pv_keyed moved = list[i];
        int64_t place = i;
        for (; place > 0 && list[place - 1].key > moved.key; place--)
            list[place] = list[place - 1];
        list[place] = moved;
    }
}

static void sort_by_digit(const pv_keyed *from, pv_keyed *to, int64_t count, int shift) {
    uint32_t next[DIGITS] = {0}, total = 0;
    for (int64_t i = 0; i < count; i++)
        next[(from[i].key >> shift) % DIGITS]++;
    for (int digit = 0; digit < DIGITS; digit++) {
        const uint32_t share = next[digit];
        next[digit] = total;
        total += share;
    }
    for (int64_t i = 0; i < count; i++)
        to[next[(from[i].key >> shift) % DIGITS]++] = from[i];
}

void pv_sort(pv_keyed *list, pv_keyed *spare, int64_t count) {
    if (count <= SHORT_LIST) {
        sort_by_insertion(list, count);
        return;
    }
    uint32_t varying = 0;
    for (int64_t i = 1; i < count; i++)
        varying |= list[i].key ^ list[0].key;
    pv_keyed *from = list, *to = spare;
    for (int shift = 0; shift < 32; shift += DIGIT_BITS) {
        if ((varying >> shift) % DIGITS == 0)
            continue;
        sort_by_digit(from, to, count, shift);
        pv_keyed *sorted = to;
        to = from;
        from = sorted;
    }
    if (from != list)
        memcpy(list, from, count * sizeof *list);
}
