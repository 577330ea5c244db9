#include "tests/report/synthetic.h"

#include "harness/statistics.h"
#include "support/files.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

static const char usual[] =
    "{`schema`: 1, `campaign`: `synthetic`, `status`: `ok`, `reason`: null, `measure`: `overlap`,"
    "`scene`: `drum`, `shape`: `polyhedron`, `grains`: 1000, `broadphase`: `link-cell`,"
    "`overlap`: `brute`, `summation`: `gather`, `integrator`: `verlet`, `backend`: `cpu`,"
    "`options`: {}, `build`: `avx2`, `tree`: null, `launcher`: null, `threads`: 1, `ranks`: 1,"
    "`jobs`: 1, `baseline`: false, `peer`: false, `approximate`: false, `emulated`: false,"
    "`work`: {`pairs`: 3000, `contacts`: 1700}, `stages`: null, `peak_memory_bytes`: 9000000,"
    "`counters`: {}, `warnings`: [], `binary_hash`: `0123456789ab`, `date`: `2026-03-01T18:04:05Z`,"
    "`build_info`: {`name`: `avx2`, `compiler`: `GNU 12`, `flags`: `-O2`, `type`: `Release`},"
    "`machine`: {`name`: `alpha`, `cpu`: `Invented CPU`, `cores`: 64, `threads`: 128,"
    "`caches`: {`l1`: 32768, `l2`: 1048576, `l3`: 33554432}}}";

double random_normal(random_source *source) {
    double radius = sqrt(-2 * log(1 - random_between(source, 0, 1)));
    return radius * cos(random_between(source, 0, 2 * M_PI));
}

synthetic synthetic_open(const char *folder, uint64_t seed) {
    failure error = {0};
    char *path = formatted("%s/results.jsonl", folder);
    FILE *file = allocated(folder_make(folder, &error) ? fopen(path, "w") : NULL);
    free(path);
    return (synthetic){file, {seed}, 0.01, 7};
}

void synthetic_close(synthetic *out) {
    fclose(out->file);
}

static json_t *parsed(const char *text) {
    char *copy = formatted("%s", text);
    for (char *at = strchr(copy, '`'); at; at = strchr(at, '`')) {
        *at = '"';
    }
    json_t *json = allocated(json_loads(copy, 0, NULL));
    free(copy);
    return json;
}

static json_t *sampled(synthetic *out, double seconds) {
    double *values = allocated(calloc(out->samples, sizeof *values));
    json_t *samples = json_array();
    json_t *passes = json_array();
    for (size_t i = 0; i < out->samples; i++) {
        values[i] = seconds * exp(out->noise * random_normal(&out->random));
        json_array_append_new(samples, json_real(values[i]));
        json_array_append_new(passes, json_pack("[f]", values[i]));
    }
    estimate time = estimate_median(values, out->samples);
    free(values);
    return json_pack("{so so so so so}", "median", json_real(time.value), "low",
                     json_finite(time.low), "high", json_finite(time.high), "passes", passes,
                     "samples", samples);
}

// As in real records, a case's id leaves out the machine, the binaries and the outcome.
static json_t *case_id(const json_t *record) {
    static const char *const keys[] = {
        "study",     "measure",    "scene",   "shape",         "grains", "overlap",
        "backend",   "broadphase", "options", "build",         "tree",   "threads",
        "summation", "ranks",      "jobs",    "decomposition", "law"};
    json_t *place = json_array();
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++) {
        json_array_append(place, json_object_get(record, keys[i]));
    }
    char *line = json_line(place);
    json_t *id = json_string(line);
    free(line);
    json_decref(place);
    return id;
}

void synthetic_add(synthetic *out, const char *study, double seconds, const char *format, ...) {
    char changes[4096];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(changes, sizeof changes, format, arguments);
    va_end(arguments);

    json_t *record = parsed(usual);
    json_t *differences = parsed(changes);
    json_object_update_recursive(record, differences);
    json_decref(differences);
    json_object_set_new(record, "study", json_string(study));
    json_object_set_new(record, "case", case_id(record));
    long grains = json_get_integer(record, "grains", 0);
    json_object_update_missing_new(
        record, json_pack("{sI so}", "bodies", (json_int_t)grains, "scene_hash",
                          json_formatted("%.2s%.2s%ld", json_get_text(record, "scene", ""),
                                         json_get_text(record, "shape", ""), grains)));
    bool ok = strcmp(json_get_text(record, "status", ""), "ok") == 0;
    json_t *times = ok ? sampled(out, seconds) : json_null();
    json_object_update(times, json_object_get(record, "seconds_per_step"));
    json_object_set_new(record, "seconds_per_step", times);
    json_dumpf(record, out->file, JSON_COMPACT);
    putc('\n', out->file);
    json_decref(record);
}
