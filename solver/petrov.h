/* libpetrov: transient diffusion by cGP(r) or dG(r) in time and Raviart-Thomas elements in space.
 *
 *     storage du/dt + div q + reaction u = f,    q = -D grad u,    u(0) = u0
 *
 * Start from petrov_problem_default(), set what differs, and call petrov_solve(). The library keeps no
 * global state, never prints and never exits. It borrows what it is given until the call returns; what a
 * callback receives is valid until the callback returns. */
#ifndef PETROV_H
#define PETROV_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define PETROV_VERSION "0.1.0"
#define PETROV_API __attribute__((visibility("default")))

/* The version of the library that is loaded. */
PETROV_API const char *petrov_version(void);

/* ---- Errors ---- */

typedef enum {
    PETROV_OK,
    PETROV_INVALID,       /* the problem or the file is at fault */
    PETROV_NO_MEMORY,     /* an allocation failed */
    PETROV_NOT_CONVERGED, /* a linear solve failed */
    PETROV_CANCELLED,     /* a callback asked to stop */
    PETROV_IO,            /* a file could not be read or written; errno says why */
    PETROV_DAMAGED,       /* a field file fails its checksum, or is from a newer version */
} petrov_status;

typedef struct {
    petrov_status status;
    char pointer[256]; /* the part at fault as a JSON pointer into a job, such as "/D/0/1"; or empty */
    char detail[768];  /* valid UTF-8 */
} petrov_error;

/* ---- Meshes ---- */

typedef enum { PETROV_QUAD, PETROV_TRIANGLE, PETROV_HEX, PETROV_TET, PETROV_SHAPE_COUNT } petrov_shape;

/* Immutable once made, so threads and problems may share one. */
typedef struct petrov_mesh petrov_mesh;

/* A region (of cells) or a boundary part (of faces): a physical group of a Gmsh file. */
typedef struct {
    int tag;
    const char *name; /* NULL if it has none */
    int64_t size;     /* cells, or boundary faces */
} petrov_group;

/* Its pointers live as long as the mesh. */
typedef struct {
    int dimension;
    int64_t vertices, cells, faces, boundary_faces, cells_by_shape[PETROV_SHAPE_COUNT];
    double lower[3], upper[3];
    int region_count, part_count;
    const petrov_group *regions, *parts;
    int pieces;                  /* connected through faces */
    int64_t coincident_vertices; /* boundary vertices that lie on another one but were never merged */
    bool straightened;           /* the file had cells of higher order; only their corners were read */
} petrov_mesh_info;

/* vertices[vertex_count][dimension]; cell c has corners[first_corner[c] .. first_corner[c + 1]), zero-based,
 * in Gmsh's order and either orientation. Vertices that no cell uses are dropped. Free the result with
 * petrov_mesh_free(). */
PETROV_API petrov_status petrov_mesh_create(int dimension, int64_t vertex_count, const double *vertices,
                                            int64_t cell_count, const int64_t *first_corner,
                                            const int64_t *corners, petrov_mesh **mesh, petrov_error *error);

/* Reads a Gmsh file (2.2 or 4.1, text or binary) from memory. */
PETROV_API petrov_status petrov_mesh_read_gmsh(const void *bytes, size_t size, petrov_mesh **mesh,
                                               petrov_error *error);
PETROV_API petrov_mesh_info petrov_mesh_describe(const petrov_mesh *mesh);
PETROV_API void petrov_mesh_free(petrov_mesh *mesh);

/* Writes a cell's corners (at most 8, in Gmsh's order) and its index in `regions` (-1: none). */
PETROV_API petrov_shape petrov_mesh_cell(const petrov_mesh *mesh, int64_t cell, int64_t *corners,
                                         int *region);
PETROV_API void petrov_mesh_vertex(const petrov_mesh *mesh, int64_t vertex, double point[3]);

/* Writes a boundary face's corners (at most 4, in order round it) and returns their count. */
PETROV_API int petrov_mesh_boundary_face(const petrov_mesh *mesh, int64_t face, int64_t *corners);
PETROV_API bool petrov_mesh_face_in_part(const petrov_mesh *mesh, int64_t face, int part);

/* The cell that a boundary face belongs to. */
PETROV_API int64_t petrov_mesh_boundary_cell(const petrov_mesh *mesh, int64_t face);

