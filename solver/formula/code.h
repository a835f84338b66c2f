/* The instructions of a program. Each is one loop over a chunk of points, small enough to stay in the
 * first-level cache. */
#ifndef PV_FORMULA_CODE_H
#define PV_FORMULA_CODE_H

#include "formula/program.h"
#include "formula/tape.h"

enum { PV_MAX_INPUTS = 2 * PV_MAX_TERMS + 1 };

/* The banks below these are the variables, each one array. */
enum { PV_BANK_SCALARS = PV_VARIABLE_COUNT, PV_BANK_SCRATCH, PV_BANK_CACHE, PV_BANK_VALUES, PV_BANK_COUNT };

typedef struct {
    int32_t bank, index;
} pv_address;

typedef enum {
    /* offset + sum of scale in (the first `singles` inputs) + sum of scale in in (the `pairs` after them) */
    PV_DO_SUM,
    PV_DO_WEIGHTED_SUM, /* the same, times a last scale and a last input */
    PV_DO_FUNCTION,     /* expression.op (scale in) */
    PV_DO_BY_REGION,
    PV_DO_GENERAL, /* expression.op of the inputs, which may be scalars */
} pv_action;

typedef struct {
    pv_action action;
    int singles, pairs, input_count;
    int32_t offset, scales[PV_MAX_TERMS + 1]; /* indices of scalars */
    pv_address out, in[PV_MAX_INPUTS];
    pv_expression expression;
} pv_instruction;

typedef struct {
    int32_t count;
    pv_instruction *instructions;
    int registers, chunk; /* the scratch is [registers][chunk] */
} pv_code;

/* What the code of one call reads and writes. */
typedef struct {
    int count;
    const double *scalars;
    const pv_lanes *banks[PV_BANK_COUNT];
} pv_frame;

typedef struct {
    void (*run)(const pv_code *code, const pv_frame *frame);
} pv_formula_kernels;

PV_DECLARE_VARIANTS(pv_formula_kernels, pv_formula_kernels);

struct pv_program {
    pv_program_sizes sizes;
    const pv_formula_kernels *kernels;
    pv_tape in_time;       /* its values are the scalars */
    const double *numbers; /* the scalars that are free of t, at the same indices */
    int32_t nothing;       /* the scalar that stands for no offset */
    pv_code in_space, mixed;
};

/* Translates rewritten nodes. False without memory. */
bool pv_program_emit(pv_program *program, pv_graph *graph, const pv_node *outputs, int count, pv_pool *pool);

#endif
