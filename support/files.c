#include "support/files.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

void *allocated(void *memory) {
    if (!memory) {
        abort();
    }
    return memory;
}

char *formatted(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = NULL;
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return allocated(length < 0 ? NULL : text);
}

char *file_read(const char *path, size_t *size, failure *error) {
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0) {
        fail(error, "%s: cannot be read: %s", path, strerror(errno));
        return NULL;
    }
    // Files under /proc and /sys do not tell their size, so grow until the end.
    size_t capacity = 4096;
    size_t used = 0;
    char *data = allocated(malloc(capacity + 1));
    ssize_t got = 0;
    while ((got = TEMP_FAILURE_RETRY(read(file, data + used, capacity - used))) > 0) {
        used += (size_t)got;
        if (used == capacity) {
            capacity *= 2;
            data = allocated(realloc(data, capacity + 1));
        }
    }
    if (got < 0) {
        fail(error, "%s: cannot be read: %s", path, strerror(errno));
        free(data);
        close(file);
        return NULL;
    }
    close(file);
    data[used] = 0;
    if (size) {
        *size = used;
    }
    return data;
}

bool write_fully(int descriptor, const void *data, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t put = TEMP_FAILURE_RETRY(write(descriptor, (const char *)data + done, size - done));
        if (put < 0) {
            return false;
        }
        done += (size_t)put;
    }
    return true;
}

bool file_print(const char *path, file_printer print, void *context, bool durable, failure *error) {
    // Nodes of a cluster share folders, and may share process ids.
    char host[64] = "";
    gethostname(host, sizeof host - 1);
    char *folder = folder_of(path);
    char *draft = formatted("%s/.draft-%s-%d", folder, host, (int)getpid());
    FILE *out = fopen(draft, "wbe");
    bool written = false;
    if (out) {
        print(out, context);
        written = fflush(out) == 0 && !ferror(out) && (!durable || fsync(fileno(out)) == 0);
        written = fclose(out) == 0 && written;
    }
    written = written && rename(draft, path) == 0;
    if (!written) {
        fail(error, "%s: cannot be written: %s", path, strerror(errno));
        unlink(draft);
    }
    free(draft);
    free(folder);
    return written;
}

typedef struct {
    const void *data;
    size_t size;
} contents;

static void print_contents(FILE *out, void *context) {
    const contents *all = context;
    if (all->size > 0) {
        fwrite(all->data, 1, all->size, out);
    }
}

bool file_write(const char *path, const void *data, size_t size, failure *error) {
    return file_print(path, print_contents, &(contents){data, size}, false, error);
}

bool file_exists(const char *path) {
    return access(path, F_OK) == 0;
}

bool file_is_plain(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

static bool make_one_folder(const char *path, failure *error) {
    if (mkdir(path, 0777) == 0) {
        return true;
    }
    int cause = errno == EEXIST ? ENOTDIR : errno;
    struct stat status;
    return (stat(path, &status) == 0 && S_ISDIR(status.st_mode)) ||
           fail(error, "%s: the folder cannot be made: %s", path, strerror(cause));
}

bool folder_make(const char *path, failure *error) {
    char *part = formatted("%s", path);
    bool made = true;
    for (char *slash = strchr(part + strspn(part, "/"), '/'); made && slash;
         slash = strchr(slash + 1, '/')) {
        *slash = 0;
        made = make_one_folder(part, error);
        *slash = '/';
    }
    free(part);
    return made && make_one_folder(path, error);
}

char *folder_of(const char *path) {
    char *copy = formatted("%s", path);
    char *folder = formatted("%s", dirname(copy));
    free(copy);
    return folder;
}

char *file_first_line(const char *folder, const char *name) {
    failure ignored;
    char *path = formatted("%s/%s", folder, name);
    char *text = file_read(path, NULL, &ignored);
    free(path);
    if (!text) {
        return formatted("%s", "");
    }
    text[strcspn(text, "\n")] = 0;
    return text;
}
