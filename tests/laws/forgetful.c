// Linear springs whose fast form has one fault, which an option chooses.
#include "kernels/law/lanes.h"
#include "kernels/law/plain.h"

enum { NONE, STIFFNESS, FRICTION, DAMPING, FORGETS, STALE_COUNT };

static const parameter parameters[] = {
    {"fault", "none", "What is wrong",
     .choices = (const char *const[]){"none", "stiffness", "friction", "damping", "forgets",
                                      "count", NULL}},
    {0},
};

// The fourth number of its history counts the steps, and has no effect on the force.
static law_response respond(const law_contact *c, double *history) {
    history[3] += 1;
    return respond_with_friction(c, (elastic_response){1e4 * c->amount, 1e4, 3e3}, history);
}

WIDE_INLINE elastic_lanes elastic_in_lanes(const contact_lanes *c, material_lanes *m,
                                           const law_settings *law) {
    int fault = (int)law->parameters[0];
    m->friction *= fault == FRICTION ? 1 + 1e-6 : 1;
    m->damping_ratio *= fault == DAMPING ? 1 + 1e-4 : 1;
    return (elastic_lanes){(fault == STIFFNESS ? 1e4 + 1e-2 : 1e4) * c->amount, wide_set(1e4),
                           wide_set(3e3)};
}

static void respond_in_lanes(contact_lanes *batch, int count, force_job *job) {
    int fault = (int)job->law.parameters[0];
    respond_with_friction_in_lanes(batch, count, job, elastic_in_lanes, 0);
    for (contact_lanes *c = batch; c < batch + count; c++) {
        wide steps = fault == STALE_COUNT ? wide_set(1) : c->history[1].x + 1.0;
        c->history[1].x = wide_select(wide_mask_from_bits(c->used), steps, wide_set(0));
        c->history[0] = fault == FORGETS ? (wide_vec3){0} : c->history[0];
    }
}

const law_variant law_forgetful = {
    .info = {.name = "forgetful", .description = "For a test", .parameters = parameters},
    .shapes = 1U << SHAPE_SPHERE,
    .history = 4,
    .even_history = 1U << 3,
    .compliances = young_compliance,
    .respond = respond,
    .respond_in_lanes = respond_in_lanes,
};
