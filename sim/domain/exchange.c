// What neighbours exchange in every step: one message of poses and motions each way. Both ranks
// evaluate a contact between them, and each loads its own body, so no force has to travel back.

#include "sim/domain/private.h"

static const exchange_variant blocking = {
    .info = {.name = "blocking", .description = "Waits for the ghosts, and then computes"},
};

static const exchange_variant overlapped = {
    .info = {.name = "overlapped",
             .description = "Computes the interior's contacts while the ghosts travel"},
    .interior_first = true,
};

const variant_info *const exchanges[] = {&overlapped.info, &blocking.info, NULL};

void send_ghosts(domain *d) {
    halo *h = &d->halo;
    MPI_Request *request = h->requests;
    for (int k = 0; k < h->receives.count; k++) {
        send_range p = h->receives.items[k];
        MPI_Irecv(h->incoming + p.first, p.count, d->state_type, p.rank, TAG_GHOSTS,
                  d->network.comm, request++);
    }
    for (int k = 0; k < h->sends.count; k++) {
        const body_set *own = &d->interior.sim->bodies.set;
        send_range p = h->sends.items[k];
        for (int i = p.first; i < p.first + p.count; i++) {
            h->outgoing[i].pose = own->poses[h->sent_indices[i]];
            h->outgoing[i].motion = own->motions[h->sent_indices[i]];
        }
        MPI_Isend(h->outgoing + p.first, p.count, d->state_type, p.rank, TAG_GHOSTS,
                  d->network.comm, request++);
    }
    d->network.messages += h->sends.count;
    d->network.bytes += h->sent_count * (long)sizeof(body_state);
}

void await_ghosts(domain *d) {
    halo *h = &d->halo;
    MPI_Waitall(h->sends.count + h->receives.count, h->requests, MPI_STATUSES_IGNORE);
}

// Each simulation wraps its bodies into the periodic box in its own time, so a copy keeps to the
// image that it had.
static inline void update_copy(const simulation *border, int i, const pose *p, const motion *m) {
    const body_set *copies = &border->bodies.set;
    vec3 before = copies->poses[i].position;
    copies->poses[i] = *p;
    copies->motions[i] = *m;
    if (border->table.list.periodic) {
        copies->poses[i].position = image_near(p->position, before, border->boxes.period);
    }
}

void update_copies(domain *d) {
    const simulation *border = d->border.sim;
    const halo *h = &d->halo;
    const body_set *own = &d->interior.sim->bodies.set;
    for (int i = 0; i < border->bodies.set.moving; i++) {
        update_copy(border, i, &own->poses[h->originals[i]], &own->motions[h->originals[i]]);
    }
}

void update_ghosts(domain *d, long step) {
    simulation *border = d->border.sim;
    const halo *h = &d->halo;
    const body_set *copies = &border->bodies.set;
    for (int i = 0; i < h->ghost_count; i++) {
        update_copy(border, copies->moving + i, &h->incoming[i].pose, &h->incoming[i].motion);
    }
    if (border->rebuild_step != step &&
        border->model->skin_exceeded(copies->poses, border->neighbours.rebuild_poses,
                                     (range){0, copies->count}, border->boxes.skin / 2)) {
        border->rebuild_step = step;
    }
}

void add_border_loads(domain *d) {
    const body_store *border = &d->border.sim->bodies;
    for (int i = 0; i < border->set.moving; i++) {
        load *total = &d->interior.sim->bodies.loads[d->halo.originals[i]];
        total->force = vec3_add(total->force, border->loads[i].force);
        total->torque = vec3_add(total->torque, border->loads[i].torque);
    }
}
