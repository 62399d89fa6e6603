#define LANES 8
#define KERNELS avx512_kernels
#define KERNELS_NAME "avx512"
#include "kernels/simd/table.h"
