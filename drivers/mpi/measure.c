// Whole steps on several ranks.

#include "drivers/mpi/job.h"

#include "drivers/pinning.h"
#include "drivers/whole_step.h"
#include "support/json.h"

#include <stdlib.h>

static bool count(const request *r, whole_steps *w, json_t *own, failure *error) {
    counter_session *session = open_counters(r, FAMILIES, error);
    if (!session) {
        return false;
    }
    bool ok = take_counts(&w->base, session, r->threads, own, error);
    counters_close(session);
    return ok;
}

static bool report(const job *j, whole_steps *w, json_t *record, failure *error) {
    const request *r = &j->request;
    json_t *own = json_pack("{s:o}", "placement", thread_placement(r->threads));
    pass staged = {.clocks = stage_clocks_create(r->threads, NULL, NULL)};
    void *run = !r->counters || count(r, w, own, error) ? time_stages(w, &staged, error) : NULL;
    if (!run) {
        free(staged.clocks);
        json_decref(own);
        return false;
    }
    step_tally tally = w->backend->take_tally(run);
    free(staged.clocks);
    report_tally(record, &j->recipe.recipe, &tally, w->base.frames);
    report_ranks(j, run, w->base.frames, own, record);
    report_measured_ranks(j, record);
    return backend_end_run(w->backend, run, true);
}

static bool measure_steps(const job *j, json_t *record, failure *error) {
    const request *r = &j->request;
    frame_plan plan = plan_frames(r, FAMILIES, (int)json_get_integer(record, "bodies", 0));
    json_object_set_new(record, "frames", json_integer(plan.count));
    const char *objection = objection_to_overlap(j->tile, j->recipe.recipe.overlap);
    if (objection) {
        record_status(record, "skipped", objection);
        return true;
    }
    mpi_backend ranks = mpi_backend_of(&j->recipe);
    int frames;
    bool right = true;
    if (!count_frames(&ranks.base, j->tile, plan, &frames, error) ||
        (r->verify && !verify_on_ranks(j, frames, record, &right, error))) {
        return false;
    }
    json_object_set_new(record, "frames", json_integer(frames));
    whole_steps w = whole_steps_on(&ranks.base, j->tile, r->threads, frames);
    return !right ||
           (take_samples(&w.base, r->seconds, record, error) && report(j, &w, record, error));
}

bool measure_on_ranks(job *j, failure *error) {
    const request *r = &j->request;
    if (!job_settle(j, error)) {
        return false;
    }
    json_t *record = job_record(j);
    record_begin_measurement(record, r, "step");
    record_timed_bodies(record, j->tile);
    describe_variants(record, &j->recipe.recipe, FAMILIES);
    describe_law(record, j->tile, j->tile->law);
    record_options(record, &r->options, domain_parameters);
    failure unpinned;
    if (r->pin_from != UNPINNED &&
        !pin_threads(r->threads, r->pin_from + j->rank_on_node * r->threads, &unpinned)) {
        record_warn(record, "%s", unpinned.message);
    }
    bool ok = measure_steps(j, record, error) &&
              (j->rank != 0 || record_print(json_incref(record), error));
    json_decref(record);
    return ok;
}
