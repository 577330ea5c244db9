// The harness with real drivers, of right variants and of broken ones.
#include "tests/campaign/bench.h"

#include "harness/machine.h"
#include "harness/run/plan.h"

#include <glob.h>
#include <math.h>
#include <stdlib.h>

#ifndef SANITIZED
#define SANITIZED 0
#endif

#define HEAD "time_per_case: 0.001\nmost_repeats: 2\ntrees: {broken: '" BROKEN_TREE "'}\nstudies:\n"
#define STUDY(keys) "- {scene: row.yaml, " keys "}\n"

// A row of tilted cubes that press on each other, and on nothing else.
static void use_real_drivers(void) {
    const char *scene = "dt: 1.0e-6\nbodies:\n";
    for (int i = 0; i < 5; i++) {
        scene =
            printf_kept("%s- {shape: polyhedron, position: [%g, %g, 0], orientation: [1, 0.0%d, "
                        "0.02, 0], vertices: [[0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 0], "
                        "[0, 0, 1], [1, 0, 1], [0, 1, 1], [1, 1, 1]]}\n",
                        scene, 0.95 * i, 0.1 * i, i);
    }
    put("row.yaml", scene);
    unsetenv("DEMBENCH_TREE");
}

static void every_measure_gives_a_verified_time(void **state) {
    (void)state;
    use_real_drivers();
    run(0, HEAD STUDY("measure: broadphase") STUDY("measure: overlap, broadphase: link-cell")
               STUDY("measure: summation, jobs: 2") STUDY("measure: integrator")
                   STUDY("measure: step, threads: 2, options: {skin: 0.01, frames: 5, "
                         "schedule: guided}"));
    json_t *all = records("'status': 'ok', 'verified': true, 'bodies': 5");
    assert_int_equal(json_array_size(all), 5);
    for (size_t i = 0; i < json_array_size(all); i++) {
        json_t *time = json_object_get(json_array_get(all, i), "seconds_per_step");
        assert_true(json_get_number(time, "low", 0) > 0);
    }
    json_t *step = only_record("'measure': 'step', 'frames': 5");
    assert_true(json_get_number(json_object_get(step, "work"), "contacts", 0) == 4);
    assert_true(json_get_number(json_object_get(step, "stages"), "overlap", 0) > 0);
    assert_int_equal(json_array_size(json_object_get(step, "placement")), 2);
    assert_string_equal(json_get_text(json_object_get(step, "used_options"), "schedule", ""),
                        "guided");
    const char *hash = json_get_text(step, "scene_hash", "");
    assert_has(text_of(printf_kept("out/scenes/%s.svg", hash)), "</svg>");
    assert_has(text_of("out/report.html"), "row.yaml");
}

// The ball falls by g t^2 / 2, for 0.02 s while the scene settles and 0.1 s in the run.
static void a_run_in_segments_follows_a_free_fall(void **state) {
    (void)state;
    use_real_drivers();
    put("row.yaml",
        "dt: 1.0e-4\nsettle: 200\nduration: 0.1\ngravity: [0, 0, -10]\nprobe_every: 0.01\n"
        "probes: [{name: ball, position: 0}]\n"
        "bodies: [{shape: sphere, radius: 0.01, position: [0, 0, 1]}]\n");
#define FALL(z) "expect: [{probe: ball_z, time: 0.1, value: " z ", within: 1e-4, source: Galileo}]"
    run(1, HEAD STUDY("name: right, measure: run, snapshot_every: 330, " FALL("0.928"))
               STUDY("name: off, measure: run, " FALL("0.929")));
    only_record("'study': 'off', 'status': 'wrong', 'segments': 1");
    json_t *right = only_record("'status': 'ok', 'verified': true, 'frames': 1000, 'segments': 4");
    double step = json_get_number(json_object_get(right, "seconds_per_step"), "median", 0);
    assert_true(fabs(json_get_number(right, "seconds_per_simulated_second", 0) / step - 1e4) < 0.1);
    assert_int_equal(json_array_size(json_object_get(right, "placement")), 1);
}

