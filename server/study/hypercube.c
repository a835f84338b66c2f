#include "study/hypercube.h"

/* SplitMix64 */
static uint64_t next_bits(uint64_t *state) {
    uint64_t bits = *state += 0x9E3779B97F4A7C15U;
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBU;
    return bits ^ (bits >> 31);
}

void hypercube_axis(uint64_t seed, int axis, int64_t count, double *shares) {
    /* Each axis has its own stream, so adding an axis changes none of those before it. */
    uint64_t state = next_bits(&seed) + (uint64_t)axis;
    state = next_bits(&state);
    /* Slice i gets a random point, which a Fisher-Yates shuffle moves to a random place. */
    for (int64_t i = 0; i < count; i++) {
        double within = ((double)(next_bits(&state) >> 32) + 0.5) * 0x1p-32;
        int64_t place = (int64_t)(next_bits(&state) % (uint64_t)(i + 1));
        if (place != i)
            shares[i] = shares[place];
        shares[place] = ((double)i + within) / (double)count;
    }
}
