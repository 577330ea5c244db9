#include "support/data_folder.h"

#include "support/files.h"

#include <dirent.h>
#include <stdlib.h>

const char *data_folder(void) {
    const char *folder = getenv(DATA_FOLDER_VARIABLE);
    return folder && *folder ? folder : NULL;
}

static char *if_plain(char *path) {
    if (file_is_plain(path)) {
        return path;
    }
    free(path);
    return NULL;
}

char *data_folder_find(const char *name) {
    const char *folder = data_folder();
    if (!folder) {
        return NULL;
    }
    char *path = if_plain(formatted("%s/%s", folder, name));
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, NULL, alphasort);
    for (int i = 0; i < count; i++) {
        if (!path && entries[i]->d_name[0] != '.') {
            path = if_plain(formatted("%s/%s/%s", folder, entries[i]->d_name, name));
        }
        free(entries[i]);
    }
    free((void *)entries);
    return path;
}
