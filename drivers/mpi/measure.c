// Whole steps on several ranks. A pass begins at a barrier, and lasts as long as its slowest rank.

#include "drivers/mpi/job.h"

#include "drivers/pinning.h"
#include "support/clock.h"
#include "support/json.h"

// What rank 0 has the others do, since only it looks at the clock.
typedef enum { TIME_A_PASS, STOP } order;

typedef struct {
    subject base;
    const job *job;
    scene_source source;
} divided_steps;

static order give_order(order given) {
    int word = (int)given;
    MPI_Bcast(&word, 1, MPI_INT, 0, MPI_COMM_WORLD);
    return (order)word;
}

static double longest_since(double began) {
    double seconds = clock_seconds() - began;
    MPI_Allreduce(MPI_IN_PLACE, &seconds, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    return seconds;
}

static domain *begin_pass(const divided_steps *w, pass *p, failure *error) {
    domain *d = domain_create(MPI_COMM_WORLD, &w->source, &w->job->recipe);
    double began = clock_seconds();
    if (!domain_start(d, error)) {
        return NULL;
    }
    p->cold_seconds = longest_since(began);
    domain_take_tally(d);
    MPI_Barrier(MPI_COMM_WORLD);
    return d;
}

static bool time_pass(subject *self, pass *p, failure *error) {
    const divided_steps *w = (divided_steps *)self;
    if (w->job->rank == 0) {
        give_order(TIME_A_PASS);
    }
    domain *d = begin_pass(w, p, error);
    double began = clock_seconds();
    if (!d || !domain_advance(d, self->frames, error)) {
        return false;
    }
    p->seconds = longest_since(began);
    domain_destroy(d);
    return true;
}

static bool time_passes(divided_steps *w, json_t *record, failure *error) {
    if (w->job->rank == 0) {
        return take_samples(&w->base, w->job->request.seconds, record, error) &&
               give_order(STOP) == STOP;
    }
    bool ok = true;
    while (ok && give_order(STOP) == TIME_A_PASS) {
        ok = time_pass(&w->base, &(pass){0}, error);
    }
    return ok;
}

// It goes on until every rank has rebuilt its pair list.
static bool count_frames(divided_steps *w, failure *error) {
    frame_plan plan = plan_frames(&w->job->request, FAMILIES, w->source.whole.body_count);
    w->base.frames = plan.count;
    if (!plan.to_rebuild) {
        return true;
    }
    domain *d = begin_pass(w, &(pass){0}, error);
    if (!d || !domain_advance(d, plan.count - 1, error)) {
        return false;
    }
    bool rebuilt = false;
    for (bool all = false; !all && d->step < plan.count + LONGEST_WAIT;) {
        if (!domain_advance(d, 1, error)) {
            return false;
        }
        rebuilt = rebuilt || !d->interior.sim || simulation_rebuilt(d->interior.sim);
        MPI_Allreduce(&rebuilt, &all, 1, MPI_C_BOOL, MPI_LAND, MPI_COMM_WORLD);
    }
    w->base.frames = (int)d->step;
    domain_destroy(d);
    return true;
}

static worker watch(void *session, const worker *self) {
    return counters_watch(session, self);
}

static void attach_counters(const worker *self, void *context) {
    const pass *p = context;
    counters_attach(p->counters, p->counter_pass, self->thread);
}

static void start_counters(const worker *self, void *session) {
    counters_start(session, self->thread);
}

static void stop_counters(const worker *self, void *session) {
    counters_stop(session, self->thread);
}

static void detach_counters(const worker *self, void *session) {
    counters_detach(session, self->thread);
}

// A rank whose counters need fewer passes than another's takes the steps all the same.
static bool count_pass(const divided_steps *w, pass *p, failure *error) {
    int threads = w->job->request.threads;
    domain *d = begin_pass(w, p, error);
    if (!d) {
        return false;
    }
    bool ok = true;
    if (p->counter_pass < counters_passes(p->counters)) {
        team_run(threads, attach_counters, p);
        d->watch = watch;
        d->watch_context = p->counters;
        int stride = counters_need_single_steps(p->counters, p->counter_pass) ? 1 : w->base.frames;
        double began = clock_seconds();
        for (int step = 0; ok && step < w->base.frames; step += stride) {
            team_run(threads, start_counters, p->counters);
            ok = domain_advance(d, stride, error);
            team_run(threads, stop_counters, p->counters);
        }
        p->seconds = clock_seconds() - began;
        team_run(threads, detach_counters, p->counters);
    } else {
        ok = domain_advance(d, w->base.frames, error);
    }
    if (ok) {
        domain_destroy(d);
    }
    return ok;
}

static bool count(const divided_steps *w, json_t *own, failure *error) {
    const request *r = &w->job->request;
    pass p = {.counters = counters_open(r->counters, r->counter_backend, r->threads, error)};
    if (!p.counters) {
        return false;
    }
    int passes = counters_passes(p.counters);
    MPI_Allreduce(MPI_IN_PLACE, &passes, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
    bool ok = true;
    for (; ok && p.counter_pass < passes; p.counter_pass++) {
        ok = count_pass(w, &p, error);
    }
    json_object_set_new(own, "counters", counters_report(p.counters, w->base.frames, p.seconds));
    counters_close(p.counters);
    return ok;
}

// The clocks between the stages cost a little, so they get a pass of their own.
static bool report(const divided_steps *w, json_t *record, failure *error) {
    json_t *own = json_pack("{s:o}", "placement", thread_placement(w->job->request.threads));
    domain *d =
        !w->job->request.counters || count(w, own, error) ? begin_pass(w, &(pass){0}, error) : NULL;
    if (d) {
        d->timed = true;
    }
    if (!d || !domain_advance(d, w->base.frames, error)) {
        json_decref(own);
        return false;
    }
    rank_tally tally = domain_take_tally(d);
    report_ranks(w->job, d, &tally, w->base.frames, own, record);
    domain_destroy(d);
    return true;
}

bool measure_on_ranks(job *j, failure *error) {
    const request *r = &j->request;
    if (!job_settle(j, error)) {
        return false;
    }
    json_t *record = job_record(j);
    record_begin_measurement(record, r, "step");
    describe_variants(record, &j->recipe.recipe, FAMILIES);
    describe_law(record, j->tile, j->tile->law);
    record_options(record, &r->options, domain_parameters);
    failure unpinned;
    if (r->pin_from != UNPINNED &&
        !pin_threads(r->threads, r->pin_from + j->rank_on_node * r->threads, &unpinned)) {
        record_warn(record, "%s", unpinned.message);
    }
    divided_steps w = {.base.time = time_pass, .job = j};
    source_create(&w.source, j->tile);
    bool right = true;
    bool ok = count_frames(&w, error) &&
              (!r->verify || verify_on_ranks(j, w.base.frames, record, &right, error)) &&
              (!right || (time_passes(&w, record, error) && report(&w, record, error)));
    json_object_set_new(record, "frames", json_integer(w.base.frames));
    ok = ok && (j->rank != 0 || record_print(json_incref(record), error));
    json_decref(record);
    source_free(&w.source);
    return ok;
}
