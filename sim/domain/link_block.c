// Yan and Regueiro's link-blocks: a grid with one block for each rank. Our choice: along each axis
// the planes lie so that every layer of blocks has as many grains.

#include "sim/domain/variants.h"

#include "kernels/core/memory.h"

#include <math.h>
#include <stdlib.h>

enum { BINS_FOR_A_LAYER = 512 };

typedef struct {
    double low[3], length[3];
    int layers[3];
} grid;

static void enclose_grains(const decomposition_job *job, grid *g) {
    double least[6] = {INFINITY, INFINITY, INFINITY, INFINITY, INFINITY, INFINITY};
    for (int i = 0; i < job->count; i++) {
        for (int k = 0; k < 3; k++) {
            least[k] = lesser(least[k], vec3_component(job->centres[i], k));
            least[3 + k] = lesser(least[3 + k], -vec3_component(job->centres[i], k));
        }
    }
    MPI_Allreduce(MPI_IN_PLACE, least, 6, MPI_DOUBLE, MPI_MIN, job->network->comm);
    for (int k = 0; k < 3; k++) {
        g->low[k] = least[k];
        g->length[k] = greater(0, -least[3 + k] - least[k]);
    }
}

// The factors of the ranks with the least area between blocks.
static void choose_layers(grid *g, int ranks) {
    double pad = 1e-3 * (g->length[0] + g->length[1] + g->length[2]) + 1e-100; // for flat scenes
    double least = INFINITY;
    for (int x = ranks; x >= 1; x--) {
        for (int y = ranks / x; ranks % x == 0 && y >= 1; y--) {
            int z = ranks / x / y;
            double area =
                x / (g->length[0] + pad) + y / (g->length[1] + pad) + z / (g->length[2] + pad);
            if (x * y * z == ranks && area < least) {
                least = area;
                g->layers[0] = x;
                g->layers[1] = y;
                g->layers[2] = z;
            }
        }
    }
}

static int bin_of(const grid *g, int axis, vec3 centre) {
    int bins = g->layers[axis] * BINS_FOR_A_LAYER;
    double way = vec3_component(centre, axis) - g->low[axis];
    return way > 0 ? (int)lesser(way / g->length[axis] * bins, bins - 1) : 0;
}

// Appends each body's layer to its owner, as a digit.
static void cut_along(const decomposition_job *job, const grid *g, int axis) {
    int bins = g->layers[axis] * BINS_FOR_A_LAYER;
    long *grains = allocate((size_t)bins, sizeof *grains);
    for (int i = 0; i < job->count; i++) {
        grains[bin_of(g, axis, job->centres[i])]++;
    }
    MPI_Allreduce(MPI_IN_PLACE, grains, bins, MPI_LONG, MPI_SUM, job->network->comm);
    long *before = allocate((size_t)bins + 1, sizeof *before);
    for (int bin = 0; bin < bins; bin++) {
        before[bin + 1] = before[bin] + grains[bin];
    }
    for (int i = 0; i < job->count; i++) {
        int bin = bin_of(g, axis, job->centres[i]);
        long layer = (before[bin] + grains[bin] / 2) * g->layers[axis] / before[bins];
        job->owners[i] = job->owners[i] * g->layers[axis] + (int)layer;
    }
    free(before);
    free(grains);
}

static bool divide(const decomposition_job *job, failure *error) {
    (void)error;
    grid g = {.layers = {job->network->ranks, 1, 1}};
    enclose_grains(job, &g);
    choose_layers(&g, job->network->ranks);
    for (int i = 0; i < job->count; i++) {
        job->owners[i] = 0;
    }
    for (int axis = 0; axis < 3; axis++) {
        if (g.layers[axis] > 1) {
            cut_along(job, &g, axis);
        }
    }
    return true;
}

const decomposition_variant decomposition_link_block = {
    .info = {.name = "link-block",
             .description = "A grid of blocks, whose bounds follow the grains",
             .parameters = domain_parameters},
    .divide = divide,
};
