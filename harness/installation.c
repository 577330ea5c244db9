#include "harness/installation.h"

#include "support/document.h"
#include "support/files.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const char *const campaign_folders[] = {"configs", "configs/papers", NULL};
// The first has the scenes that every version of the drivers knows.
static const char *const scene_folders[] = {"configs/scenes", "configs/scenes/community",
                                            "configs/scenes/regimes", "configs/scenes/stones",
                                            NULL};

char *own_path(void) {
    char *path = realpath("/proc/self/exe", NULL);
    return path ? path : formatted("%s", program_invocation_name);
}

// CMake says where an installation has it. A build folder has it in a fixed place.
static char *own_folder(const char *installed, const char *built) {
    char *program = own_path();
    char *bin = folder_of(program);
    char *folder = formatted("%s/%s", bin, installed);
    if (!file_exists(folder)) {
        char *top = folder_of(bin);
        free(folder);
        folder = formatted("%s%s", top, built);
        free(top);
    }
    free(bin);
    free(program);
    return folder;
}

char *own_tree_folder(void) {
    const char *named = getenv("DEMBENCH_TREE");
    return named && *named ? formatted("%s", named) : own_folder(TREE_FROM_BIN, "");
}

static char *shipped_folder(const char *folder) {
    char *data = own_folder(DATA_FROM_BIN, "/share/dembench");
    char *path = formatted("%s/%s", data, folder);
    free(data);
    return path;
}

string_list folder_entries(const char *folder) {
    string_list names = {0};
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, NULL, alphasort);
    for (int i = 0; i < count; i++) {
        string_list_add(&names, "%s", entries[i]->d_name);
        free(entries[i]);
    }
    free((void *)entries);
    return names;
}

static void add_shipped(const char *folder, string_list *names) {
    char *path = shipped_folder(folder);
    string_list files = folder_entries(path);
    for (int i = 0; i < files.count; i++) {
        const char *extension = strrchr(files.items[i], '.');
        if (extension && strcmp(extension, ".yaml") == 0) {
            string_list_add(names, "%.*s", (int)(extension - files.items[i]), files.items[i]);
        }
    }
    string_list_free(&files);
    free(path);
}

string_list shipped_campaigns(void) {
    string_list names = {0};
    for (const char *const *folder = campaign_folders; *folder; folder++) {
        add_shipped(*folder, &names);
    }
    return names;
}

string_list shipped_scenes(void) {
    string_list names = {0};
    for (const char *const *folder = scene_folders; *folder; folder++) {
        add_shipped(*folder, &names);
    }
    return names;
}

char *later_scene_path(const char *name) {
    for (const char *const *folder = scene_folders + 1; *folder; folder++) {
        char *shipped = shipped_folder(*folder);
        char *path = formatted("%s/%s.yaml", shipped, name);
        free(shipped);
        if (file_is_plain(path)) {
            return path;
        }
        free(path);
    }
    return NULL;
}

static void refuse_missing(const char *name, failure *error) {
    string_list names = shipped_campaigns();
    const char *file = basename(name);
    char *bare = formatted("%.*s", (int)strcspn(file, "."), file);
    char *hint = name_hint(bare, string_list_view(&names));
    refuse(error, "%s: no such campaign file or shipped campaign%s", name, names.count ? hint : "");
    free(hint);
    free(bare);
    string_list_free(&names);
}

char *campaign_locate(const char *name, failure *error) {
    // A folder of results may well be named after its campaign, so it hides nothing.
    struct stat status;
    bool exists = stat(name, &status) == 0;
    if (exists ? !S_ISDIR(status.st_mode) : errno != ENOENT) {
        return formatted("%s", name);
    }
    char *path = formatted("%s.yaml", name);
    for (const char *const *folder = campaign_folders; *folder && !file_is_plain(path); folder++) {
        char *shipped = shipped_folder(*folder);
        free(path);
        path = formatted("%s/%s.yaml", shipped, name);
        free(shipped);
    }
    if (file_is_plain(path)) {
        return path;
    }
    free(path);
    if (exists) {
        refuse(error, "%s: is a folder, and not a campaign file", name);
    } else {
        refuse_missing(name, error);
    }
    return NULL;
}
