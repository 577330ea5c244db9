#include "support/cgroup.h"

#include "support/files.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// In CPUs; infinite if there is none. Version 2 of cgroups has one file for it, version 1 two.
static double folder_quota(const char *folder) {
    char *both = file_first_line(folder, "cpu.max");
    char *quota = file_first_line(folder, "cpu.cfs_quota_us");
    char *period = file_first_line(folder, "cpu.cfs_period_us");
    double allowed = strtod(*both ? both : quota, NULL);
    double every = strtod(*both ? both + strcspn(both, " ") : period, NULL);
    free(both);
    free(quota);
    free(period);
    return allowed > 0 && every > 0 ? allowed / every : INFINITY;
}

// Version 2 writes "max" for no limit, and version 1 a number near 2^63.
static double folder_memory(const char *folder) {
    char *newer = file_first_line(folder, "memory.max");
    char *older = file_first_line(folder, "memory.limit_in_bytes");
    double bytes = strtod(*newer ? newer : older, NULL);
    free(newer);
    free(older);
    return bytes > 0 && bytes < 0x1p62 ? bytes : INFINITY;
}

typedef double (*limit_reader)(const char *folder);

// A limit on any ancestor binds too. In a container, only the top of the path may be mounted.
static double hierarchy_limit(limit_reader limit_in, const char *root, const char *controllers,
                              char *group) {
    double least = INFINITY;
    for (char *slash = group + strlen(group); slash; slash = strrchr(group, '/')) {
        *slash = 0;
        char *folder = formatted("%s/sys/fs/cgroup/%s%s", root, controllers, group);
        least = fmin(least, limit_in(folder));
        free(folder);
    }
    return least;
}

static double least_limit(limit_reader limit_in, const char *root) {
    failure ignored;
    char *path = formatted("%s/proc/self/cgroup", root);
    char *text = file_read(path, NULL, &ignored);
    double least = INFINITY;
    for (char *rest = text; rest;) {
        char *group = strsep(&rest, "\n"); // id:controllers:path
        strsep(&group, ":");
        const char *controllers = strsep(&group, ":");
        if (group) {
            least = fmin(least, hierarchy_limit(limit_in, root, controllers, group));
        }
    }
    free(text);
    free(path);
    return least;
}

double cgroup_cpu_quota(const char *root) {
    return least_limit(folder_quota, root);
}

double cgroup_memory_limit(const char *root) {
    return least_limit(folder_memory, root);
}
