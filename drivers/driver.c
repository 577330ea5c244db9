#include "drivers/driver.h"

#include "drivers/check.h"
#include "drivers/contacts.h"
#include "drivers/counters/counters.h"
#include "drivers/footprint.h"
#include "drivers/measure.h"
#include "drivers/pinning.h"
#include "drivers/progress.h"
#include "drivers/simulate.h"
#include "sim/scene/picture/picture.h"
#include "sim/settle.h"
#include "support/json.h"
#include "support/streams.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef enum { MEASURE, CHECK, PREPARE, PICTURE, SIMULATE, CONTACTS, COMMANDS } command;

static const char *const command_names[COMMANDS] = {"measure", "check",    "prepare",
                                                    "picture", "simulate", "contacts"};

static const variant_info cpu_info = {
    .name = "cpu", .description = "Whole steps, with any combination of variants"};

static json_t *shapes_of(const law_variant *law) {
    json_t *names = json_array();
    for (shape_kind kind = 0; kind < SHAPE_KINDS; kind++) {
        if (law->shapes >> kind & 1) {
            json_array_append_new(names, json_string(shape_kind_name(kind)));
        }
    }
    return names;
}

static json_t *describe(const catalogue_entry *own) {
    if (own) {
        bool has_shape = family_of(own) == OVERLAP;
        json_t *description = record_description(
            own->family, own->info,
            has_shape ? shape_kind_name(((const overlap_variant *)own->info)->shape) : NULL);
        if (family_of(own) == LAW) {
            json_object_set_new(description, "shapes", shapes_of((const law_variant *)own->info));
        }
        return description;
    }
    json_t *description = record_description("step", &cpu_info, NULL);
    record_describe_options(description, scene_parameters);
    json_t *options = json_object_get(description, "options");
    size_t first_of_step = json_array_size(options);
    record_describe_options(description, step_parameters);
    for (size_t i = first_of_step; i < json_array_size(options); i++) {
        json_object_set_new(json_array_get(options, i), "of_step", json_true());
    }
    record_describe_options(description, measure_parameters);
    return description;
}

void print_options(const parameter *parameters) {
    for (const parameter *p = parameters; p && p->name; p++) {
        printf("  %-14s %s (default: %s)\n", p->name, p->description, p->fallback);
    }
}

static void print_help(const catalogue_entry *own) {
    if (own) {
        printf("%s: %s\n\nUsage: %s --scene SCENE [flags]\n       %s --describe\n\n",
               own->info->name, own->info->description, program_invocation_short_name,
               program_invocation_short_name);
    } else {
        puts("Usage: simulation simulate|contacts|measure|check|prepare|picture SCENE [flags]\n\n"
             "  --steps N      steps to simulate, after the scene has settled\n"
             "  --time S       or so many seconds (default: the scene's duration, or 1000 steps)\n"
             "  --out DIR      where simulate writes final.csv, probes.csv and the frames\n"
             "  --frame-every N     write a frame for ParaView every N steps; open DIR/grains.pvd\n"
             "  --snapshot FILE     save the run there at its end\n"
             "  --snapshot-every N  and every N steps on the way\n"
             "  --resume FILE       take the steps from this snapshot of the same scene\n"
             "  --json         the summary of simulate as JSON\n"
             "  --broadphase, --overlap, --summation, --integrator, --law NAME");
    }
    puts(
        "  --shape NAME, --grains N    of a generated scene\n"
        "  --threads N    (default: 1)\n"
        "  --pin-from K   pin a measurement's threads from the K-th core on, or none (default: 0)\n"
        "                 simulate is pinned only if this is given\n"
        "  --seconds S    take samples for so long (default: 1)\n"
        "  --no-verify    skip the comparison with the reference\n"
        "  --counters A,B, --counter-backend NAME and --counter-stage NAME\n"
        "  --profile EVENT       sample the steps on this event, or auto, and do not time them\n"
        "  --perf-control fifo:CTL,ACK    or switch a perf that has this --control on for them\n"
        "  --timeline FILE       or write each thread's stages there, for Perfetto\n"
        "  --diagnose N   instead of times: the use of memory, and the critical path to N threads\n"
        "  --set NAME=VALUE, for these options:\n");
    print_options(own ? own->info->parameters : NULL);
    print_options(measure_parameters);
    print_options(step_parameters);
    print_options(scene_parameters);
}

static bool print_record(command c, const catalogue_entry *own, const request *r, scene *s,
                         const recipe *chosen, failure *error) {
    if (!scene_settle(s, r->threads, show_progress, error)) {
        return false;
    }
    family f = own && !r->whole_steps ? family_of(own) : FAMILIES;
    json_t *record = record_of_scene(r, s, chosen);
    json_object_set_new(
        record, "frames",
        json_integer(plan_frames(r, f, (int)json_get_integer(record, "bodies", 0)).count));
    const char *objection = objection_to_overlap(s, chosen->overlap);
    if (c == MEASURE && objection) {
        record_status(record, "skipped", objection);
    } else if (c == MEASURE && !measure(r, s, chosen, f, record, error)) {
        json_decref(record);
        return false;
    }
    return record_print(record, error);
}

