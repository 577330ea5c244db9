// Sides of pieces that are joined within the grain make a patch. Its shadows add up to the volume
// behind it, however it is cut up. That is negative for a patch on the far side of the surface,
// which is how the side that the grain is on is found.
//
// A patch is parted along its valleys, and each part is a contact. Otherwise a grain that lies on
// a floor would have its two contacts become one, with a jump, as it reached a side wall.
#include "kernels/overlap/polyhedron/walls/patches.h"

#include "kernels/core/disjoint_sets.h"

#include <stdlib.h>

enum { NONE = -1 };

// Piece i has the sides 2 i and 2 i + 1.
typedef struct piece_side {
    // Of the side that stands for a patch.
    double patch_volume;
    int32_t front;        // the patch that it counts towards, or NONE
    int32_t largest_part; // of those that count towards it
    // Of the side that stands for a part.
    shadow_sums sums;
    double largest_piece;
    int32_t member;
} piece_side;

static double sign_of(int32_t side) {
    return side % 2 ? -1 : 1;
}

static int by_facet(const void *facet, const void *piece) {
    return *(const int32_t *)facet - ((const wall_piece *)piece)->facet;
}

static void join_across_seams(wall_patches *all) {
    const wall_pieces *found = &all->pieces;
    for (const wall_seam *seam = found->seams; seam && seam < found->seams + found->seam_count;
         seam++) {
        for (int side = 0; side < 2; side++) {
            int32_t across = seam->edge->across[side];
            const wall_piece *other = bsearch(&(int32_t){across / 2}, found->pieces,
                                              (size_t)found->count, sizeof *other, by_facet);
            if (other) {
                int32_t own = 2 * seam->piece + side;
                int32_t next = 2 * (int32_t)(other - found->pieces) + across % 2;
                join_sets(all->patches, own, next);
                join_sets(all->parts, own, seam->edge->valley[side] ? own : next);
            }
        }
    }
}

static piece_side *patch_of(wall_patches *all, int32_t side) {
    return &all->sides[set_of(all->patches, side)];
}

// Returns the number of patches. Of a sheet that is seen edge on, the first side counts.
static int find_front_patches(wall_patches *all, int32_t sides) {
    for (int32_t i = 0; i < sides; i++) {
        patch_of(all, i)->patch_volume += sign_of(i) * all->pieces.pieces[i / 2].shadow.volume;
    }
    int count = 0;
    for (int32_t i = 0; i < sides; i++) {
        double volume = all->sides[i].patch_volume;
        if (all->patches[i] == i) {
            all->sides[i].front = volume > 0 || (volume == 0 && i % 2 == 0) ? i : NONE;
            count++;
        }
    }
    return count;
}

static vec3 middle_of(const wall_pieces *all, const wall_piece *piece) {
    vec3 sum = {0, 0, 0};
    for (int k = 0; k < piece->count; k++) {
        sum = vec3_add(sum, all->corners.at[piece->first + k]);
    }
    return vec3_scale(1.0 / piece->count, sum);
}

// A corner that has gone through a thin plate comes out in a patch of the same surface, behind the
// first. What lies beyond that is no overlap, and its other side is within the plate.
static void subtract_hidden_patches(wall_patches *all, const facet_set *wall, int32_t sides) {
    const wall_piece *pieces = all->pieces.pieces;
    for (int32_t i = 0; i < sides; i++) {
        piece_side *back = patch_of(all, i);
        int32_t surface = wall->facets[pieces[i / 2].facet].surface[i % 2];
        for (int32_t k = 0; k < sides && back->patch_volume < 0 && back->front == NONE; k++) {
            if (wall->facets[pieces[k / 2].facet].surface[k % 2] == surface && k / 2 != i / 2 &&
                patch_of(all, k)->patch_volume > 0 &&
                piece_hides(&all->pieces, &pieces[k / 2],
                            middle_of(&all->pieces, &pieces[i / 2]))) {
                back->front = set_of(all->patches, k);
                patch_of(all, i ^ 1)->front = NONE;
            }
        }
    }
}

