#include "sim/spatial_order.h"

#include <stdlib.h>

enum { LEAF = 4 };

typedef struct {
    double at[3];
    int32_t body;
} site;

static int longest_axis(const site *sites, int count) {
    double low[3] = {INFINITY, INFINITY, INFINITY};
    double high[3] = {-INFINITY, -INFINITY, -INFINITY};
    for (int i = 0; i < count; i++) {
        for (int k = 0; k < 3; k++) {
            low[k] = lesser(low[k], sites[i].at[k]);
            high[k] = greater(high[k], sites[i].at[k]);
        }
    }
    int axis = high[1] - low[1] > high[0] - low[0] ? 1 : 0;
    return high[2] - low[2] > high[axis] - low[axis] ? 2 : axis;
}

// Hoare's selection: afterwards nothing before `middle` lies beyond anything from it on.
static void split_at(site *sites, int count, int middle, int axis) {
    for (int first = 0, last = count - 1; first < last;) {
        double pivot = sites[middle].at[axis];
        int i = first;
        int j = last;
        while (i <= j) {
            while (sites[i].at[axis] < pivot) {
                i++;
            }
            while (pivot < sites[j].at[axis]) {
                j--;
            }
            if (i <= j) {
                site swapped = sites[i];
                sites[i++] = sites[j];
                sites[j--] = swapped;
            }
        }
        first = j < middle ? i : first;
        last = middle < i ? j : last;
    }
}

static void bisect(site *sites, int count) {
    if (count > LEAF) {
        split_at(sites, count, count / 2, longest_axis(sites, count));
        bisect(sites, count / 2);
        bisect(sites + count / 2, count - count / 2);
    }
}

int32_t *spatial_order(const pose *poses, int count) {
    site *sites = allocate_untouched((size_t)count, sizeof *sites);
    for (int i = 0; i < count; i++) {
        vec3 at = poses[i].position;
        sites[i] = (site){{at.x, at.y, at.z}, i};
    }
    bisect(sites, count);
    int32_t *order = allocate_untouched((size_t)count, sizeof *order);
    for (int i = 0; i < count; i++) {
        order[i] = sites[i].body;
    }
    free(sites);
    return order;
}
