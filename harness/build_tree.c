#include "harness/build_tree.h"

#include "support/cpu.h"
#include "support/files.h"

#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

enum { DESCRIBE_SECONDS = 20 };

static const char *const driver_families[] = {"broadphase", "overlap", "summation", "integrator",
                                              "law",        "step",    NULL};

json_t *driver_answer(const char *output) {
    for (const char *line = output; *line; line += strspn(line, "\n")) {
        json_t *answer = *line == '{' ? json_loads(line, JSON_DISABLE_EOF_CHECK, NULL) : NULL;
        if (answer) {
            return answer;
        }
        line += strcspn(line, "\n");
    }
    return NULL;
}

json_t *driver_ask(const string_list *command, double seconds, failure *error) {
    return driver_ask_within(command, seconds, 0, error);
}

json_t *driver_ask_within(const string_list *command, double seconds, size_t memory_bytes,
                          failure *error) {
    process_result result;
    process_request request = {
        .arguments = string_list_view(command), .seconds = seconds, .memory_bytes = memory_bytes};
    json_t *answer = NULL;
    if (process_run(&request, &result, error)) {
        answer = driver_answer(result.output);
        if (!answer) {
            fail(error, "%s printed no JSON object", request.arguments[0]);
        }
    } else if (result.end == PROCESS_EXITED && result.status == FAILURE_INPUT) {
        size_t length = strlen(result.messages);
        length -= length && result.messages[length - 1] == '\n';
        refuse(error, "%.*s", (int)length, result.messages);
    }
    process_result_free(&result);
    return answer;
}

char *tree_path(const build_tree *tree, const char *build, const char *file) {
    char *own = formatted("%s/%s/%s", tree->folder, build, file);
    for (int i = 0; i < tree->additions.count && !file_exists(own); i++) {
        char *added = formatted("%s/%s/%s", tree->additions.items[i], build, file);
        if (file_exists(added)) {
            free(own);
            return added;
        }
        free(added);
    }
    return own;
}

string_list tree_command(const build_tree *tree, const char *build, const char *program) {
    string_list command = {0};
    string_list_extend(&command, string_list_view(&tree->launcher));
    char *path = tree_path(tree, build, program);
    string_list_add(&command, "%s", path);
    free(path);
    return command;
}

static json_t *describe(const build_tree *tree, const char *build, const char *driver,
                        failure *error) {
    string_list command = tree_command(tree, build, driver);
    string_list_add(&command, "--describe");
    json_t *description = driver_ask(&command, DESCRIBE_SECONDS, error);
    string_list_free(&command);
    return description;
}

static bool can_run(build_tree *tree, const char *build, const json_t *manifest, failure *why) {
    struct utsname system = {0};
    uname(&system);
    const char *architecture = json_get_text(manifest, "architecture", system.machine);
    const char *isa = json_get_text(manifest, "isa", "scalar");
    bool foreign = strcmp(architecture, system.machine) != 0;
    if (foreign && !tree->launcher.count) {
        return fail(why, "it is for %s, and this machine is %s; name an emulator as its launcher",
                    architecture, system.machine);
    }
    // Whatever makes a foreign program run is an emulator, whatever it is called.
    tree->emulated |= foreign;
    if (!tree->emulated && !cpu_has(isa)) {
        return fail(why, "this CPU lacks %s", isa);
    }
    if (tree->launcher.count) {
        json_t *description = describe(tree, build, "simulation", why);
        bool answered = description != NULL;
        json_decref(description);
        return answered;
    }
    char *simulation = formatted("%s/%s/simulation", tree->folder, build);
    bool built = access(simulation, X_OK) == 0;
    free(simulation);
    return built || fail(why, "its drivers are not compiled");
}

string_list known_builds(void) {
    string_list names = {0};
    for (int serial = 0; serial < 2; serial++) {
        for (const char *const *isa = instruction_sets; *isa; isa++) {
            string_list_add(&names, "%s%s", *isa, serial ? "-serial" : "");
        }
    }
    return names;
}

build_tree *tree_open(const char *folder, const char *const *launcher, bool emulated) {
    build_tree *tree = allocated(calloc(1, sizeof *tree));
    char *whole = realpath(folder, NULL);
    *tree = (build_tree){.folder = whole ? whole : formatted("%s", folder),
                         .emulated = emulated,
                         .builds = json_object(),
                         .unusable = json_object()};
    string_list_extend(&tree->launcher, launcher);
    string_list names = known_builds();
    for (int i = 0; i < names.count; i++) {
        failure why;
        char *path = formatted("%s/%s/manifest.json", tree->folder, names.items[i]);
        json_t *manifest = json_read_file(path, &why);
        if (manifest && can_run(tree, names.items[i], manifest, &why)) {
            json_object_set(tree->builds, names.items[i], manifest);
        } else if (file_exists(path)) {
            json_object_set_new(tree->unusable, names.items[i], json_text(why.message));
        }
        json_decref(manifest);
        free(path);
    }
    string_list_free(&names);
    return tree;
}

