#include "harness/run/resume.h"

#include "harness/diagnosis/evidence.h"
#include "harness/run/record.h"

bool resume_check(const plan *p, json_t *records, const char *folder, failure *error) {
    const char *id = NULL;
    json_t *record = NULL;
    json_object_foreach(records, id, record) {
        const char *name = NULL;
        json_t *then = NULL;
        json_object_foreach(json_object_get(record, "inputs"), name, then) {
            const json_t *now = json_object_get(p->inputs, name);
            if (now && !json_equal(now, then)) {
                return refuse(error,
                              "%s: '%s' has changed since these results were measured, so new ones "
                              "would not compare with them.\nAdd --fresh to move them into a "
                              "subfolder and start again, or choose another folder with --out.",
                              folder, name);
            }
        }
    }
    return true;
}

bool resume_needs(const bench_case *c, const json_t *records, bool retry) {
    const json_t *record = json_object_get(records, json_get_text(c->record, "case", ""));
    if (!record || case_is_skipped(c)) {
        return !record;
    }
    const json_t *expected = json_object_get(c->record, "expect");
    if (expected && !json_equal(expected, json_object_get(record, "expect"))) {
        return true;
    }
    if (record_has_status(record, "ok")) {
        return !counter_request_is_met(&c->study->counters, record) ||
               (c->study->profiled && !json_object_get(record, "profile")) ||
               !evidence_request_is_met(c->study->model_threads, record);
    }
    // What was missing may have been installed since, and to ask costs next to nothing.
    return retry || (record_has_status(record, "skipped") &&
                     !json_array_size(json_object_get(record, "command")));
}

int resume_count_strangers(const plan *p, json_t *records) {
    int count = 0;
    const char *id = NULL;
    json_t *record = NULL;
    json_object_foreach(records, id, record) {
        count += !json_object_get(p->case_ids, id);
    }
    return count;
}
