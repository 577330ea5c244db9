#include "drivers/profile/profile.h"

#include "drivers/profile/perf_control.h"
#include "drivers/profile/sampler.h"
#include "drivers/profile/symbols.h"
#include "drivers/stages/timeline.h"
#include "support/clock.h"
#include "support/json.h"

// Where setting up a pass takes far longer than its steps, the passes end after so many times the
// seconds that were asked for.
static const double LONGEST_OVERRUN = 4;

// The first pass, with its page faults and cold code, has no marks, as it has no part in a time.
static bool take_passes(subject *m, step_marks *marks, sampler *samples, double seconds,
                        json_t *profile, failure *error) {
    if (!m->time(m, &(pass){0}, error)) {
        return false;
    }
    double end = clock_seconds() + LONGEST_OVERRUN * seconds;
    json_int_t steps = 0;
    do {
        pass p = {.marks = marks};
        if (!m->time(m, &p, error)) {
            return false;
        }
        if (samples) {
            sampler_collect(samples);
        }
        steps += m->frames;
        seconds -= p.seconds;
    } while (seconds > 0 && clock_seconds() < end);
    json_object_set_new(profile, "steps", json_integer(steps));
    return true;
}

static bool sample(subject *m, const request *r, json_t *profile, failure *error) {
    failure why;
    sampler *s = symbols_load(&why) ? sampler_open(r->profile, r->threads, &why) : NULL;
    json_t *places = NULL;
    if (s) {
        bool ran = take_passes(m, sampler_marks(s), s, r->seconds, profile, error);
        json_object_update_new(profile, sampler_report(s));
        sampler_close(s);
        if (!ran) {
            return false;
        }
        places = symbols_of(json_object_get(profile, "addresses"), &why);
        json_object_del(profile, "addresses");
    }
    json_object_set_new(profile, "reason", json_text(places ? NULL : why.message));
    json_object_set_new(profile, "places", places ? places : json_array());
    return true;
}

bool take_profile(subject *m, const request *r, json_t *record, failure *error) {
    json_t *profile = json_object();
    json_object_set_new(record, "profile", profile);
    if (r->timeline) {
        json_object_set_new(profile, "steps", json_integer(m->frames));
        return trace_steps(m, r->threads, r->scene.name, r->timeline, error);
    }
    if (r->profile) {
        return sample(m, r, profile, error);
    }
    perf_control control;
    if (!perf_control_open(&control, r->perf_control, error)) {
        return false;
    }
    bool ran = take_passes(m, &control.marks, NULL, r->seconds, profile, error);
    return perf_control_close(&control, ran ? error : &(failure){0}) && ran;
}
