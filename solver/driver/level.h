/* One level of a study: its mesh, its march through time, and what is measured on the way. */
#ifndef PV_DRIVER_LEVEL_H
#define PV_DRIVER_LEVEL_H

#include "driver/frames.h"
#include "driver/plan.h"
#include "measure/norms.h"
#include "measure/rounding.h"
#include "measure/summary.h"

typedef struct {
    const pv_model *model;
    const petrov_options *options;
    pv_level_id id;
    pv_level_plan plan;
    petrov_mesh *mesh;
    pv_space space;
    pv_scheme scheme, damping, steady;
    pv_schedule *schedule;
    pv_step coming[PV_MAX_WINDOW]; /* the next steps */
    int coming_count;
    int64_t steps_left;
    int summarized; /* the first step of the window that gets a summary */
    pv_stepper stepper;

    bool measured;      /* against the exact solution, or against the level before */
    bool near_rounding; /* is what was measured */
    pv_norms norms;
    pv_rounding rounding;
    pv_summarizer summarizer;
    pv_frames frames;
    petrov_summary final;
} pv_level;

/* What all levels of a run share. */
typedef struct {
    const pv_model *model;
    const petrov_options *options;
    const pv_host *host;
    pv_pool *lasting; /* holds the arrays of each row's summary */
} pv_level_context;

/* Sets the level up at t = 0. With no exact solution, `coarser` is the level before, still at its start; else
 * it is NULL. The level starts zeroed; free it with pv_level_free, whatever the status. */
petrov_status pv_level_start(pv_level *level, const pv_level_context *context, int row,
                             const pv_level *coarser, petrov_error *error);

/* Takes one step or more, but at most `limit`, while there are steps left. `finer` is the level measured
 * against this one, or NULL. */
petrov_status pv_level_advance(pv_level *level, int64_t limit, const pv_level *finer, petrov_error *error);

/* After the last step: the level's row, without errors, orders and seconds. */
petrov_row pv_level_row(const pv_level *level);
void pv_level_free(pv_level *level);

#endif
