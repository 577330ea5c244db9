// A step's forces and history against those of the law's plain form, pair by pair.
#include "drivers/verify/history.h"
#include "drivers/verify/verify.h"

#include <stdlib.h>

// Of the pair's force, and of that which it held before.
static const double AGREEMENT = 1e-9;
// Rounding leaves this share of the bodies' speeds in their relative velocity.
static const double ROUNDING = 1e-12;

typedef struct {
    const force_job *found, *plain;
    const history_pools *found_pools, *plain_pools;
    const int32_t *ids;
    verdict *verdict;
} comparison;

// What may differ in one pair.
typedef struct {
    double force, arm_a, arm_b;
} allowance;

static double speed_of(const motion *m, double arm) {
    return vec3_length(m->velocity) + arm * vec3_length(m->spin);
}

// The force is a difference of terms that may be far larger, which a few more responses show: with
// no motion, and with one as fast as the bodies' own along the normal.
static void widen(allowance *allowed, const force_job *job, body_pair pair,
                  const contact *geometry) {
    law_contact c = law_contact_of(job, pair, geometry, true);
    allowed->arm_a =
        greater(allowed->arm_a, vec3_length(c.arm_a) + job->bodies->poses[pair.a].radius);
    allowed->arm_b = greater(allowed->arm_b, vec3_length(c.arm_b) + allowed->arm_a);
    double speed = speed_of(&job->bodies->motions[pair.a], vec3_length(c.arm_a)) +
                   speed_of(&job->bodies->motions[pair.b], vec3_length(c.arm_b));
    const struct { double speed, share; } trials[] = {{0, AGREEMENT}, {speed, ROUNDING}};
    for (int k = 0; k < 2; k++) {
        double history[3 * MOST_HISTORY_ROWS + 3] = {0};
        c.velocity = vec3_scale(-trials[k].speed, c.normal);
        c.spin_a = c.spin_b = (vec3){0};
        law_response r = job->law.variant->respond(&c, history);
        double dragged = r.stiffness * job->dt * trials[k].speed;
        double adhesive = c.material.adhesion * c.extent;
        allowed->force += trials[k].share * (vec3_length(r.force) + dragged + adhesive +
                                             vec3_length(r.couple) / allowed->arm_a);
    }
}

static bool complain(const comparison *c, body_pair pair, const char *what, double found,
                     double wanted) {
    blame_body(c->verdict, c->ids[pair.a]);
    blame_body(c->verdict, c->ids[pair.b]);
    return fail(&c->verdict->wrong,
                "the contact of bodies %d and %d has the wrong %s: %.12g, where the plain form of "
                "%s gives %.12g",
                c->ids[pair.a], c->ids[pair.b], what, found, c->plain->law.variant->info.name,
                wanted);
}

static bool compare_vector(const comparison *c, body_pair pair, const char *what, vec3 found,
                           vec3 wanted, double allowed) {
    vec3 off = vec3_sub(found, wanted);
    if (vec3_length(off) <= allowed) {
        return true;
    }
    int worst = 0;
    while (worst < 2 && fabs(vec3_component(off, worst)) < vec3_largest(off)) {
        worst++;
    }
    return complain(c, pair, what, vec3_component(found, worst), vec3_component(wanted, worst));
}

// The units of a history are the law's own. A row must agree as closely as the force does, or as a
// force or a torque would.
static bool compare_history(const comparison *c, int p, allowance allowed, double force) {
    const ptrdiff_t rows = c->plain->law.history.rows;
    body_pair pair = c->plain->pairs->pairs[p];
    pair_history found =
        history_of_pair(c->found_pools, c->found->springs + p * rows, c->found->now);
    pair_history wanted =
        history_of_pair(c->plain_pools, c->plain->springs + p * rows, c->plain->now);
    if (found.count != wanted.count) {
        return complain(c, pair, "number of points", found.count, wanted.count);
    }
    double share = force > 0 ? allowed.force / force : 1;
    bool right = true;
    for (int k = 0; right && k < wanted.count * rows; k++) {
        vec3 held = wanted.rows[k].force;
        double most = share * vec3_length(held) + allowed.force * (k % rows ? allowed.arm_a : 1);
        right = compare_vector(c, pair, "history", found.rows[k].force, held, most);
    }
    return right;
}

static pair_load load_of(const force_job *job, int p) {
    return job->touched[p] == job->now ? job->pair_loads[p] : (pair_load){0};
}

static bool compare_pair(const comparison *c, int p, allowance allowed) {
    body_pair pair = c->plain->pairs->pairs[p];
    bool touches = c->found->touched[p] == c->found->now;
    bool should = c->plain->touched[p] == c->plain->now;
    pair_load found = load_of(c->found, p);
    pair_load wanted = load_of(c->plain, p);
    double force = vec3_length(wanted.force);
    allowed.force += AGREEMENT * force;
    return compare_vector(c, pair, "force", found.force, wanted.force, allowed.force) &&
           compare_vector(c, pair, "torque", found.torque_a, wanted.torque_a,
                          allowed.force * allowed.arm_a) &&
           compare_vector(c, pair, "torque", found.torque_b, wanted.torque_b,
                          allowed.force * allowed.arm_b) &&
           (touches == should || complain(c, pair, "number of points", touches, should)) &&
           (!should || compare_history(c, p, allowed, force));
}

