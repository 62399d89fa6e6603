/* From a YAML node to a key's values: sweeps, lists, wrappers and inline tables. */
#pragma once

#include "io/job/keys.h"

enum { MAX_SWEEP = 4096 };

bool values_read(Key *key, const Node *node, const Source *source);

/* Whether two values of one key mean the same. */
bool values_equal(const Value *a, const Value *b);
