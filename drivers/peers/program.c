#include "drivers/peers/program.h"

#include "drivers/driver.h"
#include "drivers/footprint.h"
#include "drivers/pinning.h"
#include "drivers/progress.h"
#include "sim/law_settings.h"
#include "sim/settle.h"
#include "support/files.h"
#include "support/json.h"
#include "support/streams.h"

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

bool program_skipped(json_t *record, const char *reason) {
    record_status(record, "skipped", reason);
    return true;
}

void program_wrong(json_t *record, const char *format, ...) {
    char reason[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    record_status(record, "wrong", reason);
}

void program_warn_of_few_rebuilds(json_t *record, const char *title, const char *setting) {
    record_warn(record,
                "%s hardly or never rebuilt its neighbour list while it was timed, which flatters "
                "it: raise %s",
                title, setting);
}

void program_note_version(json_t *record, const char *output) {
    json_object_set_new(json_object_get(record, "options"), "version",
                        json_formatted("%.*s", (int)strcspn(output, "\n"), output));
}

bool program_is_missing(const process_result *result) {
    return result->end == PROCESS_NOT_STARTED && result->status == ENOENT;
}

json_t *program_reports(const char *output) {
    json_t *reports = json_array();
    for (const char *line = output; *line;) {
        size_t length = strcspn(line, "\n");
        json_t *report = *line == '{' ? json_loadb(line, length, 0, NULL) : NULL;
        if (report) {
            json_array_append_new(reports, report);
        }
        line += length + (line[length] == '\n');
    }
    return reports;
}

double program_number_after(const char *output, const char *label) {
    const char *place = strstr(output, label);
    return place ? strtod(place + strlen(label), NULL) : NAN;
}

bool program_copy_file(const char *from, const char *to, failure *error) {
    size_t size = 0;
    char *bytes = file_read(from, &size, error);
    bool copied = bytes && file_write(to, bytes, size, error);
    free(bytes);
    return copied;
}

const char *program_law_obstacle(const scene *s) {
    return scene_has_usual_law(s) && !scene_has_rolling(s) && !s->rules
               ? NULL
               : "this peer is set up only for the shape's default law, without rolling resistance "
                 "or a table of pairs";
}

static void print_help(const program_peer *peer) {
    const variant_info *info = &peer->info;
    printf("%s: %s\n\nUsage: %s --scene SCENE [flags]\n       %s --describe\n\n"
           "  --grains N     of a generated scene\n"
           "  --threads N    (default: 1)\n"
           "  --pin-from K   run on the K-th core, or none (default: 0)\n"
           "  --seconds S    take samples for so long (default: 1)\n"
           "  --set NAME=VALUE, for these options:\n\n",
           info->name, info->description, program_invocation_short_name,
           program_invocation_short_name);
    print_options(info->parameters);
    print_options(scene_parameters);
    if (peer->simulate) {
        printf("\n%s simulate SCENE [--steps N] [--out DIR] runs the whole scene, and writes "
               "DIR/probes.csv.\n",
               program_invocation_short_name);
    }
}

// The program inherits one set of CPUs for all its threads, so only a single thread can be pinned.
static void pin(const request *r, json_t *record) {
    failure why;
    if (r->pin_from == UNPINNED) {
        return;
    }
    if (r->threads > 1) {
        record_warn(record, "the program's threads were not pinned");
    } else if (pin_threads(1, r->pin_from, &why)) {
        json_object_set_new(record, "placement", thread_placement(1));
    } else {
        record_warn(record, "%s", why.message);
    }
}

static bool simulate_scene(const program_peer *peer, const request *r, scene *s, json_t *record,
                           failure *error) {
    // Other shapes are skipped, so they need not settle.
    return ((s->kind != SHAPE_SPHERE && s->kind != SHAPE_CLUMP) ||
            scene_settle(s, 1, show_progress, error)) &&
           peer->simulate(r, s, record, error);
}

static bool measure_scene(const program_peer *peer, const request *r, scene *s, failure *error) {
    json_t *record = record_of_scene(r, s, NULL);
    record_begin_measurement(record, r, r->whole_steps ? "run" : "step");
    json_object_set_new(record, "backend", json_string(peer->info.name));
    json_object_set_new(record, "peer", json_true());
    record_options(record, &r->options, peer->info.parameters);
    if (r->pin_from == UNPINNED) {
        restore_starting_cpus();
    } else {
        override_binding_variables();
    }
    if (r->threads == 1 || !peer->parallel) {
        pin(r, record);
    }
    if (!(r->whole_steps ? simulate_scene(peer, r, s, record, error)
                         : peer->measure(r, s, record, error))) {
        json_decref(record);
        return false;
    }
    if (s->settle == 0) {
        record_timed_bodies(record, s);
    }
    struct rusage usage;
    if (strcmp(json_get_text(record, "status", ""), "ok") == 0 &&
        getrusage(RUSAGE_CHILDREN, &usage) == 0) {
        json_object_set_new(record, "peak_memory_bytes", json_integer(usage.ru_maxrss * 1024));
    }
    return record_print(record, error);
}

static bool run(const program_peer *peer, const request *r, failure *error) {
    const variant_info *info = &peer->info;
    if (r->help) {
        print_help(peer);
        return true;
    }
    if (r->describe) {
        json_t *description = record_description("step", info, NULL);
        json_object_set_new(description, "parallel", json_boolean(peer->parallel));
        return record_print(description, error);
    }
    if (r->counters) {
        return refuse(error, "--counters: %s is another program, and is not counted", info->name);
    }
    if (r->frame_every) {
        return refuse(error, "--frame-every: %s is another program, and writes no frames",
                      info->name);
    }
    scene *s = request_check_saving(r, r->whole_steps, info->name, error)
                   ? read_scene_that_fits(r, (scene_use){.other_overlap = true}, NULL, error)
                   : NULL;
    if (!s) {
        return false;
    }
    bool ok = request_check_options(r, (const variant_info *[]){info, &s->law->info}, 2, error) &&
              measure_scene(peer, r, s, error);
    scene_free(s);
    return ok;
}

int program_main(const program_peer *peer, int argc, char **argv) {
    streams_open_missing();
    failure error = {0};
    request r;
    int first = peer->simulate && argc > 1 && strcmp(argv[1], "simulate") == 0 ? 2 : 1;
    bool ok = request_parse(&r, argc - first, argv + first, &error) &&
              request_check_profiling(&r, false, &error);
    r.whole_steps = first == 2;
    ok = ok && run(peer, &r, &error);
    request_free(&r);
    return driver_exit_status(ok, &error);
}
