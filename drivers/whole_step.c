#include "drivers/whole_step.h"

#include "support/clock.h"

typedef struct {
    const whole_steps *steps;
    void *run;
    pass *pass;
    failure *error;
    bool ran;
} timed_call;

static void attach_counters(const worker *self, void *context) {
    const pass *p = context;
    counters_attach(p->counters, p->counter_pass, self->thread);
}

static void detach_counters(const worker *self, void *session) {
    counters_detach(session, self->thread);
}

static void start_counters(const worker *self, void *session) {
    if (session) {
        counters_start(session, self->thread);
    }
}

static void stop_counters(const worker *self, void *session) {
    if (session) {
        counters_stop(session, self->thread);
    }
}

static worker watch(void *context, const worker *self) {
    const pass *p = context;
    worker counted = p->counters ? counters_watch(p->counters, self) : *self;
    return stage_clock_watch(stage_clock_of(p->clocks, self->thread), &counted);
}

static void start_clock(const worker *self, void *clocks) {
    stage_clock_start(stage_clock_of(clocks, self->thread));
}

static void stop_clock(const worker *self, void *clocks) {
    stage_clock_stop(stage_clock_of(clocks, self->thread));
}

// The steps between a start of the counters and their stop.
static int steps_at_a_time(const pass *p, int frames) {
    return p->counters && counters_need_single_steps(p->counters, p->counter_pass) ? 1 : frames;
}

// The clock and the counters run within the parallel region, and so leave out its opening.
static void advance_in_team(const worker *self, void *context) {
    timed_call *call = context;
    const backend *b = call->steps->backend;
    counter_session *counters = call->pass->counters;
    worker watched = watch(call->pass, self);
    int frames = call->steps->base.frames;
    int stride = steps_at_a_time(call->pass, frames);
    step_marks *marks = call->pass->marks;
    cpu_mark mark = cpu_mark_now();
    team_barrier(self);
    if (marks) {
        marks->begin(marks, self);
    }
    double began = clock_seconds();
    start_clock(self, call->pass->clocks);
    bool ran = true;
    for (int step = 0; ran && step < frames; step += stride) {
        start_counters(self, counters);
        ran = b->advance_in_team(call->run, stride, &watched, call->error);
        stop_counters(self, counters);
    }
    stop_clock(self, call->pass->clocks);
    if (self->thread == 0) {
        call->pass->seconds = clock_seconds() - began;
        call->ran = ran;
    }
    if (marks) {
        marks->end(marks, self);
    }
    cpu_tally_add(&call->pass->cpu, mark);
}

static void on_counted_threads(const whole_steps *w, const pass *p,
                               void (*work)(const worker *, void *), void *context) {
    if (p->counters) {
        team_run(w->threads, work, context);
    }
}

static bool advance_from_outside(const whole_steps *w, void *run, pass *p, failure *error) {
    if (p->counters || p->clocks) {
        w->backend->watch_threads(run, watch, p);
    }
    if (p->clocks) {
        team_run(w->threads, start_clock, p->clocks);
    }
    int stride = steps_at_a_time(p, w->base.frames);
    cpu_mark mark = cpu_mark_now();
    double began = clock_seconds();
    bool ran = true;
    for (int step = 0; ran && step < w->base.frames; step += stride) {
        on_counted_threads(w, p, start_counters, p->counters);
        ran = w->backend->advance(run, stride, error);
        on_counted_threads(w, p, stop_counters, p->counters);
    }
    p->seconds = clock_seconds() - began;
    if (w->backend->watch_threads) { // a device's host only sleeps
        cpu_tally_add(&p->cpu, mark);
    }
    if (ran && p->clocks) {
        greatest_of(w->backend->processes, 0); // a rank that ends early waits for the others
        team_run(w->threads, stop_clock, p->clocks);
    }
    return ran;
}

static bool take_frames(const whole_steps *w, void *run, pass *p, failure *error) {
    const backend *b = w->backend;
    double began = clock_seconds();
    if (!b->start(run, error)) {
        return false;
    }
    p->cold_seconds = greatest_of(b->processes, clock_seconds() - began);
    if (w->base.lead_in > 0 && !b->advance(run, w->base.lead_in, error)) {
        return false;
    }
    backend_begin_timing(b, run);
    timed_call call = {w, run, p, error, false};
    bool ran = b->advance_in_team ? team_run(w->threads, advance_in_team, &call) && call.ran
                                  : advance_from_outside(w, run, p, error);
    if (ran) {
        p->seconds = greatest_of(b->processes, p->seconds);
    }
    return ran;
}

// Counters are attached before the cold step, which thus warms simulated caches too.
static bool time_pass(subject *self, pass *p, failure *error) {
    const whole_steps *w = (whole_steps *)self;
    on_counted_threads(w, p, attach_counters, p);
    void *run =
        w->backend->create(w->backend, w->scene, (run_settings){.clocks = p->clocks}, error);
    bool ran = run && take_frames(w, run, p, error);
    on_counted_threads(w, p, detach_counters, p->counters);
    return backend_end_run(w->backend, run, ran);
}

static bool report_rare_work(subject *self, json_t *record, failure *error) {
    const whole_steps *w = (whole_steps *)self;
    return add_rare_work(w->backend, w->scene, (timed_window){self->lead_in, self->frames}, record,
                         error);
}

whole_steps whole_steps_on(const backend *b, const scene *s, int threads, timed_window window) {
    return (whole_steps){{.frames = window.frames,
                          .lead_in = window.lead_in,
                          .time = time_pass,
                          .report_rare_work = report_rare_work,
                          .processes = b->processes},
                         b,
                         s,
                         threads};
}

void *time_stages(const whole_steps *w, pass *p, failure *error) {
    const backend *b = w->backend;
    void *run =
        b->create(b, w->scene, (run_settings){.times_kernels = true, .clocks = p->clocks}, error);
    if (!run || !take_frames(w, run, p, error)) {
        backend_end_run(b, run, false);
        return NULL;
    }
    return run;
}
