/* The solution at the end of a step, in numbers: its range, mass, outflow, probes and integrals. */
#ifndef PV_MEASURE_SUMMARY_H
#define PV_MEASURE_SUMMARY_H

#include "hybrid/step.h"

/* What is gathered from each batch; the integrals follow. */
enum { PV_PART_MIN, PV_PART_MAX, PV_PART_INTEGRALS };

/* What is gathered for one step of the stepper's window. */
typedef struct {
    double *scalars;
    double *parts;            /* [batch][part_count] */
    double *outflow;          /* [boundary face] */
    double (*at_contacts)[4]; /* each cell's share of a probe's u and q */
} pv_gathered;

typedef struct {
    const pv_stepper *stepper;
    pv_quadrature quadrature;
    double *at_corners[PETROV_SHAPE_COUNT]; /* [corner][u_size] */
    pv_sampler integrands;
    pv_sites probes;
    int part_count;
    pv_gathered window[PV_MAX_WINDOW];
    double *outflow, *at_probes, *integrals; /* what a petrov_summary points to */
} pv_summarizer;

/* Its arrays live in the space's pool, bar those of the summary, which live in `lasting`. */
petrov_status pv_summarizer_create(pv_summarizer *summarizer, const pv_stepper *stepper, pv_space *space,
                                   double steps, pv_pool *lasting, petrov_error *error);

/* A step of the window is prepared, gathered batch by batch with the kernel, and summarized. The summary is
 * valid until the next call. */
void pv_summarizer_prepare(pv_summarizer *summarizer, int step);
petrov_status pv_summarize(pv_summarizer *summarizer, int step, petrov_summary *summary, petrov_error *error);

typedef struct {
    void (*gather)(const pv_summarizer *summarizer, int step, int batch, pv_scratch scratch);
} pv_summary_kernels;

PV_DECLARE_VARIANTS(pv_summary_kernels, pv_summary_kernel);

#endif
