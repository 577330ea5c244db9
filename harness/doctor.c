#include "harness/build_tree.h"
#include "harness/commands.h"
#include "harness/counters/examination.h"
#include "harness/machine.h"
#include "support/files.h"
#include "support/flags.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { PROBE_SECONDS = 10 };

// A program that dembench may start.
typedef struct {
    const char *name, *version_flag, *package, *loss;
} optional_program;

static const optional_program programs[] = {
    {"gnuplot", "--version", "gnuplot-nox", "reports have no plots"},
    // Not started: without a configuration, it asks DNS for a controller.
    {"sbatch", NULL, "slurm-client", "dembench slurm can write its scripts, but not submit"},
    {"mpirun", "--version", "openmpi-bin", "ranks need another launcher (--mpirun)"},
    {"qemu-aarch64", "--version", "qemu-user", "an ARM build cannot be emulated"},
    {0},
};

static void print_cache(const json_t *machine, const char *level) {
    double bytes = json_get_number(json_object_get(machine, "caches"), level, 0);
    if (bytes > 0) {
        printf("  L%s cache      %g KiB\n", level + 1, bytes / 1024);
    }
}

static void examine_machine(void) {
    json_t *machine = machine_describe("");
    printf("Machine\n  name          %s\n  CPU           %s (%s)\n",
           json_get_text(machine, "name", ""), json_get_text(machine, "cpu", ""),
           json_get_text(machine, "architecture", ""));
    printf("  cores         %ld, with %ld hardware threads, of which %ld can run at once\n",
           json_get_integer(machine, "cores", 1), json_get_integer(machine, "threads", 1),
           machine_usable_threads(machine));
    printf("  memory        %.1f GB; NUMA nodes: %ld\n",
           json_get_number(machine, "memory_bytes", 0) / 1e9,
           json_get_integer(machine, "numa_nodes", 1));
    if (json_get_number(machine, "memory_quota_bytes", 0) > 0) {
        printf("  cgroup limit  %.1f GB\n",
               json_get_number(machine, "memory_quota_bytes", 0) / 1e9);
    }
    const json_t *kinds = json_object_get(machine, "core_kinds");
    for (size_t i = 0; i < json_array_size(kinds); i++) {
        const json_t *kind = json_array_get(kinds, i);
        printf("  core kind %zu   %ld of %s\n", i + 1, json_get_integer(kind, "cores", 0),
               json_get_text(kind, "type", i ? "a slower type" : "the fastest type"));
    }
    print_cache(machine, "l1");
    print_cache(machine, "l2");
    print_cache(machine, "l3");
    const char *governor = json_get_text(machine, "governor", NULL);
    printf("  governor      %s\n",
           governor ? governor : "not exposed, as in most virtual machines");
    json_t *warnings = json_array();
    machine_warn(machine, warnings);
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        printf("  warning       %s\n", json_string_value(json_array_get(warnings, i)));
    }
    if (governor && strcmp(governor, "performance") != 0) {
        puts("  remedy        As root: cpupower frequency-set --governor performance");
    }
    json_decref(warnings);
    json_decref(machine);
}

static void examine_builds(const build_tree *tree) {
    printf("\nBuilds in %s\n", tree->folder);
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(tree->builds, name, value) {
        printf("  %-14s works: %s, %s%s\n", name, json_get_text(value, "compiler", "?"),
               json_get_text(value, "type", "?"),
               name == tree_best_build(tree) ? " (the default)" : "");
    }
    json_object_foreach(tree->unusable, name, value) {
        printf("  %-14s cannot run: %s\n", name, json_string_value(value));
    }
    if (!tree_best_build(tree)) {
        puts("  None can run. Remedy: build dembench on this machine, or with its\n"
             "  instruction set in DEMBENCH_BUILDS.");
    }
}

// Returns how many of the project's own drivers do not answer.
static int examine_drivers(const build_tree *tree) {
    int working = 0;
    int broken = 0;
    puts("\nVariants and peers");
    for (size_t i = 0; i < json_array_size(tree->variants); i++) {
        const json_t *variant = json_array_get(tree->variants, i);
        const char *absent = json_get_text(variant, "absent", NULL);
        bool peer = json_get_flag(variant, "peer");
        if (absent || peer) {
            printf("  %-10s %-18s %s%s\n", json_get_text(variant, "family", ""),
                   json_get_text(variant, "name", ""),
                   absent ? "its cases are skipped: " : "is built", absent ? absent : "");
        }
        working += !absent && !peer;
        broken += absent && !peer;
    }
    printf("  %d drivers of dembench's own answer; dembench list describes them.\n", working);
    return broken;
}

