// Whole steps on this process's threads, as a subject of measurement.

#include "drivers/whole_step.h"
#include "support/clock.h"

#include <stdlib.h>

typedef struct {
    whole_steps steps;
    cpu_backend cpu;
} cpu_steps;

static bool verify(subject *self, verdict *v, failure *error) {
    const cpu_steps *own = (cpu_steps *)self;
    return verify_steps(own->steps.scene, &own->cpu.recipe, self->frames, v, error);
}

// Up to three passes, while those are short. Each stage has its least time, since one interruption
// would spoil a share.
static bool report(subject *self, json_t *record, failure *error) {
    const cpu_steps *own = (cpu_steps *)self;
    const backend *b = &own->cpu.base;
    step_tally best = {0};
    double end = clock_seconds() + 0.25;
    for (int n = 0; n == 0 || (n < 3 && clock_seconds() < end); n++) {
        pass staged = {.clocks = stage_clocks_create(own->steps.threads, NULL, NULL)};
        void *run = time_stages(&own->steps, &staged, error);
        if (!run) {
            free(staged.clocks);
            return false;
        }
        step_tally tally = b->take_tally(run);
        backend_end_run(b, run, true);
        free(staged.clocks);
        for (int stage = 0; n > 0 && stage < STAGES; stage++) {
            tally.seconds[stage] = fmin(tally.seconds[stage], best.seconds[stage]);
        }
        best = tally;
    }
    report_tally(record, &own->cpu.recipe, &best, self->frames);
    return true;
}

static void destroy(subject *self) {
    free(self);
}

subject *whole_step_create(const scene *s, const recipe *r, frame_plan plan, failure *error) {
    // The default variants count the frames, so that every case of a study has the same number.
    recipe usual = recipe_default(s->kind, r->threads);
    usual.options = r->options;
    cpu_backend counter = cpu_backend_of(&usual);
    int frames;
    if (!count_frames(&counter.base, s, plan, &frames, error)) {
        return NULL;
    }
    cpu_steps *own = allocate(1, sizeof *own);
    own->cpu = cpu_backend_of(r);
    own->cpu.recipe.law = s->law;
    own->steps = whole_steps_on(&own->cpu.base, s, r->threads, frames);
    subject *m = &own->steps.base;
    m->verify = verify;
    m->report = report;
    m->destroy = destroy;
    return m;
}
