// The commands besides `run`, and text that must stay text.
#include "tests/campaign/bench.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define AWKWARD "link_cell's \"v2\" <b> `id` =1+1"

static void bad_usage_has_status_2(void **state) {
    (void)state;
    assert_has(dembench(0, "--version")->output, "dembench 0.");
    assert_has(dembench(0, "--help")->output, "doctor");
    assert_has(dembench(0, "run", "--help")->output, "--shard K/N");
    assert_has(dembench(2, "rnu")->messages, "run");
    assert_has(dembench(2, "run")->messages, "CAMPAIGN");
    assert_has(dembench(2, "run", "lost.yaml")->messages, "lost.yaml");
    assert_has(dembench(2, "run", "c.yaml", "--dryrun")->messages, "did you mean '--dry-run'");
    assert_has(dembench(2, "run", "c.yaml", "--out")->messages, "needs a value");
    assert_has(dembench(2, "run", "c.yaml", "--shard", "0/2")->messages, "from 1 to N");
    assert_has(dembench(2, "tune", "drum", "--seconds", "soon")->messages, "positive number");
}

static void list_and_doctor_tell_what_is_there(void **state) {
    (void)state;
    put("tree/absent.json",
        "[{\"family\": \"step\", \"name\": \"yade\", \"reason\": \"no yade\"}]");
    json_t *variants = parse_kept(dembench(0, "list", "--json")->output);
    assert_int_equal(json_array_size(variants), 6);
    json_t *grid = json_array_get(variants, 0);
    assert_string_equal(json_get_text(grid, "family", ""), "broadphase");
    assert_true(json_object_get(grid, "shape") == json_null());
    assert_true(json_object_get(grid, "peer") == json_false());
    assert_has(dembench(0, "list")->output, "not available: no yade");
    assert_has(dembench(0, "doctor")->output, "Remedy: install gnuplot-nox");
    put("tree/scalar/summation-stale", "not a program");
    assert_has(dembench(1, "doctor")->output, "summation-stale cannot be started");
}

static void simulate_passes_its_arguments_to_a_build(void **state) {
    (void)state;
    dembench(0, "simulate", "--scene", "drum", "a b");
    dembench(0, "contacts", "--build", "scalar-serial", "--scene", "drum");
    assert_int_equal(calls("/scalar/simulation simulate --scene drum a b"), 1);
    assert_int_equal(calls("/scalar-serial/simulation contacts --scene drum"), 1);
    assert_has(dembench(2, "simulate", "drum", "--build=scaler")->messages, "'scalar'");
    assert_has(dembench(2, "simulate", "drum", "--build=neon")->messages, "no build neon");
}

static void tune_finds_the_fastest_right_choice(void **state) {
    (void)state;
    add_driver("tree", "overlap-polyhedron-rough"); // far faster, but approximate
    add_driver("tree", "overlap-polyhedron-wrong"); // as fast, until it is verified
    json_t *answer =
        parse_kept(dembench(0, "tune", "drum", "--threads=1", "--seconds=400", "--json")->output);
    assert_has(json_get_text(answer, "command", ""),
               "simulate drum --build scalar --broadphase grid --overlap quick --summation gather "
               "--threads 1 --set skin=0.2");
    assert_float_equal(json_get_number(json_object_get(answer, "speedup"), "value", 0), 2.5, 1e-6);
    assert_has(dembench(2, "tune", "lost.yaml")->messages, "lost.yaml");
}

// Runs each task of an array in turn, as Slurm would.
static const char sbatch[] = "#!/bin/sh\necho \"$@\" >>\"$FAKE_LOG\"\nfor script; do :; done\n"
                             "for task in 1 2; do\n"
                             "  SLURM_ARRAY_TASK_ID=$task /bin/sh \"$script\" >&2\n"
                             "done\necho '41;cluster'\n";

static void slurm_scripts_keep_awkward_names(void **state) {
    (void)state;
    put("bin/sbatch", sbatch);
    assert_int_equal(chmod("bin/sbatch", 0755), 0);
    put(AWKWARD ".yaml", "most_repeats: 1\nstudies:\n- name: |-\n    " AWKWARD "\n"
                         "  measure: step\n  scene: drum\n  grains: [100, 200, 300]\n");
    dembench(0, "slurm", AWKWARD ".yaml", "--shards", "2", "--partition", "short");
    assert_int_equal(symlink("results/" AWKWARD, "out"), 0);
    assert_has(text_of("out/slurm/measure.sh"), "#SBATCH --array=1-2\n");
    assert_has(text_of("out/slurm/report.sh"), "#SBATCH --partition=short\n");
    assert_int_equal(calls("--dependency=afterany:41 report.sh"), 1);
    assert_int_equal(count_records("'status': 'ok'"), 3);
    assert_string_equal(json_get_text(only_record("'grains': 200"), "study", ""), AWKWARD);
    dembench(2, "slurm", AWKWARD ".yaml", "--partition", "short\nrm x");
}

