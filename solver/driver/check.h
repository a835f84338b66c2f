/* From a problem to a model that is known to fit. */
#ifndef PV_DRIVER_CHECK_H
#define PV_DRIVER_CHECK_H

#include "problem/model.h"

/* The model starts zeroed; free it with pv_model_free, whatever the status. */
petrov_status pv_admit(const petrov_problem *problem, const petrov_options *options, pv_model *model,
                       petrov_plan *plan, petrov_error *error);

#endif
