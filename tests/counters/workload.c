// A driver whose counts are known: each step reads one cache line for each body, and does a
// multiplication and an addition. Usage: workload BODIES JSON_LIST_OF_CPUS FLAG...
#include "kernels/core/memory.h"
#include "tests/counters/passes.h"

#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { STEPS = 4, DOUBLES_IN_A_LINE = 8 };

static long bodies;
static double *lines;
static json_t *placement;
static _Thread_local volatile double sink;

static void sweep(const worker *self) {
    (void)self;
    double sum = 0;
    for (long body = 0; body < bodies; body++) {
        sum += 1.5 * lines[body * DOUBLES_IN_A_LINE];
    }
    sink = sum;
}

static void pin(const worker *self, void *context) {
    (void)context;
    cpu_set_t cpus;
    CPU_ZERO(&cpus);
    CPU_SET((size_t)json_integer_value(json_array_get(placement, (size_t)self->thread)), &cpus);
    sched_setaffinity(0, sizeof cpus, &cpus);
}

static const char *flag(char **words, const char *name) {
    for (; *words; words++) {
        if (strcmp(*words, name) == 0) {
            return words[1];
        }
    }
    return NULL;
}

int main(int argc, char **argv) {
    if (argc < 3 || !flag(argv, "--counters")) {
        return 2;
    }
    bodies = strtol(argv[1], NULL, 10);
    lines = allocate((size_t)bodies, CACHE_LINE);
    placement = json_loads(argv[2], 0, NULL);
    int threads = (int)json_array_size(placement);
    counters_prepare(flag(argv, "--counter-backend"));
    team_run(threads, pin, NULL);
    counted_work work = {.stage = sweep, .between = sweep, .threads = threads, .steps = STEPS};
    json_t *counters = count_work(work, flag(argv, "--counters"), flag(argv, "--counter-backend"));
    json_t *output = json_pack("{s:o, s:o}", "counters", counters, "placement", placement);
    return json_dumpf(output, stdout, 0) == 0 ? 0 : 1;
}
