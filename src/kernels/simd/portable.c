/* Two lanes: SSE2 on x86-64, NEON on aarch64. */
#define LANES 2
#define KERNELS portable_kernels
#define KERNELS_NAME "portable"
#include "kernels/simd/table.h"
