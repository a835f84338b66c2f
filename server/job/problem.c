/* From a filled job to a petrov_problem. The forms have vouched for the JSON; where they left null, something
 * harmless stands in, so that the solver can still check the rest. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "job/forms.h"
#include "text/number.h"

struct job_block {
    struct job_block *next;
    max_align_t bytes[];
};

/* Zeroed memory that lasts until job_free_problem(); NULL without memory. */
static void *take(job_spec *spec, size_t count, size_t size) {
    struct job_block *block = calloc(1, sizeof *block + count * size);
    spec->out_of_memory |= !block;
    if (!block)
        return NULL;
    block->next = spec->blocks;
    spec->blocks = block;
    return block->bytes;
}

void job_free_problem(job_spec *spec) {
    while (spec->blocks) {
        struct job_block *next = spec->blocks->next;
        free(spec->blocks);
        spec->blocks = next;
    }
}

static bool is_word(const json_t *value, const char *word) {
    return json_is_string(value) && !strcmp(json_string_value(value), word);
}

static void copy_numbers(const json_t *list, size_t count, double *numbers) {
    for (size_t i = 0; i < count; i++)
        numbers[i] = json_number_value(json_array_get(list, i));
}

static const double *numbers_of(job_spec *spec, const json_t *list) {
    double *numbers = take(spec, json_array_size(list), sizeof *numbers);
    if (numbers)
        copy_numbers(list, json_array_size(list), numbers);
    return numbers;
}

/* A list of lists, as [rows][width]. */
static const double *rows_of(job_spec *spec, const json_t *rows, size_t width) {
    double *numbers = take(spec, json_array_size(rows) * width, sizeof *numbers);
    for (size_t i = 0; numbers && i < json_array_size(rows); i++)
        copy_numbers(json_array_get(rows, i), width, numbers + i * width);
    return numbers;
}

static void copy_box(const json_t *object, double *lower, double *upper, int64_t *cells) {
    const json_t *box = json_object_get(object, "box"), *counts = json_object_get(object, "cells");
    copy_numbers(json_array_get(box, 0), 3, lower);
    copy_numbers(json_array_get(box, 1), 3, upper);
    for (size_t axis = 0; axis < 3; axis++)
        cells[axis] = axis < json_array_size(counts) ? json_integer_value(json_array_get(counts, axis)) : 1;
}

/* ---- Data ---- */

static petrov_value value_of(job_spec *spec, const json_t *json);

static petrov_value regions_of(job_spec *spec, json_t *regions) {
    const size_t count = json_object_size(regions);
    petrov_value *items = take(spec, count, sizeof *items);
    const char **names = take(spec, count, sizeof *names);
    void *member = json_object_iter(regions);
    for (size_t i = 0; items && names && member; i++, member = json_object_iter_next(regions, member)) {
        names[i] = json_object_iter_key(member);
        items[i] = value_of(spec, json_object_iter_value(member));
    }
    return (petrov_value){.kind = PETROV_REGIONS, .count = (int)count, .items = items, .names = names};
}

static petrov_value grid_of(job_spec *spec, const json_t *json) {
    petrov_grid *grid = take(spec, 1, sizeof *grid);
    if (grid) {
        copy_box(json, grid->lower, grid->upper, grid->cells);
        grid->values = numbers_of(spec, json_object_get(json, "values"));
    }
    return (petrov_value){.kind = PETROV_GRID, .grid = grid};
}

static petrov_value table_of(job_spec *spec, const json_t *rows, const json_t *interpolation) {
    petrov_table *table = take(spec, 1, sizeof *table);
    if (table)
        *table = (petrov_table){(int64_t)json_array_size(rows), rows_of(spec, rows, 2),
                                is_word(interpolation, "step")};
    return (petrov_value){.kind = PETROV_TABLE, .table = table};
}

static petrov_value tensor_of(job_spec *spec, const json_t *list) {
    const bool matrix = json_is_array(json_array_get(list, 0));
    const size_t size = json_array_size(list), count = matrix ? size * size : size;
    petrov_value *items = take(spec, count, sizeof *items);
    for (size_t i = 0; items && i < count; i++) {
        const json_t *item =
            matrix ? json_array_get(json_array_get(list, i / size), i % size) : json_array_get(list, i);
        items[i] = value_of(spec, item ? item : json_null());
    }
    return (petrov_value){
        .kind = matrix ? PETROV_MATRIX : PETROV_DIAGONAL, .count = (int)count, .items = items};
}

static petrov_value value_of(job_spec *spec, const json_t *json) {
    if (!json)
        return (petrov_value){.kind = PETROV_UNSET};
    if (json_is_string(json))
        return petrov_formula(json_string_value(json));
    if (json_is_array(json))
        return tensor_of(spec, json);
    if (job_has(json, "regions"))
        return regions_of(spec, json_object_get(json, "regions"));
    if (job_has(json, "grid"))
        return grid_of(spec, json_object_get(json, "grid"));
    if (job_has(json, "table"))
        return table_of(spec, json_object_get(json, "table"), json_object_get(json, "interpolation"));
    return petrov_number(json_is_number(json) ? json_number_value(json) : 1);
}

