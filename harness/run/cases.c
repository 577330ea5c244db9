// From a point to a case: its driver, the options that the driver takes, and its first record.
#include "harness/run/planner.h"

#include "support/files.h"

#include <stdlib.h>
#include <string.h>

// A case while it is made.
typedef struct {
    const planner *pl;
    json_t *point;                            // cut down to what the driver takes
    const json_t *facts;                      // what `simulation check` says of its scene
    const json_t *variants[AXIS_BACKEND + 1]; // those in play; NULL for the others
    const json_t *driver;                     // the one of them whose driver runs
    const char *build;
    long threads, ranks;
    const json_t *decomposition, *exchange; // NULL unless MPI divides the scene
    failure absence; // why it is skipped; its kind is FAILURE_NONE if it is not
} draft;

void planner_note_use(const planner *pl, const char *kind, const char *name) {
    json_object_update_missing_new(pl->used, json_pack("{s{}}", kind));
    json_object_set_new(json_object_get(pl->used, kind), name, json_true());
}

bool planner_has_used(const planner *pl, const char *kind, const char *name) {
    return json_get_flag(json_object_get(pl->used, kind), name);
}

static long point_number(const json_t *point, axis_kind kind, long otherwise) {
    const char *text = json_get_text(point, axis_names[kind], NULL);
    return text ? strtol(text, NULL, 10) : otherwise;
}

static bool measures(const draft *d, const char *what) {
    return strcmp(d->pl->study->measure, what) == 0;
}

static const char *variant_name(const draft *d, axis_kind kind) {
    const char *usual = kind == AXIS_BACKEND ? "cpu" : "";
    return json_get_text(d->point, axis_names[kind],
                         json_get_text(d->facts, axis_names[kind], usual));
}

static bool on_cpu(const draft *d) {
    return strcmp(variant_name(d, AXIS_BACKEND), "cpu") == 0;
}

static void find_variant(draft *d, axis_kind kind) {
    const build_tree *tree = d->pl->catalogue;
    const char *family = axis_names[kind];
    const char *name = variant_name(d, kind);
    const char *shape = json_get_text(d->facts, "shape", NULL);
    const json_t *variant = d->variants[kind] = tree_variant(tree, family, name, shape);
    if (variant) {
        planner_note_use(d->pl, family, name);
    } else if (tree_variant(tree, family, name, NULL)) {
        planner_note_use(d->pl, "other shape", name);
        fail(&d->absence, "the %s %s is not for the shape %s", family, name, shape ? shape : "");
    } else {
        fail(&d->absence, "%s has no %s %s", d->pl->tree->folder, family, name);
    }
    if (json_object_get(variant, "absent")) {
        planner_note_use(d->pl, "absent", "any");
        fail(&d->absence, "%s is not available: %s", name, json_get_text(variant, "absent", ""));
    }
}

// Whether a back end has its own form of the variant that the point names for this stage.
static bool backend_offers(const draft *d, axis_kind stage) {
    const json_t *stages = json_object_get(d->variants[AXIS_BACKEND], "stages");
    const json_t *forms = json_object_get(stages, axis_names[stage]);
    for (size_t i = 0; i < json_array_size(forms); i++) {
        if (json_equal(json_array_get(forms, i), json_object_get(d->point, axis_names[stage]))) {
            return true;
        }
    }
    return false;
}

static void find_variants(draft *d) {
    find_variant(d, AXIS_BACKEND);
    d->driver = d->variants[AXIS_BACKEND];
    for (axis_kind stage = 0; stage < STAGE_COUNT; stage++) {
        bool measured = measures(d, axis_names[stage]);
        if (!on_cpu(d)) {
            if (!backend_offers(d, stage)) {
                json_object_del(d->point, axis_names[stage]); // another program has its own stages
            }
        } else if (measured || measures(d, "step") ||
                   json_object_get(d->point, axis_names[stage])) {
            find_variant(d, stage);
        }
        if (measured) {
            d->driver = d->variants[stage];
            json_object_set_new(d->point, axis_names[stage], json_text(variant_name(d, stage)));
        }
    }
}