static double size_of(const wall_piece *piece) {
    return fabs(piece->shadow.volume) + piece->rim.volume;
}

static void sum_parts(wall_patches *all, int32_t sides) {
    for (int32_t i = 0; i < sides; i++) {
        const wall_piece *piece = &all->pieces.pieces[i / 2];
        piece_side *part = &all->sides[set_of(all->parts, i)];
        if (patch_of(all, i)->front != NONE) {
            shadow_add(&part->sums, sign_of(i), &piece->shadow);
            shadow_add(&part->sums, 1, &piece->rim);
            part->largest_piece = greater(part->largest_piece, size_of(piece));
        }
    }
}

// A part that only takes back what others count too much goes to the largest of its patch.
static void fold_negative_parts(wall_patches *all, const hull_at_wall *at, int32_t sides) {
    for (int32_t i = 0; i < sides; i++) {
        if (all->sides[i].sums.volume > 0) {
            int32_t *largest = &all->sides[patch_of(all, i)->front].largest_part;
            bool larger =
                *largest == NONE || all->sides[i].sums.volume > all->sides[*largest].sums.volume;
            *largest = larger ? i : *largest;
        }
    }
    for (int32_t i = 0; i < sides; i++) {
        const shadow_sums *sums = &all->sides[i].sums;
        if (sums->volume < -at->flush * vec3_length(sums->area)) {
            int32_t largest = all->sides[patch_of(all, i)->front].largest_part;
            if (largest != NONE) {
                shadow_add(&all->sides[largest].sums, 1, sums);
            }
        }
    }
}

// A contact on a seam goes to the first mesh that has a good share of it. Each mesh's pair decides
// that anew, so the share is one that no symmetry leaves to rounding.
static void choose_members(wall_patches *all, const facet_set *wall, int32_t sides) {
    for (int32_t i = 0; i < sides; i++) {
        const wall_piece *piece = &all->pieces.pieces[i / 2];
        piece_side *part = &all->sides[set_of(all->parts, i)];
        int32_t member = wall->facets[piece->facet].member;
        if (M_E * size_of(piece) >= part->largest_piece && member < part->member) {
            part->member = member;
        }
    }
}

void add_patch_contacts(wall_patches *all, const hull_at_wall *at, int place, contact_stream *out) {
    const int32_t sides = 2 * all->pieces.count;
    RESERVE(all->sides, all->side_capacity, sides);
    RESERVE(all->patches, all->patch_capacity, sides);
    RESERVE(all->parts, all->part_capacity, sides);
    RESERVE(all->contacts, all->contact_capacity, sides);
    for (int32_t i = 0; i < sides; i++) {
        all->sides[i] = (piece_side){.front = NONE, .largest_part = NONE, .member = INT32_MAX};
        all->patches[i] = all->parts[i] = i;
    }
    join_across_seams(all);
    if (find_front_patches(all, sides) > 2) {
        subtract_hidden_patches(all, at->wall, sides);
    }
    sum_parts(all, sides);
    fold_negative_parts(all, at, sides);
    choose_members(all, at->wall, sides);
    int count = 0;
    for (const piece_side *part = all->sides; part < all->sides + sides; part++) {
        if (part->member == at->member && shadow_is_contact(at, &part->sums)) {
            all->contacts[count++] = contact_of_shadow(at, &part->sums, out->with_moments);
        }
    }
    contacts_add_several(out, place, all->contacts, count);
}

void plain_wall_contacts(wall_patches *all, const overlap_job *job, int place) {
    body_pair pair = job->pairs->pairs[place];
    if (wall_member_of(job->bodies, pair)) {
        hull_at_wall at = hull_at_wall_of(job->bodies, job->pairs, pair);
        pieces_clear(&all->pieces);
        for (int32_t facet = 0; facet < at.wall->count; facet++) {
            pieces_add(&all->pieces, &at, facet);
        }
        add_patch_contacts(all, &at, place, job->contacts);
    }
}

void patches_free(wall_patches *all) {
    pieces_free(&all->pieces);
    free(all->sides);
    free(all->patches);
    free(all->parts);
    free(all->contacts);
}
