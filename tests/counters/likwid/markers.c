// A stand-in for liblikwid. It writes "REGION CPU CALLS" for each CPU on which a region was
// registered, started and stopped in the right order. Before that comes which threads it sees:
// "all", or, like likwid with perf events, only the "first" if others were there before it.
#include <glob.h>
#include <sched.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void likwid_markerInit(void);
void likwid_markerThreadInit(void);
int likwid_markerRegisterRegion(const char *tag);
int likwid_markerStartRegion(const char *tag);
int likwid_markerStopRegion(const char *tag);
void likwid_markerClose(void);

enum { REGIONS = 2 };

static const char *const regions[REGIONS] = {"stage", "empty"};
static size_t threads_at_init;
static int calls[REGIONS][CPU_SETSIZE];
static _Thread_local bool registered[REGIONS], started[REGIONS];

static int region_of(const char *tag) {
    return strcmp(tag, regions[0]) != 0;
}

void likwid_markerInit(void) {
    glob_t threads;
    if (glob("/proc/self/task/*", 0, NULL, &threads) == 0) {
        threads_at_init = threads.gl_pathc;
        globfree(&threads);
    }
}

void likwid_markerThreadInit(void) {
    memset(registered, 0, sizeof registered);
}

int likwid_markerRegisterRegion(const char *tag) {
    int region = region_of(tag);
    registered[region] = threads_at_init > 0 && strcmp(tag, regions[region]) == 0;
    return registered[region] ? 0 : -1;
}

int likwid_markerStartRegion(const char *tag) {
    int region = region_of(tag);
    bool in_order = registered[region] && !started[region];
    started[region] = true;
    return in_order ? 0 : -1;
}

int likwid_markerStopRegion(const char *tag) {
    int region = region_of(tag);
    bool in_order = started[region];
    started[region] = false;
    calls[region][sched_getcpu()]++;
    return in_order ? 0 : -1;
}

void likwid_markerClose(void) {
    const char *path = getenv("LIKWID_FILEPATH");
    FILE *file = path ? fopen(path, "w") : NULL;
    if (!file) {
        return;
    }
    fputs(threads_at_init == 1 ? "all\n" : "first\n", file);
    for (int region = 0; region < REGIONS; region++) {
        for (int cpu = 0; cpu < CPU_SETSIZE; cpu++) {
            if (calls[region][cpu] > 0) {
                fprintf(file, "%s %d %d\n", regions[region], cpu, calls[region][cpu]);
            }
        }
    }
    fclose(file);
}
