#include "study/design.h"

#include "study/hypercube.h"
#include "study/pointer.h"
#include "study/template.h"
#include "text/number.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MAX_NAME_BYTES = 1000, NUMBER_BYTES = 24 };

/* Each member's inputs are stored, and each member's whole job is read. */
static const double MAX_INPUT_BYTES = 256e6, MAX_CHECKED_BYTES = 4e9;

#define STUDY_EXAMPLE "{\"job\": {...}, \"vary\": {\"/p\": [1, 2, 3]}}"
#define RANGE_EXAMPLE "{\"uniform\": [0, 1]} or {\"loguniform\": [1e-3, 1]}"

static const json_t *given(const json_t *object, const char *key) {
    const json_t *value = json_object_get(object, key);
    return json_is_null(value) ? NULL : value;
}

static const char *input_pointer(const study_design *design, size_t input) {
    return json_string_value(json_array_get(design->pointers, input));
}

static double json_bytes(const json_t *value) {
    return (double)json_dumpb(value, NULL, 0, JSON_COMPACT | JSON_ENCODE_ANY);
}

/* The keys of `inputs` are the pointers. */
static bool read_pointers(study_design *design, const json_t *inputs, const char *base, const char *example,
                          json_t *faults) {
    size_t count = json_object_size(inputs);
    if (count == 0)
        return study_fault(faults, (fault_place){.base = base}, "must name at least one input, as in %s",
                           example);
    if (count > STUDY_MAX_INPUTS)
        return study_fault(faults, (fault_place){.base = base}, "has %zu inputs; the most is %d", count,
                           STUDY_MAX_INPUTS);
    bool ok = true;
    for (void *at = json_object_iter((json_t *)inputs); at && json_array_size(faults) < STUDY_MAX_FAULTS;
         at = json_object_iter_next((json_t *)inputs, at)) {
        const char *pointer = json_object_iter_key(at);
        if (json_array_append_new(design->pointers, json_string(pointer)) != 0)
            return false;
        ok &= template_add_input(&design->job, design->pointers, json_array_size(design->pointers) - 1,
                                 inputs, faults, (fault_place){base, pointer, NULL});
    }
    return ok && json_array_size(design->pointers) == count;
}

static bool check_size(study_design *design, double value_bytes, const char *base, json_t *faults) {
    double members = (double)design->members;
    design->bytes = members * (json_bytes(design->pointers) + value_bytes);
    if (design->bytes > MAX_INPUT_BYTES)
        return study_fault(
            faults, (fault_place){.base = base},
            "the members' inputs come to %.0f MB of JSON; the most is %.0f MB. Split the study",
            design->bytes / 1e6, MAX_INPUT_BYTES / 1e6);
    double job_bytes = json_bytes(design->job);
    if (members * job_bytes > MAX_CHECKED_BYTES)
        return study_fault(faults, (fault_place){.base = base},
                           "a job of %.0f bytes may have at most %.0f members, not %.0f. Split the study",
                           job_bytes, floor(MAX_CHECKED_BYTES / job_bytes), members);
    return true;
}

/* ---- vary ---- */

static bool read_combine(study_design *design, const json_t *combine, json_t *faults) {
    const char *word = combine ? json_string_value(combine) : "product";
    design->kind = word && strcasecmp(word, "zip") == 0 ? DESIGN_ZIP : DESIGN_PRODUCT;
    return design->kind == DESIGN_ZIP || (word && strcasecmp(word, "product") == 0) ||
           study_fault(faults, (fault_place){.base = "/combine"}, "must be \"product\" or \"zip\"");
}

