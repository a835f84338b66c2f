#include "study/faults.h"

#include "text/json_write.h"
#include "text/nearest.h"
#include "text/quote.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static void append_place(buffer *pointer, fault_place place) {
    buffer_puts(pointer, place.base);
    if (place.key)
        text_pointer_token(pointer, place.key);
    buffer_puts(pointer, place.rest ? place.rest : "");
}

bool study_fault(json_t *faults, fault_place place, const char *format, ...) {
    if (json_array_size(faults) >= STUDY_MAX_FAULTS)
        return false;
    char detail[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    buffer pointer = {0};
    append_place(&pointer, place);
    json_array_append_new(faults, json_pack("{s:o, s:o}", "pointer",
                                            text_json_string(pointer.data ? pointer.data : ""), "detail",
                                            text_json_string(detail)));
    buffer_free(&pointer);
    return false;
}

static void refuse_key(json_t *faults, fault_place object, const char *key, const char *const *known,
                       const char *example) {
    buffer base = {0};
    append_place(&base, object);
    fault_place place = {base.data ? base.data : "", key, NULL};
    const char *nearest = text_nearest(key, known);
    if (nearest)
        study_fault(faults, place, "unknown key \"%.60s\"; did you mean \"%s\"?", key, nearest);
    else
        study_fault(faults, place, "unknown key \"%.60s\"; the form is %s", key, example);
    buffer_free(&base);
}

bool study_check_keys(json_t *faults, fault_place place, const json_t *object, const char *const *known,
                      const char *example) {
    if (!json_is_object(object))
        return study_fault(faults, place, "must be an object such as %s", example);
    bool ok = true;
    for (void *at = json_object_iter((json_t *)object); at && json_array_size(faults) < STUDY_MAX_FAULTS;
         at = json_object_iter_next((json_t *)object, at)) {
        const char *key = json_object_iter_key(at), *const *word = known;
        while (*word && strcmp(*word, key) != 0)
            word++;
        if (!*word) {
            refuse_key(faults, place, key, known, example);
            ok = false;
        }
    }
    return ok && json_array_size(faults) < STUDY_MAX_FAULTS;
}

json_t *study_pass_on_fault(json_t *faults, fault_place place, const char *before, const json_t *fault) {
    size_t index = json_array_size(faults);
    study_fault(faults, place, "%s%s", before ? before : "",
                json_string_value(json_object_get(fault, "detail")));
    json_t *added = json_array_get(faults, index);
    json_object_update_missing(added, (json_t *)fault); /* such as a formula's column */
    return added;
}
