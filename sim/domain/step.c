// The step of one rank. Thread 0 makes all MPI calls. The parallel region stays open until the
// ranks vote for new ghosts, which they choose between moving the bodies and evaluating them.

#include "sim/domain/private.h"

#include <stdlib.h>

typedef struct {
    domain *domain;
    long step, first, last;
    bool moved;        // the bodies are at `step` already, and the ghosts are new
    bool needs_ghosts; // the team has stopped for new ghosts
    int escaped_body;  // a body that has left the border layer, or -1
    bool failed;
    failure *error;
} call;

static void note_waiting(const worker *self, bool waiting) {
    if (self->on_wait) {
        self->on_wait(self->wait_context, waiting);
    }
}

static void wait_for_ghosts(domain *d, const worker *self) {
    note_waiting(self, true);
    await_ghosts(d);
    note_waiting(self, false);
    end_activity(d, WAITING);
}

// A rank that rebuilds its pair list alone holds up all others, and among many ranks one always
// would. So each looks at its skin now and then, and has all rebuild if, at the pace so far, it
// would not last until the next look.
static bool skin_runs_out(domain *d, long step) {
    const simulation *sim = d->interior.sim;
    long age = step - sim->rebuild_step;
    if (age > 0 && step < d->next_look) {
        return false;
    }
    long stride = 2 + age / 6;
    d->next_look = step + stride;
    double share = (double)age / (double)(age + stride + 1);
    return age > 0 && (skin_used_beyond(&sim->neighbours, (range){0, own_count(d)}, share) ||
                       skin_used_beyond(&sim->neighbours,
                                        (range){own_count(d), sim->bodies.set.count}, share));
}

static void rebuild_now(const part *p, long step) {
    if (p->sim) {
        p->sim->rebuild_step = step;
    }
}

static void vote(call *c, long step) {
    domain *d = c->domain;
    d->own_vote = d->interior.sim && skin_runs_out(d, step) ? REBUILD_PAIRS : GO_ON;
    if (d->interior.sim && d->interior.sim->rebuild_step == step) {
        c->escaped_body = survey_drift(d);
    }
    MPI_Iallreduce(&d->own_vote, &d->any_vote, 1, MPI_INT, MPI_MAX, d->network.comm,
                   d->vote_request);
}

static void begin_exchange(call *c, long step, const worker *self) {
    domain *d = c->domain;
    end_activity(d, COMPUTING);
    stage_enter(d->clocks, STAGE_COMMUNICATION);
    note_waiting(self, true);
    MPI_Waitall(1, d->vote_request, MPI_STATUSES_IGNORE);
    note_waiting(self, false);
    end_activity(d, WAITING);
    c->needs_ghosts = d->any_vote == CHOOSE_GHOSTS;
    if (c->needs_ghosts) {
        c->step = step;
        return;
    }
    if (d->any_vote == REBUILD_PAIRS) {
        rebuild_now(&d->interior, step);
        rebuild_now(&d->border, step);
    }
    send_ghosts(d);
    if (d->border.sim) {
        update_copies(d); // while sending has left the originals in the cache
    }
    vote(c, step);
    end_activity(d, EXCHANGING);
    if (!d->recipe.exchange->interior_first) {
        wait_for_ghosts(d, self);
    }
}

static void end_exchange(domain *d, long step, const worker *self) {
    end_activity(d, COMPUTING);
    stage_enter(d->clocks, STAGE_COMMUNICATION);
    if (d->recipe.exchange->interior_first) {
        wait_for_ghosts(d, self);
    }
    if (part_follow_renumbering(&d->interior, step)) {
        link_parts(d);
    }
    if (d->border.sim) {
        update_ghosts(d, step);
    }
    end_activity(d, EXCHANGING);
}

static bool evaluate_border(const call *c, long step, const worker *self) {
    domain *d = c->domain;
    if (self->thread == 0) {
        end_exchange(d, step, self);
    }
    team_barrier(self);
    if (!d->border.sim) {
        return true;
    }
    if (!simulation_evaluate(d->border.sim, step, self, c->error)) {
        return false;
    }
    team_barrier(self);
    if (self->thread == 0) {
        if (part_follow_renumbering(&d->border, step)) {
            link_parts(d);
        }
        add_border_loads(d);
    }
    team_barrier(self);
    return true;
}

