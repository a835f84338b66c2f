/* The loops of a program, in the widest vectors of each instruction set. Functions come from glibc's vector
 * library, which -lm brings along; without it, and on the plain path, they are called lane by lane. */
#include "formula/code.h"

#if defined(__AVX512F__)
#include <immintrin.h>
#define WIDTH 8
#define MVEC_NAME(arguments, name) "_ZGVeN8" arguments "_" #name
#define SQUARE_ROOT _mm512_sqrt_pd
#define FLOOR _mm512_floor_pd
#elif defined(__AVX2__)
#include <immintrin.h>
#define WIDTH 4
#define MVEC_NAME(arguments, name) "_ZGVdN4" arguments "_" #name
#define SQUARE_ROOT _mm256_sqrt_pd
#define FLOOR _mm256_floor_pd
#else
#define WIDTH 2
#endif

#if WIDTH > 2 && defined(__GLIBC__) && __GLIBC_MINOR__ >= 35
#define HAS_MVEC
#endif

typedef double vector __attribute__((vector_size(WIDTH * sizeof(double)), may_alias));
typedef int64_t mask __attribute__((vector_size(WIDTH * sizeof(int64_t)), may_alias));

#ifdef HAS_MVEC
#define DECLARE(name) vector pv_vector_##name(vector) __asm__(MVEC_NAME("v", name))
DECLARE(exp);
DECLARE(log);
DECLARE(log10);
DECLARE(sin);
DECLARE(cos);
DECLARE(tan);
DECLARE(asin);
DECLARE(acos);
DECLARE(atan);
DECLARE(sinh);
DECLARE(cosh);
DECLARE(tanh);
DECLARE(erf);
DECLARE(erfc);
vector pv_vector_pow(vector, vector) __asm__(MVEC_NAME("vv", pow));
vector pv_vector_atan2(vector, vector) __asm__(MVEC_NAME("vv", atan2));
#endif

enum { PER_LANES = PV_LANES / WIDTH };

/* The points start ... start + length / PER_LANES of a frame. */
typedef struct {
    const pv_frame *frame;
    int start, length, register_length;
} chunk;

PV_INLINE vector *array_at(const chunk *c, pv_address address) {
    const pv_lanes *bank = c->frame->banks[address.bank];
    if (address.bank == PV_BANK_SCRATCH)
        return (vector *)(bank + (size_t)address.index * c->register_length);
    return (vector *)(bank + (size_t)address.index * c->frame->count + c->start);
}

PV_INLINE vector spread(double number) {
    return number - (vector){0};
}

PV_INLINE vector choose(mask condition, vector yes, vector no) {
    return (vector)((condition & (mask)yes) | (~condition & (mask)no));
}

/* All bits set are a NaN. */
PV_INLINE vector undefined_with(vector a, vector b, vector result) {
    return (vector)((mask)result | (a != a) | (b != b)); // NOLINT(misc-redundant-expression)
}

/* Clang needs no telling, and would unroll before it knows the counts. */
#ifdef __clang__
#define UNROLLED
#else
#define UNROLLED _Pragma("GCC unroll 9")
#endif

typedef struct {
    double offset, scales[PV_MAX_TERMS + 1];
    const vector *in[PV_MAX_INPUTS];
    vector *out;
    ptrdiff_t length;
} sum_operands;

/* With constant counts the compiler unrolls the terms, and keeps scales and pointers in registers: by
 * `restrict`, no store changes them. */
PV_INLINE void sum_terms(const sum_operands *restrict operands, int singles, int pairs, bool weighted) {
    const vector offset = spread(operands->offset), *const *in = operands->in;
    const double *scales = operands->scales;
    const ptrdiff_t length = operands->length;
    vector *out = operands->out;
    PV_FOR_SLICES (i, length / PV_SLICES) {
        vector sum = offset;
        UNROLLED
        for (int k = 0; k < singles; k++)
            sum += scales[k] * in[k][i];
        UNROLLED
        for (int k = 0; k < pairs; k++)
            sum += scales[singles + k] * in[singles + 2 * k][i] * in[singles + 2 * k + 1][i];
        if (weighted)
            sum *= scales[singles + pairs] * in[singles + 2 * pairs][i];
        out[i] = sum;
    }
}

