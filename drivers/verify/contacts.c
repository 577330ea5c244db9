#include "drivers/verify/verify.h"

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
} scale;

static scale scale_of(const overlap_job *job, body_pair pair) {
    const pose *poses = job->bodies->poses;
    double a = poses[pair.a].radius;
    double b = poses[pair.b].radius;
    return (scale){b > 0 ? lesser(a, b) : a,
                   ROUNDING * (a + b + vec3_length(pair_offset(job->pairs, poses, pair)))};
}

// What is wrong with a contact, or NULL. Either may be absent.
static const char *fault_of(const contact *truth, const contact *claimed, scale s,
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
    double turn = vec3_length(vec3_sub(claimed->normal, truth->normal));
    return turn <= 10 * (truth->extent > 0 ? area_error / truth->extent : share)
               ? NULL
               : "has the wrong normal";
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

typedef struct {
    int32_t stream; // counted from 1; 0 if the pair has no contact
    int32_t index;
} location;

static bool locate_contacts(const contact_stream *found, int streams, int pairs, location *where,
                            verdict *v) {
    for (int t = 0; t < streams; t++) {
        for (int i = 0; i < found[t].count; i++) {
            int place = found[t].pair[i];
            if (place < 0 || place >= pairs) {
                return fail(&v->wrong, "a contact names pair %d, of %d", place, pairs);
            }
            if (where[place].stream) {
                return fail(&v->wrong, "pair %d has two contacts", place);
            }
            where[place] = (location){t + 1, i};
        }
    }
    return true;
}

// The reference's contacts among every stride-th pair from `first` on, in the order of the pairs.
static contact_stream true_contacts(const overlap_job *job, shape_kind kind, int first,
                                    int stride) {
    pair_list sample = *job->pairs;
    sample.pairs = allocate((size_t)(sample.count / stride) + 1, sizeof *sample.pairs);
    sample.count = 0;
    for (int place = first; place < job->pairs->count; place += stride) {
        sample.pairs[sample.count++] = job->pairs->pairs[place];
    }
    contact_stream truth = {0};
    int64_t counts[MOST_COUNTS] = {0};
    team_run(1, call_reference,
             &(reference_call){recipe_reference(kind, 1).overlap,
                               {job->bodies, &sample, &truth, counts}});
    free(sample.pairs);
    return truth;
}

bool verify_contacts(const overlap_job *job, const contact_stream *found, int streams,
                     const int32_t *ids, const overlap_variant *variant, int frame, verdict *v) {
    int first = frame % v->stride;
    contact_stream reference = true_contacts(job, variant->shape, first, v->stride);
    location *where = allocate((size_t)job->pairs->count, sizeof *where);
    bool right = locate_contacts(found, streams, job->pairs->count, where, v);
    for (int place = first, next = 0; right && place < job->pairs->count; place += v->stride) {
        bool touches = next < reference.count && reference.pair[next] == place / v->stride;
        bool reported = where[place].stream > 0;
        contact truth = touches ? contacts_get(&reference, next++) : (contact){0};
        contact claimed = reported
                              ? contacts_get(&found[where[place].stream - 1], where[place].index)
                              : (contact){0};
        body_pair pair = job->pairs->pairs[place];
        if (variant->info.approximate) {
            note_error(touches ? &truth : NULL, reported ? &claimed : NULL, scale_of(job, pair), v);
            continue;
        }
        const char *fault = fault_of(touches ? &truth : NULL, reported ? &claimed : NULL,
                                     scale_of(job, pair), variant);
        right =
            !fault ||
            fail(&v->wrong,
                 "the contact of bodies %d and %d %s (its %s is %.12g, and the reference's %.12g)",
                 ids[pair.a], ids[pair.b], fault, contact_model_of(variant->shape)->amount,
                 claimed.amount, truth.amount);
    }
    free(where);
    contacts_free(&reference);
    return right;
}
