/* The AVX-512 back end's source at its own width, with plain loops for its instructions, so that
 * eight lanes are tested on any CPU. */
#ifndef AMSMD_NO_UNROLLING
#define AMSMD_NO_UNROLLING
#endif
#define LANES 8
#define KERNELS wide_kernels
#define KERNELS_NAME "wide"
#include "kernels/simd/table.h"
