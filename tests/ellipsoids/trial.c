#include "tests/ellipsoids/trial.h"

#include "kernels/shapes/ellipsoid.h"
#include "sim/recipe.h"

#include <stdlib.h>

trial trial_of(const char *variant, shape_kind kind) {
    failure error;
    const overlap_variant *v = (const void *)variant_find(OVERLAP, variant, kind, &error);
    return (trial){v, v->create(NULL, 1), 0};
}

void trial_free(trial *t) {
    t->variant->destroy(t->state);
}

static shape *place(const solid *s, shape_kind kind, pose *at) {
    bool plane = s->plus.x == 0;
    shape *form = plane                     ? shape_plane((vec3){0, 0, 1})
                  : kind == SHAPE_ELLIPSOID ? shape_ellipsoid(s->plus)
                                            : shape_polyellipsoid(s->plus, s->minus);
    *at = (pose){vec3_add(s->origin, quat_rotate(s->turn, form->centroid)),
                 plane ? 0 : form->radius, quat_multiply(s->turn, form->axes)};
    return form;
}

typedef struct {
    const trial *trial;
    overlap_job job;
} call;

static void find(const worker *self, void *context) {
    const call *c = context;
    c->trial->variant->find_contacts(c->trial->state, &c->job, self);
}

outcome trial_meet(trial *t, const solid *a, const solid *b) {
    pose poses[2];
    shape *forms[2] = {place(a, t->variant->shape, &poses[0]),
                       place(b, t->variant->shape, &poses[1])};
    body_set bodies = {2, 1, poses, .shapes = (const shape *[]){forms[0], forms[1]}};
    int32_t stays = 0;
    pair_list list = {.pairs = &(body_pair){0, 1, 0},
                      .count = 1,
                      .version = ++t->version,
                      .previous = &stays,
                      .next = &stays};
    contact_stream found = {0};
    outcome result = {0};
    team_run(1, find, &(call){t, {&bodies, &list, &found, result.counts}});
    if (found.count > 0) {
        contact c = contacts_get(&found, 0);
        result.depth = c.amount;
        result.point = vec3_add(poses[0].position, c.arm);
        result.normal = c.normal;
        result.radius = c.extent;
    }
    contacts_free(&found);
    shape_free(forms[0]);
    shape_free(forms[1]);
    return result;
}

outcome meet_once(const char *variant, shape_kind kind, const solid *a, const solid *b) {
    trial t = trial_of(variant, kind);
    outcome result = trial_meet(&t, a, b);
    trial_free(&t);
    return result;
}
