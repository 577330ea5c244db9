#include "harness/counters/callgrind.h"

#include "harness/counters/counted_run.h"
#include "support/files.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { OBJDUMP_SECONDS = 120 };

static bool begins(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

static const char *next_line(const char *line) {
    const char *end = strchr(line, '\n');
    return end && end[1] ? end + 1 : NULL;
}

// What follows the key on the first line that begins with it.
static const char *field(const char *profile, const char *key) {
    for (const char *line = profile; line; line = next_line(line)) {
        if (begins(line, key)) {
            return line + strlen(key);
        }
    }
    return NULL;
}

// Zeros at the end of the totals may be left out.
static bool add_event(const char *names, const char *totals, const char *event, size_t length,
                      double *sum) {
    while (*names == ' ') {
        names++;
        char *end = NULL;
        double total = 0;
        if (*totals == ' ') {
            total = (double)strtoull(totals, &end, 10);
            totals = end;
        }
        size_t name_length = strcspn(names, " \n");
        if (name_length == length && strncmp(names, event, length) == 0) {
            *sum += total;
            return true;
        }
        names += name_length;
    }
    return false;
}

bool callgrind_total(const char *profile, const char *events, double *total, failure *why) {
    const char *names = field(profile, "events:");
    const char *totals = field(profile, "totals:");
    if (!names || !totals) {
        return fail(why, "its profile is incomplete");
    }
    *total = 0;
    while (*events) {
        size_t length = strcspn(events, " ");
        if (!add_event(names, totals, events, length, total)) {
            return fail(why, "its profile has no event %.*s", (int)length, events);
        }
        events += length + strspn(events + length, " ");
    }
    return true;
}

static int operations_per_lane(const char *stem, size_t length) {
    if (begins(stem, "fmadd") || begins(stem, "fmsub") || begins(stem, "fnm")) {
        return 2;
    }
    static const char *const single[] = {"add", "sub", "mul",    "div",  "sqrt",
                                         "min", "max", "addsub", "hadd", "hsub"};
    for (size_t i = 0; i < sizeof single / sizeof *single; i++) {
        if (strlen(single[i]) == length && begins(stem, single[i])) {
            return 1;
        }
    }
    return 0;
}

int instruction_flops(const char *instruction) {
    const char *stem = instruction + (instruction[0] == 'v');
    size_t length = strcspn(stem, " \t\n");
    if (length < 3 || stem[length - 1] != 'd' || !strchr("sp", stem[length - 2])) {
        return 0;
    }
    int operations = operations_per_lane(stem, length - 2);
    if (stem[length - 2] == 's') {
        return operations;
    }
    size_t size = strcspn(stem, "#\n");
    int lanes = memmem(stem, size, "%zmm", 4) ? 8 : memmem(stem, size, "%ymm", 4) ? 4 : 2;
    return operations * lanes;
}

// The operations of one lane, so that a fused multiply-add is two, as on Intel's PMU.
static int weight_if(const char *instruction, char kind) {
    const char *stem = instruction + (instruction[0] == 'v');
    size_t length = strcspn(stem, " \t\n");
    bool counts = instruction_flops(instruction) > 0 && stem[length - 2] == kind;
    return counts ? operations_per_lane(stem, length - 2) : 0;
}

int instruction_if_vector(const char *instruction) {
    return weight_if(instruction, 'p');
}

int instruction_if_scalar(const char *instruction) {
    return weight_if(instruction, 's');
}

typedef struct {
    uint64_t address;
    double times;
} executed;

typedef struct {
    executed *items;
    size_t count;
} execution_list;

static int by_address(const void *a, const void *b) {
    uint64_t first = ((const executed *)a)->address;
    uint64_t second = ((const executed *)b)->address;
    return (first > second) - (first < second);
}

// The instructions of one file, in order. The line after `calls=` is the callee's cost.
static execution_list executions_in(const char *profile, const char *object) {
    size_t lines = 1;
    for (const char *line = profile; line; line = next_line(line)) {
        lines++;
    }
    execution_list list = {allocated(calloc(lines, sizeof(executed))), 0};
    bool inside = false;
    bool after_call = false;
    for (const char *line = profile; line; line = next_line(line)) {
        if (begins(line, "ob=")) {
            inside = begins(line + 3, object) && line[3 + strlen(object)] == '\n';
        } else if (inside && !after_call && begins(line, "0x")) {
            char *end = NULL;
            uint64_t address = strtoull(line, &end, 16);
            double times = *end == ' ' ? (double)strtoull(end, NULL, 10) : 0;
            list.items[list.count] = (executed){address, times};
            list.count += times > 0;
        }
        after_call = begins(line, "calls=");
    }
    qsort(list.items, list.count, sizeof(executed), by_address);
    return list;
}

// Lines of the listing are "  1178:\tvmovapd %ymm1,%ymm0". Adds to *found how many of the
// executions it explains.
static double weigh(const char *listing, execution_list list, instruction_weight weight,
                    double *found) {
    double sum = 0;
    size_t next = 0;
    for (const char *line = listing; line && next < list.count; line = next_line(line)) {
        char *end = NULL;
        uint64_t address = strtoull(line, &end, 16);
        if (line[0] == '\n' || !begins(end, ":\t")) {
            continue;
        }
        for (; next < list.count && list.items[next].address <= address; next++) {
            if (list.items[next].address == address) {
                sum += list.items[next].times * weight(end + 2);
                *found += list.items[next].times;
            }
        }
    }
    return sum;
}

static bool add_object(const char *profile, const char *object, instruction_weight weight,
                       double *sum, double *found, failure *why) {
    execution_list list = executions_in(profile, object);
    bool listed = true;
    if (list.count > 0) {
        enum { LONGEST_INSTRUCTION = 15 };
        char *start = formatted("--start-address=0x%" PRIx64, list.items[0].address);
        char *stop = formatted("--stop-address=0x%" PRIx64,
                               list.items[list.count - 1].address + LONGEST_INSTRUCTION);
        const char *words[] = {"objdump", "-d", "--no-show-raw-insn", start, stop, "--",
                               object,    NULL};
        process_result result;
        failure how;
        listed = process_run(&(process_request){.arguments = words, .seconds = OBJDUMP_SECONDS},
                             &result, &how) ||
                 tool_failed("objdump", &result, &how, why);
        *sum += weigh(result.output, list, weight, found);
        process_result_free(&result);
        free(start);
        free(stop);
    }
    free(list.items);
    return listed;
}

bool callgrind_weigh(const char *profile, instruction_weight weight, double *sum, failure *why) {
    string_list objects = {0};
    for (const char *line = profile; line; line = next_line(line)) {
        if (begins(line, "ob=/")) {
            char *object = formatted("%.*s", (int)strcspn(line + 3, "\n"), line + 3);
            string_list_include(&objects, object);
            free(object);
        }
    }
    *sum = 0;
    double found = 0;
    double instructions = 0;
    bool counted = callgrind_total(profile, "Ir", &instructions, why);
    for (int i = 0; counted && i < objects.count; i++) {
        counted = add_object(profile, objects.items[i], weight, sum, &found, why);
    }
    string_list_free(&objects);
    // Code that is made at run time has no listing.
    return counted && (found >= 0.999 * instructions ||
                       fail(why, "objdump lists only %.0f of the %.0f instructions that ran", found,
                            instructions));
}
