/* One step of a time scheme, on the reference interval [0, 1].
 *
 * cGP(r) is collocation at the r Gauss points, and dG(r) at the r + 1 right Radau points. With U_0 the value
 * at the step's start and U_1 ... U_s those at the stages, both read
 *
 *     (1 / tau) sum_j slopes[i][j] M U_j + B Q_i + K U_i = F_i,      A Q_i - B^T U_i = boundary terms,
 *
 * where slopes[i][j] is the paper's alpha_ij / beta_ii. A steady problem is one stage with no slopes. */
#ifndef PV_TIME_SCHEME_H
#define PV_TIME_SCHEME_H

#include "element/line.h"
#include "petrov.h"

enum { PV_MAX_STAGES = PETROV_MAX_R + 1, PV_MAX_NODES = PV_MAX_STAGES + 1 };

/* How a datum's stage values come from its values at `count` times in the step. */
typedef struct {
    int count;
    double times[PV_MAX_LINE_POINTS];
    double to_stage[PV_MAX_STAGES][PV_MAX_LINE_POINTS];
} pv_sampling;

/* An eigenvalue of the stage matrix. A complex one stands for its conjugate too, and takes two channels: the
 * real and the imaginary part of its equation. */
typedef struct {
    double real, imaginary;
    int channel, width;
} pv_shift;

typedef struct {
    petrov_scheme kind;
    int stage_count;
    double nodes[PV_MAX_NODES]; /* 0, then the stages */
    double weights[PV_MAX_STAGES];
    double slopes[PV_MAX_STAGES][PV_MAX_NODES];
    double end[PV_MAX_NODES]; /* the value at the step's end, from those at the nodes */

    int shift_count;
    pv_shift shifts[PV_MAX_STAGES];
    double to_channels[PV_MAX_STAGES * PV_MAX_STAGES], to_stages[PV_MAX_STAGES * PV_MAX_STAGES]; /* [s][s] */

    pv_sampling source, boundary;
} pv_scheme;

/* With source_points > 0 the source is integrated in time by that many Gauss points: the paper's exact form.
 */
void pv_scheme_init(pv_scheme *scheme, petrov_scheme kind, int r, int source_points);

/* The solution at the reference time t is sum_j values[j] U_j over the nodes, and likewise its derivative
 * unless `slopes` is NULL. dG's solution does not pass through U_0. */
void pv_scheme_basis(const pv_scheme *scheme, double t, double *values, double *slopes);

#endif
