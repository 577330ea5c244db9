#include "drivers/measure.h"

#include "drivers/pinning.h"
#include "drivers/probe.h"
#include "drivers/profile/profile.h"
#include "drivers/stages/evidence.h"
#include "drivers/verify/fault.h"
#include "support/clock.h"
#include "support/json.h"

#include <stdlib.h>
#include <string.h>

enum {
    USUAL_FRAMES = 100,
    FEWEST_FRAMES = 10,
    BODY_FRAMES = 200000, // a large scene gets fewer frames, down to the fewest
    BOX_FRAMES =
        20000000, // later for a broadphase, whose frames are cheap and whose upkeep is rare
    MOST_SAMPLES = 1000,
};

// Bodies times frames that the reference overlap checks in about a minute.
static const double MOST_VERIFIED = 7e6;

static int count_or(const request *r, int which, int if_auto) {
    const parameter *p = &measure_parameters[which];
    return strcmp(option_text(&r->options, p), "auto") == 0 ? if_auto
                                                            : (int)option_number(&r->options, p);
}

frame_plan plan_frames(const request *r, family f, int bodies) {
    int given = count_or(r, MEASURE_FRAMES, 0);
    if (given) {
        return (frame_plan){given, false, .lead_in = count_or(r, MEASURE_LEAD_IN, 0)};
    }
    int count = (f == BROADPHASE ? BOX_FRAMES : BODY_FRAMES) / (bodies + 1);
    return (frame_plan){count > USUAL_FRAMES    ? USUAL_FRAMES
                        : count < FEWEST_FRAMES ? FEWEST_FRAMES
                                                : count,
                        true, count_or(r, MEASURE_LEAD_IN, FIND_LEAD_IN),
                        count_or(r, MEASURE_CYCLES, 1)};
}

void describe_window(json_t *record, const subject *m) {
    json_object_set_new(record, "frames", json_integer(m->frames));
    if (m->lead_in > 0) {
        json_object_set_new(record, "lead_in", json_integer(m->lead_in));
    }
}

bool looks_into_rare_work(const request *r, frame_plan plan) {
    return r->verify || plan.to_rebuild;
}

bool frames_suffice(frame_plan plan, long step, bool rebuilt) {
    return step >= plan.count && (!plan.to_rebuild || rebuilt || step >= plan.count + LONGEST_WAIT);
}

void report_counts(json_t *record, const variant_info *variant, const int64_t *counts, long steps) {
    json_t *work = json_object_get(record, "work");
    for (int k = 0; k < MOST_COUNTS && variant->counts[k]; k++) {
        double mean =
            json_get_number(work, variant->counts[k], 0) + (double)counts[k] / (double)steps;
        json_object_set_new(work, variant->counts[k], json_finite(mean));
    }
}

void describe_variants(json_t *record, const recipe *chosen, family measured) {
    bool peer = false;
    bool approximate = false;
    record_options(record, chosen->options, step_parameters);
    for (family f = 0; f < FAMILIES; f++) {
        if (measured == f || measured == FAMILIES) {
            record_options(record, chosen->options, chosen->variants[f]->parameters);
            peer |= chosen->variants[f]->peer;
            approximate |= chosen->variants[f]->approximate;
        }
    }
    json_object_set_new(record, "peer", json_boolean(peer));
    json_object_set_new(record, "approximate", json_boolean(approximate));
}

void describe_law(json_t *record, const scene *s, const law_variant *law) {
    json_t *options = json_object_get(record, "options");
    for (int k = 0; law == s->law && k < law_parameter_count(law); k++) {
        const parameter *p = &law->info.parameters[k];
        double value = s->law_parameters[k];
        json_object_set_new(options, p->name,
                            p->choices ? json_text(p->choices[(int)value]) : json_finite(value));
    }
}

// Of one frame, in polyhedra.
static double verification_cost(const scene *s) {
    double (*cost_of)(const shape *) = contact_model_of(s->kind)->reference_cost;
    double cost = 0;
    for (int id = 0; id < s->body_count; id++) {
        const scene_body *body = &s->bodies[id];
        cost += cost_of && !body->fixed ? cost_of(s->shapes[body->shape]) : 1;
    }
    return cost;
}

