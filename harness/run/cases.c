// From a point of a study to its case, and to its serial baseline.
#include "harness/run/case_builder.h"

#include "harness/run/expect.h"

void planner_note_use(const planner *pl, const char *kind, const char *name) {
    json_object_update_missing_new(pl->used, json_pack("{s{}}", kind));
    json_object_set_new(json_object_get(pl->used, kind), name, json_true());
}

bool planner_has_used(const planner *pl, const char *kind, const char *name) {
    return json_get_flag(json_object_get(pl->used, kind), name);
}

static void check_build(case_builder *d) {
    failure why;
    if (!tree_has_build(d->pl->tree, tree_best_build(d->pl->tree) ? d->build : NULL, &why)) {
        d->absence = why;
    } else if (d->pl->refusal) {
        fail(&d->absence, "this tree does not take the scene: %s", d->pl->refusal);
    } else if (!d->absence.kind) {
        char *path = driver_path(d, json_get_text(d->driver, "driver", ""));
        if (!file_exists(path)) {
            fail(&d->absence, "%s is not built", path);
        }
        free(path);
    }
}

static bool read_scene(case_builder *d, failure *error) {
    json_t *scene = scene_of_point(d->pl, d->point);
    d->facts = check_point(d->pl, scene, error);
    json_decref(scene);
    return d->facts != NULL;
}

// Weak scaling: the size follows the threads of all ranks.
static bool read_sized_scene(case_builder *d, failure *error) {
    long per_thread = point_number(d->point, AXIS_GRAINS_PER_THREAD, 0);
    if (per_thread) {
        json_object_set_new(d->point, "grains",
                            json_formatted("%ld", per_thread * d->threads * d->ranks));
    }
    return read_scene(d, error);
}

// A scene that is too large to be made tells nothing, and its case fails for that.
static bool check_run(const case_builder *d, failure *error) {
    const study *s = d->pl->study;
    if (!study_measures_runs(s) || !json_get_text(d->facts, "scene_hash", NULL)) {
        return true;
    }
    if (s->steps && builder_program(d)) {
        return axis_refuse(&s->axes[AXIS_BACKEND], variant_name(d, AXIS_BACKEND), error,
                           "a program runs for the scene's 'duration', and takes no 'steps'");
    }
    if (!s->steps && json_get_number(d->facts, "duration", 0) <= 0) {
        return axis_refuse(&s->axes[AXIS_SCENE], json_get_text(d->point, "scene", NULL), error,
                           "'measure: run' needs a scene with a 'duration', or 'steps'");
    }
    json_t *facts = json_deep_copy(d->facts);
    json_object_set_new(facts, "duration", json_finite(run_duration(d)));
    bool valid = expect_check_scene(s->expected_at, facts, error);
    json_decref(facts);
    return valid;
}

static bool is_serial(const char *build) {
    return strstr(build, "-serial") != NULL;
}

static bool add_case(case_builder *d, bool baseline, failure *error) {
    if (!read_scene(d, error)) {
        return false;
    }
    builder_find_variants(d);
    if (is_serial(d->build) ||
        (json_get_flag(d->driver, "peer") && !json_get_flag(d->driver, "parallel"))) {
        d->threads = 1;
    }
    if (!read_sized_scene(d, error) || !check_run(d, error) || !builder_check_variants(d, error) ||
        (builder_program(d) && !check_program(d, error))) {
        return false;
    }
    check_build(d);
    bench_case added = builder_finish(d, baseline);
    plan_add_case(d->pl->plan, &added);
    return true;
}

static bool sweeps_threads(const study *s) {
    const string_list *threads = &s->axes[AXIS_THREADS].values;
    return threads->count > 1 || string_list_has(threads, "all");
}

bool planner_add_cases(const planner *pl, const json_t *point, failure *error) {
    const char *build = json_get_text(point, "builds", tree_best_build(pl->catalogue));
    case_builder d = {.pl = pl,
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
        case_builder twin = {
            .pl = pl, .point = json_deep_copy(point), .build = serial, .threads = 1};
        added = add_case(&twin, true, error);
        json_decref(twin.point);
    }
    free(serial);
    return added;
}
