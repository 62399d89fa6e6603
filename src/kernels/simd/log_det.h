/* log det(I + A + B) and its gradient, through W = L D L†, which needs no square roots. */
#pragma once

#include "kernels/simd/products.h"

/* Factors I + W in place: L below the diagonal and D on it. A pivot that is not positive, which
 * only rounding or overflow can cause, gets a NaN for its inverse. */
INLINE void factor(int n, Real *restrict w, Real *restrict inverse, Complex *restrict row) {
  UNROLL
  for (int r = 0; r < n; r++) {
    Real pivot = w[r * n + r] + 1;
    UNROLL
    for (int c = 0; c < r; c++) {
      Complex sum = lower_entry(n, w, r, c); /* becomes L(r, c) D(c) */
      UNROLL
      for (int k = 0; k < c; k++) sum = subtract_product(sum, row[k], lower_entry(n, w, c, k));
      row[c] = sum;
      set_lower_entry(n, w, r, c, times_real(sum, inverse[c]));
      pivot = multiply_add(-add_square(splat(0), sum), inverse[c], pivot);
    }
    w[r * n + r] = choose(above(pivot, splat(0)), pivot, splat(NAN));
    inverse[r] = 1 / w[r * n + r];
  }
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

/* A row of G† and of −G† D⁻¹, where G = L⁻¹ H, from a column of H. */
INLINE void solve_column(int n, const Real *factors, const Real *inverse, const Complex *column,
                         int stride, Complex *restrict g, Complex *restrict weighted) {
  UNROLL
  for (int r = 0; r < n; r++) {
    Complex sum = conjugate(column[r * stride]);
    UNROLL
    for (int k = 0; k < r; k++) sum = subtract_product(sum, g[k], lower_entry(n, factors, r, k));
    g[r] = sum, weighted[r] = times_real(sum, -inverse[r]);
  }
}

INLINE void log_det_gradient_sized(int n, const ComplexMatrix *matrix, const Real *a, const Real *b,
                                   Real *gradient, Real *log_ratio, Real *scratch) {
  const int m = matrix->columns;
  Real *total = scratch, *part = total + n * n, *inverse = part + n * n;
  Complex *row = (Complex *)(inverse + 2 * n), *g = row + n, *weighted = g + m * n;
  UNROLL
  for (int k = 0; k < n * n; k++) total[k] = b ? a[k] + b[k] : a[k];
  factor(n, total, inverse, row);
  const Complex *h = in_lanes(matrix, weighted + m * n);
  if (log_ratio) {
    UNROLL
    for (int k = 0; k < n * n; k++) part[k] = a[k];
    factor(n, part, inverse + n, row);
  }
  for (int c = 0; c < m; c++)
    solve_column(n, total, inverse, h + c, m, g + c * n, weighted + c * n);
  if (log_ratio) *log_ratio = log_pivot_ratio(n, total, part);
  product((Product){SET_HERMITIAN, m, m, n, weighted, g, gradient});
}

static void log_det_gradient(const ComplexMatrix *h, const double *a, const double *b,
                             double *gradient, double *log_ratio, double *scratch) {
  WITH_FIXED_SIZE(h->rows, log_det_gradient_sized, h, (const Real *)a, (const Real *)b,
                  (Real *)gradient, (Real *)log_ratio, (Real *)scratch);
}
