/* Random numbers one at a time, from the same counters as the kernels' normals. */
#pragma once

#include "kernels/kernels.h"

#define RANDOM_GENERATOR "Philox4x32-10 (Random123), Box-Muller"

/* The last word of the counter keeps the uses apart. Results depend on these values. */
typedef enum {
  STREAM_NOISE = 0, /* plus the number of the sample within its iteration */
  STREAM_CHANNEL = 16,
  STREAM_POSITION = 17,
  STREAM_GAME = 18,
} Stream;

typedef struct {
  uint64_t seed;
  uint32_t stream, step, path;
  uint32_t next_pair;
  bool has_spare;
  double spare;
} Random;

double random_uniform(Random *random); /* strictly between 0 and 1 */
double random_normal(Random *random);
