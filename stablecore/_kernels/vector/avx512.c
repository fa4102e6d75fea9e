/* The loops for AVX-512. MSVC gets the instruction set from setup.py. */
#include <math.h>
#include <stdint.h>
#include <string.h>

#include "loops.h"

#if SC_X86_DISPATCH
#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx512f,avx512dq,avx512vl,fma"))), apply_to = function)
#elif defined(__GNUC__)
#pragma GCC push_options
#pragma GCC target("avx512f,avx512dq,avx512vl,fma")
#endif
#define SC_NAME "avx512"
#include "instantiate.h"
#if defined(__clang__)
#pragma clang attribute pop
#elif defined(__GNUC__)
#pragma GCC pop_options
#endif

const sc_loops *const sc_avx512_unchecked = &loops;
#endif
