/* The form of `domain`, and of points in it. */
#include "job/forms.h"

const char *const JOB_SHAPES[] = {"quad", "triangle", "hex", "tet", NULL};

static const double MOST_CELLS = 1e9, LARGEST_SEED = 9007199254740991; /* 2^53 - 1 */

/* A list with an item for each axis. The domain's first such list sets the dimension. */
static json_t *by_axis(const job_node *node, job_form *form, const char *wanted) {
    const size_t count = json_array_size(node->value);
    const int dimension = node->spec->dimension;
    if (dimension && count > 0 && count != (size_t)dimension)
        return job_refuse(node, "the domain is %dD, so this list needs %d items, not %zu%s", dimension,
                          dimension, count,
                          count > (size_t)dimension ? " (a decimal is written 0.5, not 0,5)" : "");
    if (count != 2 && count != 3)
        return job_expected(node, wanted);
    if (node->spec->reading_domain)
        node->spec->dimension = (int)count;
    return job_list(node, form, 2, wanted);
}

json_t *job_form_point(const job_node *node) {
    return by_axis(node, job_number, "a point, [x, y] or [x, y, z]");
}

json_t *job_form_box(const job_node *node) {
    const char *wanted = "the lower and the upper corner, such as [[0, 0], [2, 1]]";
    return json_array_size(node->value) == 2 && json_is_array(json_array_get(node->value, 0))
               ? job_list(node, job_form_point, 2, wanted)
               : job_expected(node, wanted);
}

static json_t *cell_count(const job_node *node) {
    return job_whole(node, 1, MOST_CELLS);
}

json_t *job_form_cells(const job_node *node) {
    return by_axis(node, cell_count, "a count for each axis, such as [8, 4]");
}

static json_t *shape(const job_node *node) {
    json_t *word = job_word(node, JOB_SHAPES);
    const int dimension = job_word_index(word, JOB_SHAPES) >= PETROV_HEX ? 3 : 2;
    if (!json_is_string(word))
        return word;
    if (!node->spec->dimension)
        node->spec->dimension = dimension;
    if (node->spec->dimension == dimension)
        return word;
    json_decref(word);
    return job_expected(node, dimension == 2 ? "\"hex\" or \"tet\" in 3D" : "\"quad\" or \"triangle\" in 2D");
}

static json_t *seed(const job_node *node) {
    return job_whole(node, 0, LARGEST_SEED);
}

static json_t *axis_lines(const job_node *node) {
    return job_list(node, job_number, 2, "the rising coordinates of an axis, such as [0, 0.1, 1]");
}

static json_t *lines(const job_node *node) {
    return by_axis(node, axis_lines, "a list of coordinates for each axis, such as [[0, 0.1, 1], [0, 2]]");
}

static json_t *vertices(const job_node *node) {
    return job_list(node, job_form_point, 3, "a list of at least 3 points");
}

static json_t *corner(const job_node *node) {
    return job_whole(node, 0, INT32_MAX);
}

static json_t *element(const job_node *node) {
    return job_list(node, corner, 3, "the numbers of a cell's corners, such as [0, 1, 2, 3]");
}

static json_t *elements(const job_node *node) {
    return job_list(node, element, 1, "a list of cells, such as [[0, 1, 2, 3]]");
}

static json_t *mesh_name(const job_node *node) {
    return json_string_length(node->value) > 0
               ? json_incref(node->value)
               : job_expected(node,
                              "a mesh's id from POST /v1/meshes or, for petrov run, a Gmsh file's path");
}

static const job_field DOMAIN_FIELDS[] = {
    {"box", .form = job_form_box},  {"cells", .form = job_form_cells},
    {"lines", .form = lines},       {"vertices", .form = vertices},
    {"elements", .form = elements}, {"mesh", .form = mesh_name},
    {"shape", .form = shape},       {"distortion", .form = job_number},
    {"seed", .form = seed},         {0},
};

/* The keys that say what kind of domain it is, and what each excludes. */
static const struct {
    const char *key, *excluded[7];
} KINDS[] = {
    {"mesh", {"box", "cells", "lines", "vertices", "elements", "shape"}},
    {"vertices", {"box", "cells", "lines", "shape"}},
    {"elements", {"box", "cells", "lines", "shape"}},
    {"lines", {"box", "cells"}},
};

