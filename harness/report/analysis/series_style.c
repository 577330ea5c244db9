// Which colour, marker and dashes a series gets. plots/style.gp says what each style is.

#include "harness/report/analysis/section.h"
#include "support/hash.h"

#include <string.h>

// Looks that differ by DISTINCT_STYLES share a colour, but not a marker.
enum { FIRST_UNLISTED = 2 * DISTINCT_STYLES, MOST_NAMES = 8 };

// By style. These are the same in every report, and rivals of one shape differ in colour.
static const char *const listed_variants[FIRST_UNLISTED][MOST_NAMES] = {
    [0] = {"tracked", "slab-sweep", "gather", "verlet", "link-block", "overlapped", "dembench cpu"},
    [1] = {"brute", "all-pairs", "serial", "gear", "rcb", "blocking", "dembench opencl"},
    [2] = {"closest-feature", "link-cell", "direct", "euler", "hsfc"},
    [3] = {"sign-mask", "sort-and-sweep", "atomic", "explicit-euler"},
    [4] = {"separating-plane", "sort-and-update", "per-thread"},
    [5] = {"clipping", "multilevel-grid", "locked"},
    [6] = {"projection"},
    [7] = {"bounding-sphere"},
    [8] = {"penalty"},
    [9] = {"tree"},
    [10] = {"hybrid"},
    [11] = {"sextic"},
    [13] = {"fused"},
    [15] = {"split"},
    [16] = {"perram-wertheim"},
    [17] = {"plain"},
    [18] = {"perram-wertheim-plain"},
    [19] = {"sextic-plain"},
};

// By grey.
static const char *const listed_peers[][MOST_NAMES] = {
    {"libccd", "bullet-dbvt", "box2d", "fcl"},
    {"bullet", "bullet-axis-sweep", "lammps"},
    {"yade", "liggghts"},
};

enum { GREYS = sizeof listed_peers / sizeof *listed_peers };

// The row that holds the name, or -1.
static int row_of(const char *const (*rows)[MOST_NAMES], int count, const char *name) {
    for (int row = 0; row < count; row++) {
        for (int i = 0; i < MOST_NAMES && rows[row][i]; i++) {
            if (strcmp(rows[row][i], name) == 0) {
                return row;
            }
        }
    }
    return -1;
}

static json_t *family_of(const section *in, const char *family) {
    if (!json_object_get(in->styles, family)) {
        json_object_set_new_nocheck(in->styles, family, json_object());
    }
    return json_object_get(in->styles, family);
}

int section_style(const section *in, const char *family, const char *name) {
    json_t *names = family_of(in, family);
    long style_index = json_get_integer(names, name, (long)json_object_size(names));
    json_object_set_new_nocheck(names, name, json_integer(style_index));
    return (int)style_index;
}

// -1 if it has none yet.
static int known_style(const section *in, const char *name) {
    int style_index = row_of(listed_variants, FIRST_UNLISTED, name);
    return style_index >= 0 ? style_index
                            : (int)json_get_integer(family_of(in, "methods"), name, -1);
}

// A method that is not listed, such as a user's own or a mix of stages, gets the colour that its
// name hashes to, or the next that no rival has. Where all are taken, it differs in its marker.
static int invent_style(const section *in, const char *name, const bool *taken) {
    json_t *names = family_of(in, "methods");
    int colour = (int)(hash_text(HASH_START, name) % DISTINCT_STYLES);
    for (int tried = 0; taken && tried < DISTINCT_STYLES && taken[colour]; tried++) {
        colour = (colour + 1) % DISTINCT_STYLES;
    }
    int style_index = FIRST_UNLISTED + colour;
    if (taken && taken[colour]) {
        style_index += DISTINCT_STYLES * (1 + (int)json_object_size(names) % (DISTINCT_STYLES - 3));
    }
    json_object_set_new_nocheck(names, name, json_integer(style_index));
    return style_index;
}

int method_style(const section *in, selection records) {
    const char *name = method_name(in->of, records);
    if (records.at[0]->peer) {
        int grey = row_of(listed_peers, GREYS, name);
        return -1 - (grey >= 0 ? grey : GREYS + section_style(in, "peers", name));
    }
    int style_index = known_style(in, name);
    return style_index >= 0 ? style_index : invent_style(in, name, NULL);
}

// In the order of their names, not of their speeds, so that a rerun keeps the colours.
void choose_method_styles(const section *in) {
    group_list methods = group_by(in->of, in->of->timed, in->of->method);
    bool taken[DISTINCT_STYLES] = {false};
    text_list newcomers = {0};
    for (size_t m = 0; m < methods.count; m++) {
        const char *name = method_name(in->of, methods.at[m]);
        int style_index = known_style(in, name);
        if (style_index >= 0) {
            taken[style_index % DISTINCT_STYLES] = true;
        } else if (!methods.at[m].at[0]->peer) {
            APPEND(in->memory, newcomers, name);
        }
    }
    for (size_t i = 0; i < newcomers.count; i++) {
        taken[invent_style(in, newcomers.at[i], taken) % DISTINCT_STYLES] = true;
    }
}