static bool read_lists(study_design *design, const json_t *vary, json_t *faults) {
    design->lists = vary;
    bool ok = read_pointers(design, vary, "/vary", "{\"/p\": [1, 2, 3]}", faults);
    double members = 0, value_bytes = 0;
    for (size_t i = 0; i < json_array_size(design->pointers); i++) {
        fault_place place = {"/vary", input_pointer(design, i), NULL};
        const json_t *list = json_object_get(vary, place.key);
        double size = (double)json_array_size(list);
        if (size == 0) {
            ok = study_fault(faults, place, "must be a list of at least one value, such as [1, 2, 3]");
            continue;
        }
        value_bytes += json_bytes(list) / size;
        if (members == 0)
            members = size;
        else if (design->kind == DESIGN_PRODUCT)
            members *= size;
        else if (size != members)
            ok = study_fault(faults, place,
                             "has %.0f values, but the first list has %.0f; zip needs equal lengths", size,
                             members);
    }
    if (members > STUDY_MAX_MEMBERS)
        return study_fault(
            faults, (fault_place){.base = "/vary"},
            "makes %.15g members; the most is %d. Use fewer values, \"combine\": \"zip\" or a sample",
            members, STUDY_MAX_MEMBERS);
    design->members = (int64_t)members;
    return ok && check_size(design, value_bytes, "/vary", faults);
}

/* ---- sample ---- */

typedef struct {
    double low, high;
    bool logarithmic;
} range;

static bool read_whole(const json_t *value, double least, double most, const char *pointer, json_t *faults,
                       int64_t *whole) {
    double number;
    if (!text_number_of(value, &number) || number != floor(number) || number < least || number > most)
        return study_fault(faults, (fault_place){.base = pointer}, "must be a whole number from %.0f to %.0f",
                           least, most);
    *whole = (int64_t)number;
    return true;
}

static bool read_range(const json_t *value, fault_place place, json_t *faults, range *bounds) {
    if (!study_check_keys(faults, place, value, (const char *const[]){"uniform", "loguniform", NULL},
                          RANGE_EXAMPLE))
        return false;
    if (json_object_size(value) != 1)
        return study_fault(faults, place, "must be either " RANGE_EXAMPLE);
    bounds->logarithmic = json_object_get(value, "loguniform");
    place.rest = bounds->logarithmic ? "/loguniform" : "/uniform";
    const json_t *ends = pointer_get(value, place.rest);
    if (json_array_size(ends) != 2 || !text_number_of(json_array_get(ends, 0), &bounds->low) ||
        !text_number_of(json_array_get(ends, 1), &bounds->high) || bounds->low > bounds->high)
        return study_fault(faults, place, "must be two numbers, the lower first, such as [0.5, 2]");
    return !bounds->logarithmic || bounds->low > 0 ||
           study_fault(faults, place, "must be positive: give the values themselves, not their logarithms");
}

static double value_at(range bounds, double share) {
    double value = bounds.logarithmic ? exp((1 - share) * log(bounds.low) + share * log(bounds.high))
                                      : (1 - share) * bounds.low + share * bounds.high;
    return fmin(fmax(value, bounds.low), bounds.high);
}

static bool read_sample(study_design *design, const json_t *sample, json_t *faults) {
    design->kind = DESIGN_SAMPLE;
    bool ok = study_check_keys(faults, (fault_place){.base = "/sample"}, sample,
                               (const char *const[]){"count", "seed", "ranges", NULL},
                               "{\"count\": 100, \"seed\": 1, \"ranges\": {...}}");
    if (!json_is_object(sample))
        return false;
    int64_t seed = 1;
    const json_t *ranges = given(sample, "ranges");
    ok &= read_whole(given(sample, "count"), 1, STUDY_MAX_MEMBERS, "/sample/count", faults, &design->members);
    ok &= !given(sample, "seed") ||
          read_whole(given(sample, "seed"), 0, 0x1p53 - 1, "/sample/seed", faults, &seed);
    ok &= read_pointers(design, ranges, "/sample/ranges", "{\"/D\": {\"uniform\": [1, 2]}}", faults);
    size_t inputs = json_array_size(design->pointers);
    range bounds[STUDY_MAX_INPUTS] = {0};
    for (size_t i = 0; i < inputs; i++) {
        fault_place place = {"/sample/ranges", input_pointer(design, i), NULL};
        ok &= read_range(json_object_get(ranges, place.key), place, faults, &bounds[i]);
    }
    if (!ok || !inputs || !check_size(design, (double)inputs * NUMBER_BYTES, "/sample/count", faults))
        return false;

    design->samples = calloc(inputs * design->members, sizeof *design->samples);
    for (size_t i = 0; design->samples && i < inputs; i++) {
        double *values = design->samples + i * design->members;
        hypercube_axis(seed, (int)i, design->members, values);
        for (int64_t member = 0; member < design->members; member++)
            values[member] = value_at(bounds[i], values[member]);
    }
    return design->samples != NULL;
}

