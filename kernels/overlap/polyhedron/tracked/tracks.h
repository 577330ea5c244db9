// Tracks: the remembered contact lines of touching pairs, one in each SIMD lane.
//
// A track holds, for each piercing in order round the line, the edge and the face that make it, in
// their own bodies' frames. It also holds a proof of how far the pair may move before the line can
// pass through other edges and faces. docs/tracked.md derives both.
//
// A set of tracks is either in doubles or in floats (float_tracks.h), and has the layout of the
// sources that are compiled in that precision.
#pragma once

#include "kernels/core/wide.h"
#include "kernels/overlap/polyhedron/outline.h"

// Longer lines are rare, and not worth a group of their own; sign masks find them on every step.
enum { MOST_PIERCINGS = 48 };

// The simpler an overlap, the less its track holds and costs. A piercing's edge and face are unit
// vectors. An edge of a points out of b and an edge of b points into a, so the sign of their
// product tells whose edge it is.
typedef enum {
    // An edge of each body passes through the other, and the overlap is a tetrahedron.
    // Vectors: a's edge, b's edge, then the four pierced faces, from one of b's on.
    CROSSING,
    // A corner lies in a face. Vectors: the face, then each edge.
    CORNER,
    // The same with b's corner. The track has the two bodies the other way round.
    CORNER_OF_B,
    // All edges and faces of each body meet in its apex, so the overlap is two cones on the contact
    // line. Vectors: for each piercing, a's edge or face, and b's.
    CONES,
    // Any other. Vectors: as for cones; then the spine, which is a point on each of those; and then
    // the caps, which are the constant rest of each body's part of the overlap.
    GENERAL,
    // Faces of the two are flush. Vectors: as for the last, and then those below.
    FLUSH,
    TRACK_KINDS
} track_kind;

// The moments times 24; and in x and y of the last, the volumes times 6.
enum { CAP_MOMENT_A, CAP_MOMENT_B, CAP_VOLUMES, CAP_VECTORS };

enum {
    // Two unit vectors that span the normals of the flush faces, in each body's frame. The second
    // is zero if one does.
    FLUSH_AXES_A,
    FLUSH_AXES_B = FLUSH_AXES_A + 2,
    // At the recording: the offset along each, and the widest gap between two flush faces.
    FLUSH_OFFSETS = FLUSH_AXES_B + 2,
    // The overlap's reach from b's apex, the widest gap allowed, and the cap's `flush_sums.size`.
    FLUSH_LIMITS,
    FLUSH_CAP_AREA,
    FLUSH_CAP_MOMENT,
    // A number for each piercing: 1 if the line goes on from it in a flush face, or else 0.
    FLUSH_WEIGHTS
};

static inline int vector_count(track_kind kind, int piercings) {
    int general = 4 * piercings + CAP_VECTORS;
    return kind == CROSSING  ? 6
           : kind == CONES   ? 2 * piercings
           : kind == GENERAL ? general
           : kind == FLUSH   ? general + FLUSH_WEIGHTS + (piercings + 2) / 3
                             : 1 + piercings;
}

// A straight line in a body's frame, from its apex.
typedef struct {
    float point[3][WIDE_LANES], direction[3][WIDE_LANES];
} track_line;

// Two edges that are about to cross, one of each body. The triple product of the way from a's to
// b's and their directions is above `least` while they have not.
typedef struct {
    track_line of_a, of_b;
    float least[WIDE_LANES];
} track_guard;

// Those of a block in floats, which stay in doubles and in metres.
typedef struct {
    double of_a[3][FLOAT_LANES], of_b[3][FLOAT_LANES];
} exact_apexes;