/* Counts the parts that hold a boundary face, and writes the first `capacity` of their indices. */
PETROV_API int petrov_mesh_face_parts(const petrov_mesh *mesh, int64_t face, int *parts, int capacity);

/* `mesh` if it is set; else the box with grid `lines` if they are set; else the box lower..upper. */
typedef struct {
    const petrov_mesh *mesh;
    int dimension;
    double lower[3], upper[3];
    int64_t cells[3];       /* each way, on level 0 */
    const double *lines[3]; /* [cells[axis] + 1], rising */
    bool simplices;         /* cut each box cell into two triangles or six tetrahedra */
    double distortion;      /* interior vertices move by this share of their shortest edge */
    uint64_t seed;
} petrov_domain;

/* ---- Data ---- */

typedef enum {
    PETROV_UNSET, /* the default, or derived from `exact` */
    PETROV_NUMBER,
    PETROV_FORMULA,
    PETROV_CALLBACK,
    PETROV_REGIONS,
    PETROV_GRID,
    PETROV_TABLE,
    PETROV_DIAGONAL, /* D only */
    PETROV_MATRIX,   /* D only */
    PETROV_EXACT,    /* boundary values and fluxes only: those of the exact solution */
    PETROV_STEADY,   /* u0 only: the steady state of the data at t = 0 */
} petrov_value_kind;

/* May be called from several threads at once. Its derivatives, where needed, are central differences,
 * so it must be defined a little beyond the domain. */
typedef double (*petrov_function)(const double point[3], double t, void *context);

/* Constant on each grid cell, and beyond the grid's edges. */
typedef struct {
    double lower[3], upper[3];
    int64_t cells[3];
    const double *values; /* x fastest */
} petrov_grid;

/* Constant past its ends. */
typedef struct {
    int64_t count;
    const double *rows; /* [count][2]: t (rising), value */
    bool step;          /* hold each value until the next row, instead of interpolating linearly */
} petrov_table;

typedef struct petrov_value {
    petrov_value_kind kind;
    int count; /* of `items` */
    double number;
    const char *formula;
    petrov_function function;
    void *context;
    const petrov_grid *grid;
    const petrov_table *table;
    const struct petrov_value *items; /* by region; the diagonal; or the matrix by rows */
    const char *const *names;         /* by region: a name, a tag or "default" for each item */
} petrov_value;

PETROV_API petrov_value petrov_number(double number);
PETROV_API petrov_value petrov_formula(const char *formula);
PETROV_API petrov_value petrov_callback(petrov_function function, void *context);

/* The value of a formula of numbers alone, such as "2*pi". */
PETROV_API petrov_status petrov_formula_value(const char *formula, double *value, petrov_error *error);

/* A parameter, or an integral over the domain (whose formula may also use u, qx, qy and qz). */
typedef struct {
    const char *name;
    petrov_value value;
} petrov_named_value;

typedef enum {
    PETROV_CONDITION_VALUE,    /* u = g */
    PETROV_CONDITION_FLUX,     /* q.n = g, outward */
    PETROV_CONDITION_TRANSFER, /* q.n = transfer (u - g) */
} petrov_condition_kind;

typedef struct {
    const char
        *part; /* "xmin" ... "zmax", a mesh's part by name or tag, "default", or any name with `where` */
    const char *where; /* a formula that is true at the centres of the part's faces; or NULL */
    petrov_condition_kind kind;
    petrov_value g, transfer;
} petrov_condition;

typedef struct {
    double at[3];
    petrov_value rate; /* positive injects */
} petrov_well;

typedef struct {
    const char *name;
    double at[3];
} petrov_probe;

/* ---- Problems ---- */

typedef enum { PETROV_SCHEME_CGP, PETROV_SCHEME_DG, PETROV_SCHEME_STEADY } petrov_scheme;
typedef enum { PETROV_REFINE_BOTH, PETROV_REFINE_SPACE, PETROV_REFINE_TIME } petrov_refine;
typedef enum { PETROV_FORM_GAUSS, PETROV_FORM_EXACT } petrov_form;
typedef enum { PETROV_QUADRATURE_ACCURATE, PETROV_QUADRATURE_PAPER } petrov_quadrature;
typedef enum { PETROV_SOLVER_AUTO, PETROV_SOLVER_DIRECT, PETROV_SOLVER_ITERATIVE } petrov_solver;
typedef enum { PETROV_OUTPUT_NONE, PETROV_OUTPUT_FINEST, PETROV_OUTPUT_ALL } petrov_output_levels;