bool verify_subject(subject *m, const scene *s, family f, json_t *record, failure *error) {
    bool has_overlap = f == OVERLAP || f == FAMILIES;
    verdict v = {.stride =
                     has_overlap ? (int)(verification_cost(s) * m->frames / MOST_VERIFIED) + 1 : 1};
    if (!m->verify(m, &v, error)) {
        return false;
    }
    json_object_set_new(record, "verified", json_true());
    if (v.wrong.kind != FAILURE_NONE) {
        record_status(record, "wrong", v.wrong.message);
        fault_note(record, &v);
    }
    if (v.stride > 1) {
        record_warn(record, "the contacts of 1 pair in %d were verified on each frame, in turn",
                    v.stride);
    }
    if (json_get_flag(record, "peer") && f == BROADPHASE) {
        json_object_set_new(json_object_get(record, "work"), "extra_pairs",
                            json_finite((double)v.extra_pairs / (m->frames + 1)));
    }
    if (json_get_flag(record, "approximate") && has_overlap) {
        double contacts = (double)v.contacts;
        json_object_set_new(record, "error",
                            json_pack("{s:o, s:o, s:o, s:o, s:o}", "missed_share",
                                      json_finite((double)v.missed / contacts), "invented_share",
                                      json_finite((double)v.invented / contacts), "amount",
                                      json_finite(v.worst_amount), "point",
                                      json_finite(v.worst_point), "normal",
                                      json_finite(v.worst_normal)));
    }
    if (json_get_flag(record, "approximate") && (f == LAW || f == FAMILIES)) {
        if (f == LAW) {
            json_object_set_new(record, "error", json_object());
        }
        json_t *errors = json_object_get(record, "error");
        json_object_set_new(errors, "force", json_finite(v.worst_force / v.largest_force));
        json_object_set_new(errors, "force_of_own", json_finite(v.force_of_own));
        json_object_set_new(errors, "force_of_mean", json_finite(v.force_of_mean));
        json_object_set_new(errors, "torque_of_own", json_finite(v.torque_of_own));
    }
    return true;
}

// Only the first process looks at the clock, and the others follow its decision.
static bool agree_on_pass(const subject *m, bool wanted) {
    return greatest_of(m->processes, wanted) > 0;
}

typedef struct {
    double cpu, wall; // seconds, summed over threads and passes
} cpu_use;

static bool time_pass(subject *m, pass *p, cpu_use *used, failure *error) {
    bool ok = m->time(m, p, error);
    used->cpu += 1e-9 * (double)p->cpu.cpu;
    used->wall += 1e-9 * (double)p->cpu.wall;
    return ok;
}

// That of the process which got least. It is null where the passes were too brief to tell.
static void report_cpu_share(const subject *m, cpu_use used, json_t *record) {
    double least =
        -greatest_of(m->processes, used.wall > 0.01 ? -fmin(used.cpu / used.wall, 1) : -2);
    json_object_set_new(record, "cpu_share", least <= 1 ? json_real(least) : json_null());
    if (least < 0.8) {
        record_warn(record, "A process had a CPU for less than 80%% of the time that was measured: "
                            "other programs, a CPU quota or the hypervisor took the rest.");
    }
}

static bool help_with_samples(subject *m, json_t *record, failure *error) {
    cpu_use used = {0};
    while (agree_on_pass(m, false)) {
        if (!time_pass(m, &(pass){0}, &used, error)) {
            return false;
        }
    }
    report_cpu_share(m, used, record);
    return true;
}

// The first pass pays for page faults and cold code, so it is dropped unless it is long or alone.
bool take_samples(subject *m, double seconds, json_t *record, failure *error) {
    if (m->processes.only_helps) {
        return help_with_samples(m, record, error);
    }
    json_t *samples = json_object_get(record, "samples");
    double end = clock_seconds() + seconds;
    double cold = INFINITY;
    bool warming = true;
    probes machine = {0};
    cpu_use used = {0};
    do {
        agree_on_pass(m, true);
        pass p = {0};
        if (!time_pass(m, &p, &used, error)) {
            return false;
        }
        cold = fmin(cold, p.cold_seconds);
        if (!warming || p.seconds > 0.25 || clock_seconds() >= end) {
            json_array_append_new(samples, json_finite(p.seconds / m->frames));
        }
        warming = false;
        probes_take(&machine, seconds / MOST_PROBES);
    } while (json_array_size(samples) == 0 ||
             (clock_seconds() < end && json_array_size(samples) < MOST_SAMPLES));
    agree_on_pass(m, false);
    report_cpu_share(m, used, record);
    json_object_set_new(record, "cold_seconds", json_finite(cold));
    json_object_set_new(record, "probe_seconds", json_finite(probes_median(&machine)));
    return true;
}

