/* Vector lanes, and the choice of instruction set at run time.
 *
 * A file named *.simd.c is compiled once for each instruction set. It exports one table of functions under
 * the name PV_VARIANT(table); its header says PV_DECLARE_VARIANTS(type, table), and callers take
 * PV_PICK_VARIANT(table, path). Vectors cross functions by pointer only: by value their ABI would differ. */
#ifndef PV_BASE_SIMD_H
#define PV_BASE_SIMD_H

#include <stddef.h>

#include "petrov.h"

enum { PV_LANES = 8 };

/* One number for each of PV_LANES cells or faces. */
typedef double pv_lanes __attribute__((vector_size(PV_LANES * sizeof(double)), aligned(64), may_alias));
typedef int64_t pv_lane_mask __attribute__((vector_size(PV_LANES * sizeof(int64_t)), aligned(64), may_alias));

/* What one register holds of pv_lanes. GCC keeps a wider vector on the stack, so hot loops run once for each
 * slice: PV_SLICE(x, slice) is that slice of the pv_lanes x. */
#if defined(__AVX512F__)
#define PV_WIDTH 8
#elif defined(__AVX2__)
#define PV_WIDTH 4
#else
#define PV_WIDTH 2
#endif
#define PV_SLICES (PV_LANES / PV_WIDTH)
typedef double pv_slice __attribute__((vector_size(sizeof(pv_lanes) / PV_SLICES), may_alias));
#define PV_SLICE(x, slice) (((pv_slice *)&(x))[slice])

#define PV_INLINE static inline __attribute__((always_inline))

#define PV_UNROLLED _Pragma("GCC unroll 12")

/* A loop over the slices k of `count` pv_lanes in a row, with one test for each pv_lanes. */
// NOLINTBEGIN(bugprone-macro-parentheses): k is a name
#define PV_FOR_SLICES(k, count)                                                                              \
    for (ptrdiff_t k##_first = 0; k##_first < (ptrdiff_t)(count)*PV_SLICES; k##_first += PV_SLICES)          \
    PV_UNROLLED for (ptrdiff_t k = k##_first; k < k##_first + PV_SLICES; k++)
// NOLINTEND(bugprone-macro-parentheses)

/* Left to itself, the compiler reads an operand from memory again for each use. */
PV_INLINE pv_slice pv_in_register(pv_slice value) {
#ifdef __x86_64__
    __asm__("" : "+v"(value));
#endif
    return value;
}

#ifndef PV_ISA
#define PV_ISA plain
#endif
#define PV_JOIN_NAMES(table, isa) table##_##isa
#define PV_JOIN_EXPANDED(table, isa) PV_JOIN_NAMES(table, isa)
#define PV_VARIANT(table) PV_JOIN_EXPANDED(table, PV_ISA)

#ifdef __x86_64__
#define PV_DECLARE_VARIANTS(type, table) extern const type table##_plain, table##_avx2, table##_avx512
#define PV_PICK_VARIANT(table, path)                                                                         \
    ((path) == PETROV_VECTOR_AVX512 ? &table##_avx512                                                        \
     : (path) == PETROV_VECTOR_AVX2 ? &table##_avx2                                                          \
                                    : &table##_plain)
#else
#define PV_DECLARE_VARIANTS(type, table) extern const type table##_plain
#define PV_PICK_VARIANT(table, path) ((void)(path), &table##_plain)
#endif

/* The widest path that this processor has, up to `widest`; never PETROV_VECTOR_AUTO. */
petrov_vector_path pv_vector_path(petrov_vector_path widest);

#endif
