/* The mirror map exp(Y) / tr exp(Y) by scaling and squaring, which needs no eigenvectors and is
 * indifferent to clustered eigenvalues: exp(Y) = exp(Y / 2^s)^(2^s). */
#pragma once

#include "kernels/simd/characteristic.h"

/* Taylor's polynomial of degree 12 errs by θ¹³/13! at norm θ. Squaring multiplies that by ‖Y‖/θ,
 * which leaves 3e-15 ‖Y‖: about what rounding Y itself does. */
#define TAYLOR_REACH 0.4

/* Small matrices do the first squarings on the remainder of Taylor's series, up to norm 2 · 2⁴.
 * Three equal eigenvalues at norm N cost about N² ε/20 times ‖Y‖ there, so it must go no further.
 */
enum { REMAINDER_SQUARINGS = 4 };
#define REMAINDER_REACH 32.0

/* The least power of two, 1 or more, that brings a trace-free A within `reach`; NaN on overflow. */
INLINE Real power_to_reach(int m, double reach, const Real *a) {
  /* A trace-free matrix has ‖A‖₂² ≤ (1 − 1/m) ‖A‖_F². */
  const Real excess = root(inner(m, a, a) * ((1 - 1.0 / m) / (reach * reach)));
  return (Real)(((Bits)larger(splat(1), excess) + FRACTION_BITS) & ~FRACTION_BITS) + 0 * excess;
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

/* Each of these two sets X = exp(A / power), for the trace-free part A of each Y. */
INLINE void start_by_products(int m, int count, const Real *y, Real *x, Real *power,
                              Real *scratch) {
  for (int k = 0; k < count; k++) {
    remove_trace(m, y + k * m * m, scratch);
    power[k] = power_to_reach(m, TAYLOR_REACH, scratch);
    scale_into(m, 1 / power[k], scratch, scratch);
    taylor_exponential(m, scratch, x + k * m * m);
  }
}

/* In stages over all the matrices, because each stage alone is one long chain of waiting. */
INLINE void start_by_remainder(int m, int count, const Real *y, Real *x, Real *power,
                               Real *scratch) {
  Remainder rule[MAX_GROUP], remainder[MAX_GROUP];
  Real *a = scratch, *square = a + count * m * m;
  for (int k = 0; k < count; k++) {
    remove_trace(m, y + k * m * m, a + k * m * m);
    power[k] = power_to_reach(m, REMAINDER_REACH, a + k * m * m);
  }
  for (int k = 0; k < count; k++)
    scale_into(m, 1.0 / (1 << REMAINDER_SQUARINGS) / power[k], a + k * m * m, a + k * m * m);
  for (int k = 0; k < count; k++)
    rule[k] = characteristic_rule(m, a + k * m * m, square + k * m * m);
  for (int k = 0; k < count; k++) remainder[k] = remainder_of_exponential(m, &rule[k]);
  for (int squaring = 0; squaring < REMAINDER_SQUARINGS; squaring++)
    for (int k = 0; k < count; k++) square_remainder(m, &rule[k], &remainder[k]);
  for (int k = 0; k < count; k++)
    evaluate_remainder(m, &remainder[k], a + k * m * m, square + k * m * m, x + k * m * m);
}

/* Sets `to` to the square of `from` in the lanes that are due, and to `from` in the others.
 * The largest eigenvalue starts between 1 and e³², and a trace of one leaves it above 1/m, so
 * rescaling at every fourth squaring keeps it within the range of a double. */
INLINE void square_lanes(int m, Bits due, int squarings_done, const Real *from, Real *to,
                         Real *scratch) {
  if (m <= LARGEST_BY_POLYNOMIAL)
    square_packed(m, from, to);
  else
    commuting_product(m, from, from, to, scratch);
  if (squarings_done % 4 == 3) scale_into(m, 1 / trace_of(m, to), to, to);
  if (!any(~due)) return;
  UNROLL
  for (int k = 0; k < m * m; k++) to[k] = choose(due, to[k], from[k]);
}

INLINE void mirror_sized(int m, int count, const double *traces, const Real *y, Real *x,
                         Real *scratch) {
  Real power[MAX_GROUP], *current[MAX_GROUP], *spare[MAX_GROUP], reached = splat(1);
  if (m > 1 && m <= LARGEST_BY_POLYNOMIAL)
    start_by_remainder(m, count, y, x, power, scratch);
  else
    start_by_products(m, count, y, x, power, scratch);
  for (int k = 0; k < count; k++) current[k] = x + k * m * m, spare[k] = scratch + k * m * m;
  for (int squarings = 0, busy = count; busy; squarings++, reached += reached) {
    busy = 0;
    for (int k = 0; k < count; k++) {
      const Bits due = above(power[k], reached);
      if (!any(due)) continue;
      Real *before = current[k];
      square_lanes(m, due, squarings, before, spare[k], scratch + count * m * m);
      current[k] = spare[k], spare[k] = before, busy++;
    }
  }
  for (int k = 0; k < count; k++)
    scale_into(m, traces[k] / trace_of(m, current[k]), current[k], x + k * m * m);
}

static void mirror(int m, int count, const double *traces, const double *y, double *x,
                   double *scratch) {
  WITH_FIXED_SIZE(m, mirror_sized, count, traces, (const Real *)y, (Real *)x, (Real *)scratch);
}
