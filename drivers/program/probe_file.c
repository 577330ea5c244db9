#include "drivers/program/probe_file.h"

#include "support/files.h"

#include <stdlib.h>
#include <sys/stat.h>

probe_file probe_file_watch(const char *path) {
    struct stat status;
    bool exists = path && stat(path, &status) == 0;
    return (probe_file){path, exists ? status.st_ctim : (struct timespec){0}};
}

static char *read_new_table(const probe_file *file, failure *error) {
    struct timespec now = probe_file_watch(file->path).before;
    if (now.tv_sec == file->before.tv_sec && now.tv_nsec == file->before.tv_nsec) {
        fail(error, "the program did not write its probes to %s", file->path);
        return NULL;
    }
    return file_read(file->path, NULL, error);
}

bool probe_file_keep(const probe_file *file, const char *folder, failure *error) {
    char *table = file->path ? read_new_table(file, error) : formatted("time\n");
    if (!table) {
        return false;
    }
    size_t size = 0;
    for (const char *letter = table; *letter; letter++) {
        table[size] = *letter;
        size += *letter != '\r';
    }
    char *path = formatted("%s/probes.csv", folder);
    bool kept = file_write(path, table, size, error);
    free(path);
    free(table);
    return kept;
}
