// The loop over the pairs, for the variants that take them one at a time: a filter tries to prove
// a pair apart, and an exact method gets those that it cannot.
#pragma once

#include "kernels/overlap/pair_memory.h"
#include "kernels/overlap/polyhedron/clip.h"
#include "kernels/overlap/polyhedron/piercings.h"
#include "kernels/overlap/polyhedron/sign_masks.h"
#include "kernels/overlap/polyhedron/walls/near_facets.h"

enum { COUNT_FALLBACKS, COUNT_REJECTED };
#define FILTER_COUNTS                                                                              \
    { [COUNT_FALLBACKS] = "fallbacks", [COUNT_REJECTED] = "rejected" }

// In the order of `exact_names`.
typedef enum { EXACT_BRUTE, EXACT_CLIPPING, EXACT_SIGN_MASK } exact_method;
extern const char *const exact_names[];

#define EXACT_PARAMETER                                                                            \
    {                                                                                              \
        .name = "exact", .fallback = "brute", .choices = exact_names,                              \
        .description = "The method for the pairs that the filter does not reject"                  \
    }

// For a filter that has no other option.
extern const parameter filter_parameters[];

typedef struct {
    piercer *piercer;
    clipper *clipper;
    sign_masks *sign_masks;
} exact_scratch;

typedef struct {
    exact_method exact;
    int most_tries; // for a filter that iterates
    pair_memory memory;
    int threads;
    exact_scratch *scratch; // one for each thread
    hull_walls *walls;
} pair_loop;

// The method that the user has chosen.
exact_method exact_option(const option_list *options);

// Each pair gets `record_size` bytes of memory, which may be 0.
pair_loop *pair_loop_create(exact_method exact, size_t record_size, int threads);
void *pair_loop_create_filter(const option_list *options, int threads); // without memory
void pair_loop_destroy(void *state);

// The pair that is being looked at.
typedef struct {
    const pair_loop *loop;
    const overlap_job *job;
    const exact_scratch *scratch;
    int place;
    pair_frame frame;
} candidate;

static inline void *candidate_record(const candidate *c) {
    return pair_memory_at(&c->loop->memory, c->place);
}

static inline bool exact_overlap(const candidate *c, overlap_moments *moments) {
    int64_t *fallbacks = &c->job->counts[COUNT_FALLBACKS];
    if (c->loop->exact == EXACT_BRUTE) {
        return pierced_overlap(c->scratch->piercer, &c->frame, moments, fallbacks);
    }
    if (c->loop->exact == EXACT_SIGN_MASK) {
        return sign_masks_overlap(c->scratch->sign_masks, &c->frame, moments, fallbacks);
    }
    return clip_overlap(c->scratch->clipper, &c->frame, moments);
}

// `proves_apart` may be NULL. The loop is inlined into each variant, so neither function is called
// through a pointer.
static inline __attribute__((always_inline)) void
pair_loop_run(pair_loop *loop, const overlap_job *job, const worker *self,
              bool (*proves_apart)(const candidate *),
              bool (*overlap)(const candidate *, overlap_moments *)) {
    if (loop->memory.size > 0) {
        pair_memory_follow(&loop->memory, job->pairs, self);
    }
    candidate c = {.loop = loop, .job = job, .scratch = &loop->scratch[self->thread]};
    OMP(for schedule(runtime) nowait)
    for (int p = 0; p < job->pairs->count; p++) {
        if (is_wall_pair(job->bodies, job->pairs->pairs[p])) {
            continue;
        }
        c.place = p;
        c.frame = pair_frame_of(job, p);
        overlap_moments moments;
        if (proves_apart && proves_apart(&c)) {
            job->counts[COUNT_REJECTED]++;
        } else if (overlap(&c, &moments)) {
            contact found = contact_from_moments(&c.frame, &moments);
            contacts_add(job->contacts, p, &found);
        }
    }
    hull_walls_find_contacts(loop->walls, job, self);
}
