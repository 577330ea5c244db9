#include "drivers/stages/timeline.h"

#include "support/files.h"
#include "support/json.h"

#include <stdlib.h>

// One thread's changes of stage.
typedef struct {
    alignas(CACHE_LINE) stage_change *changes;
    int count, capacity;
} track;

struct timeline {
    int threads;
    track *tracks;
    stage_clock *clocks;
};

static void note_change(void *tracks, stage_change change) {
    track *own = (track *)tracks + change.thread;
    if (change.ended == CLOCK_STOPPED) {
        own->count = 0;
    }
    RESERVE(own->changes, own->capacity, own->count + 1);
    own->changes[own->count++] = change;
}

timeline *timeline_create(int threads) {
    timeline *t = allocate(1, sizeof *t);
    t->threads = threads;
    t->tracks = allocate((size_t)threads, sizeof *t->tracks);
    t->clocks = stage_clocks_create(threads, note_change, t->tracks);
    return t;
}

void timeline_destroy(timeline *t) {
    for (int thread = 0; thread < t->threads; thread++) {
        free(t->tracks[thread].changes);
    }
    free(t->tracks);
    free(t->clocks);
    free(t);
}

stage_clock *timeline_clocks(timeline *t) {
    return t->clocks;
}

static double start_of(const timeline *t) {
    double start = INFINITY;
    for (const track *own = t->tracks; own < t->tracks + t->threads; own++) {
        start = own->count > 0 ? fmin(start, own->changes[0].time) : start;
    }
    return start;
}

// Rounded to whole nanoseconds, so that a slice ends exactly where the next begins.
static double microseconds(double seconds) {
    return round(1e9 * seconds) / 1e3;
}

// Threads count from 1, because a viewer takes thread 0 for the kernel's idle task.
static void write_track(FILE *file, const track *own, int thread, double start) {
    fprintf(file,
            ",\n{\"name\":\"thread_name\",\"ph\":\"M\",\"pid\":1,\"tid\":%d,"
            "\"args\":{\"name\":\"thread %d\"}}",
            thread + 1, thread);
    for (int i = 0; i + 1 < own->count; i++) {
        double from = microseconds(own->changes[i].time - start);
        double to = microseconds(own->changes[i + 1].time - start);
        int stage = own->changes[i].begun;
        fprintf(file,
                ",\n{\"name\":\"%s\",\"cat\":\"%s\",\"ph\":\"X\",\"pid\":1,\"tid\":%d,"
                "\"ts\":%.3f,\"dur\":%.3f}",
                stage_names[stage], stage == STAGE_WAITING ? "wait" : "stage", thread + 1, from,
                to - from);
    }
}

typedef struct {
    const timeline *timeline;
    const char *title;
} trace;

static void write_trace(FILE *file, void *context) {
    const trace *what = context;
    const timeline *t = what->timeline;
    json_t *heading = json_pack("{s:s, s:s, s:i, s:{s:o}}", "name", "process_name", "ph", "M",
                                "pid", 1, "args", "name", json_text(what->title));
    fputs("{\"displayTimeUnit\":\"ns\",\"traceEvents\":[\n", file);
    json_dumpf(heading, file, JSON_COMPACT);
    json_decref(heading);
    double start = start_of(t);
    for (int thread = 0; thread < t->threads; thread++) {
        write_track(file, &t->tracks[thread], thread, start);
    }
    fputs("\n]}\n", file);
}

bool timeline_write(const timeline *t, const char *title, const char *path, failure *error) {
    return file_print(path, write_trace, &(trace){t, title}, false, error);
}

bool trace_steps(subject *steps, int threads, const char *title, const char *path, failure *error) {
    timeline *t = timeline_create(threads);
    bool ok = true;
    for (int n = 0; ok && n < 2; n++) {
        ok = steps->time(steps, &(pass){.clocks = t->clocks}, error);
    }
    ok = ok && timeline_write(t, title, path, error);
    timeline_destroy(t);
    return ok;
}
