#include "kernels/overlap/polygon/clip.h"

#include <stdlib.h>

typedef struct clipped_corner {
    vec2 at;
    double height; // above the line that is being clipped with
    double
        weight; // in S, of the edge that starts here: 1 for side 0's, -1 for side 1's, 0 if shared
} clipped_corner;

typedef struct {
    vec2 normal;
    double offset;
} line;

static line cutting_line(const polygon_pair *pair, int edge) {
    const polygon *cutter = pair->form[1];
    placing seen = pair->other[0];
    vec2 normal = cutter ? vec2_rotate(seen.turn, polygon_normal(cutter, edge)) : seen.turn;
    return (line){normal, vec2_dot(normal, seen.shift) + (cutter ? cutter->offset[edge] : 0)};
}

// Heights within the tolerance become zero. Returns the least and the greatest.
static vec2 measure_heights(clipped_corner *ring, int count, line cut, double tolerance) {
    vec2 span = {INFINITY, -INFINITY};
    for (int i = 0; i < count; i++) {
        double height = vec2_dot(cut.normal, ring[i].at) - cut.offset;
        ring[i].height = height = fabs(height) <= tolerance ? 0 : height;
        span = (vec2){lesser(span.x, height), greater(span.y, height)};
    }
    return span;
}

// A ring that ends within the rounding of the poses from the line is flush with it, unless it is
// itself hardly thicker than that.
static vec2 measure_against(const polygon_pair *pair, clipped_corner *ring, int count, line cut) {
    vec2 span = measure_heights(ring, count, cut, pair->tolerance);
    bool flush = fabs(span.y) <= pair->flush && span.x < -POLYGON_DOUBT * pair->flush;
    return flush ? measure_heights(ring, count, cut, pair->flush) : span;
}

static void mark_shared_edges(clipped_corner *ring, int count) {
    for (int i = count - 1, next = 0; next < count; i = next++) {
        if (ring[i].height == 0 && ring[next].height == 0 && ring[i].weight > 0) {
            ring[i].weight = 0;
        }
    }
}

static int cut_ring(const clipped_corner *ring, int count, clipped_corner *kept) {
    int left = 0;
    for (int i = count - 1, next = 0; next < count; i = next++) {
        const clipped_corner *from = &ring[i];
        const clipped_corner *to = &ring[next];
        if (from->height <= 0) {
            bool leaves_here = from->height == 0 && to->height >= 0;
            kept[left++] = (clipped_corner){from->at, 0, leaves_here ? -1 : from->weight};
        }
        if (from->height * to->height < 0) {
            double share = from->height / (from->height - to->height);
            kept[left++] =
                (clipped_corner){vec2_add_scaled(from->at, share, vec2_sub(to->at, from->at)), 0,
                                 from->height < 0 ? -1 : from->weight};
        }
    }
    return left;
}

static bool measure_ring(const clipped_corner *ring, int count, const polygon_pair *pair,
                         polygon_overlap *found) {
    fan sums = {0};
    vec2 chord = {0, 0};
    for (int i = count - 1, next = 0; next < count; i = next++) {
        fan_add(&sums, vec2_sub(ring[i].at, ring[0].at), vec2_sub(ring[next].at, ring[0].at));
        chord = vec2_add_scaled(chord, ring[i].weight / 2, vec2_sub(ring[next].at, ring[i].at));
    }
    if (!(sums.twice_area > 0)) {
        return false;
    }
    double rounding =
        greater(pair->tolerance, lesser(pair->flush, CANCELLED_SHARE * sqrt(sums.twice_area)));
    bool cancelled = vec2_length(chord) <= POLYGON_DOUBT * rounding;
    *found = (polygon_overlap){.area = sums.twice_area / 2,
                               .centroid = vec2_add(ring[0].at, fan_centroid(sums)),
                               .chord_normal = cancelled ? (vec2){0, 0} : vec2_right(chord)};
    for (int i = count - 1, next = 0; pair->with_moments && next < count; i = next++) {
        found->moment +=
            ring[i].weight / 2 * moment_of_chord(found->centroid, ring[i].at, ring[next].at);
    }
    return true;
}

// Cutting there first leaves the fewest corners for the other edges to look at.
static int deepest_cut(const polygon_pair *pair) {
    const polygon *cutter = pair->form[1];
    int best = 0;
    double most = -INFINITY;
    for (int edge = 0; cutter && edge < cutter->count; edge++) {
        double height = polygon_height(cutter, edge, pair->other[1].shift);
        best = height > most ? edge : best;
        most = greater(height, most);
    }
    return best;
}

bool polygon_clip(polygon_clipper *clipper, const polygon_pair *pair, polygon_overlap *found) {
    const polygon *subject = pair->form[0];
    int count = subject->count;
    int now = 0;
    RESERVE(clipper->rings[0], clipper->capacities[0], count);
    for (int i = 0; i < count; i++) {
        clipper->rings[0][i] = (clipped_corner){polygon_corner(subject, i), 0, 1};
    }
    int edges = pair->form[1] ? pair->form[1]->count : 1;
    for (int k = 0, edge = deepest_cut(pair); k < edges; k++) {
        line cut = cutting_line(pair, edge);
        edge = edge + 1 < edges ? edge + 1 : 0;
        if (cut.offset > pair->size + pair->flush) {
            continue;
        }
        vec2 span = measure_against(pair, clipper->rings[now], count, cut);
        if (!(span.x < 0)) {
            return false;
        }
        if (span.y == 0) {
            mark_shared_edges(clipper->rings[now], count);
        } else if (span.y > 0) {
            RESERVE(clipper->rings[1 - now], clipper->capacities[1 - now], 2 * count);
            count = cut_ring(clipper->rings[now], count, clipper->rings[1 - now]);
            now = 1 - now;
        }
    }
    return measure_ring(clipper->rings[now], count, pair, found);
}

void *polygon_state_create(const option_list *options, int threads) {
    (void)options;
    polygon_state *s = allocate(1, sizeof *s);
    s->clippers = allocate((size_t)threads, sizeof *s->clippers);
    s->threads = threads;
    return s;
}

void polygon_state_destroy(void *state) {
    polygon_state *s = state;
    for (int t = 0; t < s->threads; t++) {
        free(s->clippers[t].rings[0]);
        free(s->clippers[t].rings[1]);
    }
    pair_memory_free(&s->memory);
    free(s->clippers);
    free(s);
}
