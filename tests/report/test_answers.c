// The report's numbers and verdicts, on records whose true values are known.

#include "support/files.h"
#include "tests/report/synthetic.h"
#include "tests/report/workspace.h"

#define TABLE(name) "out/tables/" name ".csv"
#define PAGE "out/report.html"

static synthetic exact_records(const char *folder) {
    synthetic out = synthetic_open(folder, 1);
    out.noise = 1e-6;
    return out;
}

static void report_on(synthetic *out) {
    synthetic_close(out);
    assert_int_equal(report_undrawn("in", NULL), 0);
}

static void the_gallery_gives_back_its_laws(void **state) {
    (void)state;
    synthetic out = exact_records("in");
    synthetic_gallery(&out);
    report_on(&out);

    const char *scaling = TABLE("whole-step--scaling-threads");
    assert_near(csv_number(scaling, "Speedup", "cpu,8,", NULL), 1 / 0.2125, 1e-4);
    assert_near(csv_number(scaling, "Efficiency", "cpu,8,", NULL), 1 / 1.7, 1e-4);
    assert_near(csv_number(scaling, "Karp–Flatt fraction", "cpu,4,", NULL), 0.1, 1e-4);
    assert_near(csv_number(TABLE("whole-step--amdahl-threads"), "Limit of speedup", "cpu", NULL),
                10, 1e-3);
    assert_near(csv_number(TABLE("weak--weak-scaling-ranks"), "Efficiency", ",16000,", NULL), 0.8,
                1e-4);
    assert_near(csv_number(TABLE("sizes--exponents"), "Exponent", "all-pairs", NULL), 2, 1e-4);
    assert_near(
        csv_number(TABLE("sizes--crossovers-bodies"), "At bodies", "link-cell,all-pairs", NULL),
        500, 0.01);
    assert_near(csv_number(TABLE("corners--option-corners"), "Exponent", "closest", NULL), 0.1,
                1e-4);
    assert_near(csv_number(TABLE("skin--option-skin"), "Fastest at", "cpu", NULL), 0.1, 0);
    assert_near(csv_number(TABLE("builds--builds"), "Times as fast", "projection,avx512", NULL),
                2.2, 1e-4);
    assert_near(csv_number(TABLE("builds--work"), "Share of pairs: rejected", "projection", NULL),
                0.25, 0);
    assert_near(csv_number(TABLE("twelve-variants--peers"), "Times as fast", "clipping", NULL), 0.2,
                1e-5);
    assert_near(csv_number(TABLE("shapes--peers"), "Times as fast", "polyhedron", NULL), 0.8, 1e-5);
    assert_near(csv_number(TABLE("jobs--jobs"), "Body updates per second", "cpu,4,1,", NULL), 4e6,
                40);
    assert_near(csv_number(TABLE("whole-step--stages"), "Neighbour search in contact detection",
                           "cpu", NULL),
                0.25, 1e-6);
    assert_near(csv_number(TABLE("whole-step--published"), "Ours / published", "threads 2", NULL),
                1 / 0.55 / 1.6, 1e-4);

    assert_file_has(PAGE, "link-cell overtakes all-pairs at about 500");
    assert_file_has(PAGE, "frame 3, pair 1-2 differs");
    assert_file_has(PAGE, "The CPU's frequency varies.");
    assert_file_has("out/plots/whole-step--speedup.gp", "'A paper (published)'");
    assert_file_has("out/plots/builds--rejected-share.gp", "'A paper, projection (published)'");
    assert_file_has("out/plots/twelve-variants--variants.gp", "'libccd (peer)'");
    assert_file_has("out/plots/twelve-variants--variants.gp", "'penalty (approximate)'");
    assert_file_lacks("out/plots/twelve-variants--variants.gp", "broken");
    assert_file_has("out/plots/wide-scaling--speedup.gp", "set logscale x");
}

