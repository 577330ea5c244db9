// Which cases a campaign has, and which campaigns are refused.
#include "tests/campaign/bench.h"

#include <stdlib.h>
#include <unistd.h>

#define STUDY(keys) "most_repeats: 1\nstudies:\n- {scene: drum, " keys "}\n"

static void defaults_give_one_case(void **state) {
    (void)state;
    put("my campaign.yaml", "studies: [{measure: step, scene: drum}]");
    dembench(0, "run", "my campaign.yaml");
    assert_int_equal(symlink("results/my campaign", "out"), 0);
    only_record("");
    only_record("'schema': 1, 'campaign': 'my campaign', 'study': 'step', 'status': 'ok', "
                "'reason': null, 'scene': 'drum', 'shape': 'polyhedron', 'bodies': 104, "
                "'overlap': 'plain', 'backend': 'cpu', 'build': 'scalar', 'threads': 1, "
                "'ranks': 1, 'jobs': 1, 'options': {}, 'tree': null, 'counters': {}");
    assert_has(text_of("out/scenes/d100.svg"), "<svg");
}

static void a_study_is_the_product_of_its_lists(void **state) {
    (void)state;
    run(0, STUDY("measure: step, grains: [100, 200, 200], overlap: all, threads: [1, 2]"));
    assert_int_equal(count_records("'build': 'scalar', 'baseline': false"), 8);
    assert_int_equal(count_records("'build': 'scalar-serial', 'baseline': true, 'threads': 1"), 4);
    assert_int_equal(count_records(""), 12);
}

static void weak_scaling_sizes_follow_the_threads(void **state) {
    (void)state;
    run(0, STUDY("measure: step, grains_per_thread: 50, threads: [1, 4]"));
    only_record("'threads': 4, 'grains': 200");
    only_record("'baseline': true, 'grains': 50");
    assert_int_equal(count_records(""), 3);
}

static void options_go_only_to_drivers_that_take_them(void **state) {
    (void)state;
    add_driver("tree", "overlap-polyhedron-filter");
    run(0, STUDY("measure: overlap, overlap: [plain, filter], options: {exact: all, frames: 7}"));
    only_record("'overlap': 'plain', 'options': {'frames': 7}");
    only_record("'overlap': 'filter', 'options': {'frames': 7, 'exact': 'quick'}");
    assert_int_equal(count_records(""), 3);
    assert_int_equal(calls("exact="), 2);
    assert_int_equal(calls("frames=7"), 3);
}

static void letter_case_makes_no_other_case(void **state) {
    (void)state;
    add_driver("tree", "overlap-polyhedron-filter");
    run(0, "most_repeats: 1\nstudies:\n- {Measure: OVERLAP, scene: Drum, overlap: FILTER, "
           "builds: Scalar, options: {Exact: [QUICK, All], FRAMES: 7}}");
    only_record("'scene': 'drum', 'overlap': 'filter', 'build': 'scalar', "
                "'options': {'frames': 7, 'exact': 'quick'}");
    assert_int_equal(count_records(""), 2);
}

static void peers_run_only_when_named_and_on_one_thread(void **state) {
    (void)state;
    add_driver("tree", "overlap-polyhedron-libccd");
    add_driver("tree", "step-lammps");
    add_driver("tree", "overlap-sphere-round");
    run(0, "most_repeats: 1\nstudies:\n"
           "- {name: a, measure: overlap, scene: drum, overlap: all}\n"
           "- {name: b, measure: overlap, scene: drum, overlap: libccd, threads: [1, 2]}\n"
           "- {name: c, measure: step, scene: drum, backend: [cpu, lammps], overlap: all}\n");
    assert_int_equal(count_records("'study': 'a'"), 2);
    only_record("'study': 'b'");
    only_record("'overlap': 'libccd', 'threads': 1, 'peer': true");
    only_record("'backend': 'lammps', 'overlap': null, 'status': 'ok'");
    assert_int_equal(calls("step-lammps --scene drum --threads 1"), 1);
}

static void what_is_not_there_is_skipped_until_it_is(void **state) {
    (void)state;
    put("tree/absent.json", "[{\"family\": \"step\", \"name\": \"lammps\", \"shape\": null, "
                            "\"reason\": \"it needs lmp\"}]");
    const char *campaign = "most_repeats: 1\ntrees: {far: nowhere}\nstudies:\n"
                           "- {measure: step, scene: drum, backend: lammps}\n"
                           "- {measure: step, scene: drum, builds: neon}\n"
                           "- {measure: step, scene: drum, tree: far}\n";
    run(0, campaign);
    assert_int_equal(count_records("'status': 'skipped', 'seconds_per_step': null"), 3);
    assert_has(json_get_text(only_record("'backend': 'lammps'"), "reason", ""), "it needs lmp");
    assert_has(json_get_text(only_record("'build': 'neon'"), "reason", ""), "no build neon");
    put("tree/absent.json", "[]");
    add_driver("tree", "step-lammps");
    run(0, campaign);
    only_record("'backend': 'lammps', 'status': 'ok'");
    assert_int_equal(count_records(""), 4);
}

