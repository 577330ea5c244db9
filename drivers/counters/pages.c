// The working set of a step: the bytes of those pages of heap and stack that it touches. The kernel
// keeps a bit for each, so this needs no PMU. It tells at what size a cache is outgrown.
#include "drivers/counters/backend.h"
#include "kernels/core/memory.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    int clear_refs;
    bool failed;
    double bytes;
} page_count;

static bool find(const char *name, counter_event *event, failure *why) {
    (void)name;
    (void)why;
    *event = (counter_event){.name = "referenced pages"};
    return true;
}

static void *attach(const counter_event *events, int count, failure *why) {
    (void)events;
    (void)count;
    int file = open("/proc/self/clear_refs", O_WRONLY | O_CLOEXEC);
    if (file < 0) {
        fail(why, "this kernel does not tell which pages are touched");
        return NULL;
    }
    page_count *pages = allocate(1, sizeof *pages);
    pages->clear_refs = file;
    return pages;
}

// 1 clears the bits. 4 empties the TLB, through which pages could be touched without setting them.
static void start(void *state) {
    page_count *pages = state;
    pages->failed |= write(pages->clear_refs, "1", 1) != 1 || write(pages->clear_refs, "4", 1) != 1;
}

// A mapping's first line begins with its address, and ends with a path if it is of a file.
static void stop(void *state) {
    page_count *pages = state;
    FILE *maps = fopen("/proc/self/smaps", "re");
    if (!maps) {
        pages->failed = true;
        return;
    }
    static const char key[] = "Referenced:";
    char *line = NULL;
    size_t size = 0;
    bool of_a_file = false;
    while (getline(&line, &size, maps) > 0) {
        if (line[strspn(line, "0123456789abcdef")] == '-') {
            of_a_file = strchr(line, '/') != NULL;
        } else if (!of_a_file && strncmp(line, key, strlen(key)) == 0) {
            pages->bytes += 1024 * (double)strtol(line + strlen(key), NULL, 10);
        }
    }
    free(line);
    fclose(maps);
}

static bool read_bytes(void *state, counter_reading *readings, failure *why) {
    const page_count *pages = state;
    readings[0] = (counter_reading){pages->bytes, 1};
    return (!pages->failed && pages->bytes > 0) ||
           fail(why, "this kernel does not tell which pages are touched");
}

static void detach(void *state) {
    page_count *pages = state;
    close(pages->clear_refs);
    free(pages);
}

// There is one event, and so no `fit`.
const counter_backend pages_backend = {.name = "pages",
                                       .find = find,
                                       .attach = attach,
                                       .start = start,
                                       .stop = stop,
                                       .read = read_bytes,
                                       .detach = detach};
