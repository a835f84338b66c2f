/* What handlers work with, and the steps that several of them share. A step that returns false or NULL has
 * answered the request. */
#ifndef ROUTES_SERVICE_H
#define ROUTES_SERVICE_H

#include "http/reply.h"
#include "http/route.h"
#include "job/job.h"
#include "queue/queue.h"
#include "store/jobs.h"
#include "store/store.h"

#include <pthread.h>

struct service {
    struct store *store;
    struct queue *queue;
    struct mesh_cache *meshes;
    struct janitor *janitor;
    struct http_server *http;
    job_limits limits;
    int64_t max_queued;
    double max_output; /* bytes of fields, for one job */
    int workers;
    bool needs_token;
    int64_t started;
    _Atomic int downloads;
    pthread_mutex_t medium_check, large_check;
};

/* Every list of routes; ends with NULL. */
extern const route *const service_routes[];

/* Answers anything but STORE_OK: 507 for a full disk, 409 for a conflict, else 500. */
bool service_stored(struct request *request, store_status status);

/* Answers a failure of the library that is not the client's: 503 if memory ran out, else 500. */
void service_fail(struct request *request, const petrov_error *error);

/* 503: there is too little memory to do `task`, such as "read this body". */
void service_lack_memory(struct request *request, const char *task);

/* The body, read as people type JSON; else 400 with line and column. */
json_t *service_read_json(struct request *request);

/* 422 with `errors`, a list of {pointer, detail}, whose reference it takes. */
void service_refuse(struct request *request, json_t *errors);

/* Whether there is room for `count` more queued jobs (else 429) and `bytes` on the disk (else 507). */
bool service_admit(struct service *service, struct request *request, int64_t count, double bytes);

/* Reads Idempotency-Key. Call it before the body is dropped. */
bool service_read_key(struct request *request, idempotency *key);

/* Looks the key up: `id` is what an earlier request made, or "". A key used for another body gets 422. */
bool service_find_key(struct service *service, struct request *request, const idempotency *key,
                      char id[ID_SIZE]);

/* ?limit and ?after. List rows with seq < `before`, newest first; `next` is the last one's seq. */
struct page {
    int64_t limit, before;
};

bool service_read_page(struct request *request, struct page *page);

/* Closes a page's list and its object, with `next` as the cursor; 0 on the last page. */
void service_end_page(buffer *text, int64_t next);

/* Reads ?wait as a deadline on clock_seconds(), or 0. A POST takes its place among those who wait. */
bool service_read_wait(struct request *request, double *deadline);

/* Waits until the job (with job 0: every job of the lane) has ended or is gone, or the wait is over. */
bool service_wait(struct service *service, struct request *request, int64_t lane, int64_t job,
                  double deadline);

/* Lends jobs, in turn, the stored mesh that each names. Start from {.service = service}. */
typedef struct {
    struct service *service;
    char id[ID_SIZE];
    const petrov_mesh *mesh;
} mesh_loan;

/* How this service reads a job for a lane: with its meshes and its limits. */
job_setting service_job_setting(mesh_loan *loan, int64_t lane);

/* After job_free(). */
void service_end_loan(mesh_loan *loan);

/* job_check(), in turn with other jobs of its size. */
job_status service_check(struct service *service, job_spec *spec);

/* Reads a job with service_job_setting()'s setting, and checks it; 422 if it is bad. Call job_free() whatever
 * it returns. */
bool service_check_job(struct request *request, job_spec *spec, const json_t *job,
                       const job_setting *setting);

/* Finds the job that an earlier request with the same key made; 409 if it was deleted meanwhile. */
bool service_find_earlier(struct service *service, struct request *request, const char *id, job_state *state);

/* Stores a checked job in state->lane, fills in the rest of `state` and wakes the queue. `key` may be NULL;
 * if another request has just used it, `state` is of that request's job. */
bool service_store_job(struct service *service, struct request *request, const job_spec *spec,
                       const idempotency *key, job_state *state);

/* service_check_job(), then service_store_job(). */
bool service_submit(struct service *service, struct request *request, const json_t *job, int64_t lane,
                    const idempotency *key, job_state *state);

/* Hides a study at once, stops its members, and has the janitor remove it with all its data. */
bool service_delete_study(struct service *service, struct request *request, int64_t study);

#endif
