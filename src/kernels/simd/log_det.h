/* log det(I + A + B) and its gradient, through W = L D L†, which needs no square roots. */
#pragma once

#include "kernels/simd/products.h"

/* The factors of one matrix are L below the diagonal and D on it, then D⁻¹. */
INLINE int factors_length(int n) { return n * n + n; }

/* Row r of the factors of I + A + B, given the earlier rows. A pivot that is not positive, which
 * only rounding or overflow can cause, becomes NaN. */
INLINE void factor_row(int n, int r, const Real *a, const Real *b, Real *restrict w,
                       Complex *restrict row) {
  Real *inverse = w + n * n, pivot = (b ? a[r * n + r] + b[r * n + r] : a[r * n + r]) + 1;
  UNROLL
  for (int c = 0; c < r; c++) {
    Complex sum = lower_entry(n, a, r, c); /* becomes L(r, c) D(c) */
    if (b) sum.re += b[r * n + c], sum.im += b[c * n + r];
    UNROLL
    for (int k = 0; k < c; k++) sum = subtract_product(sum, row[k], lower_entry(n, w, c, k));
    row[c] = sum;
    set_lower_entry(n, w, r, c, times_real(sum, inverse[c]));
    pivot = multiply_subtract(square_of(sum), inverse[c], pivot);
  }
  w[r * n + r] = (Real)((Bits)pivot | ~above(pivot, splat(0)));
  inverse[r] = 1 / w[r * n + r];
}

/* Each row waits for the division in the one before, so the matrices take turns. */
INLINE void factor_all(int n, int count, const Real *a, const Real *b, Real *factors,
                       Complex *scratch) {
  Complex registers[LARGEST_UNROLLED];
  UNROLL
  for (int r = 0; r < n; r++)
    for (int k = 0; k < count; k++)
      factor_row(n, r, a + k * n * n, b ? b + k * n * n : NULL, factors + k * factors_length(n),
                 n <= LARGEST_UNROLLED ? registers : scratch);
}

/* log Π(pivots of top) / Π(pivots of bottom). Eight pivots at a time cannot overflow at any
 * signal-to-noise ratio that a double resolves. */
INLINE Real log_pivot_ratio(int n, const Real *top, const Real *bottom) {
  Real sum = {0};
  for (int first = 0; first < n; first += 8) {
    Real upper = splat(1), lower = splat(1);
    const int end = n < first + 8 ? n : first + 8;
    UNROLL
    for (int k = first; k < end; k++) upper *= top[k * n + k], lower *= bottom[k * n + k];
    const Real ratio = upper / lower;
    sum += logarithm(ratio) + 0 * (upper + lower); /* `logarithm` would hide a NaN or infinity */
  }
  return sum;
}

/* Entry r of column c of G = L⁻¹ H, and of −D⁻¹ G, given the entries above it. */
INLINE void solve_entry(int n, int m, const Real *factors, Operand h, int r, int c,
                        Complex *restrict g, Complex *restrict weighted) {
  Complex sum = operand_entry(h, r * m + c);
  UNROLL
  for (int k = 0; k < r; k++)
    sum = subtract_plain_product(sum, g[c * n + k], lower_entry(n, factors, r, k));
  g[c * n + r] = sum, weighted[c * n + r] = times_real(sum, -factors[n * n + r]);
}

INLINE void gradients_from_factors(int m, int n, const ComplexMatrix *h, int count,
                                   const Real *factors, Real *gradient, Complex *scratch) {
  Complex *g = scratch, *weighted = g + m * n;
  for (int k = 0; k < count; k++, factors += factors_length(n), gradient += m * m) {
    const Operand matrix = {h[k].entries, h[k].shared};
    /* A short column stays in registers. Long ones take turns, not to wait on themselves. */
    for (int c = 0; n <= 4 && c < m; c++) {
      UNROLL
      for (int r = 0; r < n; r++) solve_entry(n, m, factors, matrix, r, c, g, weighted);
    }
    UNROLL
    for (int r = 0; r < n; r++)
      for (int c = 0; n > 4 && c < m; c++) solve_entry(n, m, factors, matrix, r, c, g, weighted);
    product((Product){SET_HERMITIAN_TRANSPOSED, m, m, n, {weighted}, {g}, gradient});
  }
}

INLINE void log_det_gradients_sized(int n, const ComplexMatrix *h, int count, const Real *a,
                                    const Real *b, Real *gradient, Real *log_ratio, Real *scratch) {
  const int length = factors_length(n), m = h->columns;
  Real *total = scratch, *part = total + count * length;
  Complex *rest = (Complex *)(part + count * length);
  if (b) factor_all(n, count, a, b, total, rest);
  if (log_ratio || !b) factor_all(n, count, a, NULL, part, rest);
  if (!b) total = part;
  for (int k = 0; log_ratio && k < count; k++)
    log_ratio[k] = log_pivot_ratio(n, total + k * length, part + k * length);
  if (__builtin_constant_p(n) && n <= 4 && m == 2)
    gradients_from_factors(2, n, h, count, total, gradient, rest);
  else if (__builtin_constant_p(n) && n <= 4 && m == 4)
    gradients_from_factors(4, n, h, count, total, gradient, rest);
  else
    gradients_from_factors(m, n, h, count, total, gradient, rest);
}

static void log_det_gradients(const ComplexMatrix *h, int count, const double *a, const double *b,
                              double *gradient, double *log_ratio, double *scratch) {
  WITH_FIXED_SIZE(h->rows, log_det_gradients_sized, h, count, (const Real *)a, (const Real *)b,
                  (Real *)gradient, (Real *)log_ratio, (Real *)scratch);
}
