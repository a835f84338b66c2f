/* The forms of a job's parts, and the words that its keys may hold. */
#ifndef JOB_FORMS_H
#define JOB_FORMS_H

#include "job/node.h"

/* Each in the order of its enum in petrov.h. */
extern const char *const JOB_SHAPES[];
extern const char *const JOB_SCHEMES[];
extern const char *const JOB_REFINEMENTS[];
extern const char *const JOB_FORMS[];
extern const char *const JOB_QUADRATURES[];
extern const char *const JOB_SOLVERS[];
extern const char *const JOB_OUTPUT_LEVELS[];

/* A whole job. */
job_form job_form_job;

/* Also sets spec->dimension, where it can be told, and finds or builds a mesh unless spec->form_only. */
job_form job_form_domain;

/* A point, two corners and a count each way, of the domain's dimension. */
job_form job_form_point, job_form_box, job_form_cells;

/* A number or a formula; that, or data by region, on a grid or in a table; and a tensor of those. */
job_form job_form_formula, job_form_value, job_form_tensor;

/* Sets spec->problem from a filled job, which may have stand-ins. It borrows the job's strings. */
void job_build_problem(job_spec *spec, const json_t *filled);

/* Builds spec->listed_mesh from a filled domain without stand-ins. */
petrov_status job_build_mesh(job_spec *spec, const json_t *domain, petrov_error *error);

/* Frees what job_build_problem() allocated. */
void job_free_problem(job_spec *spec);

#endif