/* A value, or a word that stands for a kind of its own. */
static petrov_value value_or_word(job_spec *spec, const json_t *json, const char *word,
                                  petrov_value_kind kind) {
    return is_word(json, word) ? (petrov_value){.kind = kind} : value_of(spec, json);
}

static const petrov_named_value *named_values_of(job_spec *spec, json_t *object, int *count) {
    petrov_named_value *items = take(spec, json_object_size(object), sizeof *items);
    for (void *at = json_object_iter(object); items && at; at = json_object_iter_next(object, at))
        items[(*count)++] =
            (petrov_named_value){json_object_iter_key(at), value_of(spec, json_object_iter_value(at))};
    return items;
}

static petrov_condition condition_of(job_spec *spec, const char *part, const json_t *json) {
    static const char *const DATA[] = {"value", "flux", "ambient"};
    const json_t *where = json_object_get(json, "where"), *transfer = json_object_get(json, "transfer");
    const petrov_condition_kind kind = transfer                        ? PETROV_CONDITION_TRANSFER
                                       : json_object_get(json, "flux") ? PETROV_CONDITION_FLUX
                                                                       : PETROV_CONDITION_VALUE;
    const json_t *g = json_object_get(json, DATA[kind]);
    return (petrov_condition){.part = part,
                              .where = json_is_null(where) ? "0" : json_string_value(where),
                              .kind = kind,
                              .g = value_or_word(spec, g ? g : json_null(), "exact", PETROV_EXACT),
                              .transfer = value_of(spec, transfer)};
}

static void set_boundary(job_spec *spec, json_t *boundary) {
    petrov_condition *conditions = take(spec, json_object_size(boundary), sizeof *conditions);
    for (void *at = json_object_iter(boundary); conditions && at; at = json_object_iter_next(boundary, at))
        conditions[spec->problem.condition_count++] =
            condition_of(spec, json_object_iter_key(at), json_object_iter_value(at));
    spec->problem.boundary = spec->problem.condition_count ? conditions : NULL;
}

static void set_wells(job_spec *spec, const json_t *list) {
    petrov_well *wells = take(spec, json_array_size(list), sizeof *wells);
    for (size_t i = 0; wells && i < json_array_size(list); i++, spec->problem.well_count++) {
        const json_t *rate = json_object_get(json_array_get(list, i), "rate");
        copy_numbers(json_object_get(json_array_get(list, i), "at"), 3, wells[i].at);
        wells[i].rate = value_of(spec, rate ? rate : json_null());
    }
    spec->problem.wells = wells;
}

static void set_probes(job_spec *spec, json_t *object) {
    petrov_probe *probes = take(spec, json_object_size(object), sizeof *probes);
    for (void *at = json_object_iter(object); probes && at; at = json_object_iter_next(object, at)) {
        petrov_probe *probe = &probes[spec->problem.probe_count++];
        probe->name = json_object_iter_key(at);
        copy_numbers(json_object_iter_value(at), 3, probe->at);
    }
    spec->problem.probes = probes;
}

/* ---- Domain ---- */

petrov_status job_build_mesh(job_spec *spec, const json_t *domain, petrov_error *error) {
    const json_t *vertices = json_object_get(domain, "vertices"),
                 *cells = json_object_get(domain, "elements");
    const size_t count = json_array_size(cells);
    int64_t *first = take(spec, count + 1, sizeof *first);
    for (size_t cell = 0; first && cell < count; cell++)
        first[cell + 1] = first[cell] + (int64_t)json_array_size(json_array_get(cells, cell));
    int64_t *corners = first ? take(spec, first[count], sizeof *corners) : NULL;
    for (size_t cell = 0; corners && cell < count; cell++)
        for (int64_t i = first[cell]; i < first[cell + 1]; i++)
            corners[i] = json_integer_value(json_array_get(json_array_get(cells, cell), i - first[cell]));
    const double *points = rows_of(spec, vertices, spec->dimension);

    const petrov_status status =
        corners && points ? petrov_mesh_create(spec->dimension, (int64_t)json_array_size(vertices), points,
                                               (int64_t)count, first, corners, &spec->listed_mesh, error)
                          : PETROV_NO_MEMORY;
    spec->mesh = spec->listed_mesh;
    job_free_problem(spec);
    return status;
}