typedef enum {
    PETROV_U_L2L2,
    PETROV_Q_L2L2,
    PETROV_Q_L2V,
    PETROV_DTU_L2L2,
    PETROV_NATURAL,
    PETROV_U_NODES,
    PETROV_Q_GAUSS_L2,
    PETROV_Q_GAUSS_V,
    PETROV_NORM_COUNT
} petrov_norm;

/* "u_L2L2" and so on. */
PETROV_API const char *petrov_norm_name(petrov_norm norm);

/* The steps of level 0: `ends` if set, else `count` steps that each grow by the factor `growth`. */
typedef struct {
    int64_t count;
    double growth;
    const double *ends; /* [count], rising to T */
} petrov_steps;

/* When fields are delivered: at `times` if set, else at `count` even times from 0 to T (one: at T).
 * A steady problem has one field a level. */
typedef struct {
    petrov_output_levels levels;
    int count;
    const double *times;
} petrov_output;

enum { PETROV_MAX_LEVELS = 32, PETROV_MAX_R = 6, PETROV_MAX_P = 6, PETROV_MAX_P_3D = 4 };

/* The members are the keys of a job, and mean the same. */
typedef struct {
    petrov_domain domain;
    petrov_value D, storage, reaction, f, u0, exact;
    int parameter_count, condition_count, well_count, probe_count, integral_count;
    const petrov_named_value *parameters, *integrals;
    const petrov_condition *boundary; /* with none: u = exact, or u = 0 */
    const petrov_well *wells;
    const petrov_probe *probes;

    double T;
    petrov_steps steps;
    int r, p;
    int level_count;
    const int *levels; /* [level_count], rising; NULL for 0 ... level_count - 1 */
    petrov_refine refine;
    petrov_scheme scheme;
    int damping; /* negative for the default: 4, and with `exact` 0 */
    petrov_form form;
    petrov_quadrature quadrature;
    petrov_solver solver;
    unsigned norms; /* bit n asks for petrov_norm n */
    petrov_output output;
} petrov_problem;

/* The unit square as one cell, D = 1, T = 1, 10 steps, cGP(2), p = 2, one level, the first three norms and
 * no fields. */
PETROV_API petrov_problem petrov_problem_default(void);

/* ---- Results ---- */

typedef struct {
    int level;
    int64_t steps, cells, dofs; /* steps is 0 when steady; dofs is dim V_h + dim W_h */
    double tau;                 /* the largest step */
} petrov_size;

/* What is known before solving. */
typedef struct {
    int dimension, level_count;
    petrov_size sizes[PETROV_MAX_LEVELS];
    double memory[PETROV_MAX_LEVELS];      /* peak bytes, were the study to end with this level */
    double seconds[PETROV_MAX_LEVELS];     /* likewise: a rough time on one core */
    double field_bytes[PETROV_MAX_LEVELS]; /* likewise: the size of its field files */
    double expected_eoc[PETROV_NORM_COUNT];
} petrov_plan;

/* The solution at one time, in numbers. */
typedef struct {
    double t, u_min, u_max, mass, total_outflow;
    const double *outflow;   /* [condition_count] */
    const double *probes;    /* [probe_count][4]: u, qx, qy, qz */
    const double *integrals; /* [integral_count] */
} petrov_summary;

typedef enum {
    PETROV_REFERENCE_NONE,
    PETROV_REFERENCE_EXACT,
    PETROV_REFERENCE_NEXT_LEVEL,
    PETROV_REFERENCE_EXTRAPOLATED,
} petrov_reference;

/* One line of the convergence table. NaN marks what is unknown or was not asked for. */
typedef struct {
    petrov_size size;
    double h, seconds;
    double errors[PETROV_NORM_COUNT], eoc[PETROV_NORM_COUNT];
    petrov_reference reference;
    petrov_summary final;
    double balance;
    double iterations; /* the mean per solve; NaN after direct solves */
} petrov_row;

typedef struct {
    double fraction, seconds_left; /* seconds_left is NaN until there is something to go by */
    int level;
} petrov_progress;

/* u and q on one level at one time. */
typedef struct petrov_field petrov_field;

typedef enum {
    PETROV_VECTOR_AUTO,
    PETROV_VECTOR_PLAIN,
    PETROV_VECTOR_AVX2,
    PETROV_VECTOR_AVX512
} petrov_vector_path;

