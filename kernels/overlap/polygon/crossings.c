#include "kernels/overlap/polygon/crossings.h"

#include "kernels/overlap/polygon/support.h"

typedef struct {
    int edge[2]; // of each side
    vec2 at;     // in the frame of side 0
    double sine;
} crossing;

typedef struct {
    crossing ends[2]; // where each side's outline enters the other body
    int count;
    bool doubtful;
} crossing_set;

// The ends of side 0's edge lie on both sides of the line of side 1's, or next to it.
static void test_edges(const polygon_pair *pair, int own, int other, crossing_set *set) {
    const polygon *a = pair->form[0];
    const polygon *b = pair->form[1];
    double doubt = POLYGON_DOUBT * pair->flush;
    double b_tail = polygon_height(a, own, placed(pair->other[0], polygon_corner(b, other)));
    double b_head = polygon_height(a, own, placed(pair->other[0], polygon_corner(b, other + 1)));
    if (lesser(b_tail, b_head) > doubt || greater(b_tail, b_head) < -doubt) {
        return;
    }
    double tail = polygon_height(b, other, placed(pair->other[1], polygon_corner(a, own)));
    double head = polygon_height(b, other, placed(pair->other[1], polygon_corner(a, own + 1)));
    if (lesser(lesser(fabs(tail), fabs(head)), lesser(fabs(b_tail), fabs(b_head))) <= doubt) {
        set->doubtful = true;
        return;
    }
    vec2 normal = vec2_rotate(pair->other[0].turn, polygon_normal(b, other));
    set->ends[tail < 0] = (crossing){
        {own, other},
        vec2_add_scaled(polygon_corner(a, own), tail / (tail - head), polygon_edge(a, own)),
        fabs(vec2_cross(polygon_normal(a, own), normal))};
    set->count++;
}

static void find_crossings(const polygon_pair *pair, crossing_set *set) {
    const polygon *a = pair->form[0];
    const polygon *b = pair->form[1];
    wide doubt = wide_set(POLYGON_DOUBT * pair->flush);
    wide_placing seen = {wide_vec2_set(pair->other[1].turn), wide_vec2_set(pair->other[1].shift)};
    for (int first = 0; first < a->count; first += WIDE_LANES) {
        wide_vec2 tails = wide_placed(seen, polygon_corners(a, first));
        wide_vec2 heads = wide_placed(seen, polygon_corners(a, first + 1));
        unsigned lanes = wide_first_lanes(a->count - first);
        for (int other = 0; other < b->count; other++) {
            wide_vec2 normal = wide_vec2_set(polygon_normal(b, other));
            wide tail = wide_vec2_dot(normal, tails) - b->offset[other];
            wide head = wide_vec2_dot(normal, heads) - b->offset[other];
            unsigned straddling =
                lanes & wide_bits(wide_and(wide_at_most(wide_min(tail, head), doubt),
                                           wide_at_most(-doubt, wide_max(tail, head))));
            for (; straddling; straddling &= straddling - 1) {
                test_edges(pair, first + __builtin_ctz(straddling), other, set);
            }
        }
    }
}

static bool holds_other_centre(const polygon_pair *pair, int side) {
    const polygon *p = pair->form[side];
    int edge = 0;
    while (edge < p->count && polygon_height(p, edge, pair->other[side].shift) <= 0) {
        edge++;
    }
    return edge == p->count;
}

// Follows each outline from where it enters the other body to where it leaves.
static bool measure_lens(const polygon_pair *pair, const crossing ends[2], polygon_overlap *found) {
    fan sums = {0};
    vec2 last = {0, 0};
    for (int side = 0; side < 2; side++) {
        const polygon *p = pair->form[side];
        for (int edge = ends[side].edge[side]; edge != ends[1 - side].edge[side];) {
            edge = polygon_step(p, edge, 1);
            vec2 corner = polygon_corner(p, edge);
            corner = vec2_sub(side ? placed(pair->other[0], corner) : corner, ends[0].at);
            fan_add(&sums, last, corner);
            last = corner;
        }
        vec2 leaving = vec2_sub(ends[1 - side].at, ends[0].at);
        fan_add(&sums, last, leaving);
        last = leaving;
    }
    vec2 chord = vec2_sub(ends[1].at, ends[0].at);
    double area = sums.twice_area / 2;
    if (!(area > 0) ||
        lesser(ends[0].sine, ends[1].sine) * vec2_dot(chord, chord) < POLYGON_GRAZING * area) {
        return false;
    }
    *found = (polygon_overlap){.area = area,
                               .centroid = vec2_add(ends[0].at, fan_centroid(sums)),
                               .chord_normal = vec2_right(chord)};
    if (pair->with_moments) {
        found->moment = moment_of_chord(found->centroid, ends[0].at, ends[1].at);
    }
    return true;
}

bool polygon_crossed(polygon_clipper *clipper, const polygon_pair *pair, polygon_overlap *found,
                     int64_t *fallbacks) {
    if (pair->form[1]) {
        crossing_set set = {0};
        find_crossings(pair, &set);
        if (!set.doubtful && set.count == 2 && measure_lens(pair, set.ends, found)) {
            return true;
        }
        if (!set.doubtful && set.count == 0 && !holds_other_centre(pair, 0) &&
            !holds_other_centre(pair, 1)) {
            return false;
        }
        ++*fallbacks;
    }
    return polygon_clip(clipper, pair, found);
}
