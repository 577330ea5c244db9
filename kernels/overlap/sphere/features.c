#include "kernels/overlap/sphere/features.h"

// Terms that are equal on paper differ by less than this share of the reach.
static const double ROUNDING = 1e-10;

typedef struct {
    mesh_touch *at;
    int count;
} term_list;

static double squared_between(const mesh_touch *a, const mesh_touch *b) {
    vec3 apart = vec3_sub(a->way, b->way);
    return vec3_dot(apart, apart);
}

static int32_t lower(int32_t a, int32_t b) {
    return a < b ? a : b;
}

// The term joins the first one within `tolerance`, if there is one.
static void add_term(term_list *terms, mesh_touch term, double tolerance) {
    for (mesh_touch *other = terms->at; other < terms->at + terms->count; other++) {
        if (squared_between(other, &term) <= tolerance * tolerance) {
            other->weight += term.weight;
            other->member = lower(other->member, term.member);
            return;
        }
    }
    terms->at[terms->count++] = term;
}

static void drop_cancelled(term_list *terms) {
    int kept = 0;
    for (int i = 0; i < terms->count; i++) {
        if (terms->at[i].weight != 0) {
            terms->at[kept++] = terms->at[i];
        }
    }
    terms->count = kept;
}

// An edge or a vertex of the touched triangle.
static void add_feature(const sphere_at_mesh *s, term_list *terms, const mesh_touch *touch,
                        vec3 way, int32_t weight) {
    double squared = vec3_dot(way, way);
    if (squared < sphere_range(s) * sphere_range(s)) {
        add_term(terms, (mesh_touch){way, sqrt(squared), touch->triangle, touch->member, weight},
                 ROUNDING * s->reach);
    }
}

static void add_triangle(const sphere_at_mesh *s, term_list *terms, const mesh_touch *touch) {
    const wall_facet *facet = &s->facets[touch->triangle];
    vec3 corners[4]; // the first comes again
    corners_seen_from(s->mesh, touch->triangle, s->centre, corners);
    corners[3] = corners[0];
    add_term(terms, *touch, ROUNDING * s->reach);
    for (int k = 0; k < 3; k++) {
        if (facet->edge_weights[k] != 0) {
            add_feature(s, terms, touch, way_to_feature(s, corners + k, 2), facet->edge_weights[k]);
        }
        if (facet->vertex_weights[k] != 0) {
            add_feature(s, terms, touch, way_to_feature(s, corners + k, 1),
                        facet->vertex_weights[k]);
        }
    }
}

// The digits of a file leave slight valleys in a flat face. Their terms join the nearest of them.
static void merge_close(const sphere_at_mesh *s, term_list *terms) {
    sort_touches(terms->at, terms->count);
    int count = terms->count;
    terms->count = 0;
    for (int i = 0; i < count; i++) {
        add_term(terms, terms->at[i], SAME_WALL_POINT * s->reach);
    }
    drop_cancelled(terms);
}

// Each member's pair works this out for itself, with its own rounding, and all must agree. So a tie
// is anything within a tolerance, and goes to the first member.
static void choose_members(const sphere_at_mesh *s, const mesh_touches *touches, term_list terms) {
    double tie = SAME_WALL_POINT * s->reach;
    mesh_touch *end = terms.at + terms.count;
    for (mesh_touch *term = terms.at; term < end; term++) {
        for (int i = 0; term->weight > 0 && i < touches->count; i++) {
            if (squared_between(term, &touches->items[i]) <= tie * tie) {
                term->member = lower(term->member, touches->items[i].member);
            }
        }
    }
    for (mesh_touch *term = terms.at; term < end; term++) {
        if (term->weight > 0) {
            continue;
        }
        double least = INFINITY;
        for (const mesh_touch *other = terms.at; other < end; other++) {
            least = other->weight > 0 ? lesser(least, squared_between(term, other)) : least;
        }
        term->member = INT32_MAX;
        for (const mesh_touch *other = terms.at; other < end; other++) {
            if (other->weight > 0 && sqrt(squared_between(term, other)) <= sqrt(least) + tie) {
                term->member = lower(term->member, other->member);
            }
        }
    }
}

int weigh_features(const sphere_at_mesh *s, mesh_touches *touches) {
    enum { FEATURES_OF_A_TRIANGLE = 7 };
    RESERVE(touches->terms, touches->term_capacity, FEATURES_OF_A_TRIANGLE * touches->count);
    term_list terms = {touches->terms, 0};
    for (int i = 0; i < touches->count; i++) {
        add_triangle(s, &terms, &touches->items[i]);
    }
    drop_cancelled(&terms);
    if (terms.count > 1) {
        merge_close(s, &terms);
    }
    if (s->alone) {
        return terms.count;
    }
    choose_members(s, touches, terms);
    int kept = 0;
    for (int i = 0; i < terms.count; i++) {
        if (terms.at[i].member == s->member) {
            terms.at[kept++] = terms.at[i];
        }
    }
    return kept;
}
