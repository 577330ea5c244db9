#include "drivers/verify/verify.h"

#include "kernels/contact/shape_pairs.h"
#include "kernels/overlap/sphere/on_mesh.h"

#include <stdio.h>
#include <stdlib.h>

// Two exact methods agree to this share, plus what the rounding of the poses accounts for.
static const double AGREEMENT = 1e-9;
static const double ROUNDING = 2e-14;

// An iterative peer may misjudge a contact that is shallower than this share of the size.
static const double PEER_DEPTH = 1e-4;

typedef struct {
    const overlap_variant *variant;
    overlap_job job;
} reference_call;

static void call_reference(const worker *self, void *context) {
    const reference_call *call = context;
    void *state = call->variant->create(NULL, 1);
    call->variant->find_contacts(state, &call->job, self);
    call->variant->destroy(state);
}

typedef struct {
    double size;  // of the smaller body
    double noise; // the length by which rounding may move a surface
    double gap;
} scale;

static scale scale_of(const overlap_job *job, body_pair pair) {
    const pose *poses = job->bodies->poses;
    double a = poses[pair.a].radius;
    double b = poses[pair.b].radius;
    return (scale){b > 0 ? lesser(a, b) : a,
                   ROUNDING * (a + b + vec3_length(pair_offset(job->pairs, poses, pair))),
                   job->gap};
}

static const char *fault_within_reach(const contact *truth, const contact *claimed, scale s,
                                      const overlap_variant *variant) {
    const contact_model *model = contact_model_of(variant->shape);
    double negligible = variant->depth_only ? PEER_DEPTH * s.size : s.noise;
    if (!claimed) {
        return !truth || model->scales(truth).thickness <= negligible ? NULL : "is missing";
    }
    if (!truth) {
        return (variant->depth_only ? claimed->amount : model->scales(claimed).thickness) <=
                       negligible
                   ? NULL
                   : "is reported, but they are apart";
    }
    if (variant->depth_only) {
        return NULL;
    }
    if (claimed->site != truth->site) {
        return "names the wrong spheres";
    }
    double share = greater(AGREEMENT, model->agreement) + s.noise / model->scales(truth).thickness;
    double area_error = share * model->scales(truth).extent;
    if (!(fabs(claimed->amount - truth->amount) <= share * truth->amount)) {
        return "has the wrong size";
    }
    if (!(vec3_length(vec3_sub(claimed->arm, truth->arm)) <= share * s.size)) {
        return "has the wrong point";
    }
    if (!(fabs(claimed->extent - truth->extent) <= 10 * area_error)) {
        return "has the wrong extent";
    }
    if (variant->gives_moments &&
        !(vec3_length(vec3_sub(claimed->moment, truth->moment)) <= 10 * area_error * s.size)) {
        return "has the wrong moment";
    }
    double turn = vec3_length(vec3_sub(claimed->normal, truth->normal));
    return turn <= 10 * (truth->extent > 0 ? area_error / truth->extent : share)
               ? NULL
               : "has the wrong normal";
}

// What is wrong with a contact, or NULL. Either may be absent. Depths count from the gap.
static const char *fault_of(const contact *truth, const contact *claimed, scale s,
                            const overlap_variant *variant) {
    contact deeper[2] = {truth ? *truth : (contact){0}, claimed ? *claimed : (contact){0}};
    deeper[0].amount += s.gap;
    deeper[1].amount += s.gap;
    return fault_within_reach(truth ? &deeper[0] : NULL, claimed ? &deeper[1] : NULL, s, variant);
}

static void note_error(const contact *truth, const contact *claimed, scale s, verdict *v) {
    v->contacts += truth != NULL;
    v->missed += truth && !claimed;
    v->invented += claimed && !truth;
    if (truth && claimed) {
        v->worst_amount = fmax(v->worst_amount, fabs(claimed->amount / truth->amount - 1));
        v->worst_point =
            fmax(v->worst_point, vec3_length(vec3_sub(claimed->arm, truth->arm)) / s.size);
        v->worst_normal =
            fmax(v->worst_normal, vec3_length(vec3_sub(claimed->normal, truth->normal)));
    }
}

