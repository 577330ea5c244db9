// A stand-in for liblikwid. It writes "REGION CPU CALLS" for each CPU on which a region was
// registered, started and stopped in the right order.
#include <sched.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

void likwid_markerInit(void);
void likwid_markerThreadInit(void);
int likwid_markerRegisterRegion(const char *tag);
int likwid_markerStartRegion(const char *tag);
int likwid_markerStopRegion(const char *tag);
void likwid_markerClose(void);

static bool initialised;
static const char *region;
static int calls[CPU_SETSIZE];
static _Thread_local bool registered, started;

void likwid_markerInit(void) {
    initialised = true;
}

void likwid_markerThreadInit(void) {
    registered = false;
}

int likwid_markerRegisterRegion(const char *tag) {
    __atomic_store_n(&region, tag, __ATOMIC_RELAXED);
    registered = initialised;
    return registered ? 0 : -1;
}

int likwid_markerStartRegion(const char *tag) {
    (void)tag;
    bool in_order = registered && !started;
    started = true;
    return in_order ? 0 : -1;
}

int likwid_markerStopRegion(const char *tag) {
    (void)tag;
    bool in_order = started;
    started = false;
    calls[sched_getcpu()]++;
    return in_order ? 0 : -1;
}

void likwid_markerClose(void) {
    const char *path = getenv("LIKWID_FILEPATH");
    FILE *file = path ? fopen(path, "w") : NULL;
    if (!file) {
        return;
    }
    for (int cpu = 0; cpu < CPU_SETSIZE; cpu++) {
        if (calls[cpu] > 0) {
            fprintf(file, "%s %d %d\n", region, cpu, calls[cpu]);
        }
    }
    fclose(file);
}
