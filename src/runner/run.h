/* One `amsmd run`: load, resume, compute, save. Every function is collective, and gives every rank
 * the same answer. */
#pragma once

#include "runner/round.h"

typedef struct {
  JobRequest job;
  const char *output, *backend, *command;
  bool overwrite;
  double started;    /* on machine_clock */
  double time_limit; /* 0 for none */
  double checkpoint_every;
  /* Called often on the first rank, with paths summed over the cases. May be NULL. */
  void (*progress)(void *context, int64_t done, int64_t total);
  void *context;
} RunRequest;

typedef struct {
  Team *team;
  const RunRequest *request;
  Experiment experiment;
  Tally tally;
  Round round;
  RangeSet *done;  /* for each case; the same on all ranks */
  int64_t *limits; /* see precision.h */
  bool complete;

  /* On the first rank only. */
  Output output;
  Document earlier, results;
  int64_t resumed_paths; /* that the output held at the start */
  bool up_to_date;       /* the output already says what `results` would */
  double earlier_seconds, save_seconds;
} Run;

/* Reads and checks the job. `run` starts zeroed but for its team and request. */
bool run_load(Run *run, Error *error);

/* Chooses the back ends and builds the models, without touching the output. */
bool run_build(Run *run, Error *error);

/* Locks the output, builds, and takes over what an earlier run of the job has done. */
bool run_resume(Run *run, Error *error);

/* Computes until the job is complete, or a signal or the time limit stops it, then saves. */
bool run_compute(Run *run, Error *error);

/* For run_compute: collects the tallies, and replaces the output. */
bool run_save(Run *run, Error *error);

int64_t run_paths_done(const Run *run);
void run_free(Run *run);
