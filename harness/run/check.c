// Asks a driver whether a point is valid, and traces a refusal back to the campaign's line.
#include "harness/run/planner.h"

#include "harness/installation.h"
#include "harness/run/limits.h"
#include "support/data_folder.h"
#include "support/files.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { CHECK_SECONDS = 600, FEW_GRAINS = 64, MANY_GRAINS = 500 };

// However low the limit, a driver may start, and read a small scene.
enum { LEAST_CHECK_BYTES = 64000000 };

void note_scene_law(const planner *pl, json_t *point, const json_t *plain) {
    const char *own = json_get_text(plain, "law", "");
    const char *law = json_get_text(point, "law", own);
    // A law whose stage alone is timed gets the frames of the scene's own.
    bool settles = strcmp(pl->study->measure, "law") != 0 || strcmp(law, own) == 0;
    if (settles && tree_variant(pl->catalogue, "law", law, json_get_text(plain, "shape", NULL))) {
        json_object_set_new(point, SCENE_LAW, json_text(law));
    }
    json_object_set(point, PLAIN_HASH, json_object_get(plain, "scene_hash"));
}

const char *scene_driver(const planner *pl, const json_t *point) {
    const char *name = json_get_text(point, "law", json_get_text(point, SCENE_LAW, ""));
    const json_t *law = tree_variant(pl->settler, "law", name, NULL);
    return json_get_flag(law, "added") ? json_get_text(law, "driver", "") : "simulation";
}

json_t *scene_of_point(const planner *pl, const json_t *point) {
    const json_t *step = tree_variant(pl->catalogue, "backend", "cpu", NULL);
    json_t *scene = json_pack("{s{}}", "options");
    for (int i = AXIS_SCENE; i <= AXIS_GRAINS; i++) {
        json_t *value = json_object_get(point, axis_names[i]);
        if (value) {
            json_object_set(scene, axis_names[i], value);
        }
    }
    const json_t *law =
        tree_variant(pl->catalogue, "law", json_get_text(point, SCENE_LAW, ""), NULL);
    if (law) {
        json_object_update_new(scene,
                               json_pack("{sO sO*}", SCENE_LAW, json_object_get(point, SCENE_LAW),
                                         "law", json_object_get(point, "law")));
    }
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(json_object_get(point, "options"), name, value) {
        // Reading a large scene takes seconds, and a step's named choice is checked without it.
        const json_t *option = variant_option(step, name);
        bool named_choice = json_array_size(json_object_get(option, "choices")) > 0;
        if (variant_option(law, name) ||
            (option && !(named_choice && json_get_flag(option, "of_step")))) {
            json_object_set(json_object_get(scene, "options"), name, value);
        }
    }
    return scene;
}

static void add_flag(const json_t *point, axis_kind kind, string_list *flags) {
    const char *value = json_get_text(point, axis_names[kind], NULL);
    if (value) {
        string_list_add(flags, "--%s", axis_names[kind]);
        string_list_add(flags, "%s", value);
    }
}

char *scene_argument(const planner *pl, const json_t *point) {
    const char *scene = json_get_text(point, "scene", "");
    char *path = campaign_path(pl->plan->campaign, scene);
    if (file_is_plain(path)) {
        return path;
    }
    bool is_file = strpbrk(scene, "/.") != NULL;
    char *found = NULL;
    if (is_file && scene[0] != '/' && !file_exists(path)) {
        found = data_folder_find(scene);
    } else if (!is_file && pl->tree_label) {
        found = later_scene_path(scene);
    }
    char *argument = formatted("%s", found ? found : is_file ? path : scene);
    free(found);
    free(path);
    return argument;
}

void add_point_flags(const planner *pl, const json_t *point, string_list *flags) {
    char *scene = scene_argument(pl, point);
    string_list_add(flags, "--scene");
    string_list_add(flags, "%s", scene);
    free(scene);
    add_flag(point, AXIS_SHAPE, flags);
    add_flag(point, AXIS_GRAINS, flags);
    for (axis_kind stage = 0; stage < STAGE_COUNT; stage++) {
        add_flag(point, stage, flags);
    }
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(json_object_get(point, "options"), name, value) {
        string_list_add(flags, "--set");
        const char *text = json_string_value(value);
        bool names_file = strcmp(name, "scan") == 0 && strcasecmp(text, "built-in") != 0;
        char *path = names_file ? campaign_path(pl->plan->campaign, text) : NULL;
        string_list_add(flags, "%s=%s", name, path ? path : text);
        free(path);
    }
}

static string_list check_command(const planner *pl, const json_t *point) {
    string_list command =
        tree_command(pl->settler, tree_best_build(pl->settler), scene_driver(pl, point));
    string_list_add(&command, "check");
    add_point_flags(pl, point, &command);
    return command;
}

static size_t check_memory(const planner *pl) {
    size_t limit = memory_limit(&pl->study->effort, pl->plan->machine, 1);
    return limit > LEAST_CHECK_BYTES ? limit : LEAST_CHECK_BYTES;
}

// What the answer is kept under. It depends on the memory limit too.
static char *check_key(const planner *pl, const string_list *command) {
    char *words = strings_joined(string_list_view(command), "\n");
    char *key = formatted("%zu\n%s", check_memory(pl), words);
    free(words);
    return key;
}