// The contacts of one pair.
typedef struct {
    const contact_stream *stream;
    int32_t first, count;
} run;

static bool complain(verdict *v, const int32_t *ids, body_pair pair, const char *fault) {
    blame_body(v, ids[pair.a]);
    blame_body(v, ids[pair.b]);
    return fail(&v->wrong, "the contact of bodies %d and %d %s", ids[pair.a], ids[pair.b], fault);
}

static bool locate_contacts(const overlap_job *job, const contact_stream *found, int streams,
                            const int32_t *ids, run *where, verdict *v) {
    for (int t = 0; t < streams; t++) {
        for (int i = 0; i < found[t].count; i++) {
            int place = found[t].pair[i];
            if (place < 0 || place >= job->pairs->count) {
                return fail(&v->wrong, "a contact names pair %d, of %d", place, job->pairs->count);
            }
            run *own = &where[place];
            if (own->count == 0) {
                *own = (run){&found[t], i, 0};
            } else if (!shape_pair_of(job->bodies, job->pairs->pairs[place])->multi_point) {
                return complain(v, ids, job->pairs->pairs[place], "is reported twice");
            } else if (own->stream != &found[t] || own->first + own->count != i) {
                return complain(v, ids, job->pairs->pairs[place],
                                "has points that do not follow each other");
            }
            own->count++;
        }
    }
    return true;
}

// The one in a run that is most like `to`, or NULL if the run is empty. `room` holds it.
static const contact *closest_in(run r, const contact *to, double size, contact *room) {
    double least = INFINITY;
    for (int i = 0; i < r.count; i++) {
        contact c = contacts_get(r.stream, r.first + i);
        double unlike = vec3_length(vec3_sub(c.arm, to->arm)) / size +
                        vec3_length(vec3_sub(c.normal, to->normal)) + (c.site != to->site);
        if (i == 0 || unlike < least) {
            least = unlike;
            *room = c;
        }
    }
    return r.count > 0 ? room : NULL;
}

static const contact *deepest_in(run r, contact *room) {
    for (int i = 0; i < r.count; i++) {
        if (i == 0 || r.stream->amount[r.first + i] > room->amount) {
            *room = contacts_get(r.stream, r.first + i);
        }
    }
    return r.count > 0 ? room : NULL;
}

// An approximate variant is judged by the deepest contact of each pair.
static void note_errors(run truths, run claims, scale s, verdict *v) {
    contact truth = {0};
    contact claimed = {0};
    const contact *deepest = deepest_in(truths, &truth);
    note_error(deepest, closest_in(claims, &truth, s.size, &claimed), s, v);
}

// Leaves the two contacts that differ in `truth` and `claimed`.
static const char *fault_among(run truths, run claims, scale s, const overlap_variant *variant,
                               contact *truth, contact *claimed) {
    if (variant->depth_only) {
        return fault_of(deepest_in(truths, truth), deepest_in(claims, claimed), s, variant);
    }
    int true_count = 0;
    for (int i = 0; i < truths.count; i++) {
        *truth = contacts_get(truths.stream, truths.first + i);
        if (fault_of(truth, NULL, s, variant)) {
            true_count++;
            const char *fault =
                fault_of(truth, closest_in(claims, truth, s.size, claimed), s, variant);
            if (fault) {
                return fault;
            }
        }
    }
    int claimed_count = 0;
    for (int i = 0; i < claims.count; i++) {
        *claimed = contacts_get(claims.stream, claims.first + i);
        claimed_count += fault_of(NULL, claimed, s, variant) != NULL;
        if (fault_of(NULL, claimed, s, variant)) {
            const char *fault =
                fault_of(closest_in(truths, claimed, s.size, truth), claimed, s, variant);
            if (fault) {
                return fault;
            }
        }
    }
    return claimed_count > truths.count ? "is reported twice"
           : true_count > claims.count  ? "lacks one of its points"
                                        : NULL;
}

