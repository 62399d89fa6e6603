/* One vector back end. Define LANES, KERNELS and KERNELS_NAME, then include this file. */
#include "kernels/simd/binned.h"
#include "kernels/simd/elementwise.h"
#include "kernels/simd/jacobi.h"
#include "kernels/simd/least_eigenvalue.h"
#include "kernels/simd/linear_map.h"
#include "kernels/simd/log_det.h"
#include "kernels/simd/mirror.h"
#include "kernels/simd/normals.h"
#include "kernels/simd/products.h"
#include "kernels/simd/triangular.h"

const Kernels KERNELS = {
    .name = KERNELS_NAME,
    .arithmetic = FUSED ? "fused" : "plain",
    .lanes = LANES,
    .largest_factored = LARGEST_UNROLLED,
    .normals = normals,
    .add_scaled = add_scaled,
    .blend = blend,
    .sum = sum_entries,
    .add_moments = add_moments,
    .add_noise = add_noise,
    .add_inner = add_inner,
    .linear_map = linear_map,
    .add_congruences = add_congruences,
    .sum_congruences = sum_congruences,
    .log_det_gradients = log_det_gradients,
    .mirror = mirror,
    .least_eigenvalues = least_eigenvalues,
    .eigen = eigen,
    .compose = compose,
};
