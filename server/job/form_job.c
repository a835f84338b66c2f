/* The keys of a job. A new key goes into the table of job_form_job(), then into problem.c and
 * schema/job.json. */
#include <string.h>
#include <strings.h>

#include "job/forms.h"
#include "text/number.h"

const char *const JOB_SCHEMES[] = {"cGP", "dG", "steady", NULL};
const char *const JOB_REFINEMENTS[] = {"both", "space", "time", NULL};
const char *const JOB_FORMS[] = {"gauss", "exact", NULL};
const char *const JOB_QUADRATURES[] = {"accurate", "paper", NULL};
const char *const JOB_SOLVERS[] = {"auto", "direct", "iterative", NULL};
const char *const JOB_OUTPUT_LEVELS[] = {"none", "finest", "all", NULL};

enum { MOST_LABEL_BYTES = 1000 };

static json_t *label(const job_node *node) {
    char number[TEXT_NUMBER_SIZE];
    if (json_is_number(node->value))
        return json_string(text_format_number(json_number_value(node->value), number));
    if (json_string_length(node->value) > MOST_LABEL_BYTES)
        return job_refuse(node, "has %zu bytes; the most is %d", json_string_length(node->value),
                          MOST_LABEL_BYTES);
    return json_is_string(node->value) ? json_incref(node->value) : job_expected(node, "text");
}

static json_t *parameters(const job_node *node) {
    return job_named(node, job_form_value, "an object such as {\"omega\": \"10*pi\"}");
}

/* ---- Boundary and wells ---- */

static json_t *where(const job_node *node) {
    return json_is_string(node->value) ? json_incref(node->value)
                                       : job_expected(node, "a formula such as \"x < 0.5\"");
}

static json_t *condition(const job_node *node) {
    const char *ambient = "the value outside, g in q.n = transfer * (u - g)";
    const job_field fields[] = {
        {"where", .form = where},
        {"value", .form = job_form_value},
        {"flux", .form = job_form_value},
        {"transfer", .form = job_form_value},
        {"ambient", job_form_value, .needed = job_has(node->value, "transfer") ? ambient : NULL},
        {0},
    };
    if (!strcmp(node->key, "total"))
        return job_refuse(node,
                          "\"total\" names the sum of all outflow; use another name, or the part's tag");
    const size_t unread = json_array_size(node->spec->unread);
    json_t *filled = job_fields(node, fields, "a condition such as {\"value\": 0} or {\"flux\": 0}");
    const bool transfer = json_object_get(filled, "transfer");
    const int kinds = transfer + !!json_object_get(filled, "value") + !!json_object_get(filled, "flux");
    const job_node stray = job_member(node, "ambient");
    if (kinds == 1 && !transfer && job_has(node->value, stray.key))
        job_refuse(&stray, "belongs with \"transfer\"; remove it, or give a transfer condition");
    if (kinds > 1 || (kinds == 0 && json_array_size(node->spec->unread) == unread))
        job_refuse(node, "must have exactly one of \"value\", \"flux\" and \"transfer\" (with \"ambient\")");
    if (kinds != 1)
        job_mark_unread(node);
    return filled;
}

static json_t *boundary(const job_node *node) {
    const char *wanted =
        "a condition for each part, such as {\"xmin\": {\"value\": 1}, \"default\": {\"flux\": 0}}";
    return json_object_size(node->value) > 0 ? job_named(node, condition, wanted)
                                             : job_expected(node, wanted);
}

static json_t *well(const job_node *node) {
    static const job_field FIELDS[] = {
        {"at", job_form_point, .needed = "the well's position"},
        {"rate", job_form_value, .needed = "what the well injects per unit of time; negative if it extracts"},
        {0},
    };
    return job_fields(node, FIELDS, "a well such as {\"at\": [0.5, 0.5], \"rate\": -1}");
}

static json_t *wells(const job_node *node) {
    return job_list(node, well, 0, "a list such as [{\"at\": [0.5, 0.5], \"rate\": -1}]");
}

/* ---- Discretization ---- */

static json_t *step_count(const job_node *node) {
    return job_whole(node, 1, 1e12);
}

static json_t *steps(const job_node *node) {
    static const job_field FIELDS[] = {
        {"count", step_count, .fallback = "10"},
        {"growth", job_number, .fallback = "1"},
        {0},
    };
    double count;
    if (json_is_array(node->value))
        return job_list(node, job_number, 1, "a list of step ends, such as [0.1, 0.4, 1]");
    if (!text_number_of(node->value, &count))
        return job_fields(node, FIELDS, "a count, a list of step ends, or {\"count\": 10, \"growth\": 1.2}");
    return count > 0 && count < 1 ? job_expected(node, "the number of steps, T over their length")
                                  : step_count(node);
}

static json_t *time_degree(const job_node *node) {
    return job_whole(node, 0, PETROV_MAX_R);
}

static json_t *space_degree(const job_node *node) {
    return job_whole(node, 0, PETROV_MAX_P);
}

static json_t *level(const job_node *node) {
    return job_whole(node, 0, PETROV_MAX_LEVELS - 1);
}

static json_t *levels(const job_node *node) {
    if (json_array_size(node->value) > PETROV_MAX_LEVELS)
        return job_refuse(node, "lists %zu levels; the most is %d", json_array_size(node->value),
                          PETROV_MAX_LEVELS);
    return json_is_array(node->value) ? job_list(node, level, 1, "a count, or a rising list such as [2, 4]")
                                      : job_whole(node, 1, INT32_MAX);
}

