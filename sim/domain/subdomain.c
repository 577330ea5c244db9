// Who needs whose bodies. Each rank tells all others a few boxes that will hold its bodies until
// the ghosts are chosen again. A body is sent to the ranks whose boxes it may reach meanwhile. That
// holds for any decomposition, any spread of sizes, and bodies that have left their block.

#include "sim/domain/private.h"

#include <stdlib.h>

// The bodies are in the order of a bisection, so each eighth of them is compact.
enum { BOUNDS = 8 };

// A box by its middle, which suits periodic axes. An empty one has a negative size.
typedef struct {
    double middle[3], half[3];
} bounds;

typedef struct {
    bounds parts[BOUNDS];
} subdomain;

static range bodies_within(const domain *d, int which) {
    return team_share(&(worker){.thread = which, .threads = BOUNDS}, own_count(d), 1);
}

// Of the bodies' images that are nearest to the first, if the period is not 0.
static void span(const pose *poses, range bodies, int axis, double period, double ends[2]) {
    double first = vec3_component(poses[bodies.begin].position, axis);
    ends[0] = ends[1] = first;
    for (int i = bodies.begin; i < bodies.end; i++) {
        double at = vec3_component(poses[i].position, axis);
        at -= whole_periods(at - first, period);
        ends[0] = lesser(ends[0], at - poses[i].radius);
        ends[1] = greater(ends[1], at + poses[i].radius);
    }
}

static bounds bounds_round(const domain *d, range bodies) {
    bounds p = {.half = {-INFINITY, -INFINITY, -INFINITY}};
    for (int k = 0; bodies.begin < bodies.end && k < 3; k++) {
        double direct[2];
        double across[2];
        span(d->interior.sim->bodies.set.poses, bodies, k, 0, direct);
        span(d->interior.sim->bodies.set.poses, bodies, k, d->source->period[k], across);
        const double *ends = across[1] - across[0] < direct[1] - direct[0] ? across : direct;
        p.middle[k] = (ends[0] + ends[1]) / 2;
        p.half[k] = (ends[1] - ends[0]) / 2 + d->halo.allowance + d->interior.sim->law.gap;
    }
    return p;
}

static bool bounds_meet(const bounds *p, const bounds *q, const double period[3]) {
    for (int k = 0; k < 3; k++) {
        double way = p->middle[k] - q->middle[k];
        if (fabs(way - whole_periods(way, period[k])) > p->half[k] + q->half[k]) {
            return false;
        }
    }
    return true;
}

static void list_for_bounds(domain *d, const bounds *own, range bodies, const subdomain *other,
                            int *capacity) {
    const double *period = d->source->period;
    const bounds *near[BOUNDS];
    int count = 0;
    for (const bounds *p = other->parts; p < other->parts + BOUNDS; p++) {
        if (bounds_meet(own, p, period)) {
            near[count++] = p;
        }
    }
    halo *h = &d->halo;
    for (int i = bodies.begin; count > 0 && i < bodies.end; i++) {
        const pose *at = &d->interior.sim->bodies.set.poses[i];
        double reach = at->radius + h->allowance;
        bounds body = {{at->position.x, at->position.y, at->position.z}, {reach, reach, reach}};
        bool needed = false;
        for (int k = 0; k < count && !needed; k++) {
            needed = bounds_meet(&body, near[k], period);
        }
        if (needed) {
            RESERVE(h->sent_indices, *capacity, h->sent_count + 1);
            h->sent_indices[h->sent_count++] = i;
        }
    }
}

void list_sent_bodies(domain *d) {
    subdomain own;
    for (int k = 0; k < BOUNDS; k++) {
        own.parts[k] = bounds_round(d, bodies_within(d, k));
    }
    subdomain *all = allocate((size_t)d->network.ranks, sizeof *all);
    MPI_Allgather(&own, sizeof own, MPI_BYTE, all, sizeof own, MPI_BYTE, d->network.comm);
    halo *h = &d->halo;
    int capacity = 0;
    for (int rank = 0; rank < d->network.ranks; rank++) {
        int first = h->sent_count;
        for (int k = 0; rank != d->network.rank && k < BOUNDS; k++) {
            list_for_bounds(d, &own.parts[k], bodies_within(d, k), &all[rank], &capacity);
        }
        if (h->sent_count > first) {
            RESERVE(h->sends.items, h->sends.capacity, h->sends.count + 1);
            h->sends.items[h->sends.count++] = (send_range){rank, first, h->sent_count - first};
        }
    }
    free(all);
}