// Of a pair's contacts, at rest and without a history.
static double *elastic_forces(const force_job *job, const contact_stream *found, int streams) {
    double *forces = allocate((size_t)job->pairs->count, sizeof *forces);
    for (const contact_stream *s = found; s < found + streams; s++) {
        for (int i = 0; i < s->count; i++) {
            contact geometry = contacts_get(s, i);
            law_contact c = law_contact_of(job, job->pairs->pairs[s->pair[i]], &geometry, true);
            double history[3 * MOST_HISTORY_ROWS + 3] = {0};
            c.velocity = c.spin_a = c.spin_b = (vec3){0};
            forces[s->pair[i]] += vec3_length(job->law.variant->respond(&c, history).force);
        }
    }
    return forces;
}

// A NaN counts as an infinite error.
static double distance_between(vec3 a, vec3 b) {
    double distance = vec3_length(vec3_sub(a, b));
    return isnan(distance) ? (double)INFINITY : distance;
}

// Of every stride-th pair from `first` on. A contact that only one of the two has is wholly wrong.
static void note_errors(const force_job *job, const force_job *plain, const double *elastic,
                        int first, int stride, verdict *v) {
    double worst = 0;
    double sum = 0;
    long contacts = 0;
    for (int p = first; p < job->pairs->count; p += stride) {
        pair_load found = load_of(job, p);
        pair_load wanted = load_of(plain, p);
        double force = vec3_length(wanted.force);
        double off = distance_between(found.force, wanted.force);
        double own = greater(force, elastic[p]);
        own = own > 0 ? own : vec3_length(found.force);
        body_pair pair = job->pairs->pairs[p];
        double twisted =
            distance_between(found.torque_a, wanted.torque_a) / job->bodies->poses[pair.a].radius;
        if (pair.b < job->bodies->moving) {
            twisted = greater(twisted, distance_between(found.torque_b, wanted.torque_b) /
                                           job->bodies->poses[pair.b].radius);
        }
        // fmax passes over the 0 / 0 of a pair that is apart.
        v->force_of_own = fmax(v->force_of_own, off / own);
        v->torque_of_own = fmax(v->torque_of_own, twisted / own);
        v->largest_force = greater(v->largest_force, force);
        worst = greater(worst, off);
        sum += force;
        contacts += plain->touched[p] == plain->now;
    }
    v->worst_force = greater(v->worst_force, worst);
    v->force_of_mean = fmax(v->force_of_mean, worst * (double)contacts / sum);
}

void note_force_errors(const force_job *job, const history_list *before,
                       const contact_stream *reference, const int32_t *ids, int frame, verdict *v) {
    own_force_job plain = {0};
    own_job_fill(&plain, job, ids, before, 1);
    double *elastic = elastic_forces(&plain.job, reference, 1);
    own_job_run_plain(&plain, reference, 1);
    note_errors(job, &plain.job, elastic, frame % v->stride, v->stride, v);
    free(elastic);
    own_job_free(&plain);
}

bool verify_law(const force_job *job, const history_pools *pools, const history_list *before,
                const contact_stream *found, int streams, const int32_t *ids, bool approximate,
                verdict *v) {
    own_force_job plain = {0};
    own_job_fill(&plain, job, ids, before, 1);
    allowance *allowed = allocate((size_t)job->pairs->count, sizeof *allowed);
    for (int t = 0; t < streams; t++) {
        for (int i = 0; i < found[t].count; i++) {
            int p = found[t].pair[i];
            contact geometry = contacts_get(&found[t], i);
            widen(&allowed[p], &plain.job, job->pairs->pairs[p], &geometry);
        }
    }
    own_job_run_plain(&plain, found, streams);
    comparison c = {job, &plain.job, pools, &plain.pools, ids, v};
    bool right = true;
    if (approximate) {
        double *elastic = elastic_forces(&plain.job, found, streams);
        note_errors(job, &plain.job, elastic, 0, 1, v);
        free(elastic);
    }
    for (int p = 0; !approximate && right && p < job->pairs->count; p++) {
        right = compare_pair(&c, p, allowed[p]);
    }
    free(allowed);
    own_job_free(&plain);
    return right;
}

history_list history_at_start(const scene *s) {
    history_list lasting = {.layout = with_offsets(s->history.layout)};
    history_reserve(&lasting, 2 * s->history.count);
    for (int i = 0; i < s->history.count; i++) {
        const history_record *record = history_at(&s->history, i);
        double shift[3];
        for (int k = 0; k < 3; k++) {
            shift[k] = s->periodic[k] ? record->periods[k] * (s->high[k] - s->low[k]) : 0;
        }
        vec3 direct = vec3_sub(s->bodies[record->b].position, s->bodies[record->a].position);
        history_add_with_offset(&lasting, record, record->a, record->b,
                                vec3_add(direct, (vec3){shift[0], shift[1], shift[2]}));
    }
    history_both_ways(&lasting);
    return lasting;
}
