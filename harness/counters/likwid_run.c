#include "harness/counters/likwid.h"

#include "harness/counters/likwid_csv.h"
#include "support/counter_names.h"
#include "support/files.h"
#include "support/open_files.h"

#include <sched.h>
#include <stdlib.h>
#include <string.h>

// It takes 10 seconds to say that it does not know a CPU.
enum { PROBE_SECONDS = 15 };

// Without this, in a cpuset, likwid takes the numbers after -c for places within the set.
#define PHYSICAL_CPU_NUMBERS "LIKWID_IGNORE_CPUSET=1"

// Each is on a line of its own, before a tab, under a rule.
static void read_groups(char *listing, string_list *groups) {
    while (listing) {
        char *line = strsep(&listing, "\n");
        line += strspn(line, " ");
        size_t length = strcspn(line, " \t");
        if (length > 0 && line[length] == '\t') {
            string_list_add(groups, "%.*s", (int)length, line);
        }
    }
}

static bool ask(const char *const *arguments, string_list *groups, failure *why) {
    process_result result;
    failure how = {.message = "likwid-perfctr has no groups for this CPU"};
    process_request request = {.arguments = arguments,
                               .environment = (const char *[]){PHYSICAL_CPU_NUMBERS, NULL},
                               .seconds = PROBE_SECONDS};
    bool answered = process_run(&request, &result, &how);
    if (answered && groups) {
        char *listing = formatted("%s", result.output);
        read_groups(listing, groups);
        free(listing);
        answered = groups->count > 0;
    }
    if (!answered) {
        tool_failed("likwid-perfctr", &result, &how, why);
    }
    process_result_free(&result);
    return answered;
}

static bool try_counting(const string_list *groups, failure *why) {
    char *folder = scratch_make(why);
    if (!folder) {
        return false;
    }
    const char *group = string_list_has(groups, "BRANCH") ? "BRANCH" : groups->items[0];
    char *cpu = formatted("%d", sched_getcpu());
    char *file = formatted("%s/probe.csv", folder);
    const char *trial[] = {"likwid-perfctr", "-c", cpu, "-g", group, "-m", "-o", file,
                           "true",           NULL};
    bool counted = ask(trial, NULL, why);
    free(cpu);
    free(file);
    scratch_remove(folder);
    return counted;
}

bool likwid_works(likwid_probe *probe) {
    if (!probe->probed) {
        probe->probed = true;
        open_files_raise_limit(); // for likwid-perfctr, which inherits it
        const char *list[] = {"likwid-perfctr", "-a", NULL};
        if (ask(list, &probe->groups, &probe->why) && !try_counting(&probe->groups, &probe->why)) {
            string_list_free(&probe->groups);
        }
    }
    return probe->groups.count > 0;
}

// likwid counts by CPU, so each thread must have one to itself.
static char *cpu_list(const json_t *cpus, failure *why) {
    char *list = NULL;
    for (size_t i = 0; i < json_array_size(cpus); i++) {
        const json_t *cpu = json_array_get(cpus, i);
        bool own = json_is_integer(cpu) && json_integer_value(cpu) >= 0;
        for (size_t j = 0; j < i; j++) {
            own = own && !json_equal(cpu, json_array_get(cpus, j));
        }
        char *longer =
            own ? formatted("%s%s%lld", i ? list : "", i ? "," : "", json_integer_value(cpu))
                : NULL;
        free(list);
        list = longer;
        if (!list) {
            break;
        }
    }
    if (!list) {
        fail(why, "it needs each thread pinned to a CPU of its own");
    }
    return list;
}

// likwid-perfctr joins its command with spaces and splits it again, which would break a path that
// has one. So it is given a script, which takes each word from a variable.
static bool write_script(const char *path, const string_list *command, int driver,
                         string_list *environment, failure *why) {
    char *script = formatted("exec");
    for (int i = driver; i < command->count; i++) {
        string_list_add(environment, "DEMBENCH_WORD_%d=%s", i, command->items[i]);
        char *longer = formatted("%s \"$DEMBENCH_WORD_%d\"", script, i);
        free(script);
        script = longer;
    }
    bool written = file_write(path, script, strlen(script), why);
    free(script);
    return written;
}

// The driver pins its own threads, so the CPUs are given with -c, which does not pin.
static json_t *run_wrapped(const counted_case *timed, const char *cpus, const char *group,
                           const char *folder, const char *csv, failure *why) {
    string_list environment = {0};
    string_list_add(&environment, PHYSICAL_CPU_NUMBERS);
    string_list inner = counted_command(timed, NULL, NULL, "cycles", "likwid");
    char *script = formatted("%s/driver.sh", folder);
    json_t *output = NULL;
    if (write_script(script, &inner, timed->driver, &environment, why)) {
        string_list command = {0};
        for (int i = 0; i < timed->driver; i++) {
            string_list_add(&command, "%s", inner.items[i]);
        }
        const char *words[] = {"likwid-perfctr", "-c",   cpus, "-g", group, "-m", "-o", csv,
                               "/bin/sh",        script, NULL};
        string_list_extend(&command, words);
        output = counted_run(timed, &command, string_list_view(&environment), why);
        string_list_free(&command);
    }
    free(script);
    string_list_free(&inner);
    string_list_free(&environment);
    return output;
}

static json_t *read_tables(const json_t *output, const json_t *cpus, const char *csv,
                           failure *why) {
    long steps;
    double seconds;
    if (!counted_marks(output, "cycles", &steps, &seconds, why)) {
        return NULL;
    }
    if (!json_equal(cpus, json_object_get(output, "placement"))) {
        fail(why, "the threads did not stay on the CPUs that it counted");
        return NULL;
    }
    char *text = file_read(csv, NULL, why);
    json_t *tables = text ? likwid_csv_read(text, LIKWID_REGION, cpus, why) : NULL;
    json_t *empty = tables ? likwid_csv_read(text, LIKWID_EMPTY_REGION, cpus, why) : NULL;
    free(text);
    if (!empty) {
        json_decref(tables);
        return NULL;
    }
    json_object_set_new(tables, "steps", json_integer(steps));
    json_object_set_new(tables, "empty", empty);
    return tables;
}

json_t *likwid_run_group(const counted_case *timed, const json_t *cpus, const char *group,
                         failure *why) {
    char *list = cpu_list(cpus, why);
    char *folder = list ? scratch_make(why) : NULL;
    json_t *tables = NULL;
    if (folder) {
        char *csv = formatted("%s/counts.csv", folder);
        json_t *output = run_wrapped(timed, list, group, folder, csv, why);
        tables = output ? read_tables(output, cpus, csv, why) : NULL;
        json_decref(output);
        free(csv);
    }
    scratch_remove(folder);
    free(list);
    return tables;
}