static const json_t *find_rank_variant(draft *d, axis_kind kind) {
    const char *name = json_get_text(d->point, axis_names[kind], NULL);
    const json_t *variants = d->pl->catalogue->variants;
    const json_t *found = NULL;
    // The default is the first that is built.
    for (size_t i = 0; i < json_array_size(variants); i++) {
        const json_t *variant = json_array_get(variants, i);
        if (variant_fits(variant, axis_names[kind], NULL) &&
            (!found || json_object_get(found, "absent")) &&
            (!name || strcmp(json_get_text(variant, "name", ""), name) == 0)) {
            found = variant;
        }
    }
    if (!found || json_object_get(found, "absent")) {
        planner_note_use(d->pl, "absent", "any");
        fail(&d->absence, "%s", json_get_text(found, "absent", "ranks need a build with MPI"));
    }
    return found;
}

// One rank needs no MPI, unless a decomposition or an exchange is named.
static void find_ranks(draft *d) {
    d->ranks = point_number(d->point, AXIS_RANKS, 1);
    if (!on_cpu(d) || strcmp(json_get_text(d->point, "decomposition", ""), "none") == 0) {
        json_object_del(d->point, "decomposition");
        json_object_del(d->point, "exchange");
        d->ranks =
            json_get_flag(d->driver, "peer") && json_get_flag(d->driver, "parallel") ? d->ranks : 1;
    } else if (d->ranks > 1 || json_object_get(d->point, "decomposition") ||
               json_object_get(d->point, "exchange")) {
        d->exchange = find_rank_variant(d, AXIS_EXCHANGE);
        d->decomposition = find_rank_variant(d, AXIS_DECOMPOSITION);
        d->driver = d->absence.kind ? d->driver : d->decomposition;
    }
}

// Keeps the options that something in play takes. Points that then agree become one case.
static void narrow_options(draft *d) {
    json_t *scene = scene_of_point(d->pl, d->point);
    json_t *all = json_object_get(d->point, "options");
    json_t *taken = json_object_get(scene, "options");
    const json_t *others[] = {tree_variant(d->pl->catalogue, "backend", "cpu", NULL),
                              d->decomposition};
    for (int kind = 0; kind <= AXIS_BACKEND + 2; kind++) {
        const json_t *variant =
            kind <= AXIS_BACKEND ? d->variants[kind] : others[kind - AXIS_BACKEND - 1];
        const json_t *offered = json_object_get(variant, "options");
        for (size_t i = 0; i < json_array_size(offered); i++) {
            const char *name = json_get_text(json_array_get(offered, i), "name", "");
            planner_note_use(d->pl, "offered", name);
            if (json_object_get(all, name)) {
                json_object_set(taken, name, json_object_get(all, name));
            }
        }
    }
    json_object_set(d->point, "options", taken);
    json_decref(scene);
}

static bool check_choice(const axis *option, const json_t *offered, const char *value,
                         failure *error) {
    const json_t *choices = json_object_get(offered, "choices");
    string_list names = {0};
    for (size_t i = 0; i < json_array_size(choices); i++) {
        string_list_add(&names, "%s", json_string_value(json_array_get(choices, i)));
    }
    bool valid = !names.count || string_list_has(&names, value) ||
                 axis_refuse_name(option, value, "choice", &names, error);
    string_list_free(&names);
    return valid;
}

// Checks each variant alone, on the study's first scene, so that the checks do not multiply.
static bool check_variant(const draft *d, axis_kind kind, failure *error) {
    const study *s = d->pl->study;
    const json_t *variant = d->variants[kind];
    const char *name = variant_name(d, kind);
    bool peer = json_get_flag(variant, "peer");
    bool own_driver = kind == AXIS_BACKEND || measures(d, axis_names[kind]);
    if (peer && !own_driver) {
        return axis_refuse(&s->axes[kind], name, error,
                           "the peer '%s' cannot drive a simulation; use 'measure: %s'", name,
                           axis_names[kind]);
    }
    json_t *point = scene_of_point(d->pl, d->point);
    json_object_set_new(point, axis_names[kind], json_text(name));
    json_t *with_options = json_deep_copy(point);
    json_t *own_options = json_object();
    bool valid = true;
    for (const axis *option = s->options; valid && option < s->options + s->option_count;
         option++) {
        const json_t *offered = variant_option(variant, option->name);
        json_t *value = json_object_get(json_object_get(d->point, "options"), option->name);
        if (offered && value) {
            valid = check_choice(option, offered, json_string_value(value), error);
            json_object_set(own_options, option->name, value);
        }
    }
    json_object_update(json_object_get(with_options, "options"), own_options);
    char *options = json_line(own_options);
    char *key = formatted("%p %s", (const void *)variant, options);
    if (valid && !peer && kind != AXIS_BACKEND && !planner_has_used(d->pl, "checked", key)) {
        planner_note_use(d->pl, "checked", key);
        // `simulation` does not know a variant that only its own driver links.
        failure unknown;
        bool is_default = strcmp(name, json_get_text(d->facts, axis_names[kind], "")) == 0;
        bool ask = json_object_size(own_options)
                       ? !own_driver || check_point(d->pl, point, &unknown)
                       : !own_driver && !is_default;
        valid = !ask || check_point(d->pl, with_options, error);
    }
    free(key);
    free(options);
    json_decref(own_options);
    json_decref(with_options);
    json_decref(point);
    return valid;
}

