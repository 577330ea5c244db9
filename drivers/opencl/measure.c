// Whole steps on the device, with the figures that only a device has.

#include "drivers/opencl/session.h"
#include "drivers/pinning.h"
#include "drivers/progress.h"
#include "drivers/whole_step.h"
#include "sim/settle.h"
#include "support/json.h"

#include <sched.h>
#include <string.h>

enum { CENSUSES = 4 };

static const struct {
    const char *name, *stage;
} kernel_roles[KERNELS] = {
    [KERNEL_INTEGRATE] = {"integrate", "integrator"},
    [KERNEL_HASH] = {"hash", "broadphase"},
    [KERNEL_SORT] = {"bitonic sort", "broadphase"},
    [KERNEL_CELL_BOUNDS] = {"cell bounds", "broadphase"},
    [KERNEL_REORDER] = {"reorder", "broadphase"},
    [KERNEL_REORDER_BACK] = {"reorder", "broadphase"},
    [KERNEL_LIST] = {"list neighbours", "broadphase"},
    [KERNEL_COLLIDE] = {"collide", "overlap"},
    [KERNEL_WALLS] = {"walls", "overlap"},
};

// The caller destroys *p.
static bool start(const session *s, pipeline **p, failure *error) {
    *p = pipeline_create(s->device, s->scene, s->settings, error);
    return *p && pipeline_start(*p, error);
}

// Has the platform compile what it leaves until a kernel's first launch.
static bool warm_up(const session *s, failure *error) {
    pipeline *p;
    bool ran = start(s, &p, error);
    pipeline_destroy(p);
    return ran;
}

static void add_to(json_t *map, const char *key, double amount) {
    json_object_set_new(map, key, json_finite(json_get_number(map, key, 0) + amount));
}

static bool report_kernels(const session *s, const whole_steps *steps, failure *error) {
    int frames = steps->base.frames;
    void *run = time_stages(steps, &(pass){0}, error);
    if (run) {
        const pipeline *p = opencl_pipeline(run);
        const pipeline_tally *tally = pipeline_tally_of(p);
        json_t *kernels = json_object();
        json_t *stages = json_pack("{s:f, s:f}", "broadphase", 0.0, "overlap", 0.0);
        for (int k = 0; k < KERNELS; k++) {
            add_to(kernels, kernel_roles[k].name, tally->seconds[k] / frames);
            add_to(stages, kernel_roles[k].stage, tally->seconds[k] / frames);
        }
        json_object_set_new(s->record, "kernels", kernels);
        json_object_set_new(s->record, "stages", stages);
        json_t *work = json_object_get(s->record, "work");
        add_to(work, "rebuilds", (double)tally->sorts / frames);
        add_to(work, "launches", (double)tally->launches / frames);
        add_to(work, "waits", (double)tally->waits / frames);
        json_object_set_new(s->record, "device_memory_bytes",
                            json_integer((json_int_t)pipeline_device_bytes(p)));
        json_object_set_new(json_object_get(s->record, "options"), "skin",
                            json_finite(pipeline_skin(p)));
    }
    return backend_end_run(steps->backend, run, run != NULL);
}

// From a few of the frames, evenly spaced, since each must be read back.
static bool report_work(const session *s, timed_window window, failure *error) {
    pipeline *p;
    bool ran = start(s, &p, error);
    pipeline_census sum = {0};
    for (long i = 1; ran && i <= CENSUSES; i++) {
        pipeline_census one = {0};
        ran = pipeline_advance(
                  p, window.lead_in + i * window.frames / CENSUSES - pipeline_tally_of(p)->step,
                  error) &&
              pipeline_take_census(p, &one, error);
        sum.pairs += one.pairs;
        sum.contacts += one.contacts;
        sum.busy_lanes += one.busy_lanes;
        sum.split_lanes += one.split_lanes;
        sum.fused_lanes += one.fused_lanes;
    }
    json_t *work = json_object_get(s->record, "work");
    add_to(work, "pairs", sum.pairs / CENSUSES);
    add_to(work, "contacts", sum.contacts / CENSUSES);
    add_to(work, "idle_lane_share",
           1 - sum.busy_lanes / (s->settings.split ? sum.split_lanes : sum.fused_lanes));
    pipeline_destroy(p);
    return ran;
}

static bool verify(const session *s, int frames, failure *error) {
    failure wrong = {0};
    step_errors errors = {0};
    if (!opencl_verify(s, frames, &wrong, &errors, error)) {
        return false;
    }
    json_object_set_new(s->record, "verified", json_true());
    if (wrong.kind) {
        record_status(s->record, "wrong", wrong.message);
    }
    if (s->single) {
        json_object_set_new(s->record, "error",
                            json_pack("{s:o, s:o, s:o, s:o}", "force", json_finite(errors.force),
                                      "torque", json_finite(errors.torque), "velocity",
                                      json_finite(errors.velocity), "spin",
                                      json_finite(errors.spin)));
    }
    return true;
}

// A platform's threads inherit the CPUs of the thread that starts it, and share them with it.
static json_t *confine_platform(const session *s) {
    const request *r = s->request;
    failure why;
    if (r->pin_from == UNPINNED) {
        return json_null();
    }
    json_t *cpus = confine_to_cpus(r->threads, r->pin_from, &why);
    if (!cpus) {
        record_warn(s->record, "%s", why.message);
    }
    return cpus ? cpus : json_null();
}

static bool measure_on_device(session *s, failure *error) {
    const request *r = s->request;
    const backend *b = &s->backend.base;
    json_object_set_new(s->record, "approximate", json_boolean(s->single));
    json_object_set(json_object_get(s->record, "options"), "precision",
                    json_object_get(s->record, "precision"));
    if (!session_open_device(s, error) || !scene_settle(s->scene, 1, show_progress, error)) {
        return false;
    }
    record_timed_bodies(s->record, s->scene);
    frame_plan plan = plan_frames(r, FAMILIES, s->scene->body_count);
    timed_window window;
    if (!warm_up(s, error) || !choose_window(b, s->scene, plan, &window, error) ||
        (r->verify && !verify(s, window.lead_in + window.frames, error))) {
        return false;
    }
    whole_steps steps = whole_steps_on(b, s->scene, r->threads, window);
    describe_window(s->record, &steps.base);
    if (!json_is_null(json_object_get(s->record, "reason"))) {
        return true;
    }
    bool ran = take_samples(&steps.base, r->seconds, s->record, error) &&
               report_kernels(s, &steps, error) && report_work(s, window, error);
    json_object_set_new(s->record, "peak_memory_bytes", peak_memory_bytes());
    return ran;
}

bool opencl_measure(session *s, failure *error) {
    const request *r = s->request;
    record_begin_measurement(s->record, r, "step");
    record_options(s->record, &r->options, opencl_info.parameters);
    if (r->counters) {
        record_warn(s->record, "a device's work is not counted");
    }
    json_object_set_new(s->record, "placement", confine_platform(s));
    failure why;
    if (!session_find_device(s, &why)) {
        record_status(s->record, "skipped", why.message);
    } else if (!measure_on_device(s, error)) {
        return false;
    }
    return record_print(json_incref(s->record), error);
}
