#include "study/member.h"

#include "study/pointer.h"

json_t *study_member_job(const json_t *job, const json_t *inputs) {
    json_t *member = json_incref((json_t *)job), *value;
    const char *pointer;
    json_object_foreach((json_t *)inputs, pointer, value) {
        if (!member || pointer_fault(pointer) || !pointer_set(&member, pointer, value)) {
            json_decref(member);
            return NULL;
        }
    }
    return member;
}
