#include "harness/run/originals.h"

#include "harness/run/expect.h"
#include "support/data_folder.h"
#include "support/files.h"

#include <stdlib.h>
#include <sys/stat.h>

// A slip in its name must not cost hours on other scenes. Drivers may start in another folder.
static bool resolve_data_folder(failure *error) {
    if (!data_folder()) {
        return true;
    }
    char *whole = realpath(data_folder(), NULL);
    struct stat status;
    bool is_folder = whole && stat(whole, &status) == 0 && S_ISDIR(status.st_mode);
    if (is_folder) {
        setenv(DATA_FOLDER_VARIABLE, whole, 1);
    }
    free(whole);
    return is_folder || refuse(error, DATA_FOLDER_VARIABLE ": %s is not a folder", data_folder());
}

static bool sort_files(const node *list, string_list *found, string_list *missing, failure *error) {
    if (list->kind != NODE_LIST || list->count == 0) {
        return node_refuse(list, error, "must be a list of the names of files");
    }
    for (int i = 0; i < list->count; i++) {
        const char *name = "";
        if (!node_text(&list->items[i], &name, error)) {
            return false;
        }
        char *path = data_folder_find(name);
        string_list_add(path ? found : missing, "%s", name);
        free(path);
    }
    return true;
}

// All is read even if it is not taken, so that a mistake shows on every machine.
static bool read_replacements(const node *map, bool taken, study *s, failure *error) {
    const node *scene = node_find(map, "scene");
    const node *expect = node_find(map, "expect");
    const char *name = "";
    const char *note = s->note;
    json_t *expected = NULL;
    bool valid = node_text(scene, &name, error) &&
                 node_text(node_find(map, "note"), &note, error) &&
                 (!expect || study_measures_runs(s) ||
                  node_refuse(expect, error, "is only for 'measure: run'")) &&
                 expect_read(expect, &expected, error);
    if (valid && taken) {
        axis *scenes = &s->axes[AXIS_SCENE];
        string_list_free(&scenes->values);
        *scenes = (axis){.name = scenes->name, .at = scene};
        string_list_add(&scenes->values, "%s", name);
        s->note = note;
    }
    if (valid && taken && expect) {
        json_decref(s->expected);
        s->expected = json_incref(expected);
        s->expected_at = expect;
    }
    json_decref(expected);
    return valid;
}

static void note_choice(const string_list *found, const string_list *missing, study *s) {
    bool taken = missing->count == 0;
    char *names = strings_joined(string_list_view(taken ? found : missing), " and ");
    s->longer_note =
        formatted("%s%s%s %s.", s->note ? s->note : "", s->note ? " " : "",
                  taken ? "It uses the original"
                        : "It uses the built-in walls and packing, for lack of the original",
                  names);
    s->note = s->longer_note;
    s->original_files = json_array();
    for (int i = 0; taken && i < found->count; i++) {
        json_array_append_new(s->original_files, json_text(found->items[i]));
    }
    if (!taken && data_folder()) {
        fprintf(stderr, "warning: %s: the built-in scene is used, as %s lacks %s\n", s->name,
                data_folder(), names);
    }
    free(names);
}

bool originals_read(const node *map, study *s, failure *error) {
    static const char *const keys[] = {"files", "scene", "note", "expect", NULL};
    if (!map || !node_check_keys(map, keys, error)) {
        return !map;
    }
    const node *files = node_find(map, "files");
    if (!files || !node_find(map, "scene")) {
        return node_refuse(map, error, "needs both 'files' and 'scene'");
    }
    string_list found = {0};
    string_list missing = {0};
    bool valid = resolve_data_folder(error) && sort_files(files, &found, &missing, error) &&
                 read_replacements(map, missing.count == 0, s, error);
    if (valid) {
        note_choice(&found, &missing, s);
    }
    string_list_free(&found);
    string_list_free(&missing);
    return valid;
}
