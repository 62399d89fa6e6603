/* `amsmd solve`: each case's equilibrium without noise, on one process. */
#pragma once

#include "runner/experiment.h"

/* Fills `document` for a loaded experiment. Its attribute `complete` tells whether every case
 * reached EQUILIBRIUM_GAP; each group of cases gets `seconds` to try. */
bool solve_experiment(Experiment *experiment, double seconds, const char *command,
                      Document *document, Error *error);
