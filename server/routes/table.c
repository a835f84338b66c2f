/* The route table. schema/openapi.json describes the same routes, and a test holds the two together. */
#include "routes/lists.h"
#include "routes/service.h"

const route *const service_routes[] = {
    job_routes,   result_routes,   field_routes,     mesh_routes,   study_routes,
    model_routes, umbridge_routes, reference_routes, health_routes, NULL,
};
