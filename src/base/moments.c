#include "base/moments.h"

#include <math.h>
#include <string.h>

__extension__ typedef unsigned __int128 Wide;

enum { BIN = 32, MANTISSA = 53, LEAST_EXPONENT = -1074 };

_Static_assert(sizeof(Moments) == MOMENTS_WORDS * sizeof(int64_t), "stored as plain words");

/* Squaring doubles a digit's place, so x reaches half as many bins as x². */
static int64_t sum_top(int64_t square_top) { return square_top / 2; }

static void shift_bins(int64_t *bins, int64_t count, int64_t by) {
  for (int64_t k = count - 1; k >= 0; k--) bins[k] = k >= by ? bins[k - by] : 0;
}

static void raise_top(Moments *moments, int64_t top) {
  shift_bins(moments->sum, SUM_BINS, sum_top(top) - sum_top(moments->top));
  shift_bins(moments->square, SQUARE_BINS, top - moments->top);
  moments->top = top;
}

/* Adds `digits`, which start at the top of a Wide, to bins that start `above` places higher. */
static inline void deposit(int64_t *bins, int count, Wide digits, int64_t above, int64_t sign) {
  if (above >= 128) return;
  digits >>= above;
  for (int k = 0; k < count; k++) bins[k] += sign * (uint32_t)(digits >> (128 - BIN * (k + 1)));
}

static inline void add_term(Moments *moments, double x) {
  uint64_t bits;
  memcpy(&bits, &x, sizeof bits);
  const int64_t biased = (int64_t)(bits >> 52 & 0x7FF);
  const uint64_t mantissa = (bits & ((1ULL << 52) - 1)) | (uint64_t)(biased != 0) << 52;
  /* |x| = mantissa · 2^(end − 53 − 1074), so `end` is the place just above its first digit. */
  const int64_t end = (biased ? biased - 1 : 0) + MANTISSA;
  const int64_t top = (2 * end - 1) / BIN;
  if (top > moments->top) raise_top(moments, top);
  deposit(moments->sum, SUM_BINS, (Wide)mantissa << (128 - MANTISSA),
          BIN * (sum_top(moments->top) + 1) - end, bits >> 63 ? -1 : 1);
  deposit(moments->square, SQUARE_BINS, (Wide)mantissa * mantissa << (128 - 2 * MANTISSA),
          BIN * (moments->top + 1) - 2 * end, 1);
}

void moments_add(Moments *moments, size_t count, const double *x, size_t stride) {
  for (size_t k = 0; k < count; k++) add_term(&moments[k], x[k * stride]);
}

void moments_merge(Moments *into, const Moments *from, size_t count) {
  for (size_t k = 0; k < count; k++) {
    Moments other = from[k];
    if (other.top > into[k].top) raise_top(&into[k], other.top);
    if (other.top < into[k].top) raise_top(&other, into[k].top);
    for (int bin = 0; bin < SUM_BINS; bin++) into[k].sum[bin] += other.sum[bin];
    for (int bin = 0; bin < SQUARE_BINS; bin++) into[k].square[bin] += other.square[bin];
  }
}

/* An unevaluated sum of two doubles: the 106 bits that Σx² − (Σx)²/n needs to cancel safely. */
typedef struct {
  double high, low;
} Pair;

static Pair pair_add(Pair a, double b) {
  const double high = a.high + b, from_b = high - a.high;
  return (Pair){high, a.low + ((a.high - (high - from_b)) + (b - from_b))};
}

/* In units of the highest bin. Each total is split, because a double cannot hold all of it. */
static Pair bins_total(const int64_t *bins, int count, double unit) {
  Pair total = {0, 0};
  for (int k = 0; k < count; k++, unit *= 0x1p-32) {
    const int64_t low = bins[k] % (1LL << BIN);
    total = pair_add(pair_add(total, (double)(bins[k] - low) * unit), (double)low * unit);
  }
  return total;
}

Estimate moments_estimate(const Moments *moments, int64_t terms) {
  if (terms < 1) return (Estimate){NAN, NAN};
  const double n = (double)terms;
  const int exponent = (int)(BIN * sum_top(moments->top)) + LEAST_EXPONENT;
  const Pair sum = bins_total(moments->sum, SUM_BINS, 1);
  const Pair squares = bins_total(moments->square, SQUARE_BINS, moments->top % 2 ? 0x1p32 : 1);
  const double rough = sum.high / n;
  const Pair mean = {rough, (fma(-rough, n, sum.high) + sum.low) / n};
  const double product = mean.high * sum.high;
  const double product_rest =
      fma(mean.high, sum.high, -product) + mean.high * sum.low + mean.low * sum.high;
  double spread = (squares.high - product) + (squares.low - product_rest);
  if (spread < 0x1p-96 * squares.high) spread = 0; /* below what the bins resolve */
  return (Estimate){ldexp(mean.high + mean.low, exponent),
                    terms > 1 ? ldexp(sqrt(spread / (n - 1) / n), exponent) : NAN};
}
