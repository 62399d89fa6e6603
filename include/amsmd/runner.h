/* The whole amsmd program, with your problems in it. Link -lamsmd-runner in place of -lamsmd. */
#ifndef AMSMD_RUNNER_H
#define AMSMD_RUNNER_H

#include "amsmd/amsmd.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Does what the command line says, and returns the exit status. Job files may name the `count`
 * problems, of which the first is the default, as well as the built-in ones.
 *
 * Call it once, as the body of main: it prints, catches signals, and starts and ends MPI. */
AMSMD_API int amsmd_main(int argc, char **argv, amsmd_problem *const *problems, int count);

#ifdef __cplusplus
}
#endif

#endif
