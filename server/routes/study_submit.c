#include "routes/study_submit.h"

#include "base/clock.h"
#include "queue/janitor.h"
#include "store/studies.h"
#include "study/checked.h"
#include "text/json_write.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/* A batch holds up other writes for some milliseconds. MEMBER_BYTES is for a member's rows and indexes. */
enum { BATCH_MEMBERS = 1000, BATCH_BYTES = 1 << 20, MEMBER_BYTES = 1500 };

struct loading {
    const study_design *design;
    const checked_study *checked;
    const idempotency *request_key;
    new_study study;
    study_key key;
    int64_t first, end; /* the members of this batch */
    buffer inputs;      /* theirs, each as JSON with its NUL */
};

static job_status check_job(void *service, job_spec *spec) {
    return service_check(service, spec);
}

job_checker study_checker(mesh_loan *loan) {
    return (job_checker){service_job_setting(loan, LANE_MODELS), check_job, loan->service};
}

bool study_refuse(struct request *request, json_t *faults) {
    if (json_array_size(faults) > 0)
        service_refuse(request, json_incref(faults));
    else
        service_lack_memory(request, "check this");
    return false;
}

static void reply_abandoned(struct request *request) {
    reply_problem(request, 503, "the service is stopping, and has not stored the study; post it again");
}

static bool begin(struct db *db, void *context) {
    struct loading *loading = context;
    studies_begin(db, &loading->study, &loading->key);
    return true;
}

static bool insert_batch(struct db *db, void *context) {
    const struct loading *loading = context;
    const char *inputs = loading->inputs.data;
    for (int64_t index = loading->first; index < loading->end; index++, inputs += strlen(inputs) + 1) {
        const checked_member *member = &loading->checked->members[index];
        char id[2 * ID_SIZE];
        snprintf(id, sizeof id, "%s-%" PRId64, loading->key.id, index);
        jobs_insert(db, &(new_job){.seq = loading->key.first_job + index,
                                   .id = id,
                                   .name = member->name,
                                   .mesh = member->mesh,
                                   .lane = loading->key.seq,
                                   .created = loading->study.created,
                                   .memory = member->memory,
                                   .seconds = member->seconds,
                                   .inputs = inputs});
    }
    return true;
}

static bool publish(struct db *db, void *context) {
    const struct loading *loading = context;
    return studies_publish(db, &loading->key, loading->request_key);
}

static store_status store_header(struct store *store, struct loading *loading, const json_t *posted) {
    enum { TEXTS = 4 };
    const json_t *values[TEXTS] = {loading->design->pointers, loading->design->job, loading->checked->columns,
                                   posted};
    buffer texts[TEXTS] = {0};
    bool failed = false;
    for (int i = 0; i < TEXTS; i++) {
        text_write_json(&texts[i], values[i]);
        failed |= texts[i].failed;
    }
    loading->study = (new_study){loading->design->name, clock_now(),   loading->design->members,
                                 texts[0].data,         texts[1].data, texts[2].data,
                                 texts[3].data};
    store_status status = failed ? STORE_FAILED : store_write(store, begin, loading);
    for (int i = 0; i < TEXTS; i++)
        buffer_free(&texts[i]);
    return status;
}

static store_status store_next_batch(struct store *store, struct loading *loading) {
    loading->first = loading->end;
    loading->inputs = (buffer){0};
    while (loading->end < loading->design->members && loading->end - loading->first < BATCH_MEMBERS &&
           loading->inputs.size < BATCH_BYTES) {
        json_t *inputs = design_inputs(loading->design, loading->end++);
        loading->inputs.failed |= !inputs;
        text_write_json(&loading->inputs, inputs);
        buffer_append(&loading->inputs, "", 1);
        json_decref(inputs);
    }
    store_status status = loading->inputs.failed ? STORE_FAILED : store_write(store, insert_batch, loading);
    buffer_free(&loading->inputs);
    return status;
}

static bool store_study(struct service *service, struct request *request, struct loading *loading,
                        const json_t *posted, char id[ID_SIZE]) {
    id_create(loading->key.id);
    store_status status = store_header(service->store, loading, posted);
    if (!service_stored(request, status))
        return false;
    while (status == STORE_OK && loading->end < loading->design->members) {
        if (request_is_abandoned(request)) {
            reply_abandoned(request);
            return false;
        }
        status = store_next_batch(service->store, loading);
    }
    if (status == STORE_OK)
        status = store_write(service->store, publish, loading);
    if (status == STORE_OK) {
        memcpy(id, loading->key.id, ID_SIZE);
        queue_wake(service->queue);
        return true;
    }
    janitor_delete_study(service->janitor, loading->key.seq);
    if (status != STORE_REFUSED)
        return service_stored(request, status);
    return service_find_key(service, request, loading->request_key, id) &&
           service_stored(request, *id ? STORE_OK : STORE_CONFLICT);
}

static bool is_abandoned(void *request) {
    return request_is_abandoned(request);
}

static bool check_members(struct service *service, struct request *request, const study_design *design,
                          json_t *faults, checked_study *checked) {
    mesh_loan loan = {.service = service};
    job_checker checker = study_checker(&loan);
    study_status status = study_check(design, &checker, is_abandoned, request, faults, checked);
    service_end_loan(&loan);
    if (status == STUDY_ABANDONED)
        reply_abandoned(request);
    else if (status != STUDY_OK)
        study_refuse(request, faults);
    return status == STUDY_OK;
}

bool study_submit(struct service *service, struct request *request, const idempotency *key,
                  char id[ID_SIZE]) {
    json_t *posted = service_read_json(request);
    if (!posted)
        return false;
    json_t *faults = json_array();
    study_design design;
    checked_study checked = {0};
    struct loading loading = {.design = &design, .checked = &checked, .request_key = key};
    bool ok = design_read(&design, posted, faults) || study_refuse(request, faults);
    double bytes = design.bytes + (double)design.members * MEMBER_BYTES;
    /* Room is asked for twice: a refusal should be quick, but the check takes long and adds the fields. */
    ok = ok && service_admit(service, request, design.members, bytes) &&
         check_members(service, request, &design, faults, &checked) &&
         service_admit(service, request, design.members, bytes + checked.output_bytes) &&
         store_study(service, request, &loading, posted, id);
    checked_study_free(&checked);
    design_free(&design);
    json_decref(faults);
    json_decref(posted);
    return ok;
}
