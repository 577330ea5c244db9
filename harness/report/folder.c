#include "harness/report/folder.h"

#include "support/files.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

static bool is_ours(const char *name) {
    bool inside = strncmp(name, "plots/", 6) == 0 || strncmp(name, "tables/", 7) == 0;
    return inside && strchr(name, '/') == strrchr(name, '/');
}

static void remove_listed(report_folder *folder) {
    char *name = NULL;
    size_t capacity = 0;
    rewind(folder->list);
    while (getline(&name, &capacity, folder->list) >= 0) {
        name[strcspn(name, "\n")] = '\0';
        if (is_ours(name)) {
            unlink(pool_text(folder->memory, "%s/%s", folder->path, name));
        }
    }
    free(name);
}

bool report_folder_open(report_folder *folder, pool *memory, const char *path, failure *error) {
    *folder = (report_folder){memory, path, .error = error};
    if (!folder_make(pool_text(memory, "%s/plots", path), error) ||
        !folder_make(pool_text(memory, "%s/tables", path), error)) {
        error->kind = FAILURE_INPUT;
        return false;
    }
    folder->list = fopen(pool_text(memory, "%s/.report-files", path), "a+e");
    if (!folder->list) {
        return refuse(error, "%s: cannot be written: %s", path, strerror(errno));
    }
    // A file system without locks still gets its report; each file is replaced in one step.
    flock(fileno(folder->list), LOCK_EX);
    remove_listed(folder);
    if (ftruncate(fileno(folder->list), 0) != 0) {
        folder->failed = !fail(error, "%s: cannot be written: %s", path, strerror(errno));
    }
    rewind(folder->list);
    return true;
}

FILE *report_file_begin(report_folder *folder) {
    return allocated(open_memstream(&folder->text, &folder->size));
}

void report_file_finish(report_folder *folder, FILE *stream, const char *name) {
    const char *path = pool_text(folder->memory, "%s/%s", folder->path, name);
    bool whole = !ferror(stream);
    whole = fclose(stream) == 0 && whole;
    report_file_expect(folder, name);
    if (!folder->failed) {
        folder->failed = whole ? !file_write(path, folder->text, folder->size, folder->error)
                               : !fail(folder->error, "%s: out of memory", path);
    }
    free(folder->text);
}

void report_file_expect(report_folder *folder, const char *name) {
    fprintf(folder->list, "%s\n", name);
    fflush(folder->list);
}

bool report_folder_close(report_folder *folder) {
    fclose(folder->list);
    return !folder->failed;
}
