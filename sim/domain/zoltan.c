// Zoltan's two geometric methods, weighted by work.

#include "sim/domain/variants.h"

#include <zoltan.h>

// NOLINTBEGIN(readability-non-const-parameter): the callbacks' types are Zoltan's

static int count_bodies(void *data, int *status) {
    *status = ZOLTAN_OK;
    return ((const decomposition_job *)data)->count;
}

static void list_bodies(void *data, int global_words, int local_words, ZOLTAN_ID_PTR ids,
                        ZOLTAN_ID_PTR indices, int weights_each, float *weights, int *status) {
    const decomposition_job *job = data;
    for (int i = 0; i < job->count; i++) {
        ids[i] = (ZOLTAN_ID_TYPE)job->ids[i];
        indices[i] = (ZOLTAN_ID_TYPE)i;
        weights[i] = job->work[i];
    }
    *status = global_words == 1 && local_words == 1 && weights_each == 1 ? ZOLTAN_OK : ZOLTAN_FATAL;
}

// Zoltan does not notice flat geometry by itself, and its curve would run through empty space.
static int count_dimensions(void *data, int *status) {
    *status = ZOLTAN_OK;
    return ((const decomposition_job *)data)->dimensions;
}

static void list_centres(void *data, int global_words, int local_words, int count,
                         ZOLTAN_ID_PTR ids, ZOLTAN_ID_PTR indices, int dimensions, double *centres,
                         int *status) {
    (void)global_words, (void)local_words, (void)ids;
    const decomposition_job *job = data;
    for (int i = 0; i < count; i++) {
        for (int k = 0; k < dimensions; k++) {
            *centres++ = vec3_component(job->centres[indices[i]], k);
        }
    }
    *status = ZOLTAN_OK;
}

// NOLINTEND(readability-non-const-parameter)

typedef struct {
    int count;
    ZOLTAN_ID_PTR ids, indices;
    int *ranks, *parts;
} moves;

static bool partition(struct Zoltan_Struct *zoltan, const decomposition_job *job) {
    int changed;
    int global_words;
    int local_words;
    moves in = {0};
    moves out = {0};
    int status = Zoltan_LB_Partition(zoltan, &changed, &global_words, &local_words, &in.count,
                                     &in.ids, &in.indices, &in.ranks, &in.parts, &out.count,
                                     &out.ids, &out.indices, &out.ranks, &out.parts);
    // It warns of an imbalance that it cannot help, as with fewer bodies than ranks.
    bool divided = status == ZOLTAN_OK || status == ZOLTAN_WARN;
    for (int i = 0; i < job->count; i++) {
        job->owners[i] = job->network->rank;
    }
    for (int i = 0; divided && i < out.count; i++) {
        job->owners[out.indices[i]] = out.ranks[i];
    }
    Zoltan_LB_Free_Part(&in.ids, &in.indices, &in.ranks, &in.parts);
    Zoltan_LB_Free_Part(&out.ids, &out.indices, &out.ranks, &out.parts);
    return divided;
}

static bool configure(struct Zoltan_Struct *zoltan, const char *method, decomposition_job *job) {
    return Zoltan_Set_Param(zoltan, "DEBUG_LEVEL", "0") == ZOLTAN_OK &&
           Zoltan_Set_Param(zoltan, "LB_METHOD", method) == ZOLTAN_OK &&
           Zoltan_Set_Param(zoltan, "OBJ_WEIGHT_DIM", "1") == ZOLTAN_OK &&
           Zoltan_Set_Param(zoltan, "RETURN_LISTS", "EXPORT") == ZOLTAN_OK &&
           Zoltan_Set_Num_Obj_Fn(zoltan, count_bodies, job) == ZOLTAN_OK &&
           Zoltan_Set_Obj_List_Fn(zoltan, list_bodies, job) == ZOLTAN_OK &&
           Zoltan_Set_Num_Geom_Fn(zoltan, count_dimensions, job) == ZOLTAN_OK &&
           Zoltan_Set_Geom_Multi_Fn(zoltan, list_centres, job) == ZOLTAN_OK;
}

static bool divide_by(const char *method, const decomposition_job *job, failure *error) {
    static bool initialised; // once for a process
    float version;
    initialised = initialised || Zoltan_Initialize(0, NULL, &version) == ZOLTAN_OK;
    struct Zoltan_Struct *zoltan = initialised ? Zoltan_Create(job->network->comm) : NULL;
    if (!zoltan) {
        return fail(error, "Zoltan did not start");
    }
    decomposition_job data = *job;
    bool divided = configure(zoltan, method, &data) && partition(zoltan, job);
    Zoltan_Destroy(&zoltan);
    return divided || fail(error, "Zoltan's %s could not divide the bodies", method);
}

static bool bisect(const decomposition_job *job, failure *error) {
    return divide_by("RCB", job, error);
}

static bool cut_curve(const decomposition_job *job, failure *error) {
    return divide_by("HSFC", job, error);
}

const decomposition_variant decomposition_rcb = {
    .info = {.name = "rcb",
             .description = "Zoltan's recursive coordinate bisection, weighted by work",
             .parameters = domain_parameters},
    .divide = bisect,
};

const decomposition_variant decomposition_hsfc = {
    .info = {.name = "hsfc",
             .description = "Zoltan's Hilbert space-filling curve, weighted by work",
             .parameters = domain_parameters},
    .divide = cut_curve,
};
