/* Checking a study, and storing all of it or none. */
#ifndef ROUTES_STUDY_SUBMIT_H
#define ROUTES_STUDY_SUBMIT_H

#include "routes/service.h"
#include "study/checker.h"

/* Gives the id of the study in the request's body; or, if another request has just used the key, of that
 * one's. False if it has answered the request. */
bool study_submit(struct service *service, struct request *request, const idempotency *key, char id[ID_SIZE]);

/* For members and evaluations, which store no fields by default. Call service_end_loan() afterwards. */
job_checker study_checker(mesh_loan *loan);

/* Answers 422 with the faults, or 503 if there are none, since then memory ran out. Returns false. */
bool study_refuse(struct request *request, json_t *faults);

#endif
