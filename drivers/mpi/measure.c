// Whole steps on several ranks.

#include "drivers/mpi/job.h"

#include "drivers/pinning.h"
#include "drivers/stages/stage_times.h"
#include "support/json.h"

static bool count(const request *r, whole_steps *w, json_t *own, failure *error) {
    counter_session *session = open_counters(r, FAMILIES, error);
    if (!session) {
        return false;
    }
    bool ok = take_counts(&w->base, session, r->threads, own, error);
    counters_close(session);
    return ok;
}

typedef struct {
    const job *job;
    int frames;
    json_t *own, *record;
} rank_report;

static void read_ranks(void *run, void *context) {
    const rank_report *to = context;
    report_ranks(to->job, run, to->frames, json_incref(to->own), to->record);
}

static bool report(const job *j, whole_steps *w, json_t *record, failure *error) {
    const request *r = &j->request;
    rank_report ranks = {j, w->base.frames,
                         json_pack("{s:o}", "placement", thread_placement(r->threads)), record};
    bool ok = (!r->counters || count(r, w, ranks.own, error)) &&
              report_stages(w, &j->recipe.recipe, (run_reader){read_ranks, &ranks}, record, error);
    if (ok) {
        report_measured_ranks(j, record);
    }
    json_decref(ranks.own);
    return ok;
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
    timed_window window;
    bool right = true;
    if (!choose_window(&ranks.base, j->tile, plan, &window, error) ||
        (r->verify && !verify_on_ranks(j, window.lead_in + window.frames, record, &right, error))) {
        return false;
    }
    whole_steps w = whole_steps_on(&ranks.base, j->tile, r->threads, window);
    describe_window(record, &w.base);
    return !right ||
           (take_samples(&w.base, r->seconds, record, error) && report(j, &w, record, error) &&
            (!looks_into_rare_work(r, plan) ||
             add_rare_work(&ranks.base, j->tile, window, record, error)));
}

bool measure_on_ranks(job *j, failure *error) {
    const request *r = &j->request;
    if (r->model_threads > 0) {
        return refuse(error, "--diagnose is for the threads of one process, not for ranks");
    }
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