static void pin_simulation(const request *r, json_t *record) {
    failure why;
    if (!pin_threads(r->threads, r->pin_from, &why)) {
        record_warn(record, "%s", why.message);
    }
    json_object_set_new(record, "placement", thread_placement(r->threads));
}

static bool simulate_on_cpu(const request *r, scene *s, recipe *chosen, failure *error) {
    int warned = s->warning_count;
    run_origin origin = {0};
    bool ok = check_destinations(r, error) && origin_read(r, s, chosen, &origin, error);
    print_warnings(s, warned);
    ok = ok && scene_settle(s, r->threads, show_progress, error);
    if (ok) {
        cpu_backend cpu = cpu_backend_of(chosen);
        json_t *record = record_of_scene(r, s, chosen);
        if (r->pins_simulation) {
            pin_simulation(r, record);
        }
        ok = simulate(&(simulate_job){r, &cpu.base, s, &origin, .record = record}, error);
        json_decref(record);
    }
    origin_free(&origin);
    return ok;
}

static bool contacts_on_cpu(scene *s, const recipe *chosen, failure *error) {
    cpu_backend cpu = cpu_backend_of(chosen);
    scene_tile(s);
    return print_contacts(&cpu.base, s, error);
}

static bool run_on_scene(command c, const catalogue_entry *own, const request *r, scene *s,
                         failure *error) {
    recipe chosen;
    if (!request_recipe(r, s, own, &chosen, error)) {
        return false;
    }
    if (c == SIMULATE || c == CONTACTS) {
        print_warnings(s, 0);
        if (!overlap_serves_law(s, chosen.overlap, error)) {
            return false;
        }
    }
    switch (c) {
    case SIMULATE:
        return simulate_on_cpu(r, s, &chosen, error);
    case CONTACTS:
        return contacts_on_cpu(s, &chosen, error);
    case PICTURE:
        return scene_settle(s, r->threads, show_progress, error) &&
               scene_write_picture(s, stdout, error);
    default:
        return print_record(c, own, r, s, &chosen, error);
    }
}

static bool run(command c, const catalogue_entry *own, const request *r, failure *error) {
    if (r->help) {
        print_help(own);
        return true;
    }
    if (r->describe) {
        return record_print(describe(own), error);
    }
    if (r->counters) {
        counters_prepare(r->counter_backend); // settling the scene starts threads
    }
    if (!request_check_saving(r, c == SIMULATE, NULL, error) ||
        !request_check_profiling(r, c == MEASURE, error)) {
        return false;
    }
    if (r->timeline && own && !r->whole_steps) {
        return refuse(error, "--timeline needs whole steps; put the command `measure` first");
    }
    if (c == CHECK) {
        return command_check(r, own, error);
    }
    scene_use use = {.settles_only = c == PREPARE || c == PICTURE,
                     .other_overlap = r->variants[OVERLAP] ||
                                      (r->whole_steps && own && family_of(own) == OVERLAP)};
    scene *s = read_scene_that_fits(r, use, NULL, error);
    if (!s) {
        return false;
    }
    bool ok = run_on_scene(c, own, r, s, error);
    scene_free(s);
    return ok;
}

int driver_main(const catalogue_entry *own, int argc, char **argv) {
    streams_open_missing();
    command c = MEASURE;
    int first = 1;
    bool simulates = !own || !own->info->peer;
    for (command named = 0; simulates && argc > 1 && named < COMMANDS; named++) {
        if (strcmp(argv[1], command_names[named]) == 0) {
            c = named;
            first = 2;
        }
    }
    failure error = {0};
    request r;
    bool ok = request_parse(&r, argc - first, argv + first, &error);
    r.whole_steps = first == 2;
    if (own && family_of(own) == LAW) {
        // When only its stage is timed, the frames are those of the scene's own law.
        r.scene.own_law = (const law_variant *)own->info;
        r.scene.law = r.whole_steps ? own->info->name : NULL;
    }
    ok = ok && run(c, own, &r, &error);
    request_free(&r);
    return driver_exit_status(ok, &error);
}

int driver_exit_status(bool ok, failure *error) {
    if (ok && (fflush(stdout) != 0 || ferror(stdout))) {
        ok = fail(error, "standard output: %s", strerror(errno));
    }
    if (!ok) {
        fprintf(stderr, "%s\n", error->message);
    }
    return ok ? 0 : (int)error->kind;
}

void out_of_memory(size_t bytes) {
    fprintf(stderr, "out of memory: %zu bytes more could not be had\n", bytes);
    _exit(FAILURE_RUN);
}
