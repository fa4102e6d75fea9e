/* The loops for any processor. */
#include <math.h>
#include <stdint.h>
#include <string.h>

#include "loops.h"

#define SC_NAME "baseline"
#include "instantiate.h"

const sc_loops *sc_baseline_loops(void) { return &loops; }