// A block of tracks is a head, the vectors, and a range for each piercing. Its doubles lie
// together, with the 4-byte values before and after them.
typedef struct {
    int32_t pair[WIDE_LANES], a[WIDE_LANES], b[WIDE_LANES], image[WIDE_LANES];
    // The track holds while |offset - now| + sqrt(lever) |turn - now| < sqrt(allowance). The offset
    // runs from apex to apex and the turn is b's orientation, both as a sees them.
    float offset[3][WIDE_LANES], turn[4][WIDE_LANES];
    float lever[WIDE_LANES], allowance[WIDE_LANES];
    track_guard guard;
    // A point of each body's surface near the contact. Everything else is relative to these.
#ifdef WIDE_FLOATS
    exact_apexes apexes;
    float frame_a[4][WIDE_LANES], frame_b[4][WIDE_LANES]; // the contact's axes in each body
    wide_vec3 spring; // the contact's history, from its first evaluation on
    wide age;         // in evaluations
#else
    wide_vec3 apex_a, apex_b;
#endif
} track_head;

// Where the 4-byte values at the front of a head end.
enum { TRACK_PROOF_END = offsetof(track_head, guard) + sizeof(track_guard) };

// How far along its edge a piercing may lie.
typedef struct {
    float low[WIDE_LANES], high[WIDE_LANES];
} track_range;

// The tracks of one kind with one number of piercings, as blocks of WIDE_LANES.
typedef struct {
    track_kind kind;
    int piercings;
    size_t block_size;
    char *blocks;
    int count, block_capacity;
} track_group;

static inline track_head *block_head(const track_group *group, int block) {
    return (void *)(group->blocks + (size_t)block * group->block_size);
}

static inline wide_vec3 *block_vectors(track_head *head) {
    return (void *)(head + 1);
}

static inline track_range *block_ranges(track_head *head, track_kind kind, int piercings) {
    return (void *)(block_vectors(head) + vector_count(kind, piercings));
}

static inline void store_floats(float rows[][WIDE_LANES], int lane, vec3 v) {
    rows[0][lane] = (float)v.x;
    rows[1][lane] = (float)v.y;
    rows[2][lane] = (float)v.z;
}

static inline void block_set_pair(track_head *head, int lane, const pair_list *list, int place) {
    head->pair[lane] = place;
    head->a[lane] = list->pairs[place].a;
    head->b[lane] = list->pairs[place].b;
    head->image[lane] = list->pairs[place].image;
}

typedef struct {
    int32_t group, slot, pair;
    vec3 normal; // of its contact, as far as the track could tell
    bool needs_doubles;
} lost_track;

typedef struct {
    track_group *groups; // at TRACK_KINDS * piercings + kind
    int group_count, group_capacity;
    int newest_group; // that of the last `tracks_append`
    lost_track *lost; // those that are to be removed
    int lost_count, lost_capacity;
} track_set;

#ifdef WIDE_FLOATS
#define tracks_append tracks_append_in_floats
#define tracks_take_back tracks_take_back_in_floats
#define tracks_lose tracks_lose_in_floats
#define tracks_remove_lost tracks_remove_lost_in_floats
#define tracks_follow_list tracks_follow_list_in_floats
#define tracks_clear tracks_clear_in_floats
#define tracks_free tracks_free_in_floats
#endif

// A new last lane in the group, whose slot is then its count less 1.
track_group *tracks_append(track_set *set, track_kind kind, int piercings);

// Takes the track of the last `tracks_append` out again.
void tracks_take_back(track_set *set);

// Marks a track for `tracks_remove_lost`, which leaves `lost` as it is but for its count.
void tracks_lose(track_set *set, int group, int slot, vec3 normal, bool needs_doubles);
void tracks_remove_lost(track_set *set);

// Gives each track its pair's new place after a change of the list, and removes those that are
// gone.
void tracks_follow_list(track_set *set, const pair_list *list);

void tracks_clear(track_set *set);
void tracks_free(track_set *set);

// Remembers the overlap that sign masks have just found. Returns false, and stores nothing, unless
// its contact line is one loop.
bool tracks_record(track_set *set, const pair_frame *frame, const overlap_outline *outline,
                   const pair_list *list, int place);

// Emits the contact of every track that still holds, and marks the others as lost. Returns how many
// held. The order of work changes no result.
int tracks_evaluate(track_set *set, const overlap_job *job, bool backwards);
