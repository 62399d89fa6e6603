/* Matrix products. */
#pragma once

#include "kernels/simd/lanes.h"

typedef struct {
  Real re, im;
} Complex;

INLINE Complex conjugate(Complex a) { return (Complex){a.re, -a.im}; }
INLINE Complex times_real(Complex a, Real b) { return (Complex){a.re * b, a.im * b}; }
INLINE Real add_square(Real sum, Complex a) {
  return multiply_add(a.im, a.im, multiply_add(a.re, a.re, sum));
}

INLINE Real square_of(Complex a) { return multiply_add(a.im, a.im, a.re * a.re); }

/* sum + a b̄ */
INLINE Complex add_product(Complex sum, Complex a, Complex b) {
  return (Complex){multiply_add(a.im, b.im, multiply_add(a.re, b.re, sum.re)),
                   multiply_add(-a.re, b.im, multiply_add(a.im, b.re, sum.im))};
}

/* sum − a b̄ */
INLINE Complex subtract_product(Complex sum, Complex a, Complex b) {
  return (Complex){multiply_add(-a.im, b.im, multiply_add(-a.re, b.re, sum.re)),
                   multiply_add(a.re, b.im, multiply_add(-a.im, b.re, sum.im))};
}

/* sum + a b, for real b */
INLINE Complex add_multiple(Complex sum, Complex a, Real b) {
  return (Complex){multiply_add(a.re, b, sum.re), multiply_add(a.im, b, sum.im)};
}

/* Entries of a packed matrix, off its diagonal. */
INLINE Complex lower_entry(int m, const Real *a, int r, int c) {
  return (Complex){a[r * m + c], a[c * m + r]};
}
INLINE Complex entry(int m, const Real *a, int r, int c) {
  return r > c ? lower_entry(m, a, r, c) : conjugate(lower_entry(m, a, c, r));
}
INLINE void set_lower_entry(int m, Real *a, int r, int c, Complex value) {
  a[r * m + c] = value.re, a[c * m + r] = value.im;
}

INLINE void unpack(int m, const Real *a, Complex *full) {
  UNROLL
  for (int r = 0; r < m; r++) {
    full[r * m + r] = (Complex){a[r * m + r], splat(0)};
    UNROLL
    for (int c = 0; c < r; c++) {
      const Complex value = lower_entry(m, a, r, c);
      full[r * m + c] = value, full[c * m + r] = conjugate(value);
    }
  }
}

/* H with a copy in every lane, which is made in `room` if H is shared. */
INLINE const Complex *in_lanes(const ComplexMatrix *h, Complex *room) {
  if (!h->shared) return (const Complex *)h->entries;
  const double *from = h->entries;
  const int count = h->rows * h->columns;
  for (int k = 0; k < count; k++) room[k] = (Complex){splat(from[2 * k]), splat(from[2 * k + 1])};
  return room;
}

/* What becomes of a product A B†. The Hermitian outputs are packed, and need one triangle only. */
typedef enum { SET_FULL, SET_HERMITIAN, ADD_HERMITIAN } Output;

typedef struct {
  Output output;
  int rows, columns, depth; /* A is rows × depth, and B columns × depth */
  const Complex *a, *b;
  Real *out;
} Product;

INLINE void put_entry(Product p, int r, int c, bool on_diagonal, Complex value) {
  const int m = p.columns;
  if (p.output == SET_FULL) {
    ((Complex *)p.out)[r * m + c] = value;
    return;
  }
  const bool add = p.output == ADD_HERMITIAN;
  p.out[r * m + c] = add ? p.out[r * m + c] + value.re : value.re;
  if (!on_diagonal) p.out[c * m + r] = add ? p.out[c * m + r] + value.im : value.im;
}

/* Up to 2 × 2 entries at once: eight sums in registers, and two multiply-adds for each load.
 * In a tile on the diagonal the compiler drops the sums that are never stored. */
INLINE void product_tile(Product p, int row, int column, int height, int width, bool diagonal) {
  Complex sum[2][2] = {0};
  const Complex *a = p.a + row * p.depth, *b = p.b + column * p.depth;
  for (int k = 0; k < p.depth; k++) {
    UNROLL
    for (int r = 0; r < height; r++) {
      UNROLL
      for (int c = 0; c < width; c++)
        sum[r][c] = add_product(sum[r][c], a[r * p.depth + k], b[c * p.depth + k]);
    }
  }
  UNROLL
  for (int r = 0; r < height; r++) {
    UNROLL
    for (int c = 0; c < width; c++)
      if (!diagonal || c <= r) put_entry(p, row + r, column + c, diagonal && r == c, sum[r][c]);
  }
}

