#include "base/simd.h"

petrov_vector_path pv_vector_path(petrov_vector_path widest) {
    petrov_vector_path found = PETROV_VECTOR_PLAIN;
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        found = PETROV_VECTOR_AVX2;
    if (found == PETROV_VECTOR_AVX2 && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
        found = PETROV_VECTOR_AVX512;
#endif
    return widest == PETROV_VECTOR_AUTO || found < widest ? found : widest;
}
