/* Smoothed aggregation (Vanek, Mandel and Brezina): the next coarser space of a diffusion matrix. */
#ifndef PV_LINEAR_AGGREGATION_H
#define PV_LINEAR_AGGREGATION_H

#include "linear/csr.h"

/* Its width is 0 if smoothing alone will do. It must be freed even after a failure. */
bool pv_coarse_space(const pv_csr *matrix, pv_poll *poll, pv_csr *prolongation);

#endif
