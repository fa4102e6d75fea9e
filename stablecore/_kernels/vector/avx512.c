/* The loops for AVX-512. */
#include <math.h>
#include <stdint.h>
#include <string.h>

#include "loops.h"

#if SC_X86_DISPATCH
#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx512f,avx512dq,avx512vl,fma"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx512f,avx512dq,avx512vl,fma")
#endif
#define SC_NAME "avx512"
#include "instantiate.h"
#if defined(__clang__)
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif
#endif

const sc_loops *sc_avx512_loops(void)
{
#if SC_X86_DISPATCH
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")
        && __builtin_cpu_supports("avx512vl"))
        return &loops;
#endif
    return NULL;
}