static char *driver_path(const draft *d, const char *file) {
    return formatted("%s/%s/%s", d->pl->tree->folder, d->build, file);
}

static void check_build(draft *d) {
    failure why;
    if (!tree_has_build(d->pl->tree, tree_best_build(d->pl->tree) ? d->build : NULL, &why)) {
        d->absence = why;
    } else if (!d->absence.kind) {
        char *path = driver_path(d, json_get_text(d->driver, "driver", ""));
        if (!file_exists(path)) {
            fail(&d->absence, "%s is not built", path);
        }
        free(path);
    }
}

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
static json_t *identify(const draft *d) {
    const planner *pl = d->pl;
    json_t *place = json_pack(
        "{so ss sO sO? sO? ss so ss ss? ss? sI si sI}", "study", json_text(pl->study->name),
        "measure", pl->study->measure, "scene", json_object_get(d->point, "scene"), "shape",
        json_object_get(d->facts, "shape"), "grains", json_object_get(d->facts, "grains"),
        "backend", variant_name(d, AXIS_BACKEND), "options", typed_options(d->point), "build",
        d->build, "tree", pl->tree_label, "launcher", pl->launcher_label, "threads",
        (json_int_t)d->threads, "ranks", (int)d->ranks, "jobs",
        (json_int_t)point_number(d->point, AXIS_JOBS, 1));
    for (axis_kind stage = 0; stage < STAGE_COUNT; stage++) {
        json_object_set_new(place, axis_names[stage],
                            json_text(json_get_text(d->point, axis_names[stage], NULL)));
    }
    for (axis_kind kind = AXIS_DECOMPOSITION; kind <= AXIS_EXCHANGE; kind++) {
        if (json_object_get(d->point, axis_names[kind])) {
            json_object_set(place, axis_names[kind], json_object_get(d->point, axis_names[kind]));
        }
    }
    return place;
}

static char *canonical(const json_t *value) {
    return allocated(json_dumps(value, JSON_SORT_KEYS | JSON_COMPACT));
}

static bool is_approximate(const draft *d) {
    bool approximate = false;
    for (axis_kind kind = 0; kind <= AXIS_BACKEND; kind++) {
        approximate = approximate || json_get_flag(d->variants[kind], "approximate");
    }
    return approximate;
}