build_tree *tree_open_own(void) {
    char *folder = own_tree_folder();
    build_tree *tree = tree_open(folder, (const char *[]){NULL}, false);
    free(folder);
    return tree;
}

void tree_free(build_tree *tree) {
    if (tree) {
        free(tree->folder);
        string_list_free(&tree->additions);
        string_list_free(&tree->launcher);
        json_decref(tree->builds);
        json_decref(tree->unusable);
        json_decref(tree->variants);
        free(tree);
    }
}

const char *tree_best_build(const build_tree *tree) {
    return json_object_iter_key(json_object_iter(tree->builds));
}

bool tree_has_build(const build_tree *tree, const char *build, failure *why) {
    if (build ? json_object_get(tree->builds, build) != NULL : tree_best_build(tree) != NULL) {
        return true;
    }
    const char *name = build ? build : json_object_iter_key(json_object_iter(tree->unusable));
    const char *reason = name ? json_get_text(tree->unusable, name, NULL) : NULL;
    if (reason) {
        return refuse(why, "the build %s in %s cannot run: %s", name, tree->folder, reason);
    }
    return refuse(why, "%s has no build%s%s", tree->folder, build ? " " : "", build ? build : "");
}

// The family that a file's name begins with, or NULL if it is no driver.
static const char *family_of_file(const char *file) {
    for (const char *const *family = driver_families; *family; family++) {
        size_t length = strlen(*family);
        if (strncmp(file, *family, length) == 0 && file[length] == '-' && !strchr(file, '.')) {
            return *family;
        }
    }
    return strcmp(file, "simulation") == 0 ? "step" : NULL;
}

// What the name of a driver that does not answer still tells.
static json_t *describe_silent(const char *file, const char *family, const char *reason) {
    const char *name = strchr(file, '-') ? strchr(file, '-') + 1 : "cpu";
    const char *dash = strcmp(family, "overlap") == 0 ? strchr(name, '-') : NULL;
    return json_pack("{ss so so sb so}", "family", family, "name",
                     json_text(dash ? dash + 1 : name), "shape",
                     dash ? json_formatted("%.*s", (int)(dash - name), name) : json_null(), "peer",
                     false, "absent", json_text(reason));
}

static void add_variant(build_tree *tree, json_t *variant) {
    if (strcmp(json_get_text(variant, "family", ""), "step") == 0) {
        json_object_set_new(variant, "family", json_text("backend"));
    }
    if (tree_variant(tree, json_get_text(variant, "family", ""), json_get_text(variant, "name", ""),
                     json_get_text(variant, "shape", NULL))) {
        json_decref(variant);
    } else {
        json_array_append_new(tree->variants, variant);
    }
}

// One driver holds every decomposition and exchange.
static void describe_ranks(build_tree *tree, const char *build) {
    failure why;
    json_t *answer = describe(tree, build, RANKS_DRIVER, &why);
    const json_t *variants = json_object_get(answer, "variants");
    for (size_t i = 0; i < json_array_size(variants); i++) {
        json_object_set_new(json_array_get(variants, i), "driver", json_text(RANKS_DRIVER));
        add_variant(tree, json_incref(json_array_get(variants, i)));
    }
    if (!answer) {
        add_variant(tree, json_pack("{ss ss so}", "family", "decomposition", "name", "link-block",
                                    "absent", json_text(why.message)));
    }
    json_decref(answer);
}

static void describe_build(build_tree *tree, const char *top, const char *build,
                           string_list *seen) {
    char *folder = formatted("%s/%s", top, build);
    string_list files = folder_entries(folder);
    for (int i = 0; i < files.count; i++) {
        const char *file = files.items[i];
        const char *family = family_of_file(file);
        if (strcmp(file, RANKS_DRIVER) == 0 && !string_list_has(seen, file)) {
            string_list_add(seen, "%s", file);
            describe_ranks(tree, build);
        } else if (family && !string_list_has(seen, file)) {
            string_list_add(seen, "%s", file);
            failure why;
            json_t *variant = describe(tree, build, file, &why);
            variant = variant ? variant : describe_silent(file, family, why.message);
            json_object_set_new(variant, "driver", json_text(file));
            if (top != tree->folder && !json_get_flag(variant, "peer")) {
                json_object_set_new(variant, "added", json_true());
            }
            add_variant(tree, variant);
        }
    }
    string_list_free(&files);
    free(folder);
}

