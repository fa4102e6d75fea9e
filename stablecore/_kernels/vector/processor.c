/* Hand out the AVX loops only where they can run. This file is compiled for any processor.

   The processor must have the instructions (cpuid), and the operating system must save their
   registers (xgetbv). __builtin_cpu_supports would ask the same, but MSVC lacks it and under
   `zig cc` it always answers no. */
#include <stddef.h>

#include "loops.h"

#if SC_X86_DISPATCH
#if defined(_MSC_VER) && !defined(__clang__)
#include <immintrin.h>
#include <intrin.h>
#define SC_CPUID(leaf, r) __cpuidex((int *)(r), leaf, 0)
static uint32_t saved_registers(void) { return (uint32_t)_xgetbv(0); }
#else
#include <cpuid.h>
#define SC_CPUID(leaf, r) __cpuid_count(leaf, 0, (r)[0], (r)[1], (r)[2], (r)[3])
static uint32_t saved_registers(void)
{
    uint32_t low, high;
    __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
}
#endif

enum { EAX, EBX, ECX, EDX };

/* Leaf 1, ECX: FMA, OSXSAVE (without which xgetbv faults) and AVX. */
#define SC_AVX_FEATURES (1u << 12 | 1u << 27 | 1u << 28)
/* Leaf 7, EBX: AVX2 with BMI1 and BMI2; then AVX-512 F, DQ, CD, BW and VL. The loops do not ask
   for BMI, CD or BW, but MSVC's /arch may use them. */
#define SC_AVX2_FEATURES (1u << 5 | 1u << 3 | 1u << 8)
#define SC_AVX512_FEATURES (SC_AVX2_FEATURES | 1u << 16 | 1u << 17 | 1u << 28 | 1u << 30 | 1u << 31)
/* XCR0: XMM and YMM; then the masks and both parts of ZMM. */
#define SC_AVX2_REGISTERS 0x06u
#define SC_AVX512_REGISTERS 0xe6u

static int has_all(uint32_t bits, uint32_t wanted) { return (bits & wanted) == wanted; }

static int supports(uint32_t features, uint32_t registers)
{
    uint32_t r[4];
    SC_CPUID(0, r);
    if (r[EAX] < 7)
        return 0;
    SC_CPUID(1, r);
    if (!has_all(r[ECX], SC_AVX_FEATURES) || !has_all(saved_registers(), registers))
        return 0;
    SC_CPUID(7, r);
    return has_all(r[EBX], features);
}

const sc_loops *sc_avx2_loops(void)
{
    return supports(SC_AVX2_FEATURES, SC_AVX2_REGISTERS) ? sc_avx2_unchecked : NULL;
}

const sc_loops *sc_avx512_loops(void)
{
    return supports(SC_AVX512_FEATURES, SC_AVX512_REGISTERS) ? sc_avx512_unchecked : NULL;
}

#else
const sc_loops *sc_avx2_loops(void) { return NULL; }
const sc_loops *sc_avx512_loops(void) { return NULL; }
#endif
