/* A job's series as it is kept. The first line is JSON, with the format's number and the user's names:
 *
 *     {"series": 1, "dimension", "levels": [...], "probes": [...], "outflow": [...], "integrals": [...]}
 *
 * Each further line is a step's end, as numbers between commas; one that is not finite is left empty:
 *
 *     level, t, u_min, u_max, mass, (u, q...) by probe, the total outflow, that by part, the integrals
 *
 * Levels that march in step interleave. */
#ifndef JOB_SERIES_H
#define JOB_SERIES_H

#include "base/buffer.h"
#include "petrov.h"

#define SERIES_FILE "series.txt"

enum { SERIES_FORMAT = 1 };

void series_write_header(buffer *text, const petrov_problem *problem, const petrov_plan *plan);
void series_write_line(buffer *text, const petrov_problem *problem, int dimension, int level,
                       const petrov_summary *summary);

/* The most that a line takes. */
double series_line_bytes(const petrov_problem *problem, int dimension);

#endif
