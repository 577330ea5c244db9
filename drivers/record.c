#include "drivers/record.h"

#include "drivers/pinning.h"
#include "support/json.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

static json_t *texts_as_array(const char *const *texts, int most) {
    json_t *array = json_array();
    for (int i = 0; i < most && texts[i]; i++) {
        json_array_append_new(array, json_text(texts[i]));
    }
    return array;
}

void record_describe_options(json_t *description, const parameter *parameters) {
    for (const parameter *p = parameters; p && p->name; p++) {
        json_array_append_new(
            json_object_get(description, "options"),
            json_pack("{s:s, s:o, s:o, s:o}", "name", p->name, "default", json_text(p->fallback),
                      "description", json_text(p->description), "choices",
                      p->choices ? texts_as_array(p->choices, INT32_MAX) : json_null()));
    }
}

json_t *record_description(const char *family_name, const variant_info *info,
                           const char *shape_name) {
    json_t *description = json_pack(
        "{s:s, s:o, s:o, s:o, s:b, s:b, s:o, s:[]}", "family", family_name, "name",
        json_text(info->name), "shape", json_text(shape_name), "description",
        json_text(info->description), "peer", info->peer, "approximate", info->approximate,
        "counts", texts_as_array(info->counts, MOST_COUNTS), "options");
    record_describe_options(description, info->parameters);
    return description;
}

static json_t *describe_model(const scene *s) {
    const fitted_grain *f = &s->fitted;
    const material *m = &s->materials[f->material];
    return json_pack("{s:s, s:i, s:o, s:f, s:f, s:o, s:f}", "family", f->family, "parts", f->parts,
                     "scan", json_text(f->scan), "diameter", f->diameter, "shape_error", f->error,
                     "young", json_finite(m->young), "rolling_friction", m->rolling_friction);
}

json_t *record_of_scene(const request *r, const scene *s, const recipe *chosen) {
    json_int_t tiles = (json_int_t)s->tiles[0] * s->tiles[1] * s->tiles[2];
    json_int_t bodies = 0;
    json_int_t grains = 0;
    for (int i = 0; i < s->body_count; i++) {
        bodies += s->shapes[s->bodies[i].shape]->kind == SHAPE_PLANE ? 1 : tiles;
        grains += s->bodies[i].fixed ? 0 : tiles;
    }
    json_t *record = json_pack("{s:o, s:o, s:s, s:I, s:I}", "scene", json_text(r->scene.name),
                               "scene_hash", json_formatted("%016" PRIx64, s->hash), "shape",
                               shape_kind_name(s->kind), "bodies", bodies, "grains", grains);
    json_object_set_new(record, "tile_hash", json_formatted("%016" PRIx64, s->tile_hash));
    json_object_set_new(record, "dt", s->dt > 0 ? json_real(s->dt) : json_null());
    for (family f = 0; f < FAMILIES; f++) {
        json_object_set_new(record, family_names[f],
                            json_text(chosen ? chosen->variants[f]->name : NULL));
    }
    if (!chosen && s->law) {
        json_object_set_new(record, "law", json_text(s->law->info.name));
    }
    if (s->fitted.family) {
        json_object_set_new(record, "model", describe_model(s));
    }
    json_object_set_new(record, "backend", json_string("cpu"));
    json_object_set_new(record, "frames", json_null());
    json_object_set_new(record, "warnings",
                        texts_as_array((const char *const *)s->warnings, s->warning_count));
    return record;
}

void record_begin_measurement(json_t *record, const request *r, const char *measure) {
    json_object_update_new(
        record,
        json_pack("{s:s, s:n, s:s, s:i, s:b, s:b, s:b, s:{}, s:[], s:n, s:n, s:{}, s:n, s:n, s:n}",
                  "status", "ok", "reason", "measure", measure, "threads", r->threads, "peer",
                  false, "approximate", false, "verified", false, "options", "samples",
                  "cold_seconds", "stages", "work", "error", "peak_memory_bytes", "placement"));
    json_t *overridden = r->pin_from == UNPINNED ? NULL : binding_variables();
    json_object_set_new(record, "overridden", overridden ? overridden : json_null());
}

void record_timed_bodies(json_t *record, const scene *settled) {
    if (!settled->numbers) {
        return;
    }
    int grains = scene_moving_count(settled);
    json_object_update_new(record, json_pack("{s:i, s:i, s:b}", "bodies", settled->body_count,
                                             "grains", grains, "recounted", true));
    if (grains == 0) {
        record_warn(record, "no grain exists in the steps that are timed. Give the scene a "
                            "`settle` that ends while it has some");
    }
}

void record_options(json_t *record, const option_list *options, const parameter *parameters) {
    for (const parameter *p = parameters; p && p->name; p++) {
        const char *text = option_text(options, p);
        char *end;
        double number = strtod(text, &end);
        json_object_set_new(json_object_get(record, "options"), p->name,
                            end != text && !*end ? json_finite(number) : json_text(text));
    }
}

void record_status(json_t *record, const char *status, const char *reason) {
    json_object_set_new(record, "status", json_string(status));
    json_object_set_new(record, "reason", json_text(reason));
    if (strcmp(status, "ok") != 0) {
        json_array_clear(json_object_get(record, "samples"));
        json_object_set_new(record, "cold_seconds", json_null());
        json_object_set_new(record, "stages", json_null());
    }
}

void record_warn(json_t *record, const char *format, ...) {
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    json_array_append_new(json_object_get(record, "warnings"), json_text(text));
}

json_t *record_vector(vec3 v) {
    return json_pack("[o, o, o]", json_finite(v.x), json_finite(v.y), json_finite(v.z));
}

bool record_print(json_t *record, failure *error) {
    char *line = json_line(record);
    bool written = puts(line) >= 0;
    free(line);
    json_decref(record);
    return written || fail(error, "standard output: %s", strerror(errno));
}

// getrusage would include the peak of the process that started this one.
json_t *peak_memory_bytes(void) {
    FILE *status = fopen("/proc/self/status", "r");
    json_int_t kilobytes = 0;
    char line[256];
    while (status && fgets(line, sizeof line, status)) {
        if (strncmp(line, "VmHWM:", 6) == 0) {
            kilobytes = strtoll(line + 6, NULL, 10);
        }
    }
    if (status) {
        fclose(status);
    }
    return kilobytes > 0 ? json_integer(kilobytes * 1024) : json_null();
}
