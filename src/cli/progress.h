/* Paths done, rate and time left, on standard error. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
  double start, next;
  int64_t paths_at_start;
  bool in_place, shown;
  bool total_is_cap; /* cases may stop early */
} Progress;

Progress progress_start(int64_t paths_at_start, bool total_is_cap);
void progress_update(void *context, int64_t done, int64_t total);

/* Clears the line for whatever is printed next. */
void progress_finish(Progress *progress);