static json_t *damping(const job_node *node) {
    return job_whole(node, 0, INT32_MAX);
}

static json_t *refine(const job_node *node) {
    return job_word(node, JOB_REFINEMENTS);
}

static json_t *scheme(const job_node *node) {
    return job_word(node, JOB_SCHEMES);
}

static json_t *form(const job_node *node) {
    return job_word(node, JOB_FORMS);
}

static json_t *quadrature(const job_node *node) {
    return job_word(node, JOB_QUADRATURES);
}

static json_t *solver(const job_node *node) {
    return job_word(node, JOB_SOLVERS);
}

/* ---- Results ---- */

static json_t *norm(const job_node *node) {
    const char *names[PETROV_NORM_COUNT + 1] = {0};
    for (int i = 0; i < PETROV_NORM_COUNT; i++)
        names[i] = petrov_norm_name(i);
    return job_word(node, names);
}

static json_t *norm_list(const job_node *node) {
    json_t *list = job_list(node, norm, 1, "\"all\", or a list such as [\"u_L2L2\", \"q_L2V\"]");
    unsigned seen = 0;
    for (size_t i = 0; i < json_array_size(list); i++) {
        const char *name = json_string_value(json_array_get(list, i));
        const job_node item = job_item(node, i);
        for (int n = 0; name && n < PETROV_NORM_COUNT; n++) {
            if (strcmp(name, petrov_norm_name(n)) != 0)
                continue;
            if (seen >> n & 1)
                job_refuse(&item, "%s is listed twice", name);
            seen |= 1U << n;
        }
    }
    return list;
}

static json_t *norms(const job_node *node) {
    const char *word = json_string_value(node->value);
    if (!word)
        return norm_list(node);
    json_t *list = json_array();
    if (strcasecmp(word, "all") != 0)
        job_append(node->spec, list, norm(node));
    else
        for (int i = 0; i < PETROV_NORM_COUNT; i++)
            job_append(node->spec, list, json_string(petrov_norm_name(i)));
    return list;
}

static json_t *probes(const job_node *node) {
    return job_named(node, job_form_point, "named points, such as {\"centre\": [0.5, 0.5]}");
}

static json_t *integrals(const job_node *node) {
    return job_named(node, job_form_formula, "named formulas, such as {\"energy\": \"u^2/2\"}");
}

static json_t *output_times(const job_node *node) {
    return json_is_array(node->value) ? job_list(node, job_number, 1, "a count, or a list such as [0.1, 1]")
                                      : job_whole(node, 1, INT32_MAX);
}

static json_t *output_levels(const job_node *node) {
    return job_word(node, JOB_OUTPUT_LEVELS);
}

static json_t *output(const job_node *node) {
    static const job_field FIELDS[] = {
        {"times", output_times, .fallback = "11"},
        {"levels", output_levels, .fallback = "\"finest\""},
        {0},
    };
    return job_fields(node, FIELDS, "an object such as {\"times\": 21} or {\"levels\": \"none\"}");
}

/* A list of step ends says what T is. */
static void take_final_time(job_spec *spec, json_t *job) {
    const json_t *ends = json_object_get(job, "steps");
    json_t *last = json_array_get(ends, json_array_size(ends) - 1);
    if (json_number_value(last) > 0)
        job_put(spec, job, "T", json_incref(last));
}

json_t *job_form_job(const job_node *node) {
    const bool exact = job_has(node->value, "exact");
    const job_field fields[] = {
        {"name", .form = label},
        {"domain", job_form_domain, .fallback = "{}"}, /* ahead of all that needs the dimension */
        {"parameters", .form = parameters},
        {"D", job_form_tensor, .fallback = "1"},
        {"storage", job_form_value, .fallback = "1"},
        {"reaction", job_form_value, .fallback = "0"},
        {"f", job_form_value, .fallback = exact ? NULL : "0"},
        {"u0", job_form_value, .fallback = exact ? NULL : "0"},
        {"exact", .form = job_form_value},
        {"boundary", .form = boundary},
        {"wells", .form = wells},
        {"T", job_number, .fallback = "1"},
        {"steps", steps, .fallback = "10"},
        {"scheme", scheme, .fallback = "\"cGP\""},
        {"r", time_degree, .fallback = "2"},
        {"p", space_degree, .fallback = "2"},
        {"levels", levels, .fallback = "1"},
        {"refine", refine, .fallback = "\"both\""},
        {"damping", damping, .fallback = exact ? "0" : "4"},
        {"form", form, .fallback = "\"gauss\""},
        {"quadrature", quadrature, .fallback = "\"accurate\""},
        {"solver", solver, .fallback = "\"auto\""},
        {"norms", norms, .fallback = "[\"u_L2L2\", \"q_L2L2\", \"q_L2V\"]"},
        {"probes", .form = probes},
        {"integrals", .form = integrals},
        {"output", output,
         .fallback = node->spec->setting.fields_on_request ? "{\"levels\": \"none\"}" : "{}"},
        {"$schema", .form = label}, /* for editors */
        {0},
    };
    json_t *job = job_fields(node, fields, "a JSON object such as {\"exact\": \"sin(x+t)\", \"levels\": 3}");
    if (!job_has(node->value, "T"))
        take_final_time(node->spec, job);
    return job;
}
