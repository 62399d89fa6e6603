#define PLAIN_ARITHMETIC
#define LANES 1
#define KERNELS scalar_kernels
#define KERNELS_NAME "scalar"
#include "kernels/simd/table.h"
