#include "drivers/verify/fault.h"

#include "drivers/record.h"
#include "drivers/verify/excerpt.h"
#include "support/clock.h"
#include "support/files.h"
#include "support/hash.h"
#include "support/json.h"
#include "support/process.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    SEARCH_SECONDS = 20,
    LATER_FRAMES = 3, // an integrator's fault needs a step or two to show
    STARTS = 3,
};

static const int neighbour_counts[] = {0, 4, 16, 64, 256};
enum { SIZES = sizeof neighbour_counts / sizeof *neighbour_counts };

typedef struct {
    const request *request;
    long frame;
    int32_t ids[2];
    int id_count;
    char *path;
    // A variant that remembers may go wrong only from an earlier frame on.
    long starts[STARTS];
    char *excerpts[STARTS][SIZES];
} search;

void fault_note(json_t *record, const verdict *v) {
    json_t *bodies = json_array();
    for (int k = 0; k < v->culprit_count; k++) {
        json_array_append_new(bodies, json_integer(v->culprits[k]));
    }
    json_object_set_new(record, "fault",
                        json_pack("{s:I, s:o, s:n, s:n, s:n}", "frame", (json_int_t)v->frame,
                                  "bodies", bodies, "scene", "reproduced", "command"));
}

// A fault that no body is blamed for is looked for round the first that moves.
static void choose_bodies(search *hunt, const json_t *blamed, const scene *s) {
    for (size_t k = 0; k < json_array_size(blamed); k++) {
        hunt->ids[hunt->id_count++] = (int32_t)json_integer_value(json_array_get(blamed, k));
    }
    if (hunt->id_count == 0) {
        while (hunt->ids[0] + 1 < s->body_count && s->bodies[hunt->ids[0]].fixed) {
            hunt->ids[0]++;
        }
        hunt->id_count = 1;
    }
}

// The default variants take the scene to each start again.
static bool cut_excerpts(search *hunt, const scene *s, failure *error) {
    recipe usual = recipe_default(s->kind, hunt->request->threads);
    simulation *sim = simulation_create(s, &usual);
    bool ran = simulation_start(sim, error);
    for (int k = STARTS - 1; ran && k >= 0; k--) {
        long steps = hunt->starts[k] - simulation_step(sim);
        ran = steps == 0 || simulation_advance(sim, steps, error);
        for (int size = 0; ran && size < SIZES; size++) {
            hunt->excerpts[k][size] =
                scene_excerpt(sim, hunt->ids, hunt->id_count, neighbour_counts[size]);
        }
    }
    simulation_destroy(sim);
    return ran;
}

static bool is_among(const parameter *parameters, const char *name) {
    while (parameters->name && strcmp(parameters->name, name) != 0) {
        parameters++;
    }
    return parameters->name != NULL;
}

// This driver's command line for the excerpt, which has the scene's options built in.
static string_list command_from(const search *hunt, int start) {
    const request *r = hunt->request;
    string_list command = {0};
    char *own = realpath("/proc/self/exe", NULL);
    string_list_add(&command, "%s", own ? own : program_invocation_name);
    free(own);
    if (r->whole_steps) {
        string_list_add(&command, "measure");
    }
    string_list_extend(&command, (const char *[]){"--scene", hunt->path, "--seconds=0", NULL});
    string_list_add(&command, "--threads=%d", r->threads);
    string_list_add(&command, "--set=frames=%ld", hunt->frame - hunt->starts[start] + LATER_FRAMES);
    for (family f = 0; f < FAMILIES; f++) {
        if (r->variants[f]) {
            string_list_add(&command, "--%s=%s", family_names[f], r->variants[f]);
        }
    }
    for (const option *o = r->options.items; o && o < r->options.items + r->options.count; o++) {
        if (!is_among(scene_parameters, o->name) && !is_among(measure_parameters, o->name)) {
            string_list_add(&command, "--set=%s=%s", o->name, o->value);
        }
    }
    return command;
}