static void published_figures_of_several_cases_meet_ours(void **state) {
    (void)state;
    synthetic out = exact_records("in");
    for (int n = 1; n <= 4; n *= 2) {
        static const char sizes[] =
            "{`overlap`: `%s`, `grains`: %d, `bodies`: %d, `published`: "
            "[{`source`: `P`, `quantity`: `exponent`, `overlap`: `split`, `value`: 2}]}";
        synthetic_add(&out, "s", n, sizes, "fused", n, n);
        synthetic_add(&out, "s", n * n * n, sizes, "split", n, n);
        static const char forms[] =
            "{`overlap`: `%s`, `grains`: %d, `kernels`: {`collide`: %d}, `published`: "
            "[{`source`: `P`, `quantity`: `fused_over_split`, `grains`: 2, `value`: 2.5}]}";
        synthetic_add(&out, "k", 1, forms, "fused", n, 5 * n);
        synthetic_add(&out, "k", 1, forms, "split", n, 2);
    }
    report_on(&out);
    assert_near(csv_number(TABLE("s--published"), "Ours / published", "split", NULL), 1.5, 1e-4);
    assert_near(csv_number(TABLE("k--published"), "Ours / published", "grains 2", NULL), 2, 1e-9);
}

static void speedup_is_against_the_serial_twin_and_may_be_superlinear(void **state) {
    (void)state;
    synthetic out = exact_records("in");
    synthetic_add(&out, "s", 10, "{`build`: `avx2-serial`, `baseline`: true}");
    synthetic_add(&out, "s", 50, "{`build`: `scalar-serial`, `baseline`: true}");
    synthetic_add(&out, "s", 12.5, "{}");
    synthetic_add(&out, "s", 4, "{`threads`: 2}");
    synthetic_add(&out, "s", 30, "{`build`: `avx512`}");
    synthetic_add(&out, "s", 20, "{`build`: `avx512`, `threads`: 2}");
    report_on(&out);
    const char *table = TABLE("s--scaling-threads");
    assert_near(csv_number(table, "Speedup", "1,avx2", "the serial build", NULL), 0.8, 1e-4);
    assert_near(csv_number(table, "Speedup", "2,avx2", "superlinear", NULL), 2.5, 1e-4);
    assert_near(csv_number(table, "Speedup", "2,avx512", "1 thread of the same build", NULL), 1.5,
                1e-4);
    assert_file_lacks(TABLE("winners"), "serial");
}

static void a_default_variant_may_change_along_a_line(void **state) {
    (void)state;
    synthetic out = exact_records("in");
    synthetic_add(&out, "s", 10, "{`measure`: `step`, `summation`: `serial`}");
    synthetic_add(&out, "s", 8, "{`measure`: `step`, `threads`: 2}");
    report_on(&out);
    assert_near(csv_number(TABLE("s--scaling-threads"), "Speedup", "gather", NULL), 1.25, 1e-4);
    assert_file_has("out/plots/s--speedup.gp", "gather/serial");
}

static void close_variants_tie_and_emulated_ones_never_win(void **state) {
    (void)state;
    synthetic out = synthetic_open("in", 1);
    out.noise = 0.05;
    synthetic_add(&out, "s", 1.00, "{`overlap`: `one`}");
    out.random.state = 1; // the same noise again, so that no chance parts the two
    synthetic_add(&out, "s", 1.01, "{`overlap`: `other`}");
    synthetic_add(&out, "s", 2, "{`overlap`: `slow`}");
    synthetic_add(&out, "s", 0.1, "{`overlap`: `slow`, `build`: `neon`, `emulated`: true}");
    report_on(&out);
    assert_true(csv_number(TABLE("s--ranking"), "Place", "tied", NULL) == 2);
    assert_true(csv_number(TABLE("s--ranking"), "Place", "slow (emulated)", NULL) == 4);
    assert_near(csv_number(TABLE("winners"), "Lead", "slow", NULL), 2, 0.15);
    assert_file_has(PAGE, "It is tied with");
    assert_file_has("out/plots/s--builds.gp", "neon (emulated)");
}