static json_t *ask(const planner *pl, const json_t *point, failure *error) {
    string_list command = check_command(pl, point);
    char *key = check_key(pl, &command);
    json_t *answer = json_object_get(pl->plan->checks, key);
    if (!answer && (answer = driver_ask_within(&command, CHECK_SECONDS, check_memory(pl), error))) {
        json_object_set_new_nocheck(pl->plan->checks, key, answer);
    }
    free(key);
    string_list_free(&command);
    return answer;
}

// Whether the driver takes the point once a key is gone from it, or from its options.
static bool passes_without(const planner *pl, const json_t *point, bool option, const char *key) {
    json_t *fewer = json_deep_copy(point);
    failure ignored;
    bool passes = json_object_del(option ? json_object_get(fewer, "options") : fewer, key) == 0 &&
                  ask(pl, fewer, &ignored);
    json_decref(fewer);
    return passes;
}

static void blame(const planner *pl, const json_t *point, const char *message, failure *error) {
    const study *s = pl->study;
    for (const axis *option = s->options; option < s->options + s->option_count; option++) {
        if (passes_without(pl, point, true, option->name)) {
            axis_refuse(option,
                        json_get_text(json_object_get(point, "options"), option->name, NULL), error,
                        "%s", message);
            return;
        }
    }
    int culprit = AXIS_GRAINS;
    while (culprit >= 0 &&
           (culprit == AXIS_SCENE || !passes_without(pl, point, false, axis_names[culprit]))) {
        culprit--;
    }
    const axis *at_fault = &s->axes[culprit < 0 ? AXIS_SCENE : culprit];
    if (culprit == AXIS_GRAINS && !at_fault->values.count) {
        at_fault = &s->axes[AXIS_GRAINS_PER_THREAD];
    }
    axis_refuse(at_fault, json_get_text(point, at_fault->name, NULL), error, "%s", message);
}

bool option_changes_scene(const json_t *step, const char *name) {
    return strcmp(name, "frames") != 0 && strcmp(name, "lead_in") != 0 &&
           strcmp(name, "cycles") != 0 && !json_get_flag(variant_option(step, name), "of_step");
}

// The point without its variants, and without the options that leave the scene as it is.
static json_t *bare_scene(const planner *pl, const json_t *point) {
    const json_t *step = tree_variant(pl->catalogue, "backend", "cpu", NULL);
    json_t *scene = scene_of_point(pl, point);
    json_t *options = json_object_get(scene, "options");
    const char *name = NULL;
    json_t *value = NULL;
    void *next = NULL;
    json_object_foreach_safe(options, next, name, value) {
        if (!option_changes_scene(step, name)) {
            json_object_del(options, name);
        }
    }
    return scene;
}

// Making a large scene takes seconds, so it is made once, and what goes with it is tried on a few
// of its grains. NULL if that does not settle the matter, as for a scene that cannot be resized.
static json_t *ask_in_miniature(const planner *pl, const json_t *point) {
    failure ignored;
    json_t *scene = bare_scene(pl, point);
    const json_t *whole = json_equal(scene, point) ? NULL : ask(pl, scene, &ignored);
    json_decref(scene);
    if (json_get_integer(whole, "grains", 0) < MANY_GRAINS) {
        return NULL;
    }
    json_t *small = json_deep_copy(point);
    json_object_set_new(small, "grains", json_formatted("%d", FEW_GRAINS));
    const json_t *chosen = ask(pl, small, &ignored);
    json_decref(small);
    json_t *answer = chosen ? json_deep_copy(whole) : NULL;
    for (axis_kind stage = 0; answer && stage < STAGE_COUNT; stage++) {
        json_object_set(answer, axis_names[stage], json_object_get(chosen, axis_names[stage]));
    }
    const json_t *options = json_object_get(point, "options");
    if (answer && strcmp(json_get_text(options, "frames", "auto"), "auto") != 0) {
        json_object_set(answer, "frames", json_object_get(chosen, "frames"));
    }
    return answer;
}

const json_t *check_point(const planner *pl, const json_t *point, failure *error) {
    failure cause = {0};
    string_list command = check_command(pl, point);
    char *key = check_key(pl, &command);
    json_t *answer = json_object_get(pl->plan->checks, key);
    if (!answer && (answer = ask_in_miniature(pl, point))) {
        json_object_set_new_nocheck(pl->plan->checks, key, answer);
    }
    answer = answer ? answer : ask(pl, point, &cause);
    free(key);
    string_list_free(&command);
    if (!answer && cause.kind == FAILURE_INPUT) {
        blame(pl, point, cause.message, error);
    } else if (!answer) {
        *error = cause;
    }
    return answer;
}

// `simulation` refuses a file that names a user's law. Only that law's driver takes it.
const json_t *check_plain_scene(const planner *pl, const json_t *point, failure *error) {
    json_t *scene = scene_of_point(pl, point);
    const json_t *facts = check_point(pl, scene, error);
    for (size_t i = 0; !facts && i < json_array_size(pl->settler->variants); i++) {
        const json_t *law = json_array_get(pl->settler->variants, i);
        if (variant_fits(law, "law", NULL) && json_get_flag(law, "added")) {
            failure ignored;
            json_object_set(scene, SCENE_LAW, json_object_get(law, "name"));
            facts = ask(pl, scene, &ignored);
        }
    }
    json_decref(scene);
    return facts;
}
