// A campaign's cases: the product of each study's axes, less what would be measured twice.
#pragma once

#include "harness/build_tree.h"
#include "harness/run/campaign.h"

typedef struct {
    const study *study;
    const build_tree *tree;
    json_t *record;            // all that is known before it runs; docs/records.md has the keys
    string_list command;       // launcher, driver, and the flags that say what to measure
    int driver_word;           // the driver's place in it
    string_list scene_flags;   // the flags that say which scene
    const build_tree *settler; // the tree that settles and draws the scene,
    const char *scene_driver;  // and the driver in it
    json_t *binaries;          // name in the record's `inputs` -> path
    // Cases with one `comparison` share a scene and size. Those that also share a `series` differ
    // only in their threads, their jobs and whether the build is serial.
    char *comparison, *series;
    double estimated_bytes; // that one process needs for the whole scene; 0 if unknown
    int group;              // from 0. The cases of a group are measured interleaved
} bench_case;

typedef struct {
    const campaign *campaign;
    json_t *machine;
    bench_case *cases; // in the order of their groups
    int case_count, group_count;
    json_t *inputs; // name -> hash, of every binary and scene that a case depends on

    build_tree **trees;
    int tree_count;
    string_list tree_keys;
    json_t *case_ids;
    json_t *checks; // what `simulation check` has answered
} plan;

// Both must outlive the plan.
plan *plan_new(const campaign *c, json_t *machine);
void plan_free(plan *p);

// Plans every study. Refuses any mistake that a driver can find without taking a step.
bool plan_studies(plan *p, failure *error);

// The tree under a label, run through a launcher; either may be NULL. The plan keeps it.
build_tree *plan_tree(plan *p, const named_tree *tree, const named_launcher *launcher);

// Takes over the case, unless the plan has one with its id already.
void plan_add_case(plan *p, bench_case *added);

// Whether the case has nothing to run, since its variant or its build is not there, or its scene
// cannot fit in memory.
bool case_is_skipped(const bench_case *c);

// The whole command for one process of a case, to which a caller may add flags. `job` counts from
// 0 the copies that run at once. The caller frees it.
string_list case_command(const bench_case *c, int job, double seconds, bool verify);

// Such as "overlap: drum, 648 grains, sign-mask, avx2, 2 threads". The caller frees it.
char *case_title(const bench_case *c);

// Fails if a binary is no longer the one that was planned with.
bool case_check_binaries(const bench_case *c, failure *error);
