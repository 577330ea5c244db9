// Whole steps on this process's threads, as a subject of measurement.

#include "drivers/stages/stage_times.h"

#include <stdlib.h>

typedef struct {
    whole_steps steps;
    cpu_backend cpu;
} cpu_steps;

static bool verify(subject *self, verdict *v, failure *error) {
    const cpu_steps *own = (cpu_steps *)self;
    v->lead_in = self->lead_in;
    return verify_steps(own->steps.scene, &own->cpu.recipe, self->lead_in + self->frames, v, error);
}

static bool report(subject *self, json_t *record, failure *error) {
    const cpu_steps *own = (cpu_steps *)self;
    return report_stages(&own->steps, &own->cpu.recipe, (run_reader){0}, record, error);
}

static void destroy(subject *self) {
    free(self);
}

subject *whole_step_create(const scene *s, const recipe *r, frame_plan plan, failure *error) {
    // The default variants count the frames, so that every case of a study has the same number.
    recipe usual = recipe_default(s->kind, r->threads);
    usual.options = r->options;
    cpu_backend counter = cpu_backend_of(&usual);
    timed_window window;
    if (!choose_window(&counter.base, s, plan, &window, error)) {
        return NULL;
    }
    cpu_steps *own = allocate(1, sizeof *own);
    own->cpu = cpu_backend_of(r);
    own->cpu.recipe.law = s->law;
    own->steps = whole_steps_on(&own->cpu.base, s, r->threads, window);
    subject *m = &own->steps.base;
    m->verify = verify;
    m->report = report;
    m->destroy = destroy;
    return m;
}
