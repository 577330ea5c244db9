// What the files of this folder share. Only thread 0 calls these.
#pragma once

#include "sim/domain/domain.h"
#include "support/clock.h"

static inline void end_activity(domain *d, activity which) {
    double now = clock_seconds();
    d->tally.seconds[which] += now - d->lap;
    d->lap = now;
}

static inline int own_count(const domain *d) {
    return d->interior.sim ? d->interior.sim->bodies.set.moving : 0;
}

static inline int choices_between_migrations(const domain *d) {
    return (int)ceil(option_number(d->recipe.recipe.options, &domain_parameters[DOMAIN_REBALANCE]));
}

// domain.c: frees a part, and keeps its sums.
void retire_part(domain *d, part *p);

// migrate.c: divides the source's bodies, and makes both parts ready to evaluate step 0, or if they
// are `resumed` to move on from it.
bool divide_scene(domain *d, bool resumed, failure *error);
// Rebalances the ranks, and makes both parts ready to evaluate `step`.
bool migrate(domain *d, long step, failure *error);

// subdomain.c: lists the bodies that may touch another rank's, rank by rank, in the halo.
void list_sent_bodies(domain *d);

// border.c: chooses the ghosts, and makes the border with the buffer's history.
void choose_ghosts(domain *d, const migration_buffer *kept, long step);
// Finds the indices in the halo again, after either part was renumbered.
void link_parts(domain *d);
// May vote for new ghosts. Returns the id of a body that has gone beyond the allowance, or -1.
int survey_drift(domain *d);
// How far the bodies have drifted towards that vote, which comes at 1.
double allowance_used(const domain *d);
void halo_free(halo *h);

// exchange.c
void send_ghosts(domain *d);
void update_copies(domain *d);
void await_ghosts(domain *d);
void update_ghosts(domain *d, long step);
void add_border_loads(domain *d);