static void slurm_asks_for_the_nodes_of_ranks(void **state) {
    (void)state;
    put("c.yaml", "studies: [{measure: step, scene: drum, ranks: [2, 7], threads: 3}]");
    dembench(0, "slurm", "c.yaml", "--out", "out", "--dry-run");
    assert_has(text_of("out/slurm/measure.sh"), "--exclusive --mem=0\n#SBATCH --ntasks=21\n");
    assert_has(text_of("out/slurm/measure.sh"), "mapping_policy:-node");
    assert_null(strstr(text_of("out/slurm/measure.sh"), "--nodes"));
    dembench(0, "slurm", "c.yaml", "--out", "out", "--dry-run", "--nodes", "2");
    assert_has(text_of("out/slurm/measure.sh"), "--exclusive --mem=0\n#SBATCH --nodes=2\n");
    assert_null(strstr(text_of("out/slurm/measure.sh"), "--ntasks"));
    assert_has(text_of("out/slurm/report.sh"), "--nodes=1");
    dembench(0, "slurm", "c.yaml", "--out", "out", "--dry-run", "--nodes", "2", "--shared");
    assert_has(text_of("out/slurm/measure.sh"), "--ntasks-per-node=12\n");
    put("c.yaml", "studies: [{measure: step, scene: drum}]");
    assert_has(dembench(2, "slurm", "c.yaml", "--dry-run", "--nodes", "2")->messages, "--shards");
}

static json_t *undated_record(void) {
    json_t *record = only_record("");
    json_object_del(record, "date");
    return record;
}

static void decimal_commas_change_nothing(void **state) {
    (void)state;
    const char *campaign = "studies: [{measure: step, scene: drum, options: {skin: 0.2}}]";
    run(0, campaign);
    json_t *usual = undated_record();
    put("comma",
        "LC_NUMERIC\ndecimal_point \",\"\nthousands_sep \"\"\ngrouping -1\nEND LC_NUMERIC\n");
    // The system may have no character maps.
    const char *map = "<code_set_name> ANSI_X3.4-1968\nCHARMAP\n";
    for (int code = 0; code < 128; code++) {
        map = printf_kept("%s<U%04X> \\x%02x\n", map, code, code);
    }
    put("ascii", printf_kept("%sEND CHARMAP\n", map));
    process_result made;
    failure ignored; // it complains of the categories that are left out
    process_run(&(process_request){.arguments =
                                       (const char *[]){"/usr/bin/localedef", "-c", "-f", "./ascii",
                                                        "-i", "comma", "./xx_XX", NULL}},
                &made, &ignored);
    process_result_free(&made);
    if (!file_exists("xx_XX/LC_NUMERIC")) {
        skip();
    }
    const char *const comma[] = {"/usr/bin/env",
                                 "-u",
                                 "LC_ALL",
                                 "LOCPATH=.",
                                 "LC_NUMERIC=xx_XX",
                                 "/bin/sh",
                                 "-c",
                                 "/usr/bin/printf '%.1f' 2 && \"$0\" run c.yaml --out out --fresh",
                                 DEMBENCH,
                                 NULL};
    assert_memory_equal(run_program(0, comma)->output, "2,0", 3);
    assert_true(json_equal(usual, undated_record()));
}

static void tune_goes_beyond_the_edge_of_its_skins(void **state) {
    (void)state;
    // `auto` is 0.1. Each doubling away from the best skin costs a tenth.
    static const struct {
        const char *best;
        float lag;
    } cases[] = {{"3.2", 1.5F}, {"0.00625", 1.4F}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        setenv("FAKE_BEST_SKIN", cases[i].best, 1);
        json_t *answer = parse_kept(
            dembench(0, "tune", "drum", "--threads=1", "--seconds=400", "--json")->output);
        unsetenv("FAKE_BEST_SKIN");
        assert_has(json_get_text(answer, "command", ""), printf_kept("skin=%s", cases[i].best));
        // The overlap `quick` halves the time besides.
        assert_float_equal(
            json_get_number(json_object_get(answer, "defaults_over_tuned"), "value", 0),
            2 * cases[i].lag, 1e-4);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        BENCH_TEST(bad_usage_has_status_2),
        BENCH_TEST(list_and_doctor_tell_what_is_there),
        BENCH_TEST(simulate_passes_its_arguments_to_a_build),
        BENCH_TEST(tune_finds_the_fastest_right_choice),
        BENCH_TEST(slurm_scripts_keep_awkward_names),
        BENCH_TEST(slurm_asks_for_the_nodes_of_ranks),
        BENCH_TEST(decimal_commas_change_nothing),
        BENCH_TEST(tune_goes_beyond_the_edge_of_its_skins),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