static void a_foreign_tree_needs_its_emulator(void **state) {
    (void)state;
    make_tree("arm", "{\"architecture\": \"other\"}");
    put("bin/wrap",
        "#!/bin/sh\necho \"$DEMBENCH_TILE_HASH\" \"$@\" >>wrapped\nshift\nexec \"$@\"\n");
    run_program(0, (const char *[]){"/bin/chmod", "+x", "bin/wrap", NULL});
    run(0, "most_repeats: 1\n"
           "launchers: {emu: [wrap, two words], lost: no-such-program}\n"
           "trees: {bare: arm, arm: {path: arm, launcher: emu}}\nstudies:\n"
           "- {measure: overlap, scene: drum, tree: all}\n"
           "- {measure: overlap, scene: drum, launcher: lost}\n");
    json_t *emulated = only_record("'tree': 'arm', 'launcher': 'emu', 'status': 'ok'");
    assert_true(json_get_flag(emulated, "emulated") && has_warning(emulated, "emulated"));
    assert_has(json_get_text(only_record("'tree': 'bare'"), "reason", ""), "name an emulator");
    assert_has(json_get_text(only_record("'launcher': 'lost'"), "reason", ""), "no-such-program");
    only_record("'tree': null, 'status': 'ok', 'emulated': false");
    assert_has(text_of("wrapped"), "overlap-polyhedron-plain --describe");
    assert_null(strstr(text_of("wrapped"), "prepare"));
    assert_has(text_of("wrapped"), "711e two words");
}

static void only_emulators_mark_native_times(void **state) {
    (void)state;
    run(0, "launchers: {env: /usr/bin/env A=1, slow: {command: /usr/bin/env, emulated: true}}\n" //
        STUDY("measure: step, launcher: all"));
    only_record("'launcher': 'env', 'status': 'ok', 'emulated': false");
    only_record("'launcher': 'slow', 'status': 'ok', 'emulated': true");
}

static void notes_and_published_values_reach_every_record(void **state) {
    (void)state;
    run(0, STUDY("measure: step, overlap: all, note: mind this, published: "
                 "[{source: 2013, label: best, quantity: speedup, value: 2.5, threads: 8}]"));
    assert_int_equal(count_records("'note': 'mind this', 'published': [{'source': '2013', "
                                   "'label': 'best', 'quantity': 'speedup', 'value': 2.5, "
                                   "'threads': 8}]"),
                     2);
}

static void a_dry_run_lists_and_leaves_no_trace(void **state) {
    (void)state;
    put("c.yaml", STUDY("measure: overlap, overlap: all"));
    const char *listing = dembench(0, "run", "c.yaml", "--dry-run")->output;
    assert_has(listing, "drum, 100 grains, quick, scalar, 1 thread");
    assert_has(listing, "2 cases, in an estimated");
    assert_false(file_exists("results") || file_exists("log"));
}

static void mistakes_are_refused_with_their_line(void **state) {
    (void)state;
    static const char *const mistakes[][2] = {
        {"thread: 2", "threads"},
        {"threads: [1, 0]", "threads: "},
        {"threads: []", "empty"},
        {"grains: 5", "grains: too few grains"},
        {"grains: all", "grains: "},
        {"overlap: quik", "did you mean 'quick'"},
        {"overlap: round", "another shape"},
        {"overlap: libccd", "measure: overlap"},
        {"backend: lamps", "did you mean 'lammps'"},
        {"builds: avx521", "did you mean 'avx512'"},
        {"tree: clang", "no tree 'clang'"},
        {"ranks: [1, 0]", "ranks"},
        {"options: {skinn: 1}", "did you mean 'skin'"},
        {"options: {exact: plain}", "nothing in this study takes"},
        {"options: {skin: [1, -1]}", "skin: it must not be negative"},
        {"options: {frames: -1}", "frames: it must not be negative"},
        {"options: [skin]", "must be a map"},
        {"time_per_case: 0", "above 0"},
        {"memory_limit: 4 gallons", "4 GiB"},
        {"name: first", "an earlier study"},
        {"published: [{source: a, quantity: b}]", "'value' is missing"},
    };
    add_driver("tree", "overlap-polyhedron-filter");
    add_driver("tree", "overlap-polyhedron-libccd");
    add_driver("tree", "overlap-sphere-round");
    add_driver("tree", "step-lammps");
    for (size_t i = 0; i < sizeof mistakes / sizeof *mistakes; i++) {
        const char *message =
            run(2, printf_kept("studies:\n- {name: first, measure: step, scene: drum}\n"
                               "- measure: step\n  scene: drum\n  %s\n",
                               mistakes[i][0]))
                ->messages;
        assert_has(message, "c.yaml:5: ");
        assert_has(message, mistakes[i][1]);
    }
    assert_has(run(2, "studies:\n- measure: step\n  scene:\n  - drum\n  - lost.yaml\n")->messages,
               "c.yaml:5: scene: ");
    assert_has(run(2, STUDY("measure: overlpa"))->messages, "did you mean 'overlap'");
    assert_has(run(2, STUDY("threads: 1"))->messages, "'measure' is missing");
    assert_has(
        run(2, STUDY("measure: overlap, overlap: filter, options: {exact: plane}"))->messages,
        "did you mean 'plain'");
    assert_false(file_exists("out") || file_exists("log"));
}

