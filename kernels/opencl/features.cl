// From the triangles that a sphere touches to its weighted terms: faces less edges plus vertices,
// by the rule of kernels/overlap/sphere/features.c.

#define SAME_WALL_POINT ((real)(3.14159265358979323846 * 3e-5))

// In the frame of the wall's whole surface.
typedef struct {
    int place, root, member;
    real3 offset, centre; // the mesh's from the sphere in world axes; and the sphere's
    real4 to_world;
    real radius, reach;
} sphere_at_mesh;

typedef struct {
    global term *at;
    int count;
} term_list;

INLINE int member_of(const state *s, int triangle) {
    return s->facets[3 * triangle].z;
}

// Returns false after the last.
INLINE bool next_touch(const state *s, const sphere_at_mesh *m, descent *d, term *touch) {
    for (int triangle; (triangle = next_triangle(s, d, m->centre, m->reach)) >= 0;) {
        real4 way = way_to(s->triangles + 3 * triangle, m->centre);
        if (way.w < m->reach) {
            *touch = (term){way, triangle, member_of(s, triangle), 1};
            return true;
        }
    }
    return false;
}

INLINE real squared_between(real4 a, real4 b) {
    return dot(a.xyz - b.xyz, a.xyz - b.xyz);
}

// The nearest first.
INLINE void sort_terms(term_list terms) {
    for (int i = 1; i < terms.count; i++) {
        term one = terms.at[i];
        int k = i;
        for (; k > 0; k--) {
            real before = terms.at[k - 1].way.w;
            if (before == one.way.w ? terms.at[k - 1].triangle <= one.triangle
                                    : before < one.way.w) {
                break;
            }
            terms.at[k] = terms.at[k - 1];
        }
        terms.at[k] = one;
    }
}

// It joins the first one within `tolerance`, if there is one.
INLINE void add_term(term_list *terms, term one, real tolerance) {
    for (global term *other = terms->at; other < terms->at + terms->count; other++) {
        if (squared_between(other->way, one.way) <= tolerance * tolerance) {
            other->weight += one.weight;
            other->member = min(other->member, one.member);
            return;
        }
    }
    terms->at[terms->count++] = one;
}

enum { ANY_MEMBER = -1 };

// Those that have not cancelled.
INLINE void keep_terms(term_list *terms, int member) {
    int kept = 0;
    for (int i = 0; i < terms->count; i++) {
        term one = terms->at[i];
        if (one.weight != 0 && (member == ANY_MEMBER || one.member == member)) {
            terms->at[kept++] = one;
        }
    }
    terms->count = kept;
}

INLINE void add_features(const state *s, const sphere_at_mesh *m, term_list *terms, term touch) {
    global const real4 *corners = s->triangles + 3 * touch.triangle;
    add_term(terms, touch, ROUNDING * m->reach);
    // Each edge, and then the vertex at its start.
    for (int feature = 0; feature < 6; feature++) {
        int k = feature / 2;
        int4 weights = s->facets[3 * touch.triangle + k];
        real3 vertex = corners[k].xyz - m->centre;
        touch.weight = feature % 2 ? weights.y : weights.x;
        touch.way = with_length(
            feature % 2 ? vertex : nearest_between(vertex, corners[(k + 1) % 3].xyz - m->centre));
        if (touch.weight != 0 && touch.way.w < m->reach) {
            add_term(terms, touch, ROUNDING * m->reach);
        }
    }
}

INLINE void merge_close(term_list *terms, real tolerance) {
    sort_terms(*terms);
    int count = terms->count;
    terms->count = 0;
    for (int i = 0; i < count; i++) {
        add_term(terms, terms->at[i], tolerance);
    }
    keep_terms(terms, ANY_MEMBER);
}

// The lowest member of those in the list that are positive and within `reach` of a point.
INLINE int first_member_near(term_list list, real4 way, real reach) {
    int member = INT_MAX;
    for (global const term *one = list.at; one < list.at + list.count; one++) {
        if (one->weight > 0 && squared_between(one->way, way) <= reach * reach) {
            member = min(member, one->member);
        }
    }
    return member;
}

// The index of the positive term that is nearest to a point, or -1.
INLINE int nearest_positive(term_list terms, real4 way) {
    real least = INFINITY;
    int nearest = -1;
    for (int i = 0; i < terms.count; i++) {
        real squared = squared_between(terms.at[i].way, way);
        if (terms.at[i].weight > 0 && squared < least) {
            least = squared;
            nearest = i;
        }
    }
    return nearest;
}

// A tie is anything within a tolerance, and goes to the first member.
INLINE void choose_members(term_list touches, term_list terms, real tie) {
    for (global term *one = terms.at; one < terms.at + terms.count; one++) {
        if (one->weight > 0) {
            one->member = min(one->member, first_member_near(touches, one->way, tie));
        }
    }
    for (global term *one = terms.at; one < terms.at + terms.count; one++) {
        int nearest = one->weight < 0 ? nearest_positive(terms, one->way) : -1;
        if (nearest >= 0) {
            real least = sqrt(squared_between(terms.at[nearest].way, one->way));
            one->member = first_member_near(terms, one->way, least + tie);
        }
    }
}

// Room for the terms follows the touches.
INLINE term_list weigh_features(const state *s, const sphere_at_mesh *m, term_list touches) {
    term_list terms = {touches.at + touches.count, 0};
    sort_terms(touches);
    for (int i = 0; i < touches.count; i++) {
        add_features(s, m, &terms, touches.at[i]);
    }
    keep_terms(&terms, ANY_MEMBER);
    merge_close(&terms, SAME_WALL_POINT * m->reach);
    choose_members(touches, terms, SAME_WALL_POINT * m->reach);
    keep_terms(&terms, m->member);
    return terms;
}

// The terms of the sphere's own member of the wall. Sets *near if it touches that.
INLINE term_list find_terms(const state *s, const sphere_at_mesh *m, bool *near) {
    enum { FEATURES_OF_A_TRIANGLE = 7 };
    descent d;
    term touch;
    term_list touches = {s->terms, 0};
    *near = false;
    for (begin_descent(&d, m->root); next_touch(s, m, &d, &touch); touches.count++) {
        *near |= touch.member == m->member;
    }
    if (!*near) {
        return (term_list){s->terms, 0};
    }
    uint room = touches.count == 1 ? 1 : (1 + FEATURES_OF_A_TRIANGLE) * touches.count;
    uint first = atomic_add(&s->status[STATUS_TERMS], room);
    if (add_sat(first, room) > s->now.term_capacity) {
        halt(s, HALT_TERMS_FULL);
        return (term_list){s->terms, 0};
    }
    touches.at += first;
    // The features of a lone triangle cancel to its nearest point.
    if (touches.count == 1) {
        touches.at[0] = touch;
        return touches;
    }
    begin_descent(&d, m->root);
    for (int i = 0; i < touches.count && next_touch(s, m, &d, &touch); i++) {
        touches.at[i] = touch;
    }
    return weigh_features(s, m, touches);
}
