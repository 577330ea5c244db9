#include "sim/energy.h"

// The work of damping is summed from the velocities of the half steps, to about this share.
static const double ERROR_OF_DISSIPATION = 0.05;

void energy_add_body(energy_terms *terms, const scene *s, const body_store *store, int index) {
    const pose *p = &store->set.poses[index];
    const motion *m = &store->set.motions[index];
    vec3 momentum = body_angular_momentum(p, m, &store->inertias[index]);
    terms->kinetic +=
        (vec3_dot(m->velocity, m->velocity) / m->inverse_mass + vec3_dot(momentum, m->spin)) / 2;
    for (int k = 0; k < 3; k++) {
        double fall = vec3_component(s->gravity, k) * vec3_component(p->position, k);
        terms->potential -= s->periodic[k] ? 0 : fall / m->inverse_mass;
    }
}

void energy_note(energy_ledger *ledger, energy_terms terms) {
    // The springs' work is stored in them for as long as they hold.
    double lost = ledger->begun ? ledger->work - terms.work + ledger->springs - terms.springs : 0;
    ledger->now =
        (energy_balance){terms.kinetic, terms.potential, terms.contact_potential + terms.springs,
                         ledger->now.dissipated + lost};
    ledger->springs = terms.springs;
    ledger->work = terms.work;
    ledger->start = ledger->begun ? ledger->start : ledger->now;
    double released = greater(0, ledger->start.potential - ledger->now.potential) +
                      greater(0, -ledger->now.elastic);
    ledger->most_released = greater(ledger->most_released, released);
    ledger->begun = true;
}

bool scene_is_driven(const scene *s) {
    bool driven = s->shake_frequency > 0 && vec3_length(s->shake) > 0;
    for (int k = 0; k < 3; k++) {
        driven |= s->periodic[k] && vec3_component(s->gravity, k) != 0;
    }
    for (int id = 0; !driven && id < s->body_count; id++) {
        const scene_body *body = &s->bodies[id];
        driven = body->fixed && (vec3_length(body->velocity) > 0 || vec3_length(body->spin) > 0);
    }
    return driven;
}

static double total_of(energy_balance e) {
    return e.kinetic + e.potential + e.elastic + e.dissipated;
}

double energy_gain(const energy_ledger *ledger) {
    energy_balance start = ledger->start;
    energy_balance now = ledger->now;
    double dissipated = fabs(now.dissipated - start.dissipated);
    double gained = total_of(now) - total_of(start);
    double scale = start.kinetic + fabs(start.elastic) + ledger->most_released;
    double noise = ERROR_OF_DISSIPATION * dissipated + 1e-12 * fabs(start.potential);
    return gained > noise && scale > 0 ? gained / scale : 0;
}