static void add_absent_peers(build_tree *tree) {
    failure ignored;
    char *path = formatted("%s/absent.json", tree->folder);
    json_t *absent = json_read_file(path, &ignored);
    for (size_t i = 0; i < json_array_size(absent); i++) {
        json_t *peer = json_array_get(absent, i);
        json_object_set_new(peer, "absent", json_text(json_get_text(peer, "reason", "not built")));
        json_object_set_new(peer, "peer", json_true());
        add_variant(tree, json_incref(peer));
    }
    json_decref(absent);
    free(path);
}

void tree_find_variants(build_tree *tree) {
    if (tree->variants) {
        return;
    }
    tree->variants = json_array();
    // First, since a peer's driver may be left over from before its library was removed.
    add_absent_peers(tree);
    string_list seen = {0};
    const char *build = NULL;
    json_t *manifest = NULL;
    json_object_foreach(tree->builds, build, manifest) {
        describe_build(tree, tree->folder, build, &seen);
        for (int i = 0; i < tree->additions.count; i++) {
            describe_build(tree, tree->additions.items[i], build, &seen);
        }
    }
    string_list_free(&seen);
}

static bool is_in_use(const build_tree *tree, const char *file) {
    for (size_t i = 0; i < json_array_size(tree->variants); i++) {
        if (strcmp(json_get_text(json_array_get(tree->variants, i), "driver", ""), file) == 0) {
            return true;
        }
    }
    return false;
}

static bool check_added_driver(const build_tree *tree, const char *build, const char *folder,
                               const char *file, failure *why) {
    char *path = formatted("%s/%s", folder, file);
    char *first = tree_path(tree, build, file);
    char *stamp = formatted("%s.manifest.json", path);
    json_t *manifest = json_read_file(stamp, why);
    bool fits = strcmp(first, path) == 0 || fail(why, "%s has the same name as %s", path, first);
    fits = fits && (json_equal(manifest, json_object_get(tree->builds, build)) ||
                    fail(why,
                         "%s was not built against the dembench in %s; build it again, or delete "
                         "it if it is left over",
                         path, tree->folder));
    fits = fits && (is_in_use(tree, file) ||
                    fail(why, "the `name` in the `info` of %s is another variant's", path));
    json_decref(manifest);
    free(stamp);
    free(first);
    free(path);
    return fits;
}

bool tree_check_addition(const build_tree *tree, const char *folder, failure *why) {
    bool fits = true;
    int drivers = 0;
    const char *build = NULL;
    json_t *manifest = NULL;
    json_object_foreach(tree->builds, build, manifest) {
        char *inner = formatted("%s/%s", folder, build);
        string_list files = folder_entries(inner);
        for (int i = 0; fits && i < files.count; i++) {
            if (family_of_file(files.items[i])) {
                fits = check_added_driver(tree, build, inner, files.items[i], why);
                drivers++;
            }
        }
        string_list_free(&files);
        free(inner);
    }
    return fits && (drivers > 0 || fail(why,
                                        "%s has no driver that can run here; name the build "
                                        "folder of your project, and build it",
                                        folder));
}

// An overlap variant has one `shape`, and a law several `shapes`. The rest suit any.
static bool suits_shape(const json_t *variant, const char *shape) {
    const json_t *shapes = json_object_get(variant, "shapes");
    for (size_t i = 0; i < json_array_size(shapes); i++) {
        const char *name = json_string_value(json_array_get(shapes, i));
        if (name && strcmp(name, shape) == 0) {
            return true;
        }
    }
    return !shapes && strcmp(json_get_text(variant, "shape", shape), shape) == 0;
}

bool variant_fits(const json_t *variant, const char *family, const char *shape) {
    return strcmp(json_get_text(variant, "family", ""), family) == 0 &&
           (!shape || suits_shape(variant, shape));
}

const json_t *tree_variant(const build_tree *tree, const char *family, const char *name,
                           const char *shape) {
    for (size_t i = 0; i < json_array_size(tree->variants); i++) {
        const json_t *variant = json_array_get(tree->variants, i);
        if (variant_fits(variant, family, shape) &&
            strcmp(json_get_text(variant, "name", ""), name) == 0) {
            return variant;
        }
    }
    return NULL;
}

const json_t *variant_option(const json_t *variant, const char *name) {
    const json_t *options = json_object_get(variant, "options");
    for (size_t i = 0; i < json_array_size(options); i++) {
        if (strcmp(json_get_text(json_array_get(options, i), "name", ""), name) == 0) {
            return json_array_get(options, i);
        }
    }
    return NULL;
}
