// What the files that plan a study share. A `point` is one place on the study's axes: a map from an
// axis's name to a text, with a map of texts under `options`. An axis at its default is left out.
// Two more keys follow from the scene: SCENE_LAW and PLAIN_HASH.
#pragma once

#include "harness/run/plan.h"

// The law under which the scene settles, if its name or its options can come from the point.
#define SCENE_LAW "scene_law"
// The scene's hash before any law is named, which cases that differ only in their law share.
#define PLAIN_HASH "plain_hash"

// One study, in one tree, through one launcher.
typedef struct {
    plan *plan;
    const study *study;
    const char *tree_label, *launcher_label; // NULL for the defaults
    const build_tree *tree;
    // In place of a tree that is missing, the own one tells which names exist. In place of an
    // emulated one too, it reads and settles scenes, which there would take hours.
    const build_tree *catalogue, *settler;
    bool without_peers;
    const char *refusal; // why the tree does not take the scene at hand, or NULL
    json_t *used;        // the named variants and options that some case has had a use for
} planner;

bool plan_study(plan *p, const study *s, failure *error);

// Refuses a program whose name is another back end's.
bool check_program_names(plan *p, failure *error);

// In place, give names that differ only in letter case their own spelling: an axis's values and
// `all`; scenes, unless they are files; options and their choices, as the sites' drivers have them.
void respell_axis(const axis *a, const string_list *names);
void respell_scenes(const planner *pl, const string_list *built_in);
void respell_options(const planner *sites, int count);

// Adds the case at a point, and its serial baseline if the study sweeps threads.
bool planner_add_cases(const planner *pl, const json_t *point, failure *error);

// Notes or asks whether a case has used a name of some axis, or of "options".
void planner_note_use(const planner *pl, const char *kind, const char *name);
bool planner_has_used(const planner *pl, const char *kind, const char *name);

// The part of a point that says which scene: its name, shape, size, the law that it settles under
// with its options, and the options that every driver takes and only a driver can check. A new
// reference.
json_t *scene_of_point(const planner *pl, const json_t *point);

// A point's scene as a driver takes it: a built-in name, or a path. The caller frees it.
char *scene_argument(const planner *pl, const json_t *point);

// False for an option of the step or of the measurement. `step` is the back end `cpu`.
bool option_changes_scene(const json_t *step, const char *name);

// Appends the flags that ask a driver for a point's scene, variants and options.
void add_point_flags(const planner *pl, const json_t *point, string_list *flags);

// What `simulation check` says of a point, or NULL with a refusal that names the line at fault.
// The plan keeps the answer.
const json_t *check_point(const planner *pl, const json_t *point, failure *error);

// The same for a point's scene under its own law, which may be a user's.
const json_t *check_plain_scene(const planner *pl, const json_t *point, failure *error);

// Gives a point with its variants SCENE_LAW and PLAIN_HASH, from what check_plain_scene said.
void note_scene_law(const planner *pl, json_t *point, const json_t *plain);

// The driver that reads and settles a point's scene: `simulation`, or that of a user's law.
const char *scene_driver(const planner *pl, const json_t *point);

// Twelve hex digits.
json_t *short_hash(const void *bytes, size_t size);