static void other_stages_variants_reach_the_driver(void **state) {
    (void)state;
    run(0, STUDY("measure: overlap, broadphase: grid, options: {skin: 0.2}"));
    assert_int_equal(calls("plain --scene drum --broadphase grid --set skin=0.2"), 1);
}

static void a_scene_is_pictured_once_with_its_fewest_grains(void **state) {
    (void)state;
    run(0, STUDY("measure: step, grains: [300, 200, 400]"));
    assert_true(file_exists("out/scenes/d200.svg"));
    assert_false(file_exists("out/scenes/d300.svg") || file_exists("out/scenes/d400.svg"));
}

static void a_large_scene_keeps_its_size_and_its_checks(void **state) {
    (void)state;
    run(0, STUDY("measure: step, grains: 9000, overlap: quick, options: {skin: 0.2}"));
    only_record("'grains': 9000, 'bodies': 9004, 'scene_hash': 'd9000', 'overlap': 'quick'");
    assert_has(run(2, STUDY("measure: step, grains: 9000, options: {skin: -1}"))->messages,
               "skin: it must not be negative");
}

static void scenes_are_relative_to_the_campaign(void **state) {
    (void)state;
    put("study/beds/mine.yaml", "m");
    put("study/c.yaml", "most_repeats: 1\nstudies: [{measure: step, scene: beds/mine.yaml}]");
    dembench(0, "run", "study/c.yaml", "--out=out");
    only_record("'scene': 'beds/mine.yaml', 'scene_hash': 'm100', 'status': 'ok'");
}

static void an_older_tree_is_named_on_the_command_line(void **state) {
    (void)state;
    make_tree("old", "{}");
    add_driver("tree", "step-lammps");
    add_driver("old", "step-lammps");
    put("new.yaml", "novel");
    put("c.yaml",
        "most_repeats: 1\ntrees: {other: {path: nowhere, peers: false}}\nstudies:\n"
        "- {name: a, measure: step, scene: [drum, new.yaml], tree: all, backend: [cpu, lammps]}\n"
        "- {name: b, measure: step, scene: drum}\n");
    dembench(0, "run", "c.yaml", "--out", "out", "--study", "a", "--tree", "other=old");
    assert_int_equal(count_records("'study': 'b'"), 0);
    assert_int_equal(count_records("'tree': null, 'status': 'ok'"), 4);
    only_record("'tree': 'other', 'scene': 'drum', 'status': 'ok'");
    json_t *unread = only_record("'tree': 'other', 'scene': 'new.yaml', 'status': 'skipped'");
    assert_has(json_get_text(unread, "reason", ""), "unknown key");
    assert_has(dembench(2, "run", "c.yaml", "--study", "c")->messages, "no study 'c'");
    assert_has(dembench(2, "run", "c.yaml", "--tree", "old")->messages, "LABEL=FOLDER");
    assert_has(dembench(2, "run", "c.yaml", "--tree", "other=lost")->messages, "lost");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        BENCH_TEST(defaults_give_one_case),
        BENCH_TEST(a_study_is_the_product_of_its_lists),
        BENCH_TEST(weak_scaling_sizes_follow_the_threads),
        BENCH_TEST(options_go_only_to_drivers_that_take_them),
        BENCH_TEST(letter_case_makes_no_other_case),
        BENCH_TEST(peers_run_only_when_named_and_on_one_thread),
        BENCH_TEST(what_is_not_there_is_skipped_until_it_is),
        BENCH_TEST(a_foreign_tree_needs_its_emulator),
        BENCH_TEST(only_emulators_mark_native_times),
        BENCH_TEST(notes_and_published_values_reach_every_record),
        BENCH_TEST(a_dry_run_lists_and_leaves_no_trace),
        BENCH_TEST(mistakes_are_refused_with_their_line),
        BENCH_TEST(other_stages_variants_reach_the_driver),
        BENCH_TEST(a_scene_is_pictured_once_with_its_fewest_grains),
        BENCH_TEST(a_large_scene_keeps_its_size_and_its_checks),
        BENCH_TEST(scenes_are_relative_to_the_campaign),
        BENCH_TEST(an_older_tree_is_named_on_the_command_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
