/* What the files of the public API share. */
#pragma once

#include <locale.h>

#include "amsmd/amsmd.h"
#include "problems/problem.h"

struct amsmd_problem {
  Problem descriptor; /* first, so that a model's problem leads back here */
  Arena arena;
  Error error;
  bool is_complex;
  amsmd_map *sample, *mean;
  void *user;
  Block *blocks;
  size_t block_count;
  Measure *measures;
  amsmd_measure **measurers;
  Parameter *parameters; /* the last row is empty */
  size_t parameter_rows;
};

/* The descriptor of a problem that is ready to be run, or NULL with the reason. */
const Problem *problem_descriptor(const amsmd_problem *problem, Error *error);

/* callbacks.c: the functions of every such descriptor. */
extern const Problem callback_problem;

/* Writes one lane of a point as the user's full matrices, which live in the model. */
const double *const *callbacks_unpack(const Model *model, const double *point, int lanes, int lane);

amsmd_status status_of(const Error *error);

/* The caller's locale may have a decimal comma. Numbers are read and written between these two. */
locale_t locale_enter(void);
void locale_leave(locale_t callers);
