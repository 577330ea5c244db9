// Chooses the ghosts, and notices when the choice is about to run out. The interior is not touched,
// so that variants with memory stay warm.

#include "sim/domain/private.h"

#include <stdlib.h>
#include <string.h>

void halo_free(halo *h) {
    free(h->sends.items);
    free(h->receives.items);
    free(h->sent_ids);
    free(h->sent_indices);
    free(h->outgoing);
    free(h->incoming);
    free((void *)h->requests);
    free(h->originals);
    free(h->chosen_at);
    *h = (halo){0};
}

// Of the fastest body.
static double longest_move(const simulation *sim) {
    double squared = 0;
    for (int i = 0; i < sim->bodies.set.moving; i++) {
        vec3 velocity = sim->bodies.set.motions[i].velocity;
        squared = greater(squared, vec3_dot(velocity, velocity));
    }
    return sqrt(squared) * sim->scene->dt;
}

// The drift is surveyed only when the pair list is rebuilt. Until the first time, a body may cross
// the whole skin.
static void set_allowance(domain *d) {
    const simulation *sim = d->interior.sim;
    const body_set *bodies = &sim->bodies.set;
    halo *h = &d->halo;
    double slack = option_number(sim->recipe.options, &domain_parameters[DOMAIN_BORDER]) *
                   typical_radius(bodies);
    h->allowance = sim->boxes.skin + slack + 4 * longest_move(sim);
    h->reserve = slack / 4;
    h->chosen_at = allocate_untouched((size_t)bodies->count, sizeof *h->chosen_at);
    for (int k = 0; k < bodies->count; k++) {
        h->chosen_at[k] = bodies->poses[d->interior.by_id[k].index].position;
    }
}

static double longest_drift(const domain *d, int *farthest) {
    const simulation *sim = d->interior.sim;
    const halo *h = &d->halo;
    double squared = 0;
    for (int k = 0; k < sim->bodies.set.count; k++) {
        indexed_id body = d->interior.by_id[k];
        vec3 at = image_near(sim->bodies.set.poses[body.index].position, h->chosen_at[k],
                             d->source->period);
        vec3 way = vec3_sub(at, h->chosen_at[k]);
        if (body.index < sim->bodies.set.moving && vec3_dot(way, way) > squared) {
            squared = vec3_dot(way, way);
            *farthest = body.id;
        }
    }
    return sqrt(squared);
}

// Beyond this, a body might leave the allowance before the next survey is acted on.
static double safe_drift(const domain *d) {
    const simulation *sim = d->interior.sim;
    return d->halo.allowance - sim->boxes.skin / 2 - d->halo.reserve - 2 * longest_move(sim);
}

int survey_drift(domain *d) {
    int farthest = -1;
    double drift = longest_drift(d, &farthest);
    if (drift > safe_drift(d)) {
        d->own_vote = CHOOSE_GHOSTS;
    }
    return drift > d->halo.allowance ? farthest : -1;
}

double allowance_used(const domain *d) {
    int farthest = -1;
    return safe_drift(d) > 0 ? longest_drift(d, &farthest) / safe_drift(d) : 1;
}

static migrating_body *exchange_ghosts(domain *d) {
    halo *h = &d->halo;
    migration_buffer sent = {.bodies = allocate((size_t)h->sent_count, sizeof(migrating_body))};
    int *ranks = allocate((size_t)h->sent_count, sizeof *ranks);
    h->sent_ids = allocate((size_t)h->sent_count, sizeof *h->sent_ids);
    for (const send_range *p = h->sends.items; p && p < h->sends.items + h->sends.count; p++) {
        for (int i = p->first; i < p->first + p->count; i++) {
            part_load_body(&d->interior, h->sent_indices[i], &sent, i);
            h->sent_ids[i] = d->interior.sim->bodies.ids[h->sent_indices[i]];
            ranks[i] = p->rank;
        }
    }
    migrating_body *ghosts =
        deliver_to_ranks(&d->network, sent.bodies, ranks, h->sent_count, sizeof(migrating_body),
                         &h->ghost_count, &h->receives);
    free(ranks);
    free(sent.bodies);
    return ghosts;
}

// A body that may touch a ghost is a ghost of that one's rank, so it is among those that are sent.
static void create_border(domain *d, const migrating_body *ghosts, const migration_buffer *kept,
                          long step) {
    const halo *h = &d->halo;
    migration_buffer bodies = {.history = kept->history, .resumed = kept->resumed};
    bodies.bodies =
        allocate((size_t)h->sent_count + (size_t)h->ghost_count, sizeof(migrating_body));
    bool *taken = allocate((size_t)own_count(d), sizeof *taken);
    for (int i = 0; i < h->sent_count; i++) {
        if (!taken[h->sent_indices[i]]) {
            taken[h->sent_indices[i]] = true;
            part_load_body(&d->interior, h->sent_indices[i], &bodies, bodies.count++);
        }
    }
    free(taken);
    memcpy(buffer_body(&bodies, bodies.count), ghosts,
           (size_t)h->ghost_count * sizeof(migrating_body));
    bodies.count += h->ghost_count;
    part_create_border(&d->border, d->source, &d->recipe.recipe, &bodies, h->ghost_count, step);
    free(bodies.bodies);
}

void choose_ghosts(domain *d, const migration_buffer *kept, long step) {
    halo *h = &d->halo;
    retire_part(d, &d->border);
    halo_free(h);
    if (d->interior.sim) {
        set_allowance(d);
    }
    list_sent_bodies(d);
    migrating_body *ghosts = exchange_ghosts(d);
    create_border(d, ghosts, kept, step);
    free(ghosts);
    h->outgoing = allocate((size_t)h->sent_count, sizeof(body_state));
    h->incoming = allocate((size_t)h->ghost_count, sizeof(body_state));
    h->requests = allocate((size_t)h->sends.count + (size_t)h->receives.count, sizeof(MPI_Request));
    h->originals = allocate((size_t)h->sent_count, sizeof *h->originals);
    link_parts(d);
    d->tally.ghost_choices++;
}

void link_parts(domain *d) {
    halo *h = &d->halo;
    for (int i = 0; i < h->sent_count; i++) {
        h->sent_indices[i] = part_index_of(&d->interior, h->sent_ids[i]);
    }
    for (int i = 0; d->border.sim && i < d->border.sim->bodies.set.moving; i++) {
        h->originals[i] = part_index_of(&d->interior, d->border.sim->bodies.ids[i]);
    }
}