#define SUM_CASE(singles, pairs)                                                                             \
    case (singles) * (PV_MAX_TERMS + 1) + (pairs):                                                           \
        sum_terms(operands, singles, pairs, weighted);                                                       \
        break

PV_INLINE void pick_sum(const sum_operands *restrict operands, int singles, int pairs, bool weighted) {
    switch (singles * (PV_MAX_TERMS + 1) + pairs) {
        SUM_CASE(0, 0);
        SUM_CASE(0, 1);
        SUM_CASE(0, 2);
        SUM_CASE(0, 3);
        SUM_CASE(0, 4);
        SUM_CASE(1, 0);
        SUM_CASE(1, 1);
        SUM_CASE(1, 2);
        SUM_CASE(1, 3);
        SUM_CASE(2, 0);
        SUM_CASE(2, 1);
        SUM_CASE(2, 2);
        SUM_CASE(3, 0);
        SUM_CASE(3, 1);
        SUM_CASE(4, 0);
    }
}

static void run_sum(const pv_instruction *instruction, const chunk *c) {
    const double *scalars = c->frame->scalars;
    sum_operands operands; /* clearing it would cost as much as a short loop */
    operands.offset = scalars[instruction->offset];
    operands.out = array_at(c, instruction->out);
    operands.length = c->length;
    for (int k = 0; k <= PV_MAX_TERMS; k++)
        operands.scales[k] = scalars[instruction->scales[k]];
    for (int k = 0; k < instruction->input_count; k++)
        operands.in[k] = array_at(c, instruction->in[k]);
    if (instruction->action == PV_DO_WEIGHTED_SUM)
        pick_sum(&operands, instruction->singles, instruction->pairs, true);
    else
        pick_sum(&operands, instruction->singles, instruction->pairs, false);
}

#ifdef HAS_MVEC
/* The far tail of a Gaussian is 0 here, for the library would take it lane by lane. */
PV_INLINE vector exponential(vector a) {
    const mask tiny = a < -707;
    return choose(tiny, spread(0), pv_vector_exp(choose(tiny, spread(0), a)));
}
#endif

#define FUNCTION_CASE(op, function)                                                                          \
    case op:                                                                                                 \
        for (int i = 0; i < length; i++)                                                                     \
            out[i] = function(scale * in[i]);                                                                \
        break

static void apply_function(pv_op op, double scale, const vector *in, vector *out, int length) {
    switch (op) {
#ifdef HAS_MVEC
        FUNCTION_CASE(PV_OP_SQRT, SQUARE_ROOT);
        FUNCTION_CASE(PV_OP_EXP, exponential);
        FUNCTION_CASE(PV_OP_LOG, pv_vector_log);
        FUNCTION_CASE(PV_OP_LOG10, pv_vector_log10);
        FUNCTION_CASE(PV_OP_SIN, pv_vector_sin);
        FUNCTION_CASE(PV_OP_COS, pv_vector_cos);
        FUNCTION_CASE(PV_OP_TAN, pv_vector_tan);
        FUNCTION_CASE(PV_OP_ASIN, pv_vector_asin);
        FUNCTION_CASE(PV_OP_ACOS, pv_vector_acos);
        FUNCTION_CASE(PV_OP_ATAN, pv_vector_atan);
        FUNCTION_CASE(PV_OP_SINH, pv_vector_sinh);
        FUNCTION_CASE(PV_OP_COSH, pv_vector_cosh);
        FUNCTION_CASE(PV_OP_TANH, pv_vector_tanh);
        FUNCTION_CASE(PV_OP_ERF, pv_vector_erf);
        FUNCTION_CASE(PV_OP_ERFC, pv_vector_erfc);
#endif
    default:
        for (int i = 0; i < length; i++)
            for (int lane = 0; lane < WIDTH; lane++)
                out[i][lane] = pv_apply_function(op, scale * in[i][lane]);
    }
}

/* Element i is at[i & moving]: all bits for an array, none for a scalar. */
typedef struct {
    const vector *at;
    int moving;
} stream;

static void apply_by_lane(const pv_expression *expression, const stream *in, vector *out, int length) {
    for (int i = 0; i < length; i++)
        for (int lane = 0; lane < WIDTH; lane++) {
            double operands[PV_MAX_OPERANDS];
            for (int k = 0; k < expression->operand_count; k++)
                operands[k] = in[k].at[i & in[k].moving][lane];
            out[i][lane] = pv_apply(expression, operands);
        }
}