INLINE void product_rows(Product p, int row, int height) {
  const int end = p.output == SET_FULL ? p.columns : row;
  for (int column = 0; column + 2 <= end; column += 2)
    product_tile(p, row, column, height, 2, false);
  if (p.output != SET_FULL)
    product_tile(p, row, row, height, height, true);
  else if (end % 2)
    product_tile(p, row, end - 1, height, 1, false);
}

INLINE void product(Product p) {
  for (int row = 0; row + 2 <= p.rows; row += 2) product_rows(p, row, 2);
  if (p.rows % 2) product_rows(p, p.rows - 1, 1);
}

/* Entry (r, c) of A B, for r ≥ c, straight from the packed matrices. */
INLINE Complex packed_product_entry(int m, const Real *a, const Real *b, int r, int c) {
  Complex sum = {a[r * m + r] * b[r * m + r], splat(0)};
  if (r > c)
    sum = add_multiple(times_real(lower_entry(m, a, r, c), b[c * m + c]), lower_entry(m, b, r, c),
                       a[r * m + r]);
  UNROLL
  for (int k = 0; k < m; k++)
    if (k != r && k != c) sum = add_product(sum, entry(m, a, r, k), entry(m, b, c, k));
  return sum;
}

/* out = A B for Hermitian matrices that commute, whose product is Hermitian too. */
INLINE void multiply_packed(int m, const Real *a, const Real *b, Real *restrict out) {
  UNROLL
  for (int r = 0; r < m; r++) {
    UNROLL
    for (int c = 0; c < r; c++) set_lower_entry(m, out, r, c, packed_product_entry(m, a, b, r, c));
    out[r * m + r] = packed_product_entry(m, a, b, r, r).re;
  }
}

/* out = A², with the terms that then coincide taken once. */
INLINE void square_packed(int m, const Real *a, Real *restrict out) {
  UNROLL
  for (int r = 0; r < m; r++) {
    out[r * m + r] = a[r * m + r] * a[r * m + r];
    UNROLL
    for (int c = 0; c < r; c++) {
      const Complex below = lower_entry(m, a, r, c);
      const Real square = square_of(below);
      out[r * m + r] += square, out[c * m + c] += square;
      Complex sum = times_real(below, a[r * m + r] + a[c * m + c]);
      UNROLL
      for (int k = 0; k < m; k++)
        if (k != r && k != c) sum = add_product(sum, entry(m, a, r, k), entry(m, a, c, k));
      set_lower_entry(m, out, r, c, sum);
    }
  }
}

/* Larger matrices no longer fit in registers, and repay unpacking them for tiles. */
enum { LARGEST_PACKED_PRODUCT = 6 };

INLINE void commuting_product_sized(int m, const Real *a, const Real *b, Real *restrict out, Real *scratch) {
  if (m <= LARGEST_PACKED_PRODUCT) {
    if (a == b)
      square_packed(m, a, out);
    else
      multiply_packed(m, a, b, out);
    return;
  }
  Complex *full_a = (Complex *)scratch, *full_b = a == b ? full_a : full_a + m * m;
  unpack(m, a, full_a);
  if (a != b) unpack(m, b, full_b);
  product((Product){SET_HERMITIAN, m, m, m, full_a, full_b, out});
}

/* out = A B for commuting A and B of any size; needs 4m². Inlining it would only bloat the code. */
static __attribute__((noinline)) void commuting_product(int m, const Real *a, const Real *b, Real *out, Real *scratch) {
  WITH_FIXED_SIZE(m, commuting_product_sized, a, b, out, scratch);
}

INLINE void add_congruence_sized(int m, const ComplexMatrix *matrix, const Real *x, Real *w,
                                 Complex *scratch) {
  const int n = matrix->rows;
  Complex *full = scratch, *hx = full + m * m;
  const Complex *h = in_lanes(matrix, hx + n * m);
  unpack(m, x, full);
  product((Product){SET_FULL, n, m, m, h, full, (Real *)hx});
  product((Product){ADD_HERMITIAN, n, n, m, hx, h, w});
}

static void add_congruence(const ComplexMatrix *h, const double *x, double *w, double *scratch) {
  WITH_FIXED_SIZE(h->columns, add_congruence_sized, h, (const Real *)x, (Real *)w,
                  (Complex *)scratch);
}