/* ---- The whole ---- */

static bool read_name(study_design *design, const json_t *posted, json_t *faults) {
    const json_t *name = given(posted, "name");
    design->name = json_string_value(name ? name : pointer_get(posted, "/job/name"));
    return !name || (design->name && strlen(design->name) <= MAX_NAME_BYTES) ||
           study_fault(faults, (fault_place){.base = "/name"}, "must be text of at most %d bytes",
                       MAX_NAME_BYTES);
}

bool design_read(study_design *design, const json_t *posted, json_t *faults) {
    static const char *const KEYS[] = {"name", "job", "vary", "combine", "sample", "$schema", NULL};
    *design = (study_design){0};
    bool ok = study_check_keys(faults, (fault_place){.base = ""}, posted, KEYS, STUDY_EXAMPLE);
    if (!json_is_object(posted))
        return false;
    ok &= read_name(design, posted, faults);
    if (!json_is_object(json_object_get(posted, "job")))
        return study_fault(faults, (fault_place){.base = "/job"}, "must be a job, as in " STUDY_EXAMPLE);
    design->job = json_incref(json_object_get(posted, "job"));
    design->pointers = json_array();

    const json_t *vary = given(posted, "vary"), *sample = given(posted, "sample"),
                 *combine = given(posted, "combine");
    if (!vary && !sample)
        return study_fault(faults, (fault_place){.base = "/vary"},
                           "a study needs \"vary\" or \"sample\", as in " STUDY_EXAMPLE);
    if (vary && sample)
        return study_fault(faults, (fault_place){.base = "/sample"},
                           "a study has either \"vary\" or \"sample\"; keep one");
    if (sample && combine)
        ok = study_fault(faults, (fault_place){.base = "/combine"},
                         "belongs with \"vary\"; a sample has no lists to combine");
    if (sample)
        return read_sample(design, sample, faults) && ok;
    ok &= read_combine(design, combine, faults);
    return read_lists(design, vary, faults) && ok;
}

void design_free(study_design *design) {
    json_decref(design->job);
    json_decref(design->pointers);
    free(design->samples);
}

static const json_t *list_of(const study_design *design, size_t input) {
    return json_object_get(design->lists, input_pointer(design, input));
}

/* In a product the last input runs fastest: a member's index is a number with one digit for each input. */
static void positions_in_lists(const study_design *design, int64_t member,
                               size_t positions[STUDY_MAX_INPUTS]) {
    size_t left = member;
    for (size_t i = json_array_size(design->pointers); design->lists && i-- > 0;) {
        size_t size = json_array_size(list_of(design, i));
        positions[i] = left % size;
        if (design->kind == DESIGN_PRODUCT)
            left /= size;
    }
}

json_t *design_inputs(const study_design *design, int64_t member) {
    size_t positions[STUDY_MAX_INPUTS];
    positions_in_lists(design, member, positions);
    json_t *inputs = json_object();
    for (size_t i = 0; i < json_array_size(design->pointers); i++) {
        json_t *value = design->lists ? json_incref(json_array_get(list_of(design, i), positions[i]))
                                      : json_real(design->samples[i * design->members + member]);
        if (json_object_set_new(inputs, input_pointer(design, i), value) != 0) {
            json_decref(inputs);
            return NULL;
        }
    }
    return inputs;
}

fault_place design_place(const study_design *design, int64_t member, const char *pointer,
                         char rest[DESIGN_REST_SIZE]) {
    size_t positions[STUDY_MAX_INPUTS] = {0};
    positions_in_lists(design, member, positions);
    for (size_t i = 0; i < json_array_size(design->pointers); i++) {
        const char *input = input_pointer(design, i), *inside = pointer_within(pointer, input);
        if (inside && !design->lists)
            return (fault_place){"/sample/ranges", input, NULL};
        if (inside) {
            snprintf(rest, DESIGN_REST_SIZE, "/%zu%s", positions[i], inside);
            return (fault_place){"/vary", input, rest};
        }
    }
    return (fault_place){"/job", NULL, pointer};
}
