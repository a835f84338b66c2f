/* Handing out a level's fields at the times that the problem asks for. */
#ifndef PV_DRIVER_FRAMES_H
#define PV_DRIVER_FRAMES_H

#include "hybrid/step.h"

typedef struct {
    const pv_stepper *stepper;
    petrov_field *field; /* NULL if this level has no output */
    int next;
    pv_blend blend;
} pv_frames;

int pv_frame_count(const petrov_problem *problem);

/* Whether the next frame is due by the end of a step. */
bool pv_frame_is_due(const pv_frames *frames, const pv_step *step);

/* Delivers the frames that lie in the stepper's last step, or at its start if it has taken none. */
petrov_status pv_frames_deliver(pv_frames *frames, const petrov_options *options, petrov_error *error);

#endif