#define GENERAL_CASE(op, result)                                                                             \
    case op:                                                                                                 \
        for (int i = 0; i < length; i++) {                                                                   \
            const vector a = first.at[i & first.moving], b = second.at[i & second.moving];                   \
            out[i] = undefined_with(a, b, result);                                                           \
        }                                                                                                    \
        break

static void apply_general(const pv_expression *expression, const stream *in, vector *out, int length) {
    const stream first = in[0], second = in[expression->operand_count == 2];
    const vector zero = {0}, one = spread(1);
    switch (expression->op) {
        GENERAL_CASE(PV_OP_DIVIDE, a / b);
        GENERAL_CASE(PV_OP_MIN, choose(a < b, a, b));
        GENERAL_CASE(PV_OP_MAX, choose(a > b, a, b));
        GENERAL_CASE(PV_OP_LESS, choose(a < b, one, zero));
        GENERAL_CASE(PV_OP_LESS_EQUAL, choose(a <= b, one, zero));
        GENERAL_CASE(PV_OP_EQUAL, choose(a == b, one, zero));
        GENERAL_CASE(PV_OP_UNEQUAL, choose(a != b, one, zero));
        GENERAL_CASE(PV_OP_IF, choose(a != 0, in[1].at[i & in[1].moving], in[2].at[i & in[2].moving]));
        GENERAL_CASE(PV_OP_ABS, (vector)((mask)a & INT64_MAX));
        GENERAL_CASE(PV_OP_SIGN, choose(a > 0, one, choose(a < 0, -one, a)));
#ifdef HAS_MVEC
        GENERAL_CASE(PV_OP_FLOOR, FLOOR(a));
        GENERAL_CASE(PV_OP_POW, pv_vector_pow(a, b));
        GENERAL_CASE(PV_OP_ATAN2, pv_vector_atan2(a, b));
#endif
    default:
        apply_by_lane(expression, in, out, length);
    }
}

/* A lane's region is the same at all its points. */
static void run_by_region(const pv_instruction *instruction, const chunk *c) {
    pv_lanes values, *out = (pv_lanes *)array_at(c, instruction->out);
    for (int lane = 0; lane < PV_LANES; lane++)
        values[lane] = pv_apply(&instruction->expression, (double[]){c->frame->banks[PV_OP_REGION][0][lane]});
    for (int i = 0; i < c->length / PER_LANES; i++)
        out[i] = values;
}

static void run_general(const pv_instruction *instruction, const chunk *c) {
    vector scalars[PV_MAX_OPERANDS] = {0};
    stream in[PV_MAX_OPERANDS] = {{scalars, 0}, {scalars + 1, 0}, {scalars + 2, 0}, {scalars + 3, 0}};
    for (int k = 0; k < instruction->input_count; k++) {
        const pv_address address = instruction->in[k];
        if (address.bank == PV_BANK_SCALARS)
            scalars[k] = spread(c->frame->scalars[address.index]);
        else
            in[k] = (stream){array_at(c, address), -1};
    }
    apply_general(&instruction->expression, in, array_at(c, instruction->out), c->length);
}

static void run_chunk(const pv_code *code, const chunk *c) {
    for (const pv_instruction *instruction = code->instructions;
         instruction < code->instructions + code->count; instruction++)
        switch (instruction->action) {
        case PV_DO_SUM:
        case PV_DO_WEIGHTED_SUM:
            run_sum(instruction, c);
            break;
        case PV_DO_FUNCTION:
            apply_function(instruction->expression.op, c->frame->scalars[instruction->scales[0]],
                           array_at(c, instruction->in[0]), array_at(c, instruction->out), c->length);
            break;
        case PV_DO_BY_REGION:
            run_by_region(instruction, c);
            break;
        case PV_DO_GENERAL:
            run_general(instruction, c);
            break;
        }
}

static void run(const pv_code *code, const pv_frame *frame) {
    for (int start = 0, size = 0; start < frame->count; start += size) {
        const int left = frame->count - start;
        size = left <= code->chunk ? left : left < 2 * code->chunk ? left / 2 : code->chunk;
        run_chunk(code, &(chunk){frame, start, size * PER_LANES, code->chunk});
    }
}

const pv_formula_kernels PV_VARIANT(pv_formula_kernels) = {run};
