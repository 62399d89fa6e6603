/* The datasets and attributes that an experiment's files hold. */
#pragma once

#include "runner/tally.h"

/* What every file of ours starts with: the job, its origin, and each case's label and model. */
bool layout_common(Document *document, const char *format, const Experiment *experiment,
                   const char *command, Error *error);

/* A results file, which borrows the tally's arrays. */
bool layout_results(Document *results, const Tally *tally, const char *command, int ranks,
                    Error *error);

/* Adds a case's solution_real and solution_imag, which borrow the two halves of `parts`.
 * With no methods, there is no axis for them. */
bool layout_solution(Document *document, size_t index, const Model *model, size_t methods,
                     double *parts, Error *error);
