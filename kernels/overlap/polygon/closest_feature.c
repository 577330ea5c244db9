// Schinner's closest-feature algorithm (section 4). Features stay closest for hundreds of steps, so
// a step first checks the last ones. Only where they fail does it walk across Voronoi regions to
// the new ones, and from there along both outlines to the edges that cross.
#include "kernels/overlap/polygon/clip.h"
#include "kernels/overlap/polygon/closest_feature/features.h"

enum { FALLBACKS, WALKS, MOVES };

static void *create(const option_list *options, int threads) {
    polygon_state *s = polygon_state_create(options, threads);
    s->memory.size = sizeof(feature_record);
    return s;
}

static inline void add_if(place_list *list, int place, bool wanted) {
    list->places[list->count] = place;
    list->count += wanted;
}

// Leaves in `failed` the pairs whose last features do not hold.
static void try_last_features(const overlap_job *job, const feature_record *records, range block,
                              place_list *failed) {
    place_list apart;
    place_list crossing;
    int apart_count = 0;
    int crossing_count = 0;
    for (int p = block.begin; p < block.end; p++) {
        pair_status status = records[p].status;
        apart.places[apart_count] = crossing.places[crossing_count] = p;
        apart_count += status == PAIR_APART;
        crossing_count += status == PAIR_CROSSING;
    }
    apart.count = apart_count;
    crossing.count = crossing_count;
    for (int p = block.begin;
         apart_count + crossing_count + failed->count < block.end - block.begin; p++) {
        add_if(failed, p, records[p].status == PAIR_NEW || records[p].status == PAIR_UNCLEAR);
    }
    features_check_gaps(job, records, &apart, failed);
    features_add_contacts(job, records, &crossing, failed);
}

static void find_new_features(const overlap_job *job, feature_record *records,
                              const place_list *failed, polygon_clipper *clipper) {
    place_list crossing;
    place_list unclear;
    crossing.count = unclear.count = 0;
    for (int i = 0; i < failed->count; i++) {
        int p = failed->places[i];
        polygon_pair pair = polygon_pair_of(job, p);
        job->counts[MOVES] += features_renew(&records[p], &pair);
        add_if(&crossing, p, records[p].status == PAIR_CROSSING);
        add_if(&unclear, p, records[p].status == PAIR_UNCLEAR);
    }
    features_add_contacts(job, records, &crossing, &unclear);
    for (int i = 0; i < unclear.count; i++) {
        polygon_pair pair = polygon_pair_of(job, unclear.places[i]);
        polygon_overlap found;
        if (polygon_clip(clipper, &pair, &found)) {
            polygon_add_contact(job, unclear.places[i], &pair, &found);
        }
    }
    job->counts[WALKS] += failed->count;
    job->counts[FALLBACKS] += unclear.count;
}

static void find_contacts(void *state, const overlap_job *job, const worker *self) {
    polygon_state *s = state;
    pair_memory_follow(&s->memory, job->pairs, self);
    feature_record *records = (feature_record *)s->memory.records;
    int count = job->pairs->count;
    OMP(for schedule(runtime) nowait)
    for (int first = 0; first < count; first += FEATURE_BLOCK) {
        range block = {first, first + FEATURE_BLOCK < count ? first + FEATURE_BLOCK : count};
        place_list failed;
        failed.count = 0;
        try_last_features(job, records, block, &failed);
        if (failed.count > 0) {
            find_new_features(job, records, &failed, &s->clippers[self->thread]);
        }
    }
}

const overlap_variant overlap_polygon_closest_feature = {
    .info = {.name = "closest-feature",
             .description = "Tracks Voronoi regions and crossing edges, one pair in each SIMD lane",
             .counts = {[FALLBACKS] = "fallbacks", [WALKS] = "walks", [MOVES] = "moves"}},
    .shape = SHAPE_POLYGON,
    .create = create,
    .find_contacts = find_contacts,
    .destroy = polygon_state_destroy,
    .gives_moments = true,
    .idle_pair_cost = 8,
};