// The contacts of a weighted pair that are so alike that a variant may have merged them.
typedef struct {
    int count, weight;
} cluster;

static cluster cluster_about(run r, const contact *c) {
    const double alike = 4 * SAME_WALL_POINT;
    cluster found = {0};
    for (int i = 0; i < r.count; i++) {
        contact other = contacts_get(r.stream, r.first + i);
        if (vec3_length(vec3_sub(other.normal, c->normal)) <= alike &&
            vec3_length(vec3_sub(other.arm, c->arm)) <= alike * c->extent &&
            fabs(other.extent - c->extent) <= AGREEMENT * c->extent &&
            fabs(other.amount - c->amount) <= alike * alike * c->extent) {
            found.count++;
            found.weight += other.weight != 0 ? other.weight : 1;
        }
    }
    return found;
}

// As fault_among, for a weighted pair. A face and its edge that all but cancel may be there in
// one run and not in the other, so where contacts cluster only the sum of their weights must agree.
static const char *fault_among_weighted(run truths, run claims, scale s,
                                        const overlap_variant *variant, contact *truth,
                                        contact *claimed) {
    for (int i = 0; i < truths.count + claims.count; i++) {
        contact c = i < truths.count ? contacts_get(truths.stream, truths.first + i)
                                     : contacts_get(claims.stream, claims.first + i - truths.count);
        cluster wanted = cluster_about(truths, &c);
        cluster found = cluster_about(claims, &c);
        if (fabs(c.amount + s.gap) <= s.noise) {
            continue;
        }
        const contact *nearest_truth = closest_in(truths, &c, s.size, truth);
        const contact *nearest_claim = closest_in(claims, &c, s.size, claimed);
        const char *fault = wanted.count <= 1 && found.count <= 1
                                ? fault_of(nearest_truth, nearest_claim, s, variant)
                                : NULL;
        if (fault || wanted.weight != found.weight) {
            return fault ? fault : "has the wrong weight";
        }
    }
    return NULL;
}

// The reference's contacts among every stride-th pair from `first` on, in the order of the pairs.
static contact_stream true_contacts(const overlap_job *job, const overlap_variant *reference,
                                    int first, int stride, bool with_moments) {
    pair_list sample = *job->pairs;
    sample.pairs = allocate((size_t)(sample.count / stride) + 1, sizeof *sample.pairs);
    sample.count = 0;
    for (int place = first; place < job->pairs->count; place += stride) {
        sample.pairs[sample.count++] = job->pairs->pairs[place];
    }
    contact_stream truth = {.with_moments = with_moments};
    int64_t counts[MOST_COUNTS] = {0};
    team_run(1, call_reference,
             &(reference_call){reference, {job->bodies, &sample, &truth, counts, job->gap}});
    free(sample.pairs);
    return truth;
}

// The largest amount that the reference finds for one pair, with b moved by `shift`; 0 if none.
static double amount_when_moved(const overlap_job *job, const overlap_variant *reference,
                                body_pair pair, vec3 shift) {
    const body_set *all = job->bodies;
    // About a's centre, where so small a shift is not rounded away.
    pose *poses = allocate(2, sizeof *poses);
    poses[0] = all->poses[pair.a];
    poses[1] = all->poses[pair.b];
    poses[0].position = (vec3){0, 0, 0};
    poses[1].position = vec3_add(pair_offset(job->pairs, all->poses, pair), shift);
    const shape *shapes[2] = {all->shapes[pair.a], all->shapes[pair.b]};
    body_set two = {
        .count = 2, .moving = pair.b < all->moving ? 2 : 1, .poses = poses, .shapes = shapes};
    pair_list one = *job->pairs;
    one.pairs = &(body_pair){.a = 0, .b = 1};
    one.count = 1;
    contact_stream found = true_contacts(
        &(overlap_job){.bodies = &two, .pairs = &one, .gap = job->gap}, reference, 0, 1, false);
    contact deepest = {0};
    deepest_in((run){&found, 0, found.count}, &deepest);
    double amount = found.count > 0 ? deepest.amount + job->gap : 0;
    contacts_free(&found);
    free(poses);
    return amount;
}

