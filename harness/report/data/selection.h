// Sets of axes, and the groups of records that agree on them. Every ratio in a report is taken
// within such a group, which is what keeps unlike cases apart.
#pragma once

#include "harness/report/data/results.h"

typedef LIST(selection) group_list;

// `roles` is a sum of axis_role. A first set may be NULL, for the empty one.
axis_set axes_with_role(const study *of, unsigned roles);
axis_set axes_plus(const study *of, axis_set set, size_t index);
axis_set axes_minus(const study *of, axis_set set, size_t index);
axis_set axes_union(const study *of, axis_set a, axis_set b);
axis_set axes_common(const study *of, axis_set a, axis_set b);
axis_set axes_without(const study *of, axis_set a, axis_set b);
axis_set axes_except(const study *of, axis_set set);
bool axes_empty(const study *of, axis_set set);

axis_set axes_varying(const study *of, selection records);

// The axes of these roles that change only because the `leading` ones do, as a default variant
// changes with the shape, and the leading ones themselves.
axis_set axes_following(const study *of, axis_set leading, unsigned roles);

// Groups and the records within them are in ascending order of their levels.
group_list group_by(const study *of, selection records, axis_set set);

// Puts first the groups that a reader would ask for first: those with the most records, then native
// before emulated, few workers before many, the best build and the largest size.
void groups_rank(group_list groups);

selection selection_of(const study *of, record *one);

// A copy with the fastest first, and every emulated time after every native one.
selection fastest_first(const study *of, selection records);

// A record's value on an axis. Its text is empty if it has none.
axis_level level_at(const study *of, const record *one, size_t index);

// How many different values the records have on an axis, not counting "none".
size_t level_count(const study *of, selection records, size_t index);
