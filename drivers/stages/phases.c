#include "drivers/stages/phases.h"

#include "support/clock.h"

#include <stdlib.h>

// Interruptions only ever add time, and the slowest of many threads would mostly be one that had
// one. So a thread's time in a phase is the least of several passes.
enum { PASSES = 3 };

// Threads that take turns cannot share a loop dynamically: the first would take all of it. Small
// chunks that are dealt out in turn spread the work much as such a schedule would.
enum { DEALT_CHUNK = 16 };

typedef struct {
    float seconds[STAGES];
} phase;

// One thread's.
typedef struct {
    alignas(CACHE_LINE) phase *phases;
    int count, capacity;
    phase present;
    double since;        // by its CPU clock
    double reading_cost; // of that clock
    bool has_barriers;
} phase_log;

static double total_of(const phase *p) {
    double total = 0;
    for (int stage = 0; stage < STAGES; stage++) {
        total += (double)p->seconds[stage];
    }
    return total;
}

// A team of one has no barriers. Its phases are steps, so that they are about as long.
static bool ends_phase(const phase_log *own, stage_change change) {
    return change.begun == CLOCK_STOPPED ||
           change.begun == (own->has_barriers ? STAGE_WAITING : SUMMATION);
}

static void note_change(void *logs, stage_change change) {
    phase_log *own = (phase_log *)logs + change.thread;
    double now = thread_cpu_seconds();
    if (change.ended != CLOCK_STOPPED && change.ended != STAGE_WAITING) {
        own->present.seconds[change.ended] += (float)fmax(now - own->since - own->reading_cost, 0);
    }
    own->since = now;
    if (change.ended != CLOCK_STOPPED && ends_phase(own, change)) {
        RESERVE(own->phases, own->capacity, own->count + 1);
        own->phases[own->count++] = own->present;
        own->present = (phase){0};
    }
}

// What a change of stage adds to a stage: a reading of each clock.
static double cost_of_reading(void) {
    enum { TRIALS = 200 };
    double least = INFINITY;
    for (int n = 0; n < TRIALS; n++) {
        double before = thread_cpu_seconds();
        (void)clock_seconds();
        least = fmin(least, thread_cpu_seconds() - before);
    }
    return least;
}

typedef struct {
    const backend *backend;
    void *run;
    stage_clock *clocks;
    int frames;
    failure *error;
    bool ran;
} logged_call;

static void advance_in_team(const worker *self, void *context) {
    logged_call *call = context;
    stage_clock *clock = &call->clocks[self->thread];
    worker watched = stage_clock_watch(clock, self);
    stage_clock_start(clock);
    bool ran = call->backend->advance_in_team(call->run, call->frames, &watched, call->error);
    stage_clock_stop(clock);
    if (self->thread == 0) {
        call->ran = ran;
    }
}

static void free_logs(phase_log *logs, int threads) {
    for (int t = 0; logs && t < threads; t++) {
        free(logs[t].phases);
    }
    free(logs);
}

// A log for each thread, or NULL.
static phase_log *log_pass(const scene *s, const recipe *r, timed_window window, failure *error) {
    phase_log *logs = allocate((size_t)r->threads, sizeof *logs);
    double reading_cost = cost_of_reading();
    for (int t = 0; t < r->threads; t++) {
        logs[t] = (phase_log){.reading_cost = reading_cost, .has_barriers = r->threads > 1};
    }
    cpu_backend cpu = cpu_backend_of(r);
    const backend *b = &cpu.base;
    logged_call call = {
        b, NULL, stage_clocks_create(r->threads, note_change, logs), window.frames, error, false};
    call.run = b->create(b, s, (run_settings){.clocks = call.clocks}, error);
    if (option_choice(r->options, &step_parameters[STEP_SCHEDULE]) != SCHEDULE_STATIC) {
        int chunk = (int)option_number(r->options, &step_parameters[STEP_CHUNK]);
        team_set_schedule(SCHEDULE_STATIC, chunk > 0 ? chunk : DEALT_CHUNK);
    }
    bool ran = call.run && b->start(call.run, error) &&
               b->advance(call.run, window.lead_in, error) &&
               (team_run_sleeping(r->threads, advance_in_team, &call) ||
                fail(error, "the OpenMP runtime took threads away")) &&
               call.ran;
    backend_end_run(b, call.run, ran);
    free(call.clocks);
    if (!ran) {
        free_logs(logs, r->threads);
        return NULL;
    }
    return logs;
}

// A pass with other phases is no repeat, as when sums in no fixed order have moved a rebuild.
static void keep_least(phase_log *least, const phase_log *other) {
    for (int i = 0; least->count == other->count && i < least->count; i++) {
        if (total_of(&other->phases[i]) < total_of(&least->phases[i])) {
            least->phases[i] = other->phases[i];
        }
    }
}

// The time by which the slowest thread outlasts all others goes to the stages in which it does
// more than they do.
static void add_lone_time(team_work *sums, const phase *slowest, const double *work, double lead) {
    double excess[STAGES];
    double all_excess = 0;
    for (int stage = 0; stage < STAGES; stage++) {
        excess[stage] = fmax((double)slowest->seconds[stage] - work[stage] / sums->threads, 0);
        all_excess += excess[stage];
    }
    for (int stage = 0; all_excess > 0 && stage < STAGES; stage++) {
        sums->alone[stage] += lead * excess[stage] / all_excess;
    }
}

static void add_phase(team_work *sums, const phase_log *logs, int index) {
    const phase *slowest = &logs[0].phases[index];
    double longest = 0;
    double next_longest = 0;
    double work[STAGES] = {0};
    for (int t = 0; t < sums->threads; t++) {
        const phase *own = &logs[t].phases[index];
        double total = total_of(own);
        next_longest = fmax(next_longest, fmin(total, longest));
        slowest = total > longest ? own : slowest;
        longest = fmax(longest, total);
        for (int stage = 0; stage < STAGES; stage++) {
            work[stage] += (double)own->seconds[stage];
        }
    }
    for (int stage = 0; stage < STAGES; stage++) {
        sums->work[stage] += work[stage];
        sums->path[stage] += (double)slowest->seconds[stage];
    }
    add_lone_time(sums, slowest, work, longest - next_longest);
}

static bool sum_phases(const phase_log *logs, int threads, int frames, team_work *found,
                       failure *error) {
    for (int t = 1; t < threads; t++) {
        if (logs[t].count != logs[0].count) {
            return fail(error, "the threads did not all pass the same barriers");
        }
    }
    *found = (team_work){.threads = threads, .phases = (double)logs[0].count / frames};
    for (int index = 0; index < logs[0].count; index++) {
        add_phase(found, logs, index);
    }
    for (int stage = 0; stage < STAGES; stage++) {
        found->work[stage] /= frames;
        found->path[stage] /= frames;
        found->alone[stage] /= frames;
    }
    return true;
}

bool measure_team_work(const scene *s, const recipe *r, timed_window window, team_work *found,
                       failure *error) {
    phase_log *least = log_pass(s, r, window, error);
    bool ok = least != NULL;
    for (int n = 1; ok && n < PASSES; n++) {
        phase_log *repeat = log_pass(s, r, window, error);
        ok = repeat != NULL;
        for (int t = 0; ok && t < r->threads; t++) {
            keep_least(&least[t], &repeat[t]);
        }
        free_logs(repeat, r->threads);
    }
    ok = ok && sum_phases(least, r->threads, window.frames, found, error);
    free_logs(least, r->threads);
    return ok;
}
