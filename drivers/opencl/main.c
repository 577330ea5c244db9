// The driver step-opencl. It is a program of its own, so that no other driver loads OpenCL.

#include "drivers/driver.h"
#include "drivers/footprint.h"
#include "drivers/hand_over.h"
#include "drivers/opencl/session.h"
#include "drivers/startup.h"
#include "support/streams.h"

#include <stdlib.h>
#include <string.h>

typedef bool (*command)(session *s, failure *error);

static void print_help(void) {
    printf("%s: %s\n\n"
           "Usage: step-opencl [measure|simulate|contacts] SCENE [flags]\n"
           "       step-opencl devices\n\n"
           "  --overlap split|fused   the form of the collision kernel (default: split)\n"
           "  --threads N    of a device that is the CPU (default: 1)\n"
           "  --shape, --grains, --steps, --out, --json, --seconds, --pin-from, --no-verify\n"
           "                 and --frame-every, as for `simulation`\n"
           "  --set NAME=VALUE, for these options:\n\n",
           opencl_info.name, opencl_info.description);
    print_options(opencl_info.parameters);
    puts("  skin           Metres; with 0 it sorts and searches on every step (default: auto)");
    print_options(measure_parameters);
    print_options(scene_parameters);
}

static json_t *describe(void) {
    json_t *description = record_description("step", &opencl_info, "sphere");
    json_object_set_new(description, "stages",
                        json_pack("{s:[s, s]}", "overlap", opencl_overlaps[0], opencl_overlaps[1]));
    return description;
}

static bool print_devices(failure *error) {
    int count;
    device_info *devices = device_list(0, &count);
    json_t *list = json_array();
    for (int i = 0; i < count; i++) {
        json_array_append_new(list, device_as_json(&devices[i]));
    }
    free(devices);
    return record_print(json_pack("{s:o}", "devices", list), error);
}

static bool run(command c, const request *r, failure *error) {
    if (r->help) {
        print_help();
        return true;
    }
    if (r->describe) {
        return record_print(describe(), error);
    }
    scene *given = request_check_saving(r, c == opencl_simulate, "--backend opencl", error)
                       ? read_scene_that_fits(r, (scene_use){0}, NULL, error)
                       : NULL;
    if (!given) {
        return false;
    }
    session s;
    bool ok = session_begin(&s, r, given, error) && c(&s, error);
    session_end(&s);
    scene_free(given);
    return ok;
}

int main(int argc, char **argv) {
    streams_open_missing();
    failure error = {0};
    take_backend(opencl_info.name, &argc, argv);
    const char *word = argc > 1 ? argv[1] : "";
    if (strcmp(word, "devices") == 0) {
        return driver_exit_status(print_devices(&error), &error);
    }
    command named = strcmp(word, "simulate") == 0   ? opencl_simulate
                    : strcmp(word, "contacts") == 0 ? opencl_contacts
                    : strcmp(word, "measure") == 0  ? opencl_measure
                                                    : NULL;
    int first = named ? 2 : 1;
    request r;
    bool ok = request_parse(&r, argc - first, argv + first, &error) &&
              request_check_profiling(&r, false, &error) &&
              run(named ? named : opencl_measure, &r, &error);
    request_free(&r);
    return driver_exit_status(ok, &error);
}
