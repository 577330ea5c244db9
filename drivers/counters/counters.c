// Running a session's passes.
#include "drivers/counters/cost.h"
#include "drivers/counters/session.h"

#include <stddef.h>
#include <stdlib.h>

// A coarse meter errs by up to one update in each round, so some hundreds of updates are counted.
// Its rounds last 5 ms or more, of which the counted stage may be a small part.
#define COARSE_SECONDS 0.25
enum { MOST_ROUNDS = 50 };

int counters_passes(const counter_session *session) {
    return session->pass_count;
}

bool counters_need_single_steps(const counter_session *session, int pass) {
    return session->passes[pass].backend == &pages_backend;
}

bool counters_need_stages(const counter_session *session, int pass) {
    const counter_pass *of = &session->passes[pass];
    return of->by_stage || (of->backend->wrapper && session->marked_stage != NO_STAGE);
}

bool counters_need_more(const counter_session *session, int pass, double seconds) {
    const counter_pass *of = &session->passes[pass];
    return of->backend->coarse && of->failures[0].kind == FAILURE_NONE &&
           seconds < COARSE_SECONDS && of->rounds < MOST_ROUNDS;
}

// With likwid, too, one thread reads the memory traffic of its whole socket.
static bool counts_for_others(const counter_pass *pass) {
    return pass->backend->wrapper || pass->events[0].shared;
}

void counters_await_team(const counter_session *session, const worker *self) {
    if (counts_for_others(session->threads[self->thread].pass)) {
        team_barrier(self);
    }
}

void counters_attach(counter_session *session, int pass, int thread) {
    counter_pass *current = &session->passes[pass];
    counted_thread *own = &session->threads[thread];
    own->pass = current;
    own->thread = thread;
    own->stage = 0;
    if (thread == 0) {
        current->rounds++;
    }
    if (thread == 0 || !current->events[0].shared) {
        own->state =
            current->backend->attach(current->events, current->count, &current->failures[thread]);
    }
    if (own->state) {
        own->latest = allocate(2 * (size_t)current->count + 1, sizeof *own->latest);
        own->now = own->latest + current->count;
    }
}

static void start(counted_thread *own) {
    own->counting = true;
    own->pass->sums[own->stage].intervals[own->thread]++;
    own->pass->backend->start(own->state);
}

static void stop(counted_thread *own) {
    own->pass->backend->stop(own->state);
    own->counting = false;
}

// Whether the thread counts from `counters_start` to `counters_stop`, and not by its stages.
static bool counts_whole(const counter_session *session, const counted_thread *own) {
    return own->state && !counters_need_stages(session, (int)(own->pass - session->passes));
}

void counters_start(counter_session *session, int thread) {
    counted_thread *own = &session->threads[thread];
    if (counts_whole(session, own)) {
        start(own);
    }
}

void counters_stop(counter_session *session, int thread) {
    counted_thread *own = &session->threads[thread];
    if (own->counting && counts_whole(session, own)) {
        stop(own);
    }
}

// Adds to the thread's present stage what has been counted since the last time.
static bool collect(counted_thread *own) {
    int thread = own->thread;
    const counter_pass *pass = own->pass;
    if (!pass->backend->read ||
        !pass->backend->read(own->state, own->now, &pass->failures[thread])) {
        return false;
    }
    counter_reading *sums = &pass->sums[own->stage].readings[(ptrdiff_t)thread * pass->count];
    for (int i = 0; i < pass->count; i++) {
        sums[i].count += own->now[i].count - own->latest[i].count;
        own->latest[i] = own->now[i];
    }
    return true;
}

void counters_enter_stage(counter_session *session, int thread, int stage) {
    counted_thread *own = &session->threads[thread];
    if (!own->state) {
        return;
    }
    bool by_stage = own->pass->by_stage;
    if (own->counting) {
        stop(own);
    }
    if (stage == NO_STAGE || (!by_stage && stage != session->marked_stage)) {
        return;
    }
    if (by_stage && stage != own->stage) {
        collect(own);
        own->stage = stage;
    }
    start(own);
}

// All stages are taken to have had a counter for the same share of their time.
static void finish_sums(const counter_session *session, counted_thread *own) {
    int thread = own->thread;
    const counter_pass *pass = own->pass;
    double *cost = allocate((size_t)pass->count + 1, sizeof *cost); // of one interval
    if (pass_has_cost(pass)) {
        counting_cost(pass->backend, own->state, pass->count, cost, &pass->failures[thread]);
    }
    for (int stage = 0; stage < (pass->by_stage ? session->stage_count : 1); stage++) {
        const pass_sums *sums = &pass->sums[stage];
        for (int i = 0; i < pass->count; i++) {
            sums->readings[thread * pass->count + i].running = own->latest[i].running;
            sums->costs[thread * pass->count + i] = cost[i] * (double)sums->intervals[thread];
        }
    }
    free(cost);
}

void counters_detach(counter_session *session, int thread) {
    counted_thread *own = &session->threads[thread];
    if (!own->state) {
        return;
    }
    if (collect(own)) {
        finish_sums(session, own);
    }
    if (own->pass->backend->is_estimate && own->pass->backend->is_estimate(own->state)) {
        own->pass->estimated = true;
    }
    if (own->pass->backend->detach) {
        own->pass->backend->detach(own->state);
    }
    free(own->latest);
    own->state = NULL;
    own->counting = false;
}

// In a pass by stage, waiting is a stage that is not counted.
static void pause_while_waiting(void *context, bool waiting) {
    counted_thread *own = context;
    if (own->counting && !counts_for_others(own->pass) && !own->pass->by_stage) {
        own->pass->sums[0].intervals[own->thread] += waiting;
        (waiting ? own->pass->backend->stop : own->pass->backend->start)(own->state);
    }
}

worker counters_watch(counter_session *session, const worker *self) {
    session->threads[self->thread].watched = true;
    worker watched = *self;
    watched.on_wait = pause_while_waiting;
    watched.wait_context = &session->threads[self->thread];
    return watched;
}
