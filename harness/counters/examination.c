#include "harness/counters/examination.h"

#include "harness/counters/counting.h"
#include "harness/machine.h"
#include "support/counter_names.h"
#include "support/files.h"

#include <stdlib.h>
#include <string.h>

enum { TRIAL_SECONDS = 20 };

#define USE_HARDWARE                                                                               \
    "run on bare metal or enable the hypervisor's virtual PMU; or set simulate_counters: true"

// The first row that matches is taken. NULL matches anything.
static const struct {
    const char *backend, *words, *remedy;
} remedies[] = {
    {NULL, "paranoid", "as root, sysctl kernel.perf_event_paranoid=2"},
    {NULL, "forbidden", "start the container with --cap-add PERFMON"},
    {NULL, "no PMU", USE_HARDWARE},
    {"perf", NULL, "use a kernel that has perf events and knows this CPU"},
    {"papi", "without PAPI", "install libpapi-dev, or set PAPI_DIR, and build again"},
    {"papi", "shared object", "install PAPI on this node, or load its module"},
    {"papi", NULL, "first make perf count cycles; if it does, install a PAPI that knows this CPU"},
    {"likwid", "not installed", "install likwid"},
    {"likwid", "MSR", "on bare metal, modprobe msr and make likwid-accessD setuid root"},
    {"likwid", NULL, "use bare metal, and a likwid that knows this CPU (likwid-perfctr -i)"},
    {"valgrind", "objdump", "install binutils"},
    {"valgrind", "AVX-512", "add avx2 to DEMBENCH_BUILDS, and build again"},
    {"valgrind", "not installed", "install valgrind, and build again"},
    {"valgrind", "headers", "install valgrind, and build again"},
    {"valgrind", NULL, "build without sanitizers and -march=native, or install a newer valgrind"},
};

const char *counter_remedy(const char *backend, const char *reason) {
    for (size_t i = 0; i < sizeof remedies / sizeof *remedies; i++) {
        if ((!remedies[i].backend || strcmp(backend, remedies[i].backend) == 0) &&
            (!remedies[i].words || strstr(reason, remedies[i].words))) {
            return remedies[i].remedy;
        }
    }
    return "";
}

// The first is the one whose absence calls for a remedy. The slow back ends get few.
static const char *const *trial_names(const char *backend) {
    static const char *const likwid[] = {"cycles", "flops", "memory-bytes", NULL};
    static const char *const valgrind[] = {"flops", "instructions", "l1-misses", NULL};
    if (strcmp(backend, "likwid") == 0) {
        return likwid;
    }
    return strcmp(backend, "valgrind") == 0 ? valgrind : portable_counters;
}

static void print_verdict(FILE *out, const char *backend, const string_list *names,
                          const json_t *counters) {
    string_list counted = {0};
    for (int i = 0; i < names->count; i++) {
        if (counters_have(counters, names->items[i])) {
            string_list_add(&counted, "%s", names->items[i]);
        }
    }
    char *list = strings_joined(string_list_view(&counted), ", ");
    const char *verb = strcmp(backend, "valgrind") == 0 ? "simulates" : "counts";
    const char *reason = json_get_text(json_object_get(counters, names->items[0]), "reason", NULL);
    if (!reason) {
        fprintf(out, "  %-14s works: it %s %s\n", backend, verb, list);
    } else {
        size_t length = strlen(backend);
        reason += strncmp(reason, backend, length) == 0 && reason[length] == ':' ? length + 2 : 0;
        if (counted.count) {
            fprintf(out, "  %-14s %s only %s", backend, verb, list);
        } else {
            fprintf(out, "  %-14s does not work", backend);
        }
        fprintf(out, ": %.*s\n  %-14s Remedy: %s\n", (int)strcspn(reason, "\n"), reason, "",
                counter_remedy(backend, reason));
    }
    free(list);
    string_list_free(&counted);
}

static void examine_backends(FILE *out, const counted_case *trial, const json_t *record) {
    counter_tools tools = {0};
    for (const char *const *backend = counter_backends; *backend; backend++) {
        counter_request request = {.backend = *backend};
        string_list_extend(&request.names, trial_names(*backend));
        json_t *counters = counting_run(&tools, &request, trial, record);
        print_verdict(out, *backend, &request.names, counters);
        fflush(out);
        json_decref(counters);
        counter_request_free(&request);
    }
    counter_tools_free(&tools);
}

static void examine_ceilings(FILE *out) {
    process_request request = {.arguments = (const char *[]){"likwid-bench", "-a", NULL},
                               .seconds = TRIAL_SECONDS};
    process_result result;
    failure how;
    failure why;
    if (process_run(&request, &result, &how)) {
        fprintf(out, "  %-14s answers, and will measure the ceilings of rooflines\n",
                "likwid-bench");
    } else {
        tool_failed("likwid-bench", &result, &how, &why);
        fprintf(out,
                "  %-14s does not work, so rooflines have no ceilings: %s\n  %-14s Remedy: install "
                "likwid\n",
                "likwid-bench", why.message, "");
    }
    process_result_free(&result);
}

// Two cubes that press on each other.
static const char trial_scene[] =
    "bodies:\n"
    "  - {shape: polyhedron, position: [0, 0, 0], vertices: &cube [[0, 0, 0], [1, 0, 0], [0, 1, 0],"
    " [1, 1, 0], [0, 0, 1], [1, 0, 1], [0, 1, 1], [1, 1, 1]]}\n"
    "  - {shape: polyhedron, position: [0.999, 0.2, 0.1], vertices: *cube}\n";

static bool run_trials(FILE *out, const build_tree *tree, const char *build, const char *scene,
                       failure *why) {
    string_list command = tree_command(tree, build, "simulation");
    int driver = command.count - 1;
    const char *flags[] = {"measure", "--scene", scene, "--seconds", "0", NULL};
    string_list_extend(&command, flags);
    json_t *record = driver_ask(&command, TRIAL_SECONDS, why);
    bool ran = record != NULL;
    if (ran) {
        json_object_set_new(record, "machine", machine_describe(""));
        json_object_set_new(record, "build", json_text(build));
        json_object_set(record, "build_info", json_object_get(tree->builds, build));
        counted_case trial = {
            .command = string_list_view(&command), .driver = driver, .seconds = TRIAL_SECONDS};
        examine_backends(out, &trial, record);
    }
    json_decref(record);
    string_list_free(&command);
    return ran;
}

void counters_examine(FILE *out, const build_tree *tree) {
    fputs("\nCounters, each tried on a small scene\n", out);
    fflush(out);
    const char *build = tree_best_build(tree);
    failure why = {.message = "no build can run"};
    char *folder = build ? scratch_make(&why) : NULL;
    char *scene = folder ? formatted("%s/trial.yaml", folder) : NULL;
    if (!scene || !file_write(scene, trial_scene, strlen(trial_scene), &why) ||
        !run_trials(out, tree, build, scene, &why)) {
        fprintf(out, "  None could be tried: %s\n", why.message);
    }
    free(scene);
    scratch_remove(folder);
    examine_ceilings(out);
}
