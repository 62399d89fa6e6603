/* A real matrix that all lanes share, applied with broadcast multiply-adds. */
#pragma once

#include "kernels/simd/lanes.h"

/* Two multiply-add units need eight independent sums to stay busy, and twelve fit in registers.
 * A panel of few rows gets them by taking its columns in pairs. */
enum { TALLEST_PANEL = 12, TALLEST_PAIRED_PANEL = 6 };

/* Where a broadcast is an instruction of its own (AVX2), it is cheaper to put rows side by side
 * and broadcast each lane's x. The sums are the same, in squares of LANES that lie transposed. */
INLINE bool works_transposed(int height) {
  return LANES == 4 && height >= 8 && height % LANES == 0;
}

INLINE void add_column(int height, const double *column, const Real *x, Real *sum) {
  UNROLL
  for (int r = 0; r < height; r++)
    sum[r] = works_transposed(height) ? multiply_add(((const Real *)column)[r / LANES],
                                                     splat(((const double *)x)[r % LANES]), sum[r])
                                      : multiply_add(splat(column[r]), *x, sum[r]);
}

INLINE void add_columns(int height, const double *entries, size_t rows, size_t begin, size_t end,
                        const Real *x, Real *sum) {
  const double *column = entries + begin * rows;
  for (; height <= TALLEST_PAIRED_PANEL && begin + 2 <= end; begin += 2, column += 2 * rows) {
    add_column(height, column, &x[begin], sum);
    add_column(height, column + rows, &x[begin + 1], sum + height);
  }
  for (; begin < end; begin++, column += rows) add_column(height, column, &x[begin], sum);
}

INLINE Real row_of_panel(int height, const Real *sum, int r) {
  if (!works_transposed(height))
    return height <= TALLEST_PAIRED_PANEL ? sum[r] + sum[height + r] : sum[r];
  const Real *square = sum + r / LANES * LANES;
#if LANES == 4 && defined(__AVX2__)
  const Real low =
      r % 2 ? _mm256_unpackhi_pd(square[0], square[1]) : _mm256_unpacklo_pd(square[0], square[1]);
  const Real high =
      r % 2 ? _mm256_unpackhi_pd(square[2], square[3]) : _mm256_unpacklo_pd(square[2], square[3]);
  return r % 4 < 2 ? _mm256_permute2f128_pd(low, high, 0x20)
                   : _mm256_permute2f128_pd(low, high, 0x31);
#else
  return *square;
#endif
}

INLINE void store_panel(int height, const Real *sum, Real *y) {
  UNROLL
  for (int r = 0; r < height; r++) y[r] = row_of_panel(height, sum, r);
}

INLINE void map_panel(int height, const RealMap *map, size_t row, const Real *x, Real *y,
                      Real *y_apart) {
  const double *entries = map->entries + row;
  Real sum[TALLEST_PANEL] = {0}, apart[TALLEST_PANEL] = {0};
  add_columns(height, entries, map->rows, 0, map->apart_begin, x, sum);
  add_columns(height, entries, map->rows, map->apart_end, map->columns, x, sum);
  store_panel(height, sum, y + row);
  if (!y_apart) return;
  add_columns(height, entries, map->rows, map->apart_begin, map->apart_end, x, apart);
  store_panel(height, apart, y_apart + row);
}

static void linear_map(const RealMap *map, const double *x, double *y, double *y_apart) {
  for (size_t row = 0, height; row < map->rows; row += height) {
    const size_t left = map->rows - row;
    height = left % 12 == 0 ? 12 : left % 8 == 0 || left > 9 ? 8 : left;
    if (height == 12)
      map_panel(12, map, row, (const Real *)x, (Real *)y, (Real *)y_apart);
    else if (height == 9)
      map_panel(9, map, row, (const Real *)x, (Real *)y, (Real *)y_apart);
    else
      WITH_FIXED_SIZE((int)height, map_panel, map, row, (const Real *)x, (Real *)y,
                      (Real *)y_apart);
  }
}
