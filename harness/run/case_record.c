// A case's identity, its first record, its group and its command.
#include "harness/run/case_builder.h"

#include <math.h>

static json_t *typed_options(const json_t *point) {
    json_t *typed = json_object();
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(json_object_get(point, "options"), name, value) {
        json_object_set_new(typed, name, typed_value(json_string_value(value)));
    }
    return typed;
}

// The case's place on every axis. A variant that was not named is left out, so that a new default
// can be compared with the old one.
static json_t *identify(const case_builder *d) {
    const planner *pl = d->pl;
    json_t *place = json_pack(
        "{so ss sO sO? sO? ss so ss ss? ss? sI si sI}", "study", json_text(pl->study->name),
        "measure", pl->study->measure, "scene", json_object_get(d->point, "scene"), "shape",
        json_object_get(d->facts, "shape"), "grains", json_object_get(d->facts, "grains"),
        "backend", variant_name(d, AXIS_BACKEND), "options", typed_options(d->point), "build",
        d->build, "tree", pl->tree_label, "launcher", pl->launcher_label, "threads",
        (json_int_t)d->threads, "ranks", (int)d->ranks, "jobs",
        (json_int_t)point_number(d->point, AXIS_JOBS, 1));
    for (axis_kind stage = 0; stage < AXIS_LAW; stage++) {
        json_object_set_new(place, axis_names[stage],
                            json_text(json_get_text(d->point, axis_names[stage], NULL)));
    }
    // These have no key unless they are named, so stored cases without them keep their ids.
    static const axis_kind if_named[] = {AXIS_LAW, AXIS_DECOMPOSITION, AXIS_EXCHANGE};
    for (size_t i = 0; i < sizeof if_named / sizeof *if_named; i++) {
        const char *key = axis_names[if_named[i]];
        if (json_object_get(d->point, key)) {
            json_object_set(place, key, json_object_get(d->point, key));
        }
    }
    if (pl->study->steps) {
        json_object_set_new(place, "run_steps", json_integer(pl->study->steps));
    }
    return place;
}

static char *canonical(const json_t *value) {
    return allocated(json_dumps(value, JSON_SORT_KEYS | JSON_COMPACT));
}

static bool is_approximate(const case_builder *d) {
    bool approximate = false;
    for (axis_kind kind = 0; kind <= AXIS_BACKEND; kind++) {
        approximate = approximate || json_get_flag(d->variants[kind], "approximate");
    }
    return approximate;
}

static json_t *first_record(const case_builder *d, json_t *place, bool baseline) {
    static const char *const unmeasured[] = {
        "verified",   "error",       "seconds_per_step",  "cold_seconds", "stages",
        "frames",     "work",        "peak_memory_bytes", "placement",    "used_options",
        "used_shape", "binary_hash", "command",           "date",         "probe_seconds",
        NULL};
    const planner *pl = d->pl;
    char *identity = canonical(place);
    json_t *record = json_pack(
        "{si so so sO ss? so}", "schema", 1, "case", short_hash(identity, strlen(identity)),
        "campaign", json_text(pl->plan->campaign->name), "study", json_object_get(place, "study"),
        "status", d->absence.kind ? "skipped" : NULL, "reason",
        json_text(d->absence.kind ? d->absence.message : NULL));
    free(identity);
    json_object_update(record, place);
    for (axis_kind stage = 0; on_cpu(d) && stage < AXIS_LAW; stage++) {
        json_object_set_new(record, axis_names[stage], json_text(variant_name(d, stage)));
    }
    const char *law = variant_name(d, AXIS_LAW);
    json_object_set_new(record, "law", json_text(*law ? law : NULL));
    json_object_update_new(record, json_pack("{sO? sO?}", "decomposition",
                                             json_object_get(d->decomposition, "name"), "exchange",
                                             json_object_get(d->exchange, "name")));
    for (const char *const *key = unmeasured; *key; key++) {
        json_object_set_new(record, *key, json_null());
    }
    json_object_update_new(
        record,
        json_pack("{sO? sO? sb sb sb sb s{} s[] s{} sO? sO so sO?}", "bodies",
                  json_object_get(d->facts, "bodies"), "scene_hash",
                  json_object_get(d->facts, "scene_hash"), "baseline", baseline, "peer",
                  json_get_flag(d->driver, "peer"), "approximate", is_approximate(d), "emulated",
                  pl->tree->emulated, "counters", "warnings", "inputs", "build_info",
                  json_object_get(pl->tree->builds, d->build), "machine", pl->plan->machine, "note",
                  json_text(pl->study->note), "published", pl->study->published));
    json_object_set_new(record, "frames", json_integer(json_get_integer(d->facts, "frames", 0)));
    if (pl->study->in_overview) {
        json_object_set_new(record, "overview", json_true());
    }
    if (pl->study->original_files) {
        json_object_set(record, "original_files", pl->study->original_files);
    }
    if (study_takes_whole_steps(pl->study)) {
        json_object_set_new(record, "seconds_per_simulated_second", json_null());
    }
    if (measures(d, "run")) {
        double steps = pl->study->steps
                           ? (double)pl->study->steps
                           : run_duration(d) / json_get_number(d->facts, "dt", INFINITY);
        json_object_update_new(
            record, json_pack("{sI so sO?}", "frames", (json_int_t)llround(steps), "duration",
                              json_finite(run_duration(d)), "expect", pl->study->expected));
    }
    return record;
}

