// The candidates that a body may touch: those in the cells around it, or those in its list.

typedef struct {
    real4 sphere; // its radius with the skin
    int level;
    int4 grid;
    int3 low, high, at; // cells, from -1 to 2 periods
    uint next, end;     // the run of places, or of the list
    uint image;
} search;

INLINE void enter_level(const state *s, search *w) {
    real reach = w->sphere.w + s->constants[ROW_LEVELS + w->level].w;
    int3 low = cell_of(s, w->level, w->sphere.xyz - reach);
    int3 high = cell_of(s, w->level, w->sphere.xyz + reach);
    w->grid = s->grids[w->level];
    int3 cells = w->grid.xyz;
    int3 first = repeated(low, cells);
    w->low = w->at = select(first, max(low, -cells), periodic_axes(s));
    w->high =
        select(first + min(high - low, cells - 1), min(high, 2 * cells - 1), periodic_axes(s));
}

// On to the next row of cells, or the next part of one that crosses the grid's edge.
INLINE bool next_run(const state *s, search *w) {
    if (w->at.x > w->high.x) {
        w->at.x = w->low.x;
        w->at.y++;
    }
    if (w->at.y > w->high.y) {
        w->at.y = w->low.y;
        w->at.z++;
    }
    if (w->at.z > w->high.z) {
        if (w->level + 1 == s->now.levels) {
            return false;
        }
        w->level++;
        enter_level(s, w);
    }
    // By sign bits, as Oclgrind miscomputes arithmetic on the results of vector comparisons.
    int3 laps = (w->at >> 31) - ((w->grid.xyz - 1 - w->at) >> 31);
    int3 cell = w->at - laps * w->grid.xyz;
    int length = min(w->high.x - w->at.x + 1, w->grid.x - cell.x);
    int first = cell_index(w->grid, cell);
    laps &= periodic_axes(s);
    w->image = NO_SHIFT + laps.x + 3 * laps.y + 9 * laps.z;
    w->next = s->cell_starts[first];
    w->end = s->cell_starts[first + length];
    w->at.x += length;
    return true;
}

INLINE void begin_search(const state *s, search *w, bool listed, int place, real4 sphere) {
    w->sphere = sphere;
    if (listed) {
        w->next = s->neighbour_rows[place].x;
        w->end = s->neighbour_rows[place].y;
    } else {
        w->level = w->next = w->end = w->image = 0;
        enter_level(s, w);
    }
}

INLINE bool next_candidate(const state *s, search *w, bool listed, uint *candidate) {
    while (w->next == w->end) {
        if (listed || !next_run(s, w)) {
            return false;
        }
    }
    *candidate = listed ? s->neighbours[w->next] : w->next << IMAGE_BITS | w->image;
    w->next++;
    return true;
}

INLINE real4 shift_of(const state *s, uint candidate) {
    return s->constants[ROW_IMAGES + (candidate & ((1 << IMAGE_BITS) - 1))];
}

// From the centre of a sphere to the candidate's; and the candidate's radius. The two bodies of a
// pair get exactly opposite offsets.
INLINE real4 offset_to(const state *s, real4 sphere, uint candidate) {
    real4 other = s->positions[candidate >> IMAGE_BITS];
    return (real4)((other.xyz - sphere.xyz) + shift_of(s, candidate).xyz, other.w);
}

INLINE bool reaches(const state *s, int place, real4 sphere, uint candidate) {
    real4 offset = offset_to(s, sphere, candidate);
    real reach = sphere.w + offset.w;
    return (dot(offset.xyz, offset.xyz) < reach * reach) & (candidate >> IMAGE_BITS != (uint)place);
}

// Returns how many bodies lie within the skin, and writes them to `row` unless that is null.
INLINE uint find_neighbours(const state *s, int place, global uint *row) {
    real4 sphere = s->positions[place] + (real4)(0, 0, 0, skin(s));
    search w;
    begin_search(s, &w, false, place, sphere);
    uint count = 0;
    for (uint candidate; next_candidate(s, &w, false, &candidate);) {
        bool near = reaches(s, place, sphere, candidate);
        if (row && near) {
            row[count] = candidate;
        }
        count += near;
    }
    return count;
}

INLINE bool moves(const state *s, int place) {
    return s->labels[place] >> LAP_BITS < (uint)s->now.moving;
}

// Where a row lies depends on the order of the work items, but what it holds does not.
kernel void list_neighbours(STATE_PARAMETERS) {
    const state s = STATE;
    int place = get_global_id(0);
    if (!may_run(&s, now.finite) || !moves(&s, place)) {
        return;
    }
    uint count = find_neighbours(&s, place, 0);
    uint first = atomic_add(&status[STATUS_NEIGHBOURS], count);
    if (add_sat(first, count) > now.neighbour_capacity) {
        halt(&s, HALT_NEIGHBOURS_FULL);
        return;
    }
    neighbour_rows[place] = (uint2)(first, first + count);
    find_neighbours(&s, place, neighbours + first);
}