static void the_last_record_of_a_case_holds(void **state) {
    (void)state;
    synthetic out = exact_records("in");
    synthetic_add(&out, "s", 0, "{`status`: `timeout`, `reason`: `too long`}");
    synthetic_add(&out, "s", 5, "{}");
    synthetic_add(&out, "s", 7, "{}");
    report_on(&out);
    assert_near(csv_number("out/results.csv", "seconds_per_step", "ok", NULL), 7, 1e-3);
    assert_file_lacks(PAGE, "too long");
}

static void two_folders(const char *second_differs) {
    synthetic out = exact_records("in");
    synthetic_add(&out, "s", 12, "{}");
    synthetic_close(&out);
    out = exact_records("other");
    synthetic_add(&out, "s", 3, "{%s}", second_differs);
    synthetic_add(&out, "s", 1.5, "{%s, `threads`: 2}", second_differs);
    synthetic_close(&out);
    assert_int_equal(report_undrawn("in", "other"), 0);
    assert_near(csv_number(TABLE("s--scaling-threads"), "Speedup", ",2,", ",1.5", NULL), 2, 1e-4);
}

static void machines_binaries_and_scenes_are_never_mixed_silently(void **state) {
    (void)state;
    two_folders("`machine`: {`name`: `beta`}, `build`: `avx512`");
    assert_near(csv_number(TABLE("s--machines"), "Times as fast", "avx512,beta", NULL), 4, 1e-4);

    two_folders("`machine`: {`cpu`: `Newer CPU`}");
    assert_near(csv_number(TABLE("s--machines"), "Times as fast", "alpha (Newer CPU)", NULL), 4,
                1e-4);

    two_folders("`binary_hash`: `ffff`");
    assert_file_has(PAGE, "was measured with different binaries");
    assert_near(csv_number(TABLE("s--builds"), "Times as fast", ",other,", NULL), 4, 1e-4);

    two_folders("`scene_hash`: `edited`");
    assert_file_has(PAGE, "different scenes under one name");
    assert_false(file_exists(TABLE("s--builds")));
}

static void like_nodes_of_one_run_are_one_machine(void **state) {
    (void)state;
    synthetic out = exact_records("in");
    synthetic_add(&out, "s", 1, "{`machine`: {`name`: `node2`}}");
    synthetic_add(&out, "s", 10, "{`machine`: {`name`: `node10`}, `grains`: 10000}");
    report_on(&out);
    assert_near(csv_number(TABLE("s--exponents"), "Exponent", "brute", NULL), 1, 1e-4);
    assert_file_has(PAGE, "treated as one machine: node2, node10");
}

static void a_variant_has_one_colour_in_every_report(void **state) {
    (void)state;
    synthetic out = exact_records("in");
    synthetic_add(&out, "a", 1, "{`overlap`: `brute`}");
    synthetic_add(&out, "a", 2, "{`overlap`: `tracked`}");
    synthetic_add(&out, "b", 2, "{`overlap`: `brute`}");
    synthetic_add(&out, "b", 3, "{`overlap`: `brute`, `grains`: 2000}");
    report_on(&out);
    assert_file_has("out/plots/a--variants.gp", "colour(0)");
    assert_file_has("out/plots/a--variants.gp", "colour(1)");
    assert_file_has("out/plots/b--size.gp", "colour(1)");
    assert_file_lacks("out/plots/b--size.gp", "colour(0)");

    out = exact_records("in");
    synthetic_add(&out, "a", 1, "{`overlap`: `bounding-sphere`}");
    synthetic_add(&out, "a", 2, "{`overlap`: `tracked`}");
    report_on(&out);
    assert_file_has("out/plots/a--variants.gp", "colour(0)");
    assert_file_lacks("out/plots/a--variants.gp", "colour(1)");
}

static void a_dozen_new_variants_get_a_dozen_colours(void **state) {
    (void)state;
    synthetic out = exact_records("in");
    for (int v = 0; v < 12; v++) {
        synthetic_add(&out, "a", 1 + v, "{`overlap`: `mine-%d`}", v);
    }
    report_on(&out);
    for (int style_index = 24; style_index < 36; style_index++) {
        char colour[16];
        snprintf(colour, sizeof colour, "colour(%d)", style_index);
        assert_file_has("out/plots/a--variants.gp", colour);
    }
}