// Whether the pair touches only as far as rounding can tell, and the claim is no more than that. A
// model's `thickness` misses this where the overlap is a needle, or lies between flush faces, so
// the reference is asked: a shift of the size of the noise parts the bodies, and another gives at
// least the amount that is claimed.
static bool is_rounding(const overlap_job *job, const overlap_variant *reference, body_pair pair,
                        run claims) {
    // One of the axes is within 55 degrees of any direction.
    double step = sqrt(3) * scale_of(job, pair).noise;
    double least = INFINITY;
    double most = 0;
    for (int way = 0; way < 6; way++) {
        vec3 axis = {way / 2 == 0, way / 2 == 1, way / 2 == 2};
        double amount =
            amount_when_moved(job, reference, pair, vec3_scale(way % 2 ? step : -step, axis));
        least = lesser(least, amount);
        most = greater(most, amount);
    }
    bool small = true;
    for (int i = 0; i < claims.count; i++) {
        small &= fabs(claims.stream->amount[claims.first + i] + job->gap) <= most;
    }
    return least == 0 && small;
}

static const overlap_variant *reference_of(const overlap_variant *variant, failure *error) {
    const char *name = variant->reference ? variant->reference
                                          : contact_model_of(variant->shape)->reference_overlap;
    return (const overlap_variant *)variant_find(OVERLAP, name, variant->shape, error);
}

contact_stream reference_contacts(const overlap_job *job, const overlap_variant *variant, int frame,
                                  bool with_moments, verdict *v) {
    int first = frame % v->stride;
    contact_stream truth =
        true_contacts(job, reference_of(variant, &v->wrong), first, v->stride, with_moments);
    for (int i = 0; i < truth.count; i++) {
        truth.pair[i] = first + truth.pair[i] * v->stride;
    }
    return truth;
}

bool verify_contacts(const overlap_job *job, const contact_stream *found, int streams,
                     const int32_t *ids, const overlap_variant *variant, int frame, verdict *v) {
    const overlap_variant *judge = reference_of(variant, &v->wrong);
    if (!judge) {
        return false;
    }
    int first = frame % v->stride;
    contact_stream reference = true_contacts(job, judge, first, v->stride, found->with_moments);
    run *where = allocate((size_t)job->pairs->count, sizeof *where);
    bool right = locate_contacts(job, found, streams, ids, where, v);
    for (int place = first, next = 0; right && place < job->pairs->count; place += v->stride) {
        run truths = {&reference, next, 0};
        for (; next < reference.count && reference.pair[next] == place / v->stride; next++) {
            truths.count++;
        }
        body_pair pair = job->pairs->pairs[place];
        if (variant->info.approximate) {
            note_errors(truths, where[place], scale_of(job, pair), v);
            continue;
        }
        contact truth = {0};
        contact claimed = {0};
        bool weighted = !variant->depth_only && shape_pair_of(job->bodies, pair)->weighted;
        const char *fault = (weighted ? fault_among_weighted : fault_among)(
            truths, where[place], scale_of(job, pair), variant, &truth, &claimed);
        if (fault && !is_rounding(job, judge, pair, where[place])) {
            char detail[256];
            snprintf(detail, sizeof detail, "%s (its %s is %.12g, and the reference's %.12g)",
                     fault, contact_model_of(variant->shape)->amount, claimed.amount, truth.amount);
            right = complain(v, ids, pair, detail);
        }
    }
    free(where);
    contacts_free(&reference);
    return right;
}
