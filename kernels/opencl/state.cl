// The arguments that every kernel but the sort takes, and the gate.

#ifdef SINGLE_PRECISION
typedef float real;
typedef float3 real3;
typedef float4 real4;
#define convert_real3 convert_float3
#define REAL_LEAST FLT_MIN
#define ROUNDING 1e-5f
#else
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
typedef double real;
typedef double3 real3;
typedef double4 real4;
#define convert_real3 convert_double3
#define REAL_LEAST DBL_MIN
#define ROUNDING 1e-10
#endif

#define INLINE static inline __attribute__((always_inline))

typedef struct {
    history_head head;
    real springs[3 * SLOTS];
} history_block;

// The nearest point of a triangle, an edge or a vertex, seen from a sphere's centre.
typedef struct {
    real4 way; // with the distance
    int triangle, member, weight;
} __attribute__((aligned(TERM_ROWS * sizeof(real4)))) term;

// In the order of the host's `buffer_name`.
#define BUFFERS(EACH)                                                                              \
    EACH(real4, positions)    /* by place; with the radius */                                      \
    EACH(real4, velocities)   /* by place; with the inverse mass */                                \
    EACH(real4, spins)        /* by place; with the material */                                    \
    EACH(uint, labels)        /* by place */                                                       \
    EACH(real4, forces)       /* by place */                                                       \
    EACH(real4, torques)      /* by place */                                                       \
    EACH(real4, anchors)      /* the positions at the last sort */                                 \
    EACH(real4, orientations) /* by place; w last */                                               \
    EACH(real4, orientations_in_transit)                                                           \
    EACH(history_block, history) /* by place */                                                    \
    EACH(history_block, history_in_transit)                                                        \
    EACH(history_block, spares)                                                                    \
    EACH(ulong, keys) /* a cell and a place */                                                     \
    EACH(int, cell_starts)                                                                         \
    EACH(uint2, neighbour_rows)                                                                    \
    EACH(uint, neighbours)                                                                         \
    EACH(real4, normals) /* into each plane */                                                     \
    EACH(const real4, courses)                                                                     \
    EACH(const real4, materials) /* two compliances, friction and damping ratio */                 \
    EACH(const int, names)       /* of each material */                                            \
    EACH(const real4, overrides) /* a pair's friction and damping ratio, unless negative */        \
    EACH(const real4, constants)                                                                   \
    EACH(const int4, grids)  /* of each level: its cells along the axes, and its first cell */     \
    EACH(const int2, roots)  /* of each wall's hierarchy, or -1 for a plane; and its member */     \
    EACH(const int2, nodes)  /* the first child; or the first triangle and their number */         \
    EACH(const real4, boxes) /* two corners for each node */                                       \
    EACH(const real4, triangles)                                                                   \
    EACH(const int4, facets) /* for each corner: the weights of edge and vertex, and the member */ \
    EACH(term, terms)        /* scratch, shared out anew in each step */                           \
    EACH(real4, departures)  /* the step before: positions by number, then walls' orientations */  \
    EACH(real, energies)     /* by number */                                                       \
    EACH(visit, visits)                                                                            \
    EACH(real4, listing)                                                                           \
    EACH(int2, listed_pairs)                                                                       \
    EACH(uint, status)

#define AS_MEMBER(type, name) global type *name;
#define AS_PARAMETER(type, name) , global type *restrict name
#define AS_VALUE(type, name) , name

typedef struct {
    launch now;
    real4 gravity; // with the time since step 0
    BUFFERS(AS_MEMBER)
} state;

#define STATE_PARAMETERS const launch now, const real4 gravity BUFFERS(AS_PARAMETER)
#define STATE                                                                                      \
    { now, gravity BUFFERS(AS_VALUE) }

// Whether this work item has work among the first `items`. Passes a closed gate on.
INLINE bool may_run(const state *s, int items) {
    uint closed = s->status[STATUS_GATES + s->now.gate];
    if (closed && get_global_id(0) == 0) {
        s->status[STATUS_GATES + 1 - s->now.gate] = closed;
    }
    return !closed && (int)get_global_id(0) < items;
}

INLINE void halt(const state *s, uint reason) {
    atomic_or(&s->status[STATUS_GATES + 1 - s->now.gate], reason);
    atomic_xchg(&s->status[STATUS_STEP], s->now.step);
}

// The first work item to find a fault describes it.
INLINE void fault(const state *s, uint reason, uint culprit, uint partner, real value) {
    halt(s, reason);
    if (atomic_cmpxchg(&s->status[STATUS_FAULT], 0, reason) == 0) {
        s->status[STATUS_CULPRIT] = culprit;
        s->status[STATUS_PARTNER] = partner;
        s->status[STATUS_VALUE] = as_uint((float)value);
    }
}

INLINE real time_step(const state *s) {
    return s->constants[ROW_PERIOD].w;
}

// By so much the velocities are older than the positions while forces are found.
INLINE real velocity_lag(const state *s) {
    return s->now.started ? time_step(s) / 2 : 0;
}

INLINE global real *energy_of(const state *s, uint number) {
    return s->energies + (size_t)ENERGY_PARTS * number;
}

INLINE real skin(const state *s) {
    return s->constants[ROW_LOW].w;
}

// Lengths in periods; 0 along an open axis.
INLINE real3 in_periods(const state *s, real3 length) {
    real3 period = s->constants[ROW_PERIOD].xyz;
    return period > 0 ? length / period : (real3)0;
}
