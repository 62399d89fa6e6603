/* Algebra on all blocks of a batch at once. None of these touches a point's image. */
#pragma once

#include "problems/batch.h"

void blocks_zero(const Batch *batch, double *x);
void blocks_copy(const Batch *batch, const double *from, double *to);

/* X = (p/m) I. */
void blocks_uniform(const Batch *batch, double *x);

/* y += factor · x. */
void blocks_add(const Batch *batch, double factor, const double *x, double *y);

void blocks_remove_trace(const Batch *batch, double *x);

/* X = p exp(Y) / tr exp(Y). */
void blocks_mirror(Batch *batch, const double *y, double *x);

/* The feasible X nearest to Y in Frobenius norm. They may be the same array. */
void blocks_project(Batch *batch, const double *y, double *x);

/* The feasible X that maximises log det(I + G X), with G's negative eigenvalues taken as zero. */
void blocks_water_fill(Batch *batch, const double *gains, double *x);

/* Σ tr(F X) − p λ_min(F), for each lane. */
void blocks_gap(Batch *batch, const double *x, const double *f, double *gap);

/* Decomposes one block; returns its eigenvalues, which live in batch->spectrum. */
double *block_eigenvalues(Batch *batch, int block, const double *x);
