// likwid's marker region round the stage. `likwid-perfctr -m` programs the counters and reads
// them. It also puts its own library on the search path, so a build needs no likwid.
#include "drivers/counters/backend.h"
#include "support/counter_names.h"
#include "support/shared_library.h"

#include <stdatomic.h>
#include <stdlib.h>

static struct {
    void (*init)(void);
    void (*thread_init)(void);
    int (*register_region)(const char *tag);
    int (*start_region)(const char *tag);
    int (*stop_region)(const char *tag);
    void (*close)(void);
    bool ready;
    failure why; // if it is not
    atomic_bool failed;
} marker = {.why = {.message = "its markers were not set up before the first thread"}};

// Often enough that the region's time, which likwid gives to a microsecond, has some digits.
enum { EMPTY_CALLS = 500 };

static bool load_markers(failure *why) {
    if (!getenv("LIKWID_FILEPATH")) {
        return fail(why, "the driver is not running under likwid-perfctr -m");
    }
    static const char *const files[] = {"liblikwid.so.5", "liblikwid.so.4", "liblikwid.so", NULL};
    const library_function functions[] = {
        {"likwid_markerInit", (void *)&marker.init},
        {"likwid_markerThreadInit", (void *)&marker.thread_init},
        {"likwid_markerRegisterRegion", (void *)&marker.register_region},
        {"likwid_markerStartRegion", (void *)&marker.start_region},
        {"likwid_markerStopRegion", (void *)&marker.stop_region},
        {"likwid_markerClose", (void *)&marker.close},
        {0}};
    return library_load(files, true, functions, why);
}

// Where likwid counts through perf events, as on all ARM CPUs, it follows only the calling thread
// and those that start later.
static void prepare_markers(void) {
    marker.ready = load_markers(&marker.why);
    if (marker.ready) {
        marker.init();
    }
}

static bool open_markers(int threads, failure *why) {
    (void)threads;
    return marker.ready || fail(why, "%s", marker.why.message);
}

static void close_markers(void) {
    marker.close();
}

static void note(int status) {
    if (status < 0) {
        marker.failed = true;
    }
}

static void *attach(const counter_event *events, int count, failure *why) {
    (void)events;
    (void)count;
    (void)why;
    marker.thread_init(); // version 4 needs it
    note(marker.register_region(LIKWID_REGION));
    note(marker.register_region(LIKWID_EMPTY_REGION));
    return &marker;
}

static void start(void *state) {
    (void)state;
    note(marker.start_region(LIKWID_REGION));
}

static void stop(void *state) {
    (void)state;
    note(marker.stop_region(LIKWID_REGION));
}

// The counts are in likwid-perfctr's output, where the empty region shows the markers' cost.
static bool mark_empty_region(void *state, counter_reading *readings, failure *why) {
    (void)state;
    (void)readings;
    for (int call = 0; call < EMPTY_CALLS; call++) {
        note(marker.start_region(LIKWID_EMPTY_REGION));
        note(marker.stop_region(LIKWID_EMPTY_REGION));
    }
    return !marker.failed || fail(why, "its marker library refused a region");
}

const counter_backend likwid_backend = {.name = "likwid",
                                        .wrapper = "likwid-perfctr",
                                        .prepare = prepare_markers,
                                        .open = open_markers,
                                        .close = close_markers,
                                        .attach = attach,
                                        .start = start,
                                        .stop = stop,
                                        .read = mark_empty_region};