static void grains_that_come_while_a_scene_settles_are_counted(void **state) {
    (void)state;
    use_real_drivers();
    put("row.yaml", "dt: 1.0e-4\nsettle: 100\nduration: 0.02\nbodies:\n"
                    "- {shape: plane, normal: [0, 0, 1], until: 0.005}\n"
                    "- {shape: sphere, radius: 0.01, position: [0, 0, 3]}\n"
                    "- {shape: sphere, radius: 0.01, position: [0, 0, 4], from: 0.01}\n"
                    "- {shape: sphere, radius: 0.01, position: [0, 0, 5], from: 0.02}\n"
                    "- {shape: sphere, radius: 0.01, from: 0.005,\n"
                    "   fill: {box: [[0, 0, 1], [1, 1, 2]], count: 7}}\n");
    run(0, HEAD STUDY("measure: run"));
    json_t *record = only_record("'status': 'ok', 'bodies': 9, 'grains': 9");
    assert_true(fabs(json_get_number(record, "mean_bodies", 0) - 9.5) < 0.01);
}

static void use_two_spheres(const char *head) {
    put("row.yaml", printf_kept("%sdt: 1.0e-6\nsettle: 5\nbodies:\n"
                                "- {shape: sphere, radius: 0.01, position: [0, 0, 0]}\n"
                                "- {shape: sphere, radius: 0.01, position: [0.0199, 0, 0]}\n",
                                head));
    unsetenv("DEMBENCH_TREE");
}

static const char *hash_of(const char *like) {
    return json_get_text(only_record(like), "scene_hash", "");
}

static void a_whole_step_settles_under_its_law_and_a_stage_under_the_scenes(void **state) {
    (void)state;
    use_two_spheres("");
    run(0, HEAD STUDY("name: usual, measure: step") STUDY("measure: law, law: all")
               STUDY("measure: step, law: [jkr, hooke-history], options: {damping_rate: [1, 2]}"));
    assert_int_equal(count_records("'status': 'ok', 'verified': true"), 1 + 4 + 3);
    const char *usual = hash_of("'study': 'usual', 'law': 'hertz-mindlin'");
    assert_int_equal(count_records(printf_kept("'measure': 'law', 'scene_hash': '%s'", usual)), 4);
    assert_string_not_equal(hash_of("'measure': 'step', 'law': 'jkr', 'options': {}"), usual);
    assert_string_not_equal(hash_of("'law': 'hooke-history', 'options': {'damping_rate': 1}"),
                            hash_of("'law': 'hooke-history', 'options': {'damping_rate': 2}"));
    assert_has(text_of("out/plots/step--laws.dat"), "jkr");
}

static void the_law_of_a_scene_takes_options_too(void **state) {
    (void)state;
    use_two_spheres("law: hooke-history\n");
    run(0, HEAD STUDY("measure: overlap, options: {damping_rate: 1}")
               STUDY("measure: law, law: [jkr, hooke-history], options: {damping_rate: 1}"));
    assert_int_equal(count_records("'status': 'ok', 'options': {'damping_rate': 1}"), 2);
    only_record("'status': 'ok', 'law': 'jkr', 'options': {}");
    assert_has(
        dembench(0, "tune", "row.yaml", "--law", "jkr", "--seconds", "3", "--threads", "1")->output,
        "--law jkr");
}

static void a_law_that_cannot_serve_is_skipped_or_refused(void **state) {
    (void)state;
    use_two_spheres("");
    assert_has(run(2, HEAD STUDY("measure: step, law: volume-potential"))->messages,
               "c.yaml:5: law: 'volume-potential' is for another shape");
    assert_has(run(2, HEAD STUDY("measure: law, law: jkt"))->messages, "did you mean 'jkr'");
    assert_has(run(2, HEAD STUDY("measure: step, law: hooke-history, options: {damping_rate: -1}"))
                   ->messages,
               "c.yaml:5: damping_rate: ");
    run(0, HEAD "- {measure: law, scene: gas, grains: 20, shape: [sphere, polygon], law: jkr}\n");
    only_record("'shape': 'sphere', 'status': 'ok'");
    only_record("'status': 'skipped', 'reason': 'the law jkr is not for the shape polygon'");
}