static void name_group(const case_builder *d, json_t *place, bench_case *c) {
    const char *per_thread = json_get_text(d->point, "grains_per_thread", NULL);
    c->comparison = formatted("%s\n%s\n%s\n%ld\n%s", d->pl->study->name,
                              json_get_text(place, "scene", ""), json_get_text(place, "shape", ""),
                              per_thread ? 0 : json_get_integer(place, "grains", 0),
                              per_thread ? per_thread : json_get_text(d->point, PLAIN_HASH, ""));
    json_object_del(place, "threads");
    json_object_del(place, "ranks");
    json_object_del(place, "jobs");
    json_object_del(place, "grains");
    json_object_set_new(place, "build",
                        json_formatted("%.*s", (int)strcspn(d->build, "-"), d->build));
    c->series = canonical(place);
}

static void add_binary(const case_builder *d, const char *file, bench_case *c) {
    const char *tree = d->pl->tree_label;
    char *name = formatted("%s%s%s/%s", tree ? tree : "", tree ? ": " : "", d->build, file);
    char *path = driver_path(d, file);
    json_object_set_new(c->binaries, name, json_string_nocheck(path));
    free(path);
    free(name);
}

// What, if it changed, would make this record unfit to stand beside later ones.
static void name_inputs(const case_builder *d, const json_t *scene, bench_case *c) {
    json_t *inputs = json_object_get(c->record, "inputs");
    c->binaries = json_object();
    add_binary(d, json_get_text(d->driver, "driver", ""), c);
    add_binary(d, json_get_text(json_object_get(c->record, "build_info"), "library", ""), c);
    char *request = canonical(scene);
    json_t *request_hash = short_hash(request, strlen(request));
    const char *tree = d->pl->tree_label;
    char *name = formatted("%s%sscene %s (%.6s)", tree ? tree : "", tree ? ": " : "",
                           json_get_text(scene, "scene", ""), json_string_value(request_hash));
    json_object_set(inputs, name, json_object_get(c->record, "scene_hash"));
    json_object_set(inputs, "CPU", json_object_get(d->pl->plan->machine, "cpu"));
    if (d->pl->launcher_label) {
        const named_launcher *launcher =
            campaign_launcher(d->pl->plan->campaign, d->pl->launcher_label);
        char *words = strings_joined(string_list_view(&launcher->words), " ");
        free(name);
        name = formatted("launcher %s", launcher->label);
        json_object_set_new(inputs, name, json_text(words));
        free(words);
    }
    free(name);
    json_decref(request_hash);
    free(request);
}

