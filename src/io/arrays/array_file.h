/* A user's array from a .npy, MATLAB or HDF5 file, with its axes put in a known order. */
#pragma once

#include "base/parameter.h"

typedef struct {
  const char *path;
  const char *variable;          /* NULL if the job names none */
  const Value *axes;             /* the same */
  const char *const *axis_names; /* the axes of the result, in order */
} ArrayRequest;

/* Sets value->array, which is complex and finite, and value->extents if the file tells them. */
bool array_file_load(const ArrayRequest *request, Value *value, const char **warning, Arena *arena,
                     Error *error);