static void broken_variants_get_no_time(void **state) {
    (void)state;
    use_real_drivers();
    run(1, HEAD STUDY("tree: broken, measure: summation, summation: [zeros, crash]")
               STUDY("tree: broken, measure: summation, summation: hang, time_limit: 0.5")
                   STUDY("tree: broken, measure: overlap, overlap: swollen")
                       STUDY("tree: broken, measure: broadphase, broadphase: forgetful, "
                             "options: {frames: 9, drop_frame: [0, 3, 9, 1000]}"));
    only_record("'summation': 'zeros', 'status': 'wrong'");
    only_record("'summation': 'hang', 'status': 'timeout'");
    only_record("'overlap': 'swollen', 'status': 'wrong'");
    assert_has(json_get_text(only_record("'summation': 'crash', 'status': 'failed'"), "reason", ""),
               "Segmentation fault");
    assert_int_equal(count_records("'broadphase': 'forgetful', 'status': 'wrong'"), 3);
    only_record("'options': {'frames': 9, 'drop_frame': 1000}, 'status': 'ok'");
    assert_int_equal(count_records("'seconds_per_step': null"), 7);
}

static void a_mistake_in_a_scene_names_both_files(void **state) {
    (void)state;
    use_real_drivers();
    const char *message = run(2, HEAD STUDY("measure: step, options: {skin: thick}"))->messages;
    assert_has(message, "c.yaml:5: skin: ");
    message = run(2, HEAD STUDY("measure: overlap, options: {schedule: dinamic}"))->messages;
    assert_has(message, "did you mean 'dynamic'");
    put("row.yaml", "dt: 1.0e-6\ngravty: [0, 0, -1]\n");
    message = run(2, HEAD STUDY("measure: step"))->messages;
    assert_has(message, "c.yaml:5: scene: ");
    assert_has(message, "row.yaml:2: ");
    assert_has(message, "gravity");
}

// Several campaigns have one large scene, so their plans share what the drivers have answered.
static void assert_plans(const char *path, json_t *machine, json_t *answers) {
    failure error = {0};
    campaign *c = campaign_read(path, &error);
    assert_string_equal(error.message, "");
    plan *p = plan_new(c, machine);
    json_object_update(p->checks, answers);
    if (!plan_studies(p, &error)) {
        fail_msg("%s", error.message);
    }
    assert_true(p->case_count > 0);
    json_object_update(answers, p->checks);
    plan_free(p);
    campaign_free(c);
}

static void the_shipped_campaigns_are_valid(void **state) {
    (void)state;
    use_real_drivers();
    const char *quick = SOURCE_DIR "/configs/quick.yaml";
    assert_has(dembench(0, "run", quick, "--dry-run")->output, "in an estimated");
    if (SANITIZED) {
        return; // the others generate large scenes, which then takes minutes
    }
    setenv("DEMBENCH_TREE", BUILD_DIR, 1);
    glob_t found;
    glob(SOURCE_DIR "/configs/*.yaml", 0, NULL, &found);
    glob(SOURCE_DIR "/configs/papers/*.yaml", GLOB_APPEND, NULL, &found);
    assert_true(found.gl_pathc > 1);
    json_t *machine = machine_describe("");
    json_t *answers = parse_kept("{}");
    for (size_t i = 0; i < found.gl_pathc; i++) {
        if (strcmp(found.gl_pathv[i], quick) != 0) {
            assert_plans(found.gl_pathv[i], machine, answers);
        }
    }
    json_decref(machine);
    globfree(&found);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        BENCH_TEST(every_measure_gives_a_verified_time),
        BENCH_TEST(a_run_in_segments_follows_a_free_fall),
        BENCH_TEST(grains_that_come_while_a_scene_settles_are_counted),
        BENCH_TEST(a_whole_step_settles_under_its_law_and_a_stage_under_the_scenes),
        BENCH_TEST(the_law_of_a_scene_takes_options_too),
        BENCH_TEST(a_law_that_cannot_serve_is_skipped_or_refused),
        BENCH_TEST(broken_variants_get_no_time),
        BENCH_TEST(a_mistake_in_a_scene_names_both_files),
        BENCH_TEST(the_shipped_campaigns_are_valid),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