static void a_peer_with_another_shape_says_so(void **state) {
    (void)state;
    synthetic out = exact_records("in");
    synthetic_add(&out, "a", 1, "{`measure`: `step`}");
    synthetic_add(&out, "a", 2,
                  "{`measure`: `step`, `backend`: `lammps`, `peer`: true, `used_shape`: `sphere`}");
    report_on(&out);
    assert_file_has(TABLE("a--peers"), "lammps (peer, with spheres)");
}

static void one_rank_with_and_without_mpi_are_told_apart(void **state) {
    (void)state;
    synthetic out = exact_records("in");
    synthetic_add(&out, "a", 1, "{`measure`: `step`}");
    synthetic_add(&out, "a", 2, "{`measure`: `step`, `decomposition`: `link-block`}");
    report_on(&out);
    assert_near(csv_number(TABLE("a--ranking"), "Place", "link-block", NULL), 2, 0);
}

static void a_count_of_another_stage_is_no_share_of_pairs(void **state) {
    (void)state;
    synthetic out = exact_records("in");
    static const char step[] =
        "{`measure`: `step`, `overlap`: `%s`, `work`: {`pairs`: 9, `rebuilds`: 1}}";
    synthetic_add(&out, "a", 1, step, "brute");
    synthetic_add(&out, "a", 2, step, "tracked");
    report_on(&out);
    assert_file_has(TABLE("a--work"), "rebuilds");
    assert_file_lacks(TABLE("a--work"), "Share of pairs");
}

static void a_published_line_is_named_after_ours(void **state) {
    (void)state;
    synthetic out = exact_records("in");
    static const char sizes[] =
        "{`overlap`: `%s`, `grains`: %d, `bodies`: %d, `published`: [{`source`: `P`, "
        "`quantity`: `seconds_per_body`, `overlap`: `split`, `grains`: 2, `value`: 2}]}";
    for (int n = 1; n <= 2; n++) {
        synthetic_add(&out, "a", n, sizes, "fused", n, n);
        synthetic_add(&out, "a", n, sizes, "split", n, n);
    }
    report_on(&out);
    assert_file_has("out/plots/a--size.gp", "'P, split (published)'");
}

static void laws_share_a_plot_but_no_ranking(void **state) {
    (void)state;
    synthetic out = exact_records("in");
    static const char step[] =
        "{`measure`: `step`, `shape`: `sphere`, `law`: `%s`, `scene_hash`: `%s`, "
        "`work`: {`contacts`: %d}, `options`: {%s}}";
    synthetic_add(&out, "a", 1e-3, step, "hertz-mindlin", "aa", 1000, "");
    synthetic_add(&out, "a", 3e-3, step, "jkr", "bb", 1500, "");
    synthetic_add(&out, "a", 5e-4, step, "hooke-history", "cc", 1000, "`damping_rate`: 10");
    synthetic_add(&out, "a", 5e-4, step, "hooke-history", "dd", 1000, "`damping_rate`: 20");
    report_on(&out);
    assert_near(csv_number(TABLE("a--laws"), "Time per contact (s)", "jkr", NULL), 2e-6, 1e-10);
    assert_file_has("out/plots/a--laws.dat", "hertz-mindlin");
    assert_file_has("out/plots/a--laws.dat", "jkr");
    assert_file_has("out/plots/a--laws.dat", "damping_rate 20");
    assert_near(csv_number(TABLE("a--ranking"), "Place", "jkr", NULL), 1, 0);
    assert_file_lacks(PAGE, "as fast as");
    assert_file_lacks(PAGE, "different scenes under one name");
    assert_file_has("out/results.csv", ",jkr,");
}

