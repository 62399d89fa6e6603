/* The usual case of moments_add, for all lanes at once and with the same bits: a normal number that
 * neither raises its sum's top bin nor lies far below it. */
#pragma once

#include "kernels/simd/transpose.h"

/* A 128-bit integer in each lane. */
typedef struct {
  Bits high, low;
} Digits;

/* With x = 2³² a + b, x² = 2⁶⁴ a² + 2³³ a b + b². The middle sum cannot overflow. */
INLINE Digits square_digits(Bits x) {
  const Bits low = low_product(x, x), middle = low_product(x, x >> 32) + (low >> 33);
  return (Digits){low_product(x >> 32, x >> 32) + (middle >> 31), middle << 33 | low << 31 >> 31};
}

/* Cuts the digits into the first `count` bins of those that start `above` places higher. */
INLINE void cut_into_bins(int count, Digits digits, Bits above, Bits sign, Real *bins) {
  const Bits high = digits.high >> above,
             low = digits.low >> above | digits.high << 1 << (63 - above);
  const Bits pieces[] = {high >> MOMENTS_BIN, high & UINT32_MAX, low >> MOMENTS_BIN,
                         low & UINT32_MAX};
  UNROLL
  for (int k = 0; k < count; k++) bins[k] = (Real)((pieces[k] ^ sign) - sign);
}

/* Sets what each word of a Moments gains from x. Returns false if some lane is unusual. */
INLINE bool cut_terms(Bits x, Bits top, Real words[MOMENTS_WORDS]) {
  const Bits biased = x << 1 >> 53, digits = x << 11 | SIGN_BIT, end = biased + 52;
  const Bits above_square = MOMENTS_BIN * (top + 1) - 2 * end, none = {0};
  if (any((Bits)(above_square > 63) | (Bits)(biased == 0))) return false;
  words[0] = (Real)none;
  cut_into_bins(SUM_BINS, (Digits){digits, none}, MOMENTS_BIN * (top / 2 + 1) - end, -(x >> 63),
                words + 1);
  cut_into_bins(SQUARE_BINS, square_digits(digits), above_square, none, words + 1 + SUM_BINS);
  return true;
}

INLINE void add_lane_words(const Real *words, int lane, Moments *moments) {
  UNROLL
  for (int k = 0; k < MOMENTS_WORDS / LANES; k++)
    ((Bits *)moments)[k] += (Bits)transposed_row(words + k * LANES, lane);
}

static void add_moments(size_t count, const double *x, int used, Moments *const *sums) {
  const Moments *sum_of[LANES];
  for (int lane = 0; lane < LANES; lane++) sum_of[lane] = sums[lane < used ? lane : used - 1];
  for (size_t k = 0; k < count; k++, x += LANES) {
    Bits top = {0};
    Real words[MOMENTS_WORDS];
    UNROLL
    for (int lane = 0; lane < LANES; lane++) top[lane] = (uint64_t)sum_of[lane][k].top;
    if (!cut_terms((Bits) * (const Real *)x, top, words)) {
      for (int lane = 0; lane < used; lane++) moments_add(sums[lane] + k, x[lane]);
      continue;
    }
    UNROLL
    for (int lane = 0; lane < LANES; lane++)
      if (lane < used) add_lane_words(words, lane, sums[lane] + k);
  }
}