/* How to run, and whom to tell. Every member may be zero. Callbacks run on the calling thread; those that
 * return bool stop the run with PETROV_CANCELLED by returning false. */
typedef struct {
    int threads;                    /* at most this many; 0 means 1 */
    petrov_vector_path vector_path; /* the widest that may be used, if the processor has it */
    double memory_limit;            /* bytes; a problem estimated above it is refused. 0: no limit */
    void *context;
    void (*on_fault)(void *context, const petrov_error *fault); /* each fault found before solving */
    void (*on_warning)(void *context, const char *code, const char *detail);
    bool (*on_progress)(void *context, const petrov_progress *progress); /* every step, and in long set-ups */
    bool (*on_row)(void *context, const petrov_row *row);
    bool (*on_step)(void *context, int level, const petrov_summary *summary); /* at every step's end */
    bool (*on_field)(void *context, const petrov_field *field);
    int (*idle_threads)(void *context); /* asked every step: how many of `threads` to use now */
} petrov_options;

/* Checks a problem without solving it. Every fault goes to on_fault, and the first also to `error`.
 * `options`, `plan` and `error` may be NULL. */
PETROV_API petrov_status petrov_check(const petrov_problem *problem, const petrov_options *options,
                                      petrov_plan *plan, petrov_error *error);

/* Checks the problem, with the same faults and warnings, and solves it on every level. Without `exact` the
 * levels march in step, so their rows arrive together and their steps and fields interleave. */
PETROV_API petrov_status petrov_solve(const petrov_problem *problem, const petrov_options *options,
                                      petrov_error *error);

/* ---- Fields ---- */

typedef struct {
    int level, frame, dimension, p;
    double t;
    int degree; /* of the Lagrange cells that carry the field: p + 1 */
    int64_t cells, nodes;
    bool has_error;
} petrov_field_info;

enum { PETROV_MAX_CELL_NODES = 216 };

/* One cell of a field, on equispaced nodes in the order of VTK's Lagrange cells (file version 1.0). */
typedef struct {
    petrov_shape shape;
    int node_count, region_tag;
    double D[3][3]; /* at the centre */
    double points[PETROV_MAX_CELL_NODES][3];
    double u[PETROV_MAX_CELL_NODES], q[PETROV_MAX_CELL_NODES][3];
    double error[PETROV_MAX_CELL_NODES]; /* exact - u */
} petrov_field_cell;

PETROV_API petrov_field_info petrov_field_describe(const petrov_field *field);
PETROV_API void petrov_field_sample(const petrov_field *field, int64_t cell, petrov_field_cell *sample);

/* Stores the field's coefficients in an existing folder, whole or not at all. A level's frames share the file
 * of their mesh, which is written with frame 0. */
PETROV_API petrov_status petrov_field_save(const petrov_field *field, const char *folder,
                                           petrov_error *error);

/* Free the result with petrov_field_free(). */
PETROV_API petrov_status petrov_field_load(const char *folder, int level, int frame, petrov_field **field,
                                           petrov_error *error);
PETROV_API void petrov_field_free(petrov_field *field);

/* A field as a VTK file (.vtu), made piece by piece as it is read. */
typedef struct petrov_vtu petrov_vtu;

enum { PETROV_ARRAY_U = 1, PETROV_ARRAY_Q = 2, PETROV_ARRAY_ERROR = 4, PETROV_ARRAY_MESH = 8 };

typedef struct {
    unsigned omit; /* PETROV_ARRAY_ bits; without the mesh the file is no longer one that VTK reads */
    bool raw;      /* append raw bytes instead of base64 */
    bool single;   /* u, q and error as 32-bit floats */
} petrov_vtu_format;

/* The field must outlive the result. `format` may be NULL. */
PETROV_API petrov_status petrov_vtu_open(const petrov_field *field, const petrov_vtu_format *format,
                                         petrov_vtu **vtu, petrov_error *error);
PETROV_API uint64_t petrov_vtu_size(const petrov_vtu *vtu);

/* Returns the bytes written, which are fewer than `size` only at the end. */
PETROV_API size_t petrov_vtu_read(petrov_vtu *vtu, void *buffer, size_t size);
PETROV_API void petrov_vtu_close(petrov_vtu *vtu);

#ifdef __cplusplus
}
#endif
#endif
