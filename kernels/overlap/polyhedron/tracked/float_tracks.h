// Tracks in floats, for `tracked-mixed`. They are recorded in doubles and then rounded, with their
// lengths in the job's units. Each keeps its contact's spring, and goes straight on to the law.
//
// Many overlaps are flat or long, and in a body's own axes their depth or width would be a small
// difference. So each body's part of a track is turned into the contact's axes at the recording: z
// along the normal and x along the overlap. Small components then keep all their digits.
#pragma once

#include "kernels/overlap/polyhedron/tracked/exact_sums.h"
#include "kernels/overlap/polyhedron/tracked/tracks.h"

// Moves the track that was last recorded into a set in floats, unless its faces are flush. `area`
// is the overlap's area vector in the frame of `near`.
void tracks_round_newest(track_set *from, track_set *to, const pair_frame *frame,
                         const overlap_outline *outline, vec3 area, const float_units *units);

// As `tracks_evaluate`, but it emits no contact. A pair's load goes into the sums; or if it is too
// small or too large for them, into the pair table. So does the history of a lost track.
int tracks_find_loads(track_set *set, const load_job *out, exact_sums *totals, bool backwards);

// Opens the sums of the tracks' bodies, after those have been reset.
void tracks_open_sums(const track_set *set, exact_sums *totals);

// Gives the pair table the springs, and marks the pairs as touched in the step with this stamp.
void tracks_write_springs(const track_set *set, const force_job *force, uint32_t stamp);

// Their upkeep, as in tracks.h.
#ifndef WIDE_FLOATS
void tracks_remove_lost_in_floats(track_set *set);
void tracks_follow_list_in_floats(track_set *set, const pair_list *list);
void tracks_clear_in_floats(track_set *set);
void tracks_free_in_floats(track_set *set);
#endif