/* Returns whether it is a box. */
static bool check_kind(const job_node *node, const json_t *domain) {
    for (size_t i = 0; i < sizeof KINDS / sizeof *KINDS; i++) {
        if (!json_object_get(domain, KINDS[i].key))
            continue;
        for (const char *const *key = KINDS[i].excluded; *key; key++) {
            const job_node other = job_member(node, *key);
            if (job_has(node->value, *key))
                job_refuse(&other, "a domain with \"%s\" has no \"%s\"; keep one of the two", KINDS[i].key,
                           *key);
        }
        const job_node missing =
            job_member(node, json_object_get(domain, "vertices") ? "elements" : "vertices");
        if (!json_object_get(domain, "mesh") &&
            !json_object_get(domain, "vertices") != !json_object_get(domain, "elements"))
            job_refuse(&missing, "\"%s\" is missing: \"vertices\" and \"elements\" go together", missing.key);
        return false;
    }
    return true;
}

/* Takes the reference to `value`. */
static void put_default(job_spec *spec, json_t *filled, const json_t *given, const char *key, json_t *value) {
    json_t *chosen = json_object_get(given, key);
    job_put(spec, filled, key, json_incref(chosen ? chosen : value));
    json_decref(value);
}

static json_t *with_defaults(job_spec *spec, const json_t *domain, bool box) {
    const bool solid = spec->dimension == 3;
    json_t *filled = json_object();
    if (box) {
        put_default(spec, filled, domain, "box",
                    solid ? json_pack("[[iii][iii]]", 0, 0, 0, 1, 1, 1)
                          : json_pack("[[ii][ii]]", 0, 0, 1, 1));
        put_default(spec, filled, domain, "cells",
                    solid ? json_pack("[iii]", 1, 1, 1) : json_pack("[ii]", 1, 1));
    } else {
        put_default(spec, filled, domain, "lines", NULL);
    }
    put_default(spec, filled, domain, "shape", json_string(solid ? "hex" : "quad"));
    put_default(spec, filled, domain, "distortion", json_integer(0));
    put_default(spec, filled, domain, "seed", json_integer(1));
    return filled;
}

static void open_mesh(const job_node *node, const json_t *domain) {
    job_spec *spec = node->spec;
    const char *name = json_string_value(json_object_get(domain, "mesh"));
    petrov_error error = {PETROV_INVALID, "", "no mesh can be looked up here"};
    petrov_status status = PETROV_INVALID;
    if (!name)
        status = job_build_mesh(spec, domain, &error);
    else if (spec->setting.find_mesh)
        status = spec->setting.find_mesh(spec->setting.context, name, &spec->mesh, &error);

    spec->mesh_name = name;
    spec->out_of_memory |= status == PETROV_NO_MEMORY;
    if (status == PETROV_OK) {
        spec->dimension = petrov_mesh_describe(spec->mesh).dimension;
        return;
    }
    spec->mesh = NULL;
    spec->domain_unknown = true;
    if (!node->quiet)
        job_add_fault(spec, name ? "/domain/mesh" : *error.pointer ? error.pointer : "/domain", error.detail);
}

json_t *job_form_domain(const job_node *node) {
    job_spec *spec = node->spec;
    const size_t unread = json_array_size(spec->unread);
    spec->reading_domain = true;
    json_t *domain =
        job_fields(node, DOMAIN_FIELDS, "an object such as {\"box\": [[0, 0], [2, 1]], \"cells\": [8, 4]}");
    spec->reading_domain = false;
    const bool box = check_kind(node, domain);
    spec->domain_unknown = json_array_size(spec->unread) > unread || job_has_enough_faults(spec);
    if (!json_is_object(domain) || spec->domain_unknown || spec->out_of_memory)
        return domain;

    if (box || json_object_get(domain, "lines")) {
        spec->dimension = spec->dimension ? spec->dimension : 2;
        json_t *filled = with_defaults(spec, domain, box);
        json_decref(domain);
        return filled;
    }
    if (!spec->form_only)
        open_mesh(node, domain);
    return domain;
}
