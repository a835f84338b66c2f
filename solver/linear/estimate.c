#include "linear/linear.h"

#include <math.h>

pv_linear_cost pv_linear_estimate(pv_linear_method method, int dimension, double cells, double blocks,
                                  int block_size, const double *extent, bool complex_valued) {
    (void)extent;
    const double block_bytes = block_size * block_size * (complex_valued ? 16.0 : 8.0);
    const double fill = dimension == 2 ? 3 * log2(cells + 2) : 10 * cbrt(cells);
    const double bytes = blocks * block_bytes * (method == PV_LINEAR_DIRECT ? fill : 10);
    return (pv_linear_cost){blocks * 60, bytes, bytes / 2, bytes * 1e-8, bytes * 1e-10};
}
