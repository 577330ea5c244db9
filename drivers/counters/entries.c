// A session's counts as a record holds them.
#include "drivers/counters/session.h"
#include "support/counter_ratio.h"
#include "support/json.h"

#include <stdlib.h>

// What the harness needs to complete the entry from the wrapper's own output.
static json_t *marked_entry(const counter_pass *pass, long steps, double seconds) {
    failure note;
    fail(&note, "the count is in the output of %s", pass->backend->wrapper);
    json_t *entry = counter_missing(note.message);
    json_object_set_new(entry, "steps", json_integer(steps));
    json_object_set_new(entry, "seconds", json_real(seconds));
    return entry;
}

// NULL unless a thread has failed.
static json_t *failed_entry(const counter_session *session, const counter_pass *pass,
                            const char *source) {
    for (int thread = 0; thread < session->thread_count; thread++) {
        if (pass->failures[thread].kind != FAILURE_NONE) {
            failure why;
            fail(&why, "%s: %s", source, pass->failures[thread].message);
            return counter_missing(why.message);
        }
    }
    return NULL;
}

static json_t *entry_of(const counter_pass *pass, const pass_sums *sums, int event,
                        counter_origin origin) {
    counter_reading *readings = allocate((size_t)origin.threads, sizeof *readings);
    double *costs = allocate((size_t)origin.threads, sizeof *costs);
    for (int thread = 0; thread < origin.threads; thread++) {
        costs[thread] = sums->costs[thread * pass->count + event];
        readings[thread] = sums->readings[thread * pass->count + event];
    }
    origin.costs = pass_has_cost(pass) ? costs : NULL;
    json_t *entry = counter_entry(&origin, readings);
    free(readings);
    free(costs);
    return entry;
}

static bool was_entered(const pass_sums *stage, int threads) {
    long intervals = 0;
    for (int thread = 0; thread < threads; thread++) {
        intervals += stage->intervals[thread];
    }
    return intervals > 0;
}

static void add_stages(const counter_session *session, const counter *wanted, counter_origin whole,
                       json_t *entry) {
    const counter_pass *pass = wanted->pass->staged;
    json_t *failed = pass ? failed_entry(session, pass, whole.source) : NULL;
    if (!pass || failed) {
        const char *reason =
            json_get_text(failed, "reason", why_not_by_stage(session, wanted->pass));
        json_object_set_new(entry, "stages_reason", json_text(reason));
        json_decref(failed);
        return;
    }
    // A thread may have no part in a stage, so zero is a fair count of anything.
    counter_origin origin = whole;
    origin.name = "";
    origin.never_zero = origin.one_kind_of_core = false;
    json_t *stages = json_object();
    for (int stage = 0; stage < session->stage_count; stage++) {
        if (was_entered(&pass->sums[stage], origin.threads)) {
            json_object_set_new(
                stages, session->stage_names[stage],
                counter_stage_entry(entry_of(pass, &pass->sums[stage], wanted->event, origin)));
        }
    }
    json_object_set_new(entry, "stages", stages);
}

static json_t *report_counter(const counter_session *session, const counter *wanted, long steps,
                              double seconds) {
    const counter_pass *pass = wanted->pass;
    if (!pass) {
        return counter_missing(wanted->why.message);
    }
    const counter_event *event = &pass->events[wanted->event];
    counter_origin origin = counter_origin_of(pass->backend, event, wanted->name);
    json_t *entry = failed_entry(session, pass, origin.source);
    if (entry || pass->backend->wrapper) {
        return entry ? entry : marked_entry(pass, steps, seconds);
    }
    origin.threads = event->shared ? 1 : session->thread_count;
    origin.steps = steps * pass->rounds;
    origin.seconds = seconds * pass->rounds;
    origin.includes_waiting =
        session->thread_count > 1 && (event->shared || !session->threads[0].watched);
    entry = entry_of(pass, pass->sums, wanted->event, origin);
    if (!json_is_number(json_object_get(entry, "value"))) {
        return entry;
    }
    if (pass->estimated) {
        json_object_set_new(entry, "estimated", json_true());
    }
    if (session->stage_count > 0) {
        add_stages(session, wanted, origin, entry);
    }
    return entry;
}

json_t *counters_report(const counter_session *session, long steps, double seconds) {
    json_t *counted = json_object();
    for (int i = 0; i < session->counter_count; i++) {
        const counter *wanted = &session->counters[i];
        json_object_set_new(counted, wanted->name, report_counter(session, wanted, steps, seconds));
    }
    json_t *report = json_object();
    for (int i = 0; i < session->name_count; i++) {
        const char *name = session->names[i];
        json_object_set_new(report, name,
                            counter_parts(name) ? counter_ratio_entry(name, counted)
                                                : json_incref(json_object_get(counted, name)));
    }
    json_decref(counted);
    return report;
}