static json_t *first_record(const draft *d, json_t *place, bool baseline) {
    static const char *const unmeasured[] = {"verified",
                                             "error",
                                             "seconds_per_step",
                                             "cold_seconds",
                                             "stages",
                                             "frames",
                                             "work",
                                             "peak_memory_bytes",
                                             "placement",
                                             "used_options",
                                             "binary_hash",
                                             "command",
                                             "date",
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
    for (axis_kind stage = 0; on_cpu(d) && stage < STAGE_COUNT; stage++) {
        json_object_set_new(record, axis_names[stage], json_text(variant_name(d, stage)));
    }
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
    return record;
}

static void name_group(const draft *d, json_t *place, bench_case *c) {
    const char *per_thread = json_get_text(d->point, "grains_per_thread", NULL);
    c->comparison = formatted("%s\n%s\n%s\n%ld\n%s", d->pl->study->name,
                              json_get_text(place, "scene", ""), json_get_text(place, "shape", ""),
                              per_thread ? 0 : json_get_integer(place, "grains", 0),
                              per_thread ? per_thread : json_get_text(d->facts, "scene_hash", ""));
    json_object_del(place, "threads");
    json_object_del(place, "ranks");
    json_object_del(place, "jobs");
    json_object_del(place, "grains");
    json_object_set_new(place, "build",
                        json_formatted("%.*s", (int)strcspn(d->build, "-"), d->build));
    c->series = canonical(place);
}

static void add_binary(const draft *d, const char *file, bench_case *c) {
    const char *tree = d->pl->tree_label;
    char *name = formatted("%s%s%s/%s", tree ? tree : "", tree ? ": " : "", d->build, file);
    char *path = driver_path(d, file);
    json_object_set_new(c->binaries, name, json_string_nocheck(path));
    free(path);
    free(name);
}

// What, if it changed, would make this record unfit to stand beside later ones.
static void name_inputs(const draft *d, const json_t *scene, bench_case *c) {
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
static void add_worker_flags(const draft *d, string_list *command) {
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

static void write_command(const draft *d, bench_case *c) {
    bool whole = measures(d, "step") && on_cpu(d);
    // Another architecture rounds the shapes differently, so it would miss the settled state.
    const char *settled = json_get_text(d->facts, "tile_hash", NULL);
    if (settled && d->pl->tree != d->pl->settler) {
        string_list_add(&c->command, "/usr/bin/env");
        string_list_add(&c->command, "DEMBENCH_TILE_HASH=%s", settled);
    }
    string_list driver =
        tree_command(d->pl->tree, d->build, json_get_text(d->driver, "driver", ""));
    string_list_extend(&c->command, string_list_view(&driver));
    string_list_free(&driver);
    c->driver_word = c->command.count - 1;
    if (whole) {
        string_list_add(&c->command, "measure");
    }
    json_t *point = json_copy(d->point);
    json_object_del(point, d->pl->study->measure); // a stage's driver is its variant
    add_point_flags(d->pl, point, true, &c->command);
    json_decref(point);
    add_worker_flags(d, &c->command);
    json_t *scene = scene_of_point(d->pl, d->point);
    add_point_flags(d->pl, scene, false, &c->scene_flags);
    name_inputs(d, scene, c);
    json_decref(scene);
}

static bool read_scene(draft *d, failure *error) {
    json_t *scene = scene_of_point(d->pl, d->point);
    d->facts = check_point(d->pl, scene, error);
    json_decref(scene);
    return d->facts != NULL;
}

// Weak scaling: the size follows the threads of all ranks.
static bool read_sized_scene(draft *d, failure *error) {
    long per_thread = point_number(d->point, AXIS_GRAINS_PER_THREAD, 0);
    if (per_thread) {
        json_object_set_new(d->point, "grains",
                            json_formatted("%ld", per_thread * d->threads * d->ranks));
    }
    return read_scene(d, error);
}

static bool is_serial(const char *build) {
    return strstr(build, "-serial") != NULL;
}

static bool add_case(draft *d, bool baseline, failure *error) {
    if (!read_scene(d, error)) {
        return false;
    }
    find_variants(d);
    find_ranks(d);
    if (is_serial(d->build) ||
        (json_get_flag(d->driver, "peer") && !json_get_flag(d->driver, "parallel"))) {
        d->threads = 1;
    }
    narrow_options(d);
    if (!read_sized_scene(d, error)) {
        return false;
    }
    for (axis_kind kind = 0; kind <= AXIS_BACKEND; kind++) {
        if (d->variants[kind] && !check_variant(d, kind, error)) {
            return false;
        }
    }
    check_build(d);
    json_t *place = identify(d);
    bench_case added = {.study = d->pl->study,
                        .tree = d->pl->tree,
                        .settler = d->pl->settler,
                        .record = first_record(d, place, baseline)};
    name_group(d, place, &added);
    json_decref(place);
    if (!d->absence.kind) {
        write_command(d, &added);
    }
    plan_add_case(d->pl->plan, &added);
    return true;
}

static bool sweeps_threads(const study *s) {
    const string_list *threads = &s->axes[AXIS_THREADS].values;
    return threads->count > 1 || string_list_has(threads, "all");
}

bool planner_add_cases(const planner *pl, const json_t *point, failure *error) {
    const char *build = json_get_text(point, "builds", tree_best_build(pl->catalogue));
    draft d = {.pl = pl,
               .point = json_deep_copy(point),
               .build = build,
               .threads = point_number(point, AXIS_THREADS, 1)};
    bool added = add_case(&d, false, error);
    json_decref(d.point);
    char *serial = formatted("%s-serial", build);
    const string_list *builds = &pl->study->axes[AXIS_BUILDS].values;
    bool named = string_list_has(builds, serial) ||
                 (string_list_has(builds, "all") && json_object_get(pl->tree->builds, serial));
    if (added && sweeps_threads(pl->study) && !is_serial(build) && !named && !d.absence.kind &&
        !json_get_flag(d.driver, "peer")) {
        draft twin = {.pl = pl, .point = json_deep_copy(point), .build = serial, .threads = 1};
        added = add_case(&twin, true, error);
        json_decref(twin.point);
    }
    free(serial);
    return added;
}
