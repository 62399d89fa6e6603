/* From the entries of a YAML map, or from flags, to the values of a table's keys. */
#pragma once

#include "base/parameter.h"
#include "io/job/yaml_tree.h"

/* Where nodes came from: a file, or else one flag. */
typedef struct {
  const char *name;
  bool is_flag;
  Arena *arena;
  Error *error;
} Source;

/* "job.yaml:7" or "--sigma"; lives in the arena. */
const char *source_where(const Source *source, const Node *node);

typedef struct {
  const Parameter *parameter;
  const Node *node; /* as it was given, or NULL */
  Source source;
  size_t line;
  size_t count; /* 0 if the key is not set; above 1 in a sweep */
  Value *values;
} Key;

/* One Key for each row of some tables, in their order. */
typedef struct {
  size_t count;
  Key *keys;
} Keys;

bool keys_add_table(Keys *keys, const Parameter *table, Arena *arena, Error *error);
Key *keys_find(const Keys *keys, const char *name);

/* Notes that `name` was given as `node`. A flag replaces the file's value. */
bool keys_give(Keys *keys, const Node *name, const Node *node, const Source *source);

/* Reads what was given, drops what does not apply, and fills in the defaults. The key named
 * `skipped` is left to the caller. */
bool keys_resolve(Keys *keys, const char *skipped, const Source *source);

/* The number of combinations of the swept keys. */
double keys_combination_count(const Keys *keys);

/* Later keys change fastest. */
bool keys_combination(const Keys *keys, size_t index, Settings *settings, Arena *arena,
                      Error *error);

/* The value of that name in a map, or NULL. */
const Node *map_find(const Node *map, const char *name);