static bool write_excerpt(const search *hunt, int start, int size, failure *error) {
    char *text = formatted("# Frame %ld of a scene in which %s was wrong on frame %ld.\n%s",
                           hunt->starts[start], program_invocation_short_name, hunt->frame,
                           hunt->excerpts[start][size]);
    bool written = file_write(hunt->path, text, strlen(text), error);
    free(text);
    return written;
}

// In a process of its own, since a wrong variant may as well crash or hang on other input.
static bool is_wrong_again(const search *hunt, int start, double seconds) {
    string_list command = command_from(hunt, start);
    string_list_add(&command, "--pin-from=none");
    process_request rerun = {.arguments = string_list_view(&command),
                             .environment = (const char *[]){"DEMBENCH_FAULTS=", NULL},
                             .seconds = seconds};
    process_result result;
    failure ignored;
    json_t *answer = process_run(&rerun, &result, &ignored)
                         ? json_loads(result.output, JSON_DISABLE_EOF_CHECK, NULL)
                         : NULL;
    bool wrong = strcmp(json_get_text(answer, "status", ""), "wrong") == 0;
    json_decref(answer);
    process_result_free(&result);
    string_list_free(&command);
    return wrong;
}

// Leaves the smallest excerpt that fails in the file, and returns its start; or else -1.
static int find_failing_excerpt(const search *hunt) {
    double end = clock_seconds() + SEARCH_SECONDS;
    for (int size = 0; size < SIZES; size++) {
        for (int start = 0; start < STARTS; start++) {
            double left = end - clock_seconds();
            bool repeated = start > 0 && hunt->starts[start] == hunt->starts[start - 1];
            failure ignored;
            if (!repeated && left > 0 && write_excerpt(hunt, start, size, &ignored) &&
                is_wrong_again(hunt, start, left)) {
                return start;
            }
        }
    }
    return -1;
}

static void note_scene(json_t *record, const search *hunt, int start) {
    string_list command = command_from(hunt, start < 0 ? 0 : start);
    json_t *words = json_array();
    for (int i = 0; i < command.count; i++) {
        json_array_append_new(words, json_text(command.items[i]));
    }
    string_list_free(&command);
    json_object_update_new(json_object_get(record, "fault"),
                           json_pack("{s:o, s:b, s:o}", "scene", json_text(hunt->path),
                                     "reproduced", start >= 0, "command", words));
    json_object_set_new(
        record, "reason",
        json_formatted("%s; %s %s", json_get_text(record, "reason", ""), hunt->path,
                       start >= 0 ? "shows it" : "holds the place, but alone that does not fail"));
}

// Other cases of a campaign write into the same folder, and so do the other jobs of this one.
static char *new_path(const char *folder, const json_t *record) {
    char *line = json_line(record);
    uint64_t hash = hash_bytes(HASH_START + (uint64_t)getpid(), line, strlen(line));
    free(line);
    return formatted("%s/%s-%08" PRIx64 ".yaml", folder, program_invocation_short_name, hash >> 32);
}

void fault_leave_scene(json_t *record, const request *r, const scene *s) {
    const char *named = getenv("DEMBENCH_FAULTS");
    const char *folder = named ? named : "faults";
    if (!*folder) {
        return;
    }
    const json_t *fault = json_object_get(record, "fault");
    long frame = json_get_integer(fault, "frame", 0);
    search hunt = {.request = r,
                   .frame = frame,
                   .path = new_path(folder, record),
                   .starts = {frame, frame > 0 ? frame - 1 : 0, 0}};
    choose_bodies(&hunt, json_object_get(fault, "bodies"), s);
    failure why;
    bool cut = folder_make(folder, &why) && cut_excerpts(&hunt, s, &why);
    int start = cut ? find_failing_excerpt(&hunt) : -1;
    if (cut && (start >= 0 || write_excerpt(&hunt, 0, 0, &why))) {
        note_scene(record, &hunt, start);
    } else {
        record_warn(record, "no scene of the fault was written: %s", why.message);
    }
    for (int k = 0; k < STARTS * SIZES; k++) {
        free(hunt.excerpts[k / SIZES][k % SIZES]);
    }
    free(hunt.path);
}
