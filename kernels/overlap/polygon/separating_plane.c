// Two convex polygons that are apart have an edge with all of the other polygon outside it, and
// the same edge usually serves for many steps. Pairs that it does not separate go to brute force.
#include "kernels/overlap/polygon/crossings.h"
#include "kernels/overlap/polygon/support.h"

enum { FALLBACKS, REJECTED };

typedef struct {
    int32_t edge;
    int8_t side;
    bool known;
} separating_edge;

static double gap_beyond(const polygon_pair *pair, int side, int edge) {
    const polygon *p = pair->form[side];
    vec2 normal = p ? polygon_normal(p, edge) : (vec2){1, 0};
    placing seen = pair->other[side];
    return polygon_least_along(pair->form[1 - side], vec2_unrotate(seen.turn, normal)) +
           vec2_dot(normal, seen.shift) - (p ? p->offset[edge] : 0);
}

// The edge with the widest gap, which lasts longest.
static separating_edge best_edge(const polygon_pair *pair) {
    separating_edge best = {.side = 1, .known = true};
    double widest = -INFINITY;
    for (int8_t side = 0; pair->form[1] && side < 2; side++) {
        for (int edge = 0; edge < pair->form[side]->count; edge++) {
            // The gap is less than the height of the other's centre.
            double most = polygon_height(pair->form[side], edge, pair->other[side].shift);
            double gap = most > widest ? gap_beyond(pair, side, edge) : most;
            if (gap > widest) {
                widest = gap;
                best = (separating_edge){edge, side, true};
            }
        }
    }
    return best;
}

static void *create(const option_list *options, int threads) {
    polygon_state *s = polygon_state_create(options, threads);
    s->memory.size = sizeof(separating_edge);
    return s;
}

static void find_contacts(void *state, const overlap_job *job, const worker *self) {
    polygon_state *s = state;
    pair_memory_follow(&s->memory, job->pairs, self);
    OMP(for schedule(runtime) nowait)
    for (int p = 0; p < job->pairs->count; p++) {
        polygon_pair pair = polygon_pair_of(job, p);
        separating_edge *last = pair_memory_at(&s->memory, p);
        polygon_overlap found;
        if (last->known && gap_beyond(&pair, last->side, last->edge) >= 0) {
            job->counts[REJECTED]++;
        } else if (polygon_crossed(&s->clippers[self->thread], &pair, &found,
                                   &job->counts[FALLBACKS])) {
            polygon_add_contact(job, p, &pair, &found);
            last->known = false;
        } else {
            *last = best_edge(&pair);
        }
    }
}

const overlap_variant overlap_polygon_separating_plane = {
    .info = {.name = "separating-plane",
             .description = "Tries the edge that last separated the pair, and then brute force",
             .counts = {[FALLBACKS] = "fallbacks", [REJECTED] = "rejected"}},
    .shape = SHAPE_POLYGON,
    .create = create,
    .find_contacts = find_contacts,
    .destroy = polygon_state_destroy,
    .gives_moments = true,
};
