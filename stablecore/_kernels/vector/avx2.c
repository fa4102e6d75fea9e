/* The loops for AVX2 with fused multiply-add. */
#include <math.h>
#include <stdint.h>
#include <string.h>

#include "loops.h"

#if SC_X86_DISPATCH
#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2,fma")
#endif
#define SC_NAME "avx2"
#include "instantiate.h"
#if defined(__clang__)
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif
#endif

const sc_loops *sc_avx2_loops(void)
{
#if SC_X86_DISPATCH
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return &loops;
#endif
    return NULL;
}
