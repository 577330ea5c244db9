// Whole steps by the wall clock, on any back end. Every pass starts from the settled scene and
// takes the same steps. It lasts as long as its slowest process.
#pragma once

#include "drivers/window.h"

typedef struct {
    subject base; // with `frames` and `time`; verifying and reporting are the driver's own
    const backend *backend;
    const scene *scene;
    int threads;
} whole_steps;

whole_steps whole_steps_on(const backend *b, const scene *s, int threads, timed_window window);

// Takes the frames with the pass's stage clocks, or a device's, which cost a little. Returns the
// run, for the caller to read and to end, or NULL.
void *time_stages(const whole_steps *w, pass *p, failure *error);
