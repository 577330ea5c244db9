// Counting a stage, in passes of their own after the timed ones. For each pass, on every thread:
//
//     counters_attach(session, pass, self->thread);
//     worker watched = counters_watch(session, self);   // give this one to the kernels
//     ... an uncounted step, to warm the caches (valgrind's are empty at this point) ...
//     for each frame: counters_start(...); the stage; counters_stop(...);
//     counters_detach(session, self->thread);
//
// Every pass must do the same work. Nothing after `counters_open` fails: a counter that goes wrong
// is reported as null, with the reason.
#pragma once

#include "kernels/core/team.h"
#include "support/error.h"

#include <jansson.h>

typedef struct counter_session counter_session;

// Comes first, while the process has only one thread. `backend` is as for `counters_open`.
void counters_prepare(const char *backend);

// `names` are separated by commas. `backend` is papi, perf, likwid or valgrind, or NULL for the
// better of the first two for each name. Refuses only a name or a back end that does not exist.
counter_session *counters_open(const char *names, const char *backend, int threads, failure *error);

enum { NO_STAGE = -1 };

// Before the first pass, for whole steps: adds passes that count each stage apart. A wrapper has
// only one pass, and counts `marked_stage` in it, or the whole step if that is NO_STAGE.
void counters_divide(counter_session *session, const char *const *stage_names, int stage_count,
                     int marked_stage);

// 0 if nothing can be counted.
int counters_passes(const counter_session *session);

// Whether the pass must start and stop round each step: a working set is no sum over steps.
bool counters_need_single_steps(const counter_session *session, int pass);

// Whether each thread must call `counters_enter_stage` in this pass, at each change of stage.
// Nothing is counted in NO_STAGE, with which it must end.
bool counters_need_stages(const counter_session *session, int pass);
void counters_enter_stage(counter_session *session, int thread, int stage);

// Whether a pass should be taken again, when its stages have taken so many seconds so far.
bool counters_need_more(const counter_session *session, int pass, double seconds);

void counters_attach(counter_session *session, int pass, int thread);
void counters_start(counter_session *session, int thread);
void counters_stop(counter_session *session, int thread);
void counters_detach(counter_session *session, int thread);

// Before `counters_stop`, after a stage that does not end with a barrier. A thread that counts for
// its whole socket would otherwise miss what the slower ones still do.
void counters_await_team(const counter_session *session, const worker *self);

// A copy of `self` whose counters pause while it waits at a barrier. Without it, a thread that
// spins counts as much as one that works, and no imbalance shows.
worker counters_watch(counter_session *session, const worker *self);

// An entry for each name (see support/counter_entry.h). `steps` and `seconds` are those of one
// pass's stages.
json_t *counters_report(const counter_session *session, long steps, double seconds);

void counters_close(counter_session *session);
