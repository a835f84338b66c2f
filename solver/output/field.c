/* The field of a running problem. All that needs the problem's formulas is evaluated here, so that a stored
 * field can be drawn without them. */
#include "output/field.h"

#include "base/error.h"
#include "element/element.h"
#include "formula/limit.h"
#include "output/contents.h"
#include "output/nodes.h"

/* Formulas at `count` points in each of PV_LANES cells. */
typedef struct pv_field_sampler {
    const petrov_mesh *mesh;
    const pv_program *program;
    pv_points points;
    double *scalars;
    pv_lanes *x, *region, *cache, *scratch, *values; /* x[3][count], values[outputs][count] */
} pv_field_sampler;

static pv_field_sampler *create_sampler(const pv_model *model, const petrov_mesh *mesh,
                                        const pv_node *outputs, int output_count, int count,
                                        petrov_vector_path path, pv_pool *pool) {
    pv_field_sampler *s = PV_TAKE(pool, pv_field_sampler, 1);
    if (!s || !(s->program = pv_program_compile(model->graph, outputs, output_count, path, pool)))
        return NULL;
    const pv_program_sizes sizes = pv_program_size(s->program);
    s->mesh = mesh;
    s->scalars = PV_TAKE(pool, double, sizes.scalars);
    s->x = PV_TAKE(pool, pv_lanes, 3 * count);
    s->region = PV_TAKE(pool, pv_lanes, 1);
    s->cache = PV_TAKE(pool, pv_lanes, sizes.cached * count);
    s->scratch = PV_TAKE(pool, pv_lanes, sizes.scratch);
    s->values = PV_TAKE(pool, pv_lanes, output_count * count);
    if (pool->failed)
        return NULL;
    s->points = (pv_points){.count = count, .x = {s->x, s->x + count, s->x + 2 * count}, .region = s->region};
    return s;
}

/* Writes points[count][3] of a cell, and returns their count. */
typedef int (*cell_points)(const petrov_field *field, const petrov_mesh *mesh, int32_t cell, double *points);

/* Evaluates in the cells from `first` on. Spare lanes and points repeat the last. */
static void sample_batch(const pv_field_sampler *s, const petrov_field *field, int32_t first,
                         cell_points points_of) {
    for (int lane = 0; lane < PV_LANES; lane++) {
        const int32_t cell = first + lane < s->mesh->cell_count ? first + lane : s->mesh->cell_count - 1;
        double points[3 * PETROV_MAX_CELL_NODES];
        const int count = points_of(field, s->mesh, cell, points);
        for (int point = 0; point < s->points.count; point++)
            for (int axis = 0; axis < 3; axis++)
                s->x[axis * s->points.count + point][lane] =
                    points[3 * (point < count ? point : count - 1) + axis];
        s->region[0][lane] = s->mesh->regions[cell];
    }
    pv_program_at_points(s->program, &s->points, s->cache, s->scratch);
    pv_program_run(s->program, s->scalars, s->cache, &s->points, s->values, s->scratch);
}

/* Fills values[cell][width]. */
static void sample_cells(const pv_field_sampler *s, const petrov_field *field, pv_instant instant,
                         cell_points points_of, int width, double *values) {
    pv_program_at_time(s->program, instant, s->scalars);
    for (int32_t first = 0; first < s->mesh->cell_count; first += PV_LANES) {
        sample_batch(s, field, first, points_of);
        for (int lane = 0; lane < PV_LANES && first + lane < s->mesh->cell_count; lane++)
            for (int i = 0; i < width; i++)
                *values++ = s->values[i][lane];
    }
}

static int cell_centre(const petrov_field *field, const petrov_mesh *mesh, int32_t cell, double *points) {
    double corners[3 * PV_MAX_CORNERS];
    const pv_shape *shape = pv_mesh_corners(mesh, cell, corners);
    const pv_mapping map = pv_shape_map(shape, corners, shape->centre);
    for (int axis = 0; axis < 3; axis++)
        points[axis] = field->origin[axis] + map.x[axis];
    return 1;
}

static int cell_nodes(const petrov_field *field, const petrov_mesh *mesh, int32_t cell, double *points) {
    pv_field_points(field, cell, points);
    return field->tables[mesh->shapes[cell]].nodes;
}

