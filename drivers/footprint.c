#include "drivers/footprint.h"

#include "support/cgroup.h"
#include "support/process.h"
#include "support/text.h"

#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/sysinfo.h>

// Bytes for each body while steps are taken: a little below the least that `simulate` was seen to
// need for `gas` and for `packing`. The test `machine-memory` holds them against measured peaks.
#define LOOSE_BYTES 600.0
static double dense_bytes(shape_kind kind) {
    switch (kind) {
    case SHAPE_POLYHEDRON:
    case SHAPE_MESH:
        return 3000;
    case SHAPE_CLUMP:
    case SHAPE_POLYGON:
        return 1700;
    case SHAPE_ELLIPSOID:
    case SHAPE_POLYELLIPSOID:
        return 1300;
    default:
        return 850;
    }
}

// Arrays have room to grow, and some are touched only in part.
#define ADDRESSES_FOR_A_BYTE 1.15

static double stepping_bytes(const scene_size *size, bool other_overlap) {
    return size->dense ? dense_bytes(other_overlap ? SHAPE_SPHERE : size->kind) : LOOSE_BYTES;
}

footprint footprint_of(const scene_size *size, scene_use use) {
    double held = (double)size->held;
    double share = use.one_tile ? held : (double)size->bodies / greater(1, (double)use.ranks);
    double for_a_body =
        use.settles_only ? sizeof(scene_body) : stepping_bytes(size, use.other_overlap);
    double each = greater(held * sizeof(scene_body), share * for_a_body);
    // One process settles the scene, with the default variants.
    double first = greater(each, size->settles ? held * stepping_bytes(size, false) : 0);
    double others = greater(0, (double)use.ranks_here - 1) * (each + size->shape_bytes);
    return (footprint){first + size->shape_bytes, first + size->shape_bytes + others};
}

static double machine_memory(void) {
    struct sysinfo system;
    return sysinfo(&system) == 0
               ? ((double)system.totalram + (double)system.totalswap) * system.mem_unit
               : INFINITY;
}

static double ulimit_bytes(struct rlimit limit) {
    return limit.rlim_cur == RLIM_INFINITY ? INFINITY : (double)limit.rlim_cur;
}

// INFINITY if the variable is not set, and 0 if it is `none`.
static bool read_given_limit(double *bytes, failure *error) {
    const char *text = getenv(MEMORY_LIMIT_VARIABLE);
    *bytes = text && *text ? 0 : INFINITY;
    return !text || !*text || strcmp(text, "none") == 0 ||
           (text_to_number(text, bytes) && *bytes > 0) ||
           refuse(error, MEMORY_LIMIT_VARIABLE ": '%s' is neither a number of bytes nor none",
                  text);
}

bool footprint_fits(const scene_size *size, scene_use use, failure *error) {
    double given = 0;
    if (!read_given_limit(&given, error)) {
        return false;
    }
    if (given == 0) {
        return true;
    }
    struct rlimit all = {.rlim_cur = RLIM_INFINITY};
    struct rlimit data = all;
    getrlimit(RLIMIT_AS, &all);
    getrlimit(RLIMIT_DATA, &data);
    footprint need = footprint_of(size, use);
    double addresses = ADDRESSES_FOR_A_BYTE * need.largest_process;
    const struct {
        double needed, allowed;
        const char *of, *by;
    } limits[] = {
        {need.all_here, given, "memory", "the memory limit is"},
        {addresses, ulimit_bytes(all), "address space", "ulimit -v allows"},
        {addresses, ulimit_bytes(data), "address space", "ulimit -d allows"},
        {need.all_here, cgroup_memory_limit(""), "memory", "the cgroup's limit is"},
        {need.all_here, machine_memory(), "memory", "this machine has"},
    };
    for (size_t i = 0; i < sizeof limits / sizeof *limits; i++) {
        if (limits[i].needed > limits[i].allowed) {
            double unit = limits[i].needed < 2e9 ? 1e6 : 1e9;
            const char *name = limits[i].needed < 2e9 ? "MB" : "GB";
            return refuse(error,
                          "%ld bodies of the shape %s need an estimated %.*f %s of %s or more, but "
                          "%s %.4g %s",
                          size->bodies, shape_kind_name(size->kind), unit > 1e6,
                          limits[i].needed / unit, name, limits[i].of, limits[i].by,
                          limits[i].allowed / unit, name);
        }
    }
    return true;
}

typedef struct {
    scene_use use;
    scene_size size;
} admission;

static bool admit(const scene_size *size, void *context, failure *error) {
    admission *a = context;
    a->size = *size;
    return footprint_fits(size, a->use, error);
}

scene *read_scene_that_fits(const request *r, scene_use use, scene_size *size, failure *error) {
    admission a = {.use = use};
    scene_request guarded = r->scene;
    guarded.admit = admit;
    guarded.admit_context = &a;
    double given = 0;
    scene *s = read_given_limit(&given, error) ? scene_read(&guarded, error) : NULL;
    if (size) {
        *size = a.size;
    }
    return s;
}
