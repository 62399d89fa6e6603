/* The mirror map exp(Y) / tr exp(Y) by scaling and squaring, which needs no eigenvectors and is
 * indifferent to clustered eigenvalues: exp(Y) = exp(Y / 2^s)^(2^s). */
#pragma once

#include "kernels/simd/elementwise.h"
#include "kernels/simd/products.h"

static const double inverse_factorial[] = {
    1,          1,           1 / 2.0,      1 / 6.0,       1 / 24.0,       1 / 120.0,      1 / 720.0,
    1 / 5040.0, 1 / 40320.0, 1 / 362880.0, 1 / 3628800.0, 1 / 39916800.0, 1 / 479001600.0};

/* Taylor's polynomial of degree 12 errs by θ¹³/13! at norm θ. Squaring multiplies that by ‖Y‖/θ,
 * which leaves 3e-15 ‖Y‖: about what rounding Y itself does. */
#define TAYLOR_REACH 0.4

/* Sets A to the trace-free part of Y over 2^s, with the least s ≥ 0 that brings its norm within
 * `reach`, and returns 2^s. If the norm overflows, both are NaN. */
INLINE Real scale_down(int m, double reach, const Real *y, Real *a) {
  remove_trace(m, y, a);
  /* A trace-free matrix has ‖A‖₂² ≤ (1 − 1/m) ‖A‖_F². */
  const Real excess = root(inner(m, a, a) * ((1 - 1.0 / m) / (reach * reach)));
  const Bits power = ((Bits)larger(splat(1), excess) + FRACTION_BITS) & ~FRACTION_BITS;
  const Real poison = 0 * excess;
  scale_into(m, (Real)(2 * BITS_OF_ONE - power) + poison, a, a);
  return (Real)power + poison;
}

/* out = base + c[0] I + c[1] A + c[2] A² + c[3] A³, with the powers end to end. */
INLINE void add_cubic(int m, const double *c, const Real *powers, Real weight, const Real *base,
                      Real *out) {
  UNROLL
  for (int k = 0; k < m * m; k++) {
    Real sum = weight * base[k];
    UNROLL
    for (int p = 3; p >= 1; p--) sum = multiply_add(splat(c[p]), powers[(p - 1) * m * m + k], sum);
    out[k] = sum;
  }
  UNROLL
  for (int k = 0; k < m; k++) out[k * m + k] += c[0];
}

/* Paterson and Stockmeyer's scheme: Horner's rule in A⁴, so five products for degree 12.
 * A is at the start of `work`, which needs 9m². */
INLINE void taylor_exponential(int m, Real *work, Real *out) {
  Real *a = work, *a2 = a + m * m, *a3 = a2 + m * m, *a4 = a3 + m * m, *term = a4 + m * m;
  Real *scratch = term + m * m;
  commuting_product(m, a, a, a2, scratch);
  commuting_product(m, a, a2, a3, scratch);
  commuting_product(m, a2, a2, a4, scratch);
  add_cubic(m, inverse_factorial + 8, a, splat(inverse_factorial[12]), a4, out);
  for (int degree = 4; degree >= 0; degree -= 4) {
    commuting_product(m, a4, out, term, scratch);
    add_cubic(m, inverse_factorial + degree, a, splat(1), term, out);
  }
}

/* Squares X in the lanes that are `due`. A trace of one leaves a largest eigenvalue of 1/m or
 * more, so rescaling at every sixth squaring keeps it within the range of a double. */
INLINE void square_lanes(int m, Bits due, int squarings_done, Real *x, Real *scratch) {
  Real *square = scratch;
  commuting_product(m, x, x, square, scratch + m * m);
  if (squarings_done % 6 == 5) scale_into(m, 1 / trace_of(m, square), square, square);
  UNROLL
  for (int k = 0; k < m * m; k++) x[k] = choose(due, square[k], x[k]);
}

INLINE void mirror_sized(int m, int count, const double *traces, const Real *y, Real *x,
                         Real *scratch) {
  Real power[MAX_GROUP];
  for (int k = 0; k < count; k++) {
    power[k] = scale_down(m, TAYLOR_REACH, y + k * m * m, scratch);
    taylor_exponential(m, scratch, x + k * m * m);
  }
  Real reached = splat(1);
  for (int squarings = 0, busy = count; busy; squarings++, reached += reached) {
    busy = 0;
    for (int k = 0; k < count; k++) {
      const Bits due = above(power[k], reached);
      if (any(due)) square_lanes(m, due, squarings, x + k * m * m, scratch), busy++;
    }
  }
  for (int k = 0; k < count; k++, x += m * m) scale_into(m, traces[k] / trace_of(m, x), x, x);
}

static void mirror(int m, int count, const double *traces, const double *y, double *x,
                   double *scratch) {
  WITH_FIXED_SIZE(m, mirror_sized, count, traces, (const Real *)y, (Real *)x, (Real *)scratch);
}
