#include "drivers/counters/core_pmu.h"

#include "support/files.h"

#include <glob.h>
#include <hwloc.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>

const char *sysfs_root(void) {
    const char *sysfs = getenv("SYSFS_PATH");
    return sysfs ? sysfs : "/sys";
}

// Only a PMU of cores has a file `cpus`. Those of caches and memory have `cpumask`.
static glob_t list_cpu_files(void) {
    char *pattern = formatted("%s/" PMU_FOLDER "/*/cpus", sysfs_root());
    glob_t files = {0};
    (void)glob(pattern, 0, NULL, &files);
    free(pattern);
    return files;
}

bool cpu_is_hybrid(void) {
    glob_t files = list_cpu_files();
    bool hybrid = files.gl_pathc > 1;
    globfree(&files);
    return hybrid;
}

// The file holds a list such as 0-3,8.
static bool lists_all_of(const char *cpu_file, const cpu_set_t *wanted) {
    failure why;
    char *text = file_read(cpu_file, NULL, &why);
    if (!text) {
        return false;
    }
    text[strcspn(text, "\n")] = '\0';
    hwloc_bitmap_t listed = allocated(hwloc_bitmap_alloc());
    bool all = hwloc_bitmap_list_sscanf(listed, text) == 0;
    for (unsigned cpu = 0; all && cpu < CPU_SETSIZE; cpu++) {
        all = !CPU_ISSET(cpu, wanted) || hwloc_bitmap_isset(listed, cpu);
    }
    hwloc_bitmap_free(listed);
    free(text);
    return all;
}

static bool read_pmu(const char *cpu_file, core_pmu *pmu, failure *why) {
    char *folder = folder_of(cpu_file);
    char *path = formatted("%s/type", folder);
    char *type = file_read(path, NULL, why);
    bool read = type != NULL;
    if (read) {
        pmu->type = (uint32_t)strtoul(type, NULL, 10);
        (void)snprintf(pmu->name, sizeof pmu->name, "%s", strrchr(folder, '/') + 1);
        pmu->arm = strstr(folder, "/devices/armv") != NULL;
    }
    free(type);
    free(path);
    free(folder);
    return read;
}

bool core_pmu_of_thread(core_pmu *pmu, failure *why) {
    *pmu = (core_pmu){0};
    if (!cpu_is_hybrid()) {
        return true;
    }
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) {
        return fail(why, "the kernel does not tell on which cores a thread may run");
    }
    glob_t files = list_cpu_files();
    size_t own = 0;
    while (own < files.gl_pathc && !lists_all_of(files.gl_pathv[own], &allowed)) {
        own++;
    }
    bool found = own < files.gl_pathc
                     ? read_pmu(files.gl_pathv[own], pmu, why)
                     : fail(why, "a thread may move between kinds of core, which count apart; "
                                 "pin the threads");
    globfree(&files);
    return found;
}

char *core_pmu_folder(failure *why) {
    core_pmu pmu;
    if (!core_pmu_of_thread(&pmu, why)) {
        return NULL;
    }
    glob_t files = list_cpu_files();
    char *folder = files.gl_pathc == 1 ? folder_of(files.gl_pathv[0])
                                       : formatted("%s/" PMU_FOLDER "/%s", sysfs_root(),
                                                   pmu.name[0] ? pmu.name : "cpu");
    globfree(&files);
    if (!file_exists(folder)) {
        fail(why, "this machine exposes no PMU");
        free(folder);
        return NULL;
    }
    return folder;
}