static petrov_domain domain_of(job_spec *spec, const json_t *json) {
    const int dimension = spec->dimension ? spec->dimension : 3; /* in doubt, formulas may use z */
    petrov_domain domain = {.dimension = dimension, .upper = {1, 1, 1}, .cells = {1, 1, 1}, .seed = 1};
    if (spec->domain_unknown)
        return domain;
    const petrov_shape shape = job_word_index(json_object_get(json, "shape"), JOB_SHAPES);
    const json_t *lines = json_object_get(json, "lines");
    domain.mesh = spec->mesh;
    domain.simplices = shape == PETROV_TRIANGLE || shape == PETROV_TET;
    domain.distortion = text_number_or(json, "distortion", 0);
    domain.seed = (uint64_t)text_number_or(json, "seed", 1);
    if (json_object_get(json, "box"))
        copy_box(json, domain.lower, domain.upper, domain.cells);
    for (size_t axis = 0; axis < json_array_size(lines); axis++) {
        domain.lines[axis] = numbers_of(spec, json_array_get(lines, axis));
        domain.cells[axis] = (int64_t)json_array_size(json_array_get(lines, axis)) - 1;
    }
    return domain;
}

/* ---- Discretization and results ---- */

static void set_steps(job_spec *spec, const json_t *json) {
    petrov_steps *steps = &spec->problem.steps;
    if (json_is_array(json))
        *steps = (petrov_steps){(int64_t)json_array_size(json), 1, numbers_of(spec, json)};
    else if (json_is_integer(json))
        steps->count = json_integer_value(json);
    else
        *steps = (petrov_steps){(int64_t)text_number_or(json, "count", 1), text_number_or(json, "growth", 1),
                                NULL};
}

static void set_levels(job_spec *spec, const json_t *json) {
    const size_t count = json_array_size(json);
    int *levels = count ? take(spec, count, sizeof *levels) : NULL;
    for (size_t i = 0; levels && i < count; i++)
        levels[i] = (int)json_integer_value(json_array_get(json, i));
    spec->problem.levels = levels;
    /* The most levels are already too many to run, and that refusal names the finest one that fits. */
    const double asked = count ? (double)count : json_is_integer(json) ? json_number_value(json) : 1;
    spec->problem.level_count = (int)fmin(asked, PETROV_MAX_LEVELS);
}

static void set_norms(petrov_problem *problem, const json_t *list) {
    unsigned norms = 0;
    for (size_t i = 0; i < json_array_size(list); i++)
        for (int norm = 0; norm < PETROV_NORM_COUNT; norm++)
            norms |= (unsigned)is_word(json_array_get(list, i), petrov_norm_name(norm)) << norm;
    problem->norms = norms ? norms : problem->norms;
}

static petrov_output output_of(job_spec *spec, const json_t *json) {
    const json_t *times = json_object_get(json, "times");
    return (petrov_output){
        .levels = job_word_index(json_object_get(json, "levels"), JOB_OUTPUT_LEVELS),
        .count = json_is_array(times) ? (int)json_array_size(times) : (int)text_number_or(json, "times", 1),
        .times = json_is_array(times) ? numbers_of(spec, times) : NULL,
    };
}

void job_build_problem(job_spec *spec, const json_t *filled) {
    petrov_problem *problem = &spec->problem;
    job_free_problem(spec);
    *problem = petrov_problem_default();
    problem->domain = domain_of(spec, json_object_get(filled, "domain"));
    problem->parameters =
        named_values_of(spec, json_object_get(filled, "parameters"), &problem->parameter_count);
    problem->D = value_of(spec, json_object_get(filled, "D"));
    problem->storage = value_of(spec, json_object_get(filled, "storage"));
    problem->reaction = value_of(spec, json_object_get(filled, "reaction"));
    problem->f = value_of(spec, json_object_get(filled, "f"));
    problem->u0 = value_or_word(spec, json_object_get(filled, "u0"), "steady", PETROV_STEADY);
    problem->exact = value_of(spec, json_object_get(filled, "exact"));
    set_boundary(spec, json_object_get(filled, "boundary"));
    set_wells(spec, json_object_get(filled, "wells"));

    problem->T = text_number_or(filled, "T", 1);
    set_steps(spec, json_object_get(filled, "steps"));
    problem->scheme = job_word_index(json_object_get(filled, "scheme"), JOB_SCHEMES);
    problem->r = (int)text_number_or(filled, "r", 1);
    problem->p = (int)text_number_or(filled, "p", 0);
    set_levels(spec, json_object_get(filled, "levels"));
    problem->refine = job_word_index(json_object_get(filled, "refine"), JOB_REFINEMENTS);
    problem->damping = (int)text_number_or(filled, "damping", 0);
    problem->form = job_word_index(json_object_get(filled, "form"), JOB_FORMS);
    problem->quadrature = job_word_index(json_object_get(filled, "quadrature"), JOB_QUADRATURES);
    problem->solver = job_word_index(json_object_get(filled, "solver"), JOB_SOLVERS);

    set_norms(problem, json_object_get(filled, "norms"));
    set_probes(spec, json_object_get(filled, "probes"));
    problem->integrals =
        named_values_of(spec, json_object_get(filled, "integrals"), &problem->integral_count);
    problem->output = output_of(spec, json_object_get(filled, "output"));
}
