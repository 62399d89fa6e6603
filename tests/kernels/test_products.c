/* The vector kernels against LAPACK and OpenBLAS, at every shape of tile and remainder. */
#include "support/support.h"

enum { COUNT = 3 };
static const int sizes[] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 12, 16};

static const Kernels *lapack(void) {
  return backend_choose("lapack", backends_supported(), 1, &test_error);
}

static double *random_numbers(size_t count, Random *random) {
  double *array = numbers(count);
  for (size_t k = 0; k < count; k++) array[k] = 2 * random_uniform(random) - 1;
  return array;
}

static double *last_lane(const double *array, size_t count, size_t lanes) {
  double *lane = numbers(count);
  for (size_t k = 0; k < count; k++) lane[k] = array[(k + 1) * lanes - 1];
  return lane;
}

static void assert_same(const double *in_lanes, const double *expected, size_t count,
                        size_t lanes) {
  const double *actual = last_lane(in_lanes, count, lanes);
  for (size_t k = 0; k < count; k++)
    ASSERT_NEAR(actual[k], expected[k], 1e-12 * fmax(1, fabs(expected[k])));
}

/* Each result is W = H X H†, then the gradient and ratio at A = B = W, for COUNT matrices H. */
static double *run_kernels(const Kernels *kernels, int n, int m, bool shared, const double *entries,
                           const double *y) {
  const size_t lanes = kernels->lanes;
  double *scratch = numbers(kernel_scratch_length(MAX(m, n)) * lanes), *x = numbers(m * m * lanes);
  double *w = numbers(COUNT * (n * n + m * m + 1) * lanes), *gradient = w + COUNT * n * n * lanes,
         *sums[COUNT];
  ComplexMatrix h[COUNT];
  for (int k = 0; k < COUNT; k++)
    h[k] = (ComplexMatrix){n, m, shared, entries + k * 2 * n * m * (shared ? 1 : lanes)},
    sums[k] = w + k * n * n * lanes;
  kernels->mirror(m, 1, &(double){2}, y, x, scratch);
  for (int twice = 0; twice < 2; twice++) kernels->add_congruences(h, COUNT, x, sums, scratch);
  kernels->log_det_gradients(h, COUNT, w, shared ? w : NULL, gradient,
                             gradient + COUNT * m * m * lanes, scratch);
  return w;
}

START_TEST(channel_kernels_match_lapack) {
  const Kernels *kernels = backend(_i);
  const size_t lanes = kernels->lanes, shapes = COUNT_OF(sizes);
  Random random = {.seed = 2};
  for (size_t trial = 0; trial < 2 * shapes * shapes; trial++) {
    const int n = sizes[trial / 2 / shapes], m = sizes[trial / 2 % shapes];
    const bool shared = trial % 2;
    const double *entries = random_numbers(COUNT * 2 * n * m * lanes, &random),
                 *y = random_numbers(m * m * lanes, &random);
    const double *expected = run_kernels(
        lapack(), n, m, shared, shared ? entries : last_lane(entries, COUNT * 2 * n * m, lanes),
        last_lane(y, m * m, lanes));
    assert_same(run_kernels(kernels, n, m, shared, entries, y), expected,
                COUNT * (n * n + m * m + 1), lanes);
    arena_free(&test_arena);
  }
}
END_TEST

START_TEST(linear_maps_match_plain_sums) {
  const size_t lanes = backend(_i)->lanes, columns = 13;
  Random random = {.seed = 3};
  for (size_t rows = 1; rows <= 50; rows++) {
    const RealMap map = {rows, columns, rows % 7, rows % 7 + rows % 6,
                         random_numbers(rows * columns, &random)};
    const double *x = random_numbers(columns * lanes, &random),
                 *one_x = last_lane(x, columns, lanes);
    double *y = random_numbers(2 * rows * lanes, &random), *expected = numbers(2 * rows);
    for (size_t c = 0; c < columns; c++)
      for (size_t r = 0; r < rows; r++)
        expected[r + rows * (c >= map.apart_begin && c < map.apart_end)] +=
            map.entries[c * rows + r] * one_x[c];
    backend(_i)->linear_map(&map, x, y, y + rows * lanes);
    assert_same(y, expected, 2 * rows, lanes);
  }
}
END_TEST

/* 200 pivots of 1e8 multiply to far more than a double holds. */
START_TEST(log_det_survives_many_strong_antennas) {
  enum { N = 200 };
  const Kernels *kernels = backend(_i);
  const size_t lanes = kernels->lanes;
  double *a = numbers(N * N * lanes), *b = numbers(N * N * lanes), gradient[MAX_LANES],
         ratio[MAX_LANES];
  for (size_t k = 0; k < N * lanes; k++) b[k / lanes * (N + 1) * lanes + k % lanes] = 1e8;
  kernels->log_det_gradients(&(ComplexMatrix){N, 1, true, numbers(2 * N)}, 1, a, b, gradient, ratio,
                             numbers(kernel_scratch_length(N) * lanes));
  ASSERT_NEAR(ratio[0], N * log1p(1e8), 1e-10);
}
END_TEST

void add_tests(TCase *tests) {
  FOR_EACH_BACKEND(tests, channel_kernels_match_lapack);
  FOR_EACH_BACKEND(tests, linear_maps_match_plain_sums);
  FOR_EACH_BACKEND(tests, log_det_survives_many_strong_antennas);
}
