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

/* The least power of two, 1 or more, that brings a norm within `reach`; NaN if it overflowed. */
INLINE Real power_to_reach(double reach, Real norm) {
  const Real excess = norm * (1 / reach);
  return (Real)(((Bits)larger(splat(1), excess) + FRACTION_BITS) & ~FRACTION_BITS) + 0 * excess;
}

/* Degree 12 takes four products: A², A³, and two more in
 *   Z = A³ P(A),   T(A) = (Z + L(A)) (Z + R(A)) + w Z + S(A) + I,
 * where P, L, R and S are cubics without a constant. Equating the twelve coefficients with 1/k!
 * has four real solutions, and this one is all positive, so that nothing cancels. */
enum { CUBIC_P, CUBIC_L, CUBIC_R, CUBIC_S };
static const double taylor_cubics[4][3] = {
    [CUBIC_P] = {0.0021931723165325634, 0.0002741465395665704, 4.569108992776174e-05},
    [CUBIC_L] = {1.3093238729699403, 0.1955094205410351, 0.016261583454203993},
    [CUBIC_R] = {0, 0.038063431169682894, 0.017732587452050738},
    [CUBIC_S] = {1, 0.5, 0.11682930754905271}};
#define TAYLOR_W 5.018851975928506

/* base + one of the cubics, at one entry of A, A² and A³, which lie end to end. */
INLINE Real add_cubic(int m, int cubic, const Real *powers, Real base) {
  UNROLL
  for (int p = 2; p >= 0; p--)
    if (taylor_cubics[cubic][p] != 0)
      base = multiply_add(splat(taylor_cubics[cubic][p]), powers[p * m * m], base);
  return base;
}

/* `work` needs 10m², and starts with A and A². Sets X = T(h A). */
INLINE void taylor_exponential(int m, Real h, Real *restrict work, Real *restrict x) {
  Real *a = work, *a2 = a + m * m, *a3 = a2 + m * m, *left = a3 + m * m, *right = left + m * m;
  Real *z = right + m * m, *scratch = z + m * m;
  commuting_product(m, a, a2, a3, scratch);
  for (int k = 0; k < m * m; k++) {
    a[k] *= h, a2[k] *= h * h, a3[k] *= h * h * h;
    left[k] = add_cubic(m, CUBIC_P, a + k, splat(0));
  }
  commuting_product(m, a3, left, z, scratch);
  for (int k = 0; k < m * m; k++) {
    const Real l = add_cubic(m, CUBIC_L, a + k, z[k]), r = add_cubic(m, CUBIC_R, a + k, z[k]);
    z[k] = add_cubic(m, CUBIC_S, a + k, TAYLOR_W * z[k]), left[k] = l, right[k] = r;
  }
  commuting_product(m, left, right, x, scratch);
  for (int k = 0; k < m * m; k++) x[k] += z[k];
  for (int k = 0; k < m; k++) x[k * m + k] += 1;
}

/* Each of these two sets X = exp(A / power), for the trace-free part A of each Y. */
INLINE void start_by_products(int m, int count, const Real *y, Real *x, Real *power,
                              Real *scratch) {
  Real *a = scratch, *square = a + m * m;
  for (int k = 0; k < count; k++) {
    remove_trace(m, y + k * m * m, a);
    commuting_product(m, a, a, square, square + m * m);
    power[k] =
        power_to_reach(TAYLOR_REACH, root(root(inner(m, square, square)))); /* ‖A‖₂² ≤ ‖A²‖_F */
    taylor_exponential(m, 1 / power[k], a, x + k * m * m);
  }
}

/* In stages over all the matrices, because each stage alone is one long chain of waiting. */
INLINE void start_by_remainder(int m, int count, const Real *y, Real *x, Real *power,
                               Real *scratch) {
  Remainder rule[MAX_GROUP], remainder[MAX_GROUP];
  Real *a = scratch, *square = a + count * m * m;
  for (int k = 0; k < count; k++) {
    remove_trace(m, y + k * m * m, a + k * m * m);
    /* A trace-free matrix has ‖A‖₂² ≤ (1 − 1/m) ‖A‖_F². */
    power[k] = power_to_reach(REMAINDER_REACH,
                              root(inner(m, a + k * m * m, a + k * m * m) * (1 - 1.0 / m)));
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
