/* What becomes of a bundle's jobs when Slurm refuses, kills or loses their task. Each function gives every
 * job that has not ended back to the queue. */
#ifndef SLURM_VERDICT_H
#define SLURM_VERDICT_H

#include "slurm/bundle.h"

void verdict_on_refusal(struct bundle *bundle, slurm_answer answer, const char *complaint);

/* The task is pending for ever. */
void verdict_on_hopeless(struct bundle *bundle, const slurm_status *status);

/* The task has ended; or, if the state is empty, Slurm does not know it. */
void verdict_on_end(struct bundle *bundle, const slurm_status *status);

#endif