static void print_devices(const json_t *devices) {
    for (size_t i = 0; i < json_array_size(devices); i++) {
        const json_t *device = json_array_get(devices, i);
        printf("  device %-7zu %s (%s): %s, %ld compute units, %s\n", i,
               json_get_text(device, "name", ""), json_get_text(device, "platform", ""),
               json_get_text(device, "type", ""), json_get_integer(device, "compute_units", 0),
               json_get_flag(device, "doubles") ? "doubles" : "single precision only");
    }
    if (json_array_size(devices) == 0) {
        puts("  There is no device, so its cases are skipped. Remedy: install your GPU's OpenCL\n"
             "  driver, or pocl-opencl-icd for the CPU.");
    }
}

static void examine_opencl(const build_tree *tree) {
    const json_t *backend = tree_variant(tree, "backend", "opencl", NULL);
    puts("\nOpenCL");
    if (!backend || json_object_get(backend, "absent") || !tree_best_build(tree)) {
        puts(
            "  It is not built, so its cases are skipped. Remedy: install ocl-icd-opencl-dev, and\n"
            "  build again.");
        return;
    }
    string_list command = tree_command(tree, tree_best_build(tree), "step-opencl");
    string_list_add(&command, "devices");
    failure why;
    json_t *answer = driver_ask(&command, PROBE_SECONDS, &why);
    if (answer) {
        print_devices(json_object_get(answer, "devices"));
    } else {
        printf("  The devices cannot be listed: %s\n", why.message);
    }
    json_decref(answer);
    string_list_free(&command);
}

static void examine_sampling(const build_tree *tree) {
    if (!tree_best_build(tree)) {
        return;
    }
    string_list command = tree_command(tree, tree_best_build(tree), "simulation");
    string_list_extend(&command, (const char *[]){"measure", "gas", "--grains=20", "--set=settle=0",
                                                  "--set=frames=1", "--no-verify", "--seconds=0",
                                                  "--profile=auto", NULL});
    failure why;
    json_t *answer = driver_ask(&command, PROBE_SECONDS, &why);
    const json_t *profile = json_object_get(answer, "profile");
    const char *reason = answer ? json_get_text(profile, "reason", NULL) : why.message;
    puts("\nProfiles");
    if (reason) {
        printf("  They have a timeline, but no hot spots: %s\n", reason);
    } else {
        printf("  Sampling works, on %s, and elfutils names the functions.\n",
               json_get_text(profile, "event", "?"));
    }
    json_decref(answer);
    string_list_free(&command);
}

static bool is_in_path(const char *program) {
    const char *path = getenv("PATH");
    char *folders = formatted("%s", path ? path : "");
    bool found = false;
    for (char *rest = folders; rest && !found;) {
        char *file = formatted("%s/%s", strsep(&rest, ":"), program);
        found = access(file, X_OK) == 0;
        free(file);
    }
    free(folders);
    return found;
}

static void examine_program(const optional_program *p) {
    if (!is_in_path(p->name)) {
        printf("  %-14s is missing, so %s. Remedy: install %s\n", p->name, p->loss, p->package);
        return;
    }
    if (!p->version_flag) {
        printf("  %-14s is installed\n", p->name);
        return;
    }
    process_request request = {.arguments = (const char *[]){p->name, p->version_flag, NULL},
                               .seconds = PROBE_SECONDS};
    process_result result;
    failure why;
    if (process_run(&request, &result, &why)) {
        printf("  %-14s works\n", p->name);
    } else {
        printf("  %-14s fails, so %s: %.*s\n", p->name, p->loss, (int)strcspn(why.message, "\n"),
               why.message);
    }
    process_result_free(&result);
}

bool command_doctor(int argc, char **argv, failure *error) {
    if (!flags_parse(argc, argv, (flag[]){{0}}, NULL, NULL, error)) {
        return false;
    }
    build_tree *tree = tree_open_own();
    tree_find_variants(tree);
    examine_machine();
    examine_builds(tree);
    int broken = examine_drivers(tree);
    counters_examine(stdout, tree);
    examine_sampling(tree);
    examine_opencl(tree);
    puts("\nOptional programs");
    for (const optional_program *p = programs; p->name; p++) {
        examine_program(p);
    }
    bool built = tree_best_build(tree) != NULL;
    tree_free(tree);
    if (!built) {
        return fail(error, "no build can run here");
    }
    return !broken || fail(error,
                           "%d drivers do not answer; delete the build folder, and build "
                           "again",
                           broken);
}
