/* How many paths each case is to run. With `precision`, a case's errors are looked at only when it
 * has exactly reached a milestone, so where it stops depends on neither ranks nor timing. */
#pragma once

#include "runner/tally.h"

/* The next of 32, 40, 48, 56, 64, 80, 96, ... above `paths`: four to each doubling. Fewer than 32
 * paths tell too little of their own error. */
int64_t precision_milestone(int64_t paths);

/* Collective. Sets each case's limit to the paths that it should have after the next stretch of
 * work, which is those that it has if it is finished. `sums` is room for cases × methods. */
void precision_limits(const Tally *tally, const Team *team, const RangeSet *done, Moments *sums,
                      int64_t *limits);