// A peer that is parallel through MPI takes its ranks as threads.
static void add_worker_flags(const case_builder *d, string_list *command) {
    string_list_add(command, "--threads");
    string_list_add(command, "%ld", d->decomposition ? d->threads : d->threads * d->ranks);
    if (d->decomposition) {
        string_list_add(command, "--ranks=%ld", d->ranks);
        string_list_add(command, "--decomposition=%s", json_get_text(d->decomposition, "name", ""));
        string_list_add(command, "--exchange=%s", json_get_text(d->exchange, "name", ""));
    }
    if (d->decomposition && d->pl->study->mpirun) {
        string_list_add(command, "--mpirun=%s", d->pl->study->mpirun);
    }
}

// To a command that has no program yet.
static void add_variable(const char *name, const char *value, string_list *command) {
    if (!command->count) {
        string_list_add(command, "/usr/bin/env");
    }
    string_list_add(command, "%s=%s", name, value);
}

static void write_command(const case_builder *d, bench_case *c) {
    // Another architecture rounds the shapes differently, so it would miss the settled state.
    const char *settled = json_get_text(d->facts, "tile_hash", NULL);
    if (settled && d->pl->tree != d->pl->settler) {
        add_variable("DEMBENCH_TILE_HASH", settled, &c->command);
    }
    if (d->pl->study->mpirun && json_get_flag(d->driver, "parallel") && !d->decomposition) {
        add_variable("DEMBENCH_MPIRUN", d->pl->study->mpirun, &c->command);
    }
    string_list driver =
        tree_command(d->pl->tree, d->build, json_get_text(d->driver, "driver", ""));
    string_list_extend(&c->command, string_list_view(&driver));
    string_list_free(&driver);
    c->driver_word = c->command.count - 1;
    if (measures(d, "run") && !builder_program(d)) {
        string_list_add(&c->command, "simulate");
        string_list_add(&c->command, "--json");
    } else if (measures(d, "step") && on_cpu(d)) {
        string_list_add(&c->command, "measure");
    }
    json_t *scene = scene_of_point(d->pl, d->point);
    c->scene_driver = scene_driver(d->pl, scene);
    add_point_flags(d->pl, scene, &c->scene_flags);
    name_inputs(d, scene, c);
    json_decref(scene);
    if (builder_program(d)) {
        write_program_command(d, c);
        return;
    }
    json_t *point = json_copy(d->point);
    json_object_del(point, d->pl->study->measure); // a stage's driver is its variant
    add_point_flags(d->pl, point, &c->command);
    json_decref(point);
    add_worker_flags(d, &c->command);
}

// The estimate is for one process with the default variants. Ranks, a device or another overlap may
// need less, and their drivers judge for themselves, unless the scene could not even be made.
static const char *memory_refusal(const case_builder *d) {
    bool as_estimated =
        d->ranks == 1 && on_cpu(d) &&
        !(study_takes_whole_steps(d->pl->study) && json_object_get(d->point, "overlap"));
    return as_estimated || !json_get_text(d->facts, "scene_hash", NULL)
               ? json_get_text(d->facts, "memory_refusal", NULL)
               : NULL;
}

bench_case builder_finish(const case_builder *d, bool baseline) {
    json_t *place = identify(d);
    bench_case added = {.study = d->pl->study,
                        .tree = d->pl->tree,
                        .settler = d->pl->settler,
                        .record = first_record(d, place, baseline)};
    name_group(d, place, &added);
    json_decref(place);
    added.estimated_bytes = json_get_number(d->facts, "estimated_memory_bytes", 0);
    if (!d->absence.kind && memory_refusal(d)) {
        json_object_set_new(added.record, "status", json_text("failed"));
        json_object_set_new(added.record, "reason", json_text(memory_refusal(d)));
    } else if (!d->absence.kind) {
        write_command(d, &added);
    }
    return added;
}
