/* Wells and probes: points of the domain, each shared equally among the cells that touch it. */
#ifndef PV_SPACE_SITES_H
#define PV_SPACE_SITES_H

#include "space/space.h"

/* One cell's part of a site: its bases there, times its share. */
typedef struct {
    int site, batch, lane;
    double *u; /* [u_size] */
    double *q; /* [dimension][q_size], after the Piola map */
} pv_contact;

typedef struct {
    int count;
    pv_contact *contacts; /* sorted by batch */
    int *first;           /* [batch + 1] */
} pv_sites;

petrov_status pv_locate_wells(pv_space *space, pv_sites *wells, petrov_error *error);
petrov_status pv_locate_probes(pv_space *space, pv_sites *probes, petrov_error *error);

/* The bases of a cell at xi: u[u_size], and q[dimension + 1][q_size] with the divergence last. */
void pv_cell_bases(const pv_space *space, int32_t cell, const double xi[3], double *u, double *q);

#endif
