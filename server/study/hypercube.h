/* A Latin hypercube: `count` points in the unit cube, such that each of the `count` equal slices of each axis
 * holds exactly one. A seed gives the same points on every machine, and in every version of Petrov. */
#ifndef STUDY_HYPERCUBE_H
#define STUDY_HYPERCUBE_H

#include <stdint.h>

/* Fills shares[count] with the points' coordinates on one axis, each in [0, 1]. */
void hypercube_axis(uint64_t seed, int axis, int64_t count, double *shares);

#endif
