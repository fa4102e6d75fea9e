/* The loops for AVX2 with fused multiply-add. MSVC gets the instruction set from setup.py. */
#include <math.h>
#include <stdint.h>
#include <string.h>

#include "loops.h"

#if SC_X86_DISPATCH
#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#elif defined(__GNUC__)
#pragma GCC push_options
#pragma GCC target("avx2,fma")
#endif
#define SC_NAME "avx2"
#include "instantiate.h"
#if defined(__clang__)
#pragma clang attribute pop
#elif defined(__GNUC__)
#pragma GCC pop_options
#endif

const sc_loops *const sc_avx2_unchecked = &loops;
#endif
