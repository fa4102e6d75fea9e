/* What turns the C that Cython makes of c_library.pyx into a plain shared library. */
#ifndef STABLECORE_LOADING_H
#define STABLECORE_LOADING_H

/* Only the module's entry point leads to Python. Once it is static and unused, an optimising
   compiler drops it and all that it calls. */
#undef PyMODINIT_FUNC
#define PyMODINIT_FUNC static PyObject *

/* The public header says what is exported, and the compiler checks each definition against it. */
#ifdef _WIN32
#define STABLECORE_API __declspec(dllexport)
#else
#define STABLECORE_API __attribute__((visibility("default")))
#endif
#include "stablecore.h"

#define SC_QUOTE(text) #text
#define SC_QUOTE_VALUE(macro) SC_QUOTE(macro)
#define SC_VERSION SC_QUOTE_VALUE(SC_BARE_VERSION) /* setup.py defines it */

void sc_on_load(void);
void sc_on_unload(void);

#ifdef _MSC_VER
#include <intrin.h>
#define sc_exchange(place, value) _InterlockedExchangePointer(place, value)

int __stdcall DllMain(void *library, unsigned long reason, void *reserved)
{
    if (reason == 1) /* DLL_PROCESS_ATTACH */
        sc_on_load();
    else if (reason == 0) /* DLL_PROCESS_DETACH */
        sc_on_unload();
    return 1;
}
#else
#pragma GCC diagnostic ignored "-Wunused-function"
#define sc_exchange(place, value) __atomic_exchange_n(place, value, __ATOMIC_ACQ_REL)

__attribute__((constructor)) static void load(void) { sc_on_load(); }
__attribute__((destructor)) static void unload(void) { sc_on_unload(); }
#endif

#endif