static bool describe_cells(petrov_field *field, const pv_model *model, const petrov_mesh *mesh,
                           petrov_vector_path path) {
    pv_node entries[PV_D_ENTRIES];
    for (int i = 0; i < 3; i++)
        for (int j = 0; j <= i; j++)
            entries[pv_D_entry(i, j)] = i < mesh->dimension ? model->D[i][j] : model->D[0][0];
    pv_pool scratch = {0};
    const pv_field_sampler *sampler = create_sampler(model, mesh, entries, PV_D_ENTRIES, 1, path, &scratch);
    if (sampler)
        sample_cells(sampler, field, (pv_instant){0}, cell_centre, PV_D_ENTRIES, field->D);
    pv_pool_free(&scratch);
    for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
        const int region = pv_mesh_region(mesh, cell);
        field->region_tags[cell] = region < 0 ? 0 : mesh->info.regions[region].tag;
        for (int j = 0; mesh->dimension == 2 && j < 3; j++)
            field->D[(size_t)cell * PV_D_ENTRIES + pv_D_entry(2, j)] = 0;
    }
    return sampler != NULL;
}

static bool fill(petrov_field *field, const pv_model *model, const petrov_mesh *mesh,
                 petrov_vector_path path) {
    field->vertex_count = mesh->vertex_count;
    field->corner_stride = mesh->corner_stride;
    for (int axis = 0; axis < 3; axis++)
        field->origin[axis] = mesh->origin[axis];
    field->vertices = mesh->vertices;
    field->corners = mesh->corners;
    field->shapes = mesh->shapes;
    if (!pv_field_tabulate(field))
        return false;
    const int64_t cells = field->info.cells;
    field->region_tags = PV_TAKE(&field->pool, int32_t, cells);
    field->D = PV_TAKE(&field->pool, double, cells *PV_D_ENTRIES);
    field->coefficients = PV_TAKE(&field->pool, double, cells * field->coefficient_stride);
    if (model->has_exact) {
        field->exact = PV_TAKE(&field->pool, double, cells * field->node_stride);
        const pv_node exact = pv_from_start(model->graph, model->exact_u);
        field->sampler = create_sampler(model, mesh, &exact, 1, field->node_stride, path, &field->pool);
        if (!field->sampler)
            return false;
    }
    return !field->pool.failed && describe_cells(field, model, mesh, path);
}

petrov_status pv_field_create(const pv_model *model, const petrov_mesh *mesh, int level,
                              petrov_vector_path path, petrov_field **field, petrov_error *error) {
    if (!(*field = pv_field_allocate()))
        return pv_no_memory(error);
    (*field)->info = (petrov_field_info){.level = level,
                                         .dimension = mesh->dimension,
                                         .p = model->problem->p,
                                         .cells = mesh->cell_count,
                                         .has_error = model->has_exact};
    if (fill(*field, model, mesh, path))
        return PETROV_OK;
    petrov_field_free(*field);
    *field = NULL;
    return pv_no_memory(error);
}

double *pv_field_coefficients(petrov_field *field, int32_t cell) {
    return field->coefficients + (size_t)cell * field->coefficient_stride;
}

void pv_field_stamp(petrov_field *field, int frame, pv_instant instant) {
    field->info.frame = frame;
    field->info.t = instant.t;
    if (field->sampler)
        sample_cells(field->sampler, field, instant, cell_nodes, field->node_stride, field->exact);
}

pv_field_cost pv_field_estimate(const pv_mesh_counts *counts, int p, bool has_exact, int frames) {
    enum { DISK_BLOCK = 4096 };
    double cells = 0, values = 0, corners = 0, tables = 0;
    /* Every cell takes the room of the largest shape, which comes first. */
    for (int kind = PETROV_SHAPE_COUNT - 1; kind >= 0; kind--)
        if (counts->cells[kind] > 0) {
            const int u = pv_element_u_size(kind, p), q = pv_element_q_size(kind, p);
            cells += counts->cells[kind];
            values = u + q + (has_exact ? pv_node_count(kind, p + 1) : 0);
            corners = pv_shape_of(kind)->corner_count;
            tables += (double)sizeof(double) * (u + 3 * q) * pv_node_count(kind, p + 1);
        }
    const double frame = cells * values * sizeof(double);
    const double materials = cells * (PV_D_ENTRIES * sizeof(double) + sizeof(int32_t));
    const double mesh = counts->vertices * 3 * sizeof(double) + cells * (corners * sizeof(int32_t) + 1);
    return (pv_field_cost){.memory = frame + materials + tables,
                           .disk = frames > 0 ? DISK_BLOCK + mesh + materials + frames * (DISK_BLOCK + frame)
                                              : 0};
}
