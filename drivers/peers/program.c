#include "drivers/peers/program.h"

#include "drivers/driver.h"
#include "drivers/footprint.h"
#include "drivers/pinning.h"
#include "sim/law_settings.h"
#include "support/json.h"
#include "support/streams.h"

#include <errno.h>
#include <stdarg.h>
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

static void print_help(const variant_info *info) {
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

static bool measure_scene(const program_peer *peer, const request *r, scene *s, failure *error) {
    json_t *record = record_of_scene(r, s, NULL);
    record_begin_measurement(record, r, "step");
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
    if (!scene_has_usual_law(s) || scene_has_rolling(s) || s->rules) {
        program_skipped(record, "this peer is set up only for the shape's default law, without "
                                "rolling resistance or a table of pairs");
    } else if (!peer->measure(r, s, record, error)) {
        json_decref(record);
        return false;
    }
    struct rusage usage;
    if (json_array_size(json_object_get(record, "samples")) > 0 &&
        getrusage(RUSAGE_CHILDREN, &usage) == 0) {
        json_object_set_new(record, "peak_memory_bytes", json_integer(usage.ru_maxrss * 1024));
    }
    return record_print(record, error);
}

static bool run(const program_peer *peer, const request *r, failure *error) {
    const variant_info *info = &peer->info;
    if (r->help) {
        print_help(info);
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
    scene *s = request_check_options(r, &info, 1, error)
                   ? read_scene_that_fits(r, (scene_use){.other_overlap = true}, NULL, error)
                   : NULL;
    if (!s) {
        return false;
    }
    bool ok = measure_scene(peer, r, s, error);
    scene_free(s);
    return ok;
}

int program_main(const program_peer *peer, int argc, char **argv) {
    streams_open_missing();
    failure error = {0};
    request r;
    bool ok = request_parse(&r, argc - 1, argv + 1, &error) && run(peer, &r, &error);
    request_free(&r);
    return driver_exit_status(ok, &error);
}