static void a_record_without_a_law_stands_beside_one_with_the_same_scene(void **state) {
    (void)state;
    synthetic out = exact_records("in");
    for (int i = 0; i < 2; i++) {
        const char *study = i ? "b" : "a";
        synthetic_add(&out, study, 2e-3, "{`shape`: `sphere`, `overlap`: `old`}");
        synthetic_add(&out, study, 1e-3, "{`shape`: `sphere`, `overlap`: `new`, `law`: `%s`}",
                      i ? "linear-spring" : "hertz-mindlin");
    }
    report_on(&out);
    assert_near(csv_number(TABLE("a--ranking"), "Time / fastest", "old", NULL), 2, 1e-4);
    assert_near(csv_number(TABLE("b--ranking"), "Time / fastest", "old", NULL), 2, 1e-4);
    assert_file_lacks(PAGE, "hertz-mindlin");
    assert_file_has(PAGE, "linear-spring");
}

static void the_overview_sets_each_study_beside_the_fastest_of_other_codes(void **state) {
    (void)state;
#define STEP "`measure`: `step`, `overview`: true"
#define PEER STEP ", `backend`: `lammps`, `peer`: true"
    synthetic out = exact_records("in");
    synthetic_add(&out, "calm", 1e-3, "{" STEP "}");
    synthetic_add(&out, "calm", 3e-3, "{" STEP ", `tree`: `old`}");
    synthetic_add(&out, "calm", 5e-3, "{" PEER ", `options`: {`lammps_skin`: 1}}");
    synthetic_add(&out, "calm", 4e-3, "{" PEER ", `options`: {`lammps_skin`: 2}}");
    synthetic_add(&out, "wild", 4e-3,
                  "{" STEP ", `rare_work`: {`missing_seconds_per_step`: 2e-4}}");
    synthetic_add(&out, "wild", 2e-3, "{" PEER "}");
    synthetic_add(&out, "wild", 2.5e-3, "{" STEP ", `ranks`: 2}");
    synthetic_add(&out, "wild", 1.5e-3, "{" PEER ", `threads`: 2}");
    synthetic_add(&out, "left out", 1, "{`measure`: `step`}");
#undef PEER
#undef STEP
    report_on(&out);
    const char *ratios = TABLE("overview--ratios");
    assert_near(csv_number(ratios, "Times as fast", "calm", "old", NULL), 3, 1e-4);
    assert_near(csv_number(ratios, "Times as fast", "calm", "lammps", NULL), 4, 1e-4);
    assert_near(csv_number(ratios, "Rare work", "wild", "lammps", NULL), 0.05, 1e-4);
    assert_near(csv_number(ratios, "Times as fast", "2 ranks", "lammps", NULL), 0.6, 1e-4);
    assert_near(csv_number(ratios, "By the fastest processes", "one thread", NULL), 1.6, 1e-4);
    assert_file_lacks(ratios, "left out");
    assert_file_has(PAGE, "our worst case is wild: 0.5");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        WORKSPACE_TEST(the_gallery_gives_back_its_laws),
        WORKSPACE_TEST(published_figures_of_several_cases_meet_ours),
        WORKSPACE_TEST(speedup_is_against_the_serial_twin_and_may_be_superlinear),
        WORKSPACE_TEST(a_default_variant_may_change_along_a_line),
        WORKSPACE_TEST(close_variants_tie_and_emulated_ones_never_win),
        WORKSPACE_TEST(the_last_record_of_a_case_holds),
        WORKSPACE_TEST(machines_binaries_and_scenes_are_never_mixed_silently),
        WORKSPACE_TEST(like_nodes_of_one_run_are_one_machine),
        WORKSPACE_TEST(a_variant_has_one_colour_in_every_report),
        WORKSPACE_TEST(a_dozen_new_variants_get_a_dozen_colours),
        WORKSPACE_TEST(a_peer_with_another_shape_says_so),
        WORKSPACE_TEST(one_rank_with_and_without_mpi_are_told_apart),
        WORKSPACE_TEST(a_count_of_another_stage_is_no_share_of_pairs),
        WORKSPACE_TEST(a_published_line_is_named_after_ours),
        WORKSPACE_TEST(laws_share_a_plot_but_no_ranking),
        WORKSPACE_TEST(a_record_without_a_law_stands_beside_one_with_the_same_scene),
        WORKSPACE_TEST(the_overview_sets_each_study_beside_the_fastest_of_other_codes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
