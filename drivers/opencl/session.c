#include "drivers/opencl/session.h"

#include "support/json.h"

#include <stdlib.h>
#include <string.h>

enum { DEVICE, PRECISION };

static const parameter parameters[] = {
    [DEVICE] = {"device", "auto",
                "The device's number in `dembench doctor`. auto is the first GPU, or else device 0",
                .most = 1e6},
    [PRECISION] = {"precision", "auto", "auto is double where the device has it",
                   .choices = (const char *const[]){"auto", "double", "single", NULL}},
    {0},
};

const variant_info opencl_info = {
    .name = "opencl",
    .description = "Whole steps of spheres on an OpenCL device, after Washizawa and Nakahara",
    .parameters = parameters};

const char *const opencl_overlaps[] = {"split", "fused", NULL};

// NAN for the default, which is no number.
static double number_or_auto(const request *r, const parameter *p) {
    return strcmp(option_text(&r->options, p), p->fallback) == 0 ? (double)NAN
                                                                 : option_number(&r->options, p);
}

static bool choose_stages(session *s, failure *error) {
    const char *const *asked = s->request->variants;
    s->settings.split = !asked[OVERLAP] || strcmp(asked[OVERLAP], "fused") != 0;
    const char *const own[LAW] = {"sorted-cells", opencl_overlaps[!s->settings.split], "gather",
                                  "verlet"};
    for (family f = 0; f < LAW; f++) {
        if (asked[f] && strcmp(asked[f], own[f]) != 0) {
            return refuse(error, "--%s: the OpenCL back end has no '%s', only %s", family_names[f],
                          asked[f], f == OVERLAP ? "split and fused" : own[f]);
        }
        json_object_set_new(s->record, family_names[f], json_string(own[f]));
    }
    return true;
}

bool session_begin(session *s, const request *r, scene *given, failure *error) {
    *s = (session){.request = r, .scene = given, .record = record_of_scene(r, given, NULL)};
    json_object_set_new(s->record, "backend", json_string(opencl_info.name));
    if (!choose_stages(s, error) ||
        !request_check_options(r, (const variant_info *[]){&opencl_info, &given->law->info}, 2,
                               error)) {
        return false;
    }
    double number = number_or_auto(r, &parameters[DEVICE]);
    if (number > floor(number)) {
        return refuse(error, "option device: %g is not a whole number", number);
    }
    s->settings.skin = number_or_auto(r, &step_parameters[STEP_SKIN]);
    for (const parameter *p = step_parameters; p->name; p++) {
        if (p != &step_parameters[STEP_SKIN] && option_text(&r->options, p) != p->fallback) {
            record_warn(s->record, "the option %s has no effect on the OpenCL back end", p->name);
        }
    }
    return true;
}

void session_end(session *s) {
    device_close(s->device);
    json_decref(s->record);
}

json_t *device_as_json(const device_info *info) {
    bool cpu = strcmp(info->type, "cpu") == 0;
    return json_pack("{s:o, s:o, s:o, s:s, s:i, s:o, s:b}", "name", json_text(info->name),
                     "platform", json_text(info->platform), "driver", json_text(info->driver),
                     "type", info->type, "compute_units", info->compute_units, "cpu_threads",
                     cpu ? json_integer(info->compute_units) : json_null(), "doubles",
                     info->doubles);
}

static void record_device(const session *s) {
    json_object_set_new(s->record, "device", device_as_json(&s->info));
    json_object_set_new(s->record, "precision", json_string(s->single ? "single" : "double"));
    if (s->single) {
        record_warn(s->record, "the device computed in single precision");
    }
    if (strcmp(s->info.type, "cpu") == 0 && s->info.compute_units != s->request->threads) {
        record_warn(s->record, "the device ran on %d of the CPU's threads, not on the %d asked for",
                    s->info.compute_units, s->request->threads);
    }
}

bool session_find_device(session *s, failure *why) {
    const request *r = s->request;
    const char *obstacle = pipeline_obstacle(s->scene);
    if (obstacle) {
        return refuse(why, "%s: %s", r->scene.name, obstacle);
    }
    int count;
    device_info *devices = device_list(r->threads, &count);
    double number = number_or_auto(r, &parameters[DEVICE]);
    const device_info *chosen =
        device_choose(devices, count, isnan(number) ? ANY_DEVICE : (int)number, why);
    precision wanted = (precision)option_choice(&r->options, &parameters[PRECISION]);
    bool found = chosen && device_choose_precision(chosen, wanted, &s->single, why);
    if (found) {
        s->info = *chosen;
        record_device(s);
    }
    free(devices);
    return found;
}

bool session_open_device(session *s, failure *error) {
    s->device = device_open(&s->info, s->single, error);
    s->backend = opencl_backend_of(s->device, s->settings);
    return s->device != NULL;
}
