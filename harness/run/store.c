#include "harness/run/store.h"

#include "support/files.h"
#include "support/hash.h"
#include "support/text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

// Places in the lock file.
enum { WRITING = 0, FIRST_HOST = 1, HOSTS = 1 << 24, FIRST_GROUP = FIRST_HOST + HOSTS };

static struct flock region(short type, off_t start, off_t length) {
    return (struct flock){.l_type = type, .l_whence = SEEK_SET, .l_start = start, .l_len = length};
}

static struct flock host_region(short type) {
    char host[256] = "";
    gethostname(host, sizeof host - 1);
    return region(type, FIRST_HOST + (off_t)(hash_text(HASH_START, host) % HOSTS), 1);
}

static bool open_results(store *s, failure *error) {
    s->results = open(s->path, O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    return s->results >= 0 || refuse(error, "%s: cannot be written: %s", s->path, strerror(errno));
}

bool store_open(store *s, const char *folder, failure *error) {
    *s = (store){formatted("%s", folder), formatted("%s/results.jsonl", folder), -1, -1};
    if (!folder_make(folder, error)) {
        error->kind = FAILURE_INPUT;
        return false;
    }
    char *path = formatted("%s/.lock", folder);
    s->lock = access(folder, W_OK) == 0 ? open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666) : -1;
    if (s->lock < 0) {
        refuse(error, "%s: the folder cannot be written: %s", folder, strerror(errno));
    }
    free(path);
    if (s->lock < 0) {
        return false;
    }
    struct flock here = host_region(F_RDLCK);
    if (fcntl(s->lock, F_SETLK, &here) != 0) {
        return refuse(error,
                      "%s: its file system cannot lock files (%s); choose another with --out",
                      folder, strerror(errno));
    }
    return open_results(s, error);
}

void store_close(store *s) {
    if (s->results >= 0) {
        close(s->results);
    }
    if (s->lock >= 0) {
        close(s->lock);
    }
    free(s->folder);
    free(s->path);
}

bool store_claim(const store *s, int group, failure *error) {
    struct flock claim = region(F_WRLCK, FIRST_GROUP + (group < 0 ? 0 : group), group < 0 ? 0 : 1);
    return fcntl(s->lock, F_SETLK, &claim) == 0 ||
           refuse(error,
                  "%s: another run is measuring into this folder; wait for it, or choose another "
                  "with --out",
                  s->folder);
}

bool store_host_is_shared(const store *s) {
    struct flock other = host_region(F_WRLCK);
    return fcntl(s->lock, F_GETLK, &other) == 0 && other.l_type != F_UNLCK;
}

bool store_hold(const store *s, failure *error) {
    struct flock writing = region(F_WRLCK, WRITING, 1);
    return TEMP_FAILURE_RETRY(fcntl(s->lock, F_SETLKW, &writing)) == 0 ||
           fail(error, "%s: cannot be locked: %s", s->folder, strerror(errno));
}

void store_release(const store *s) {
    struct flock writing = region(F_UNLCK, WRITING, 1);
    fcntl(s->lock, F_SETLK, &writing);
}

bool store_set_aside(store *s, char **moved_to, failure *error) {
    // The records go last, so that a failure leaves them where they were.
    static const char *const outputs[] = {"report.html", "results.csv",   "plots",
                                          "tables",      "scenes",        "runs",
                                          "profiles",    "results.jsonl", NULL};
    *moved_to = NULL;
    if (lseek(s->results, 0, SEEK_END) <= 0) {
        return true;
    }
    for (int number = 1; !*moved_to || file_exists(*moved_to); number++) {
        free(*moved_to);
        *moved_to = formatted("%s/earlier-%d", s->folder, number);
    }
    bool moved = folder_make(*moved_to, error);
    for (const char *const *name = outputs; moved && *name; name++) {
        char *from = formatted("%s/%s", s->folder, *name);
        char *to = formatted("%s/%s", *moved_to, *name);
        moved = rename(from, to) == 0 || errno == ENOENT ||
                fail(error, "%s: cannot be moved: %s", from, strerror(errno));
        free(to);
        free(from);
    }
    close(s->results);
    s->results = -1;
    return moved && open_results(s, error);
}

// An editor may have put a byte-order mark first, and joining two files moves it to a later line.
static json_t *parse_record(const char *line, size_t length) {
    size_t mark = text_mark_length(line, length);
    json_t *record = json_loadb(line + mark, length - mark, 0, NULL);
    if (!json_get_text(record, "case", NULL)) {
        json_decref(record);
        return NULL;
    }
    return record;
}

json_t *records_read(const char *folder, int *damaged, failure *error) {
    char *path = formatted("%s/results.jsonl", folder);
    size_t size = 0;
    char *text = file_is_plain(path) ? file_read(path, &size, error) : formatted("%s", "");
    bool readable = text && text_check_narrow(path, text, size, error);
    free(path);
    if (!readable) {
        free(text);
        return NULL;
    }
    json_t *records = json_object();
    *damaged = 0;
    for (const char *line = text; line < text + size;) {
        const char *end = memchr(line, '\n', size - (size_t)(line - text));
        size_t length = (size_t)((end ? end : text + size) - line);
        json_t *record = parse_record(line, length);
        if (record) {
            json_object_set_new(records, json_get_text(record, "case", ""), record);
        }
        size_t mark = text_mark_length(line, length);
        *damaged += !record && end && mark + strspn(line + mark, " \t\r") < length;
        line += length + 1;
    }
    free(text);
    return records;
}

// Leaves the file ending in a line break, or empty. A last line that lacks only that is kept.
static bool mend_tail(const store *s) {
    off_t size = lseek(s->results, 0, SEEK_END);
    off_t start = size;
    for (char byte = 0; start > 0; start--) {
        if (pread(s->results, &byte, 1, start - 1) != 1) {
            return false;
        }
        if (byte == '\n') {
            break;
        }
    }
    if (start == size) {
        return size >= 0;
    }
    size_t length = (size_t)(size - start);
    char *tail = allocated(malloc(length));
    bool read_all = pread(s->results, tail, length, start) == (ssize_t)length;
    json_t *record = read_all ? parse_record(tail, length) : NULL;
    bool mended =
        read_all && (record ? write_fully(s->results, "\n", 1) : ftruncate(s->results, start) == 0);
    json_decref(record);
    free(tail);
    return mended;
}

static bool append_line(const store *s, const char *line) {
    off_t size = lseek(s->results, 0, SEEK_END);
    if (write_fully(s->results, line, strlen(line)) && fsync(s->results) == 0) {
        return true;
    }
    int cause = errno;
    if (ftruncate(s->results, size) != 0) {
        // The next run cuts the torn line off.
    }
    errno = cause;
    return false;
}

bool store_append(const store *s, const json_t *record, failure *error) {
    if (!store_hold(s, error)) {
        return false;
    }
    // With 17 digits, a short decimal such as 0.1 would come out long.
    char *text = record ? allocated(json_dumps(record, JSON_REAL_PRECISION(15))) : NULL;
    char *line = formatted("%s\n", text ? text : "");
    bool written = (mend_tail(s) && (!record || append_line(s, line))) ||
                   fail(error,
                        "%s: cannot be written: %s. The finished records are kept, and the same "
                        "command does the rest",
                        s->path, strerror(errno));
    free(line);
    free(text);
    store_release(s);
    return written;
}
