/* The lists that make up the route table (table.c), each in the file of its name. */
#ifndef ROUTES_LISTS_H
#define ROUTES_LISTS_H

#include "http/route.h"

extern const route job_routes[], result_routes[], field_routes[], mesh_routes[], reference_routes[],
    health_routes[], study_routes[], model_routes[], umbridge_routes[];

#endif
