// Which whole steps are timed, and what they lack of the work that only some steps do.
#pragma once

#include "drivers/measure.h"

typedef struct {
    int lead_in; // steps after the cold one, in which the skin and the variants' memories age
    int frames;  // the timed ones, which follow
} timed_window;

// What the plan comes to on this back end. A window that is not given runs from one rebuild of the
// pair list to a later one, unless those are too long in coming.
bool choose_window(const backend *b, const scene *s, frame_plan plan, timed_window *window,
                   failure *error);

// Takes the window's steps, and then measures each kind of rare work by having it done. Adds
// `rare_work` to the record, as docs/records.md defines it, if the back end can tell.
bool add_rare_work(const backend *b, const scene *s, timed_window window, json_t *record,
                   failure *error);