static void follow_stages(void *session, stage_change change) {
    bool idle = change.begun == CLOCK_STOPPED || change.begun == STAGE_WAITING;
    counters_enter_stage(session, change.thread, idle ? NO_STAGE : recorded_stage(change.begun));
}

counter_session *open_counters(const request *r, family f, failure *error) {
    int marked = NO_STAGE;
    for (int stage = 0; r->counter_stage && f == FAMILIES && stage < FAMILIES; stage++) {
        if (strcmp(r->counter_stage, stage_names[stage]) == 0) {
            marked = stage;
        }
    }
    if (r->counter_stage && marked == NO_STAGE) {
        refuse(error,
               "--counter-stage: '%s' is no stage of a whole step. Give broadphase, overlap, "
               "force, summation or integrator",
               r->counter_stage);
        return NULL;
    }
    counter_session *session = counters_open(r->counters, r->counter_backend, r->threads, error);
    if (session && f == FAMILIES) {
        counters_divide(session, stage_names, STAGES, marked);
    }
    return session;
}

// Every process takes the steps as often as any of them needs, and with clocks if any does.
static bool take_counted_pass(subject *m, counter_session *session, int n, int threads,
                              double *seconds, failure *error) {
    bool own = n < counters_passes(session);
    bool staged = own && counters_need_stages(session, n);
    pass p = {.counters = own ? session : NULL, .counter_pass = n};
    if (greatest_of(m->processes, staged) > 0) {
        p.clocks = stage_clocks_create(threads, staged ? follow_stages : NULL, session);
    }
    bool ran = true;
    double so_far = 0;
    do {
        ran = m->time(m, &p, error);
        so_far += p.seconds;
        *seconds = p.counters ? p.seconds : *seconds;
        p.counters = own && counters_need_more(session, n, so_far) ? session : NULL;
    } while (ran && greatest_of(m->processes, p.counters != NULL) > 0);
    free(p.clocks);
    return ran;
}

bool take_counts(subject *m, counter_session *session, int threads, json_t *record,
                 failure *error) {
    double seconds = 0;
    int passes = (int)greatest_of(m->processes, counters_passes(session));
    for (int n = 0; n < passes; n++) {
        if (!take_counted_pass(m, session, n, threads, &seconds, error)) {
            return false;
        }
    }
    json_object_set_new(record, "counters", counters_report(session, m->frames, seconds));
    return true;
}

subject *subject_create(const request *r, const scene *s, const recipe *chosen, family f,
                        failure *error) {
    frame_plan plan = plan_frames(r, f, s->body_count);
    return f == FAMILIES ? whole_step_create(s, chosen, plan, error)
                         : replay_create(f, s, chosen, plan, error);
}

bool measure(const request *r, const scene *s, const recipe *chosen, family f, json_t *record,
             failure *error) {
    record_begin_measurement(record, r, f == FAMILIES ? "step" : family_names[f]);
    record_timed_bodies(record, s);
    describe_variants(record, chosen, f);
    describe_law(record, s, chosen->law);
    failure unpinned;
    if (r->pin_from != UNPINNED && !pin_threads(r->threads, r->pin_from, &unpinned)) {
        record_warn(record, "%s", unpinned.message);
    }
    if (r->model_threads > 0) {
        return take_evidence(r, s, chosen, f, record, error);
    }
    counter_session *session = NULL;
    if (r->counters && !(session = open_counters(r, f, error))) {
        return false;
    }
    subject *m = subject_create(r, s, chosen, f, error);
    bool ok = m && (!r->verify || verify_subject(m, s, f, record, error));
    if (ok && json_object_get(record, "fault")) {
        fault_leave_scene(record, r, s);
    }
    bool right = ok && json_is_null(json_object_get(record, "reason"));
    if (right) {
        describe_window(record, m);
    }
    if (right && request_profiling_flag(r)) {
        ok = take_profile(m, r, record, error);
    } else if (right) {
        ok = take_samples(m, r->seconds, record, error) && m->report(m, record, error);
        json_object_set_new(record, "peak_memory_bytes", peak_memory_bytes());
        json_object_set_new(record, "placement", thread_placement(r->threads));
        ok = ok && (!session || take_counts(m, session, r->threads, record, error));
        if (ok && m->report_rare_work &&
            looks_into_rare_work(r, plan_frames(r, f, s->body_count))) {
            ok = m->report_rare_work(m, record, error);
        }
    }
    if (m) {
        m->destroy(m);
    }
    if (session) {
        counters_close(session);
    }
    return ok;
}