static bool evaluate(const call *c, long step, const worker *self) {
    domain *d = c->domain;
    if (d->interior.sim && !simulation_evaluate(d->interior.sim, step, self, c->error)) {
        return false;
    }
    // Only now, because a broken body is better explained by the evaluation.
    if (c->escaped_body >= 0) {
        return self->thread == 0 &&
               fail(c->error,
                    "step %ld: body %d gained so much speed that it left the border layer. Shorten "
                    "dt, or raise the option `border`",
                    step, c->escaped_body);
    }
    if (self->thread == 0) {
        d->tally.bodies += own_count(d);
        d->tally.ghosts += d->halo.ghost_count;
        d->tally.neighbours += d->halo.sends.count;
    }
    return d->network.ranks == 1 || evaluate_border(c, step, self);
}

static void take_watched_steps(call *c, worker self) {
    domain *d = c->domain;
    simulation *interior = d->interior.sim;
    const long resumed = c->step;
    team_barrier(&self);
    for (long step = resumed; step <= c->last; step++) {
        if (interior && !(c->moved && step == resumed)) {
            simulation_move(interior, step, step > c->first, &self);
        }
        if (d->network.ranks > 1) {
            if (self.thread == 0) {
                begin_exchange(c, step, &self);
            }
            team_barrier(&self);
            if (c->needs_ghosts) {
                return;
            }
        }
        if (!evaluate(c, step, &self)) {
            if (self.thread == 0) {
                c->failed = true;
            }
            return;
        }
    }
    if (interior) {
        simulation_conclude(interior, c->last, &self);
    }
}

static void take_steps(const worker *self, void *context) {
    call *c = context;
    domain *d = c->domain;
    take_watched_steps(c, d->watch ? d->watch(d->watch_context, self) : *self);
    stage_enter(stage_clock_of(d->clocks, self->thread), STAGE_WAITING);
}

static bool redistribute(domain *d, long step, failure *error) {
    stage_enter(d->clocks, STAGE_COMMUNICATION);
    d->any_vote = GO_ON;
    if (d->interior.sim) {
        d->interior.sim->step = step;
        if (!simulation_is_finite(d->interior.sim, error)) {
            return false;
        }
    }
    d->rare_work[RARE_GHOSTS]++;
    if (++d->choices_since_migration >= choices_between_migrations(d)) {
        d->rare_work[RARE_MIGRATION]++;
        return migrate(d, step, error);
    }
    migration_buffer kept = {.history.layout = with_offsets(d->source->whole.history.layout)};
    part_load_history(&d->border, step - 1, &kept);
    choose_ghosts(d, &kept, step);
    history_free(&kept.history);
    return true;
}

static void pass_on_settings(const domain *d, const part *p, long step) {
    if (p->sim) {
        p->sim->clocks = d->clocks;
        p->sim->keep_contacts = d->keep_contacts;
        p->sim->keeps_energy = d->keeps_energy;
        p->sim->step = step;
    }
}

static bool run(call c) {
    domain *d = c.domain;
    d->lap = clock_seconds();
    do {
        if (c.needs_ghosts) {
            if (!redistribute(d, c.step, c.error)) {
                return false;
            }
            end_activity(d, MIGRATING);
            c.moved = true;
        }
        pass_on_settings(d, &d->interior, c.last);
        pass_on_settings(d, &d->border, c.last);
        if (!team_run(d->recipe.recipe.threads, take_steps, &c)) {
            return fail(c.error, "%d threads are not to be had", d->recipe.recipe.threads);
        }
        end_activity(d, COMPUTING);
    } while (c.needs_ghosts);
    d->step = c.last;
    return !c.failed;
}

bool domain_start(domain *d, failure *error) {
    return divide_scene(d, false, error) &&
           run((call){.domain = d, .moved = true, .escaped_body = -1, .error = error});
}

bool domain_advance(domain *d, long steps, failure *error) {
    return steps == 0 || run((call){d, d->step + 1, d->step + 1, d->step + steps,
                                    .escaped_body = -1, .error = error});
}
