// What the report reads and writes: odd text, odd records, locales and missing tools.

#include "support/files.h"
#include "support/process.h"
#include "tests/report/synthetic.h"
#include "tests/report/workspace.h"

#include <glob.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define HOSTILE "link_cell's \"v2\" <b> `id` =1+1"
#define HOSTILE_SLUG "link-cell-s-v2-b-id-1-1"

static bool runs(const char *folder, const char *const *arguments) {
    process_result result;
    failure error = {0};
    bool ran = process_run(&(process_request){arguments, .folder = folder}, &result, &error);
    process_result_free(&result);
    return ran;
}

static void need_gnuplot(void) {
    if (!runs(NULL, (const char *[]){"gnuplot", "--version", NULL})) {
        skip();
    }
}

static size_t count_files(const char *pattern) {
    glob_t found = {0};
    size_t count = glob(pattern, 0, NULL, &found) == 0 ? found.gl_pathc : 0;
    globfree(&found);
    return count;
}

static void append(const char *path, const char *text) {
    FILE *file = allocated(fopen(path, "a"));
    fputs(text, file);
    fclose(file);
}

static void write_gallery(void) {
    synthetic out = synthetic_open("in", 1);
    synthetic_gallery(&out);
    synthetic_close(&out);
}

static void every_kind_of_plot_is_drawn_in_three_formats(void **state) {
    (void)state;
    need_gnuplot();
    write_gallery();
    assert_int_equal(run_dembench("report", "in", NULL), 0);
    assert_file_lacks("printed", "not drawn");
    size_t scripts = count_files("in/plots/*.gp");
    assert_true(scripts > 20);
    assert_int_equal(count_files("in/plots/*.svg"), scripts);
    assert_int_equal(count_files("in/plots/*.pdf"), scripts);
    assert_int_equal(count_files("in/plots/*.png"), scripts);
    assert_file_lacks("in/report.html", "src=\"plots");
    assert_file_lacks("in/report.html", "href=\"http");

    // A script needs only its data.
    assert_true(runs(NULL, (const char *[]){"cp", "in/plots/sizes--size.gp",
                                            "in/plots/sizes--size.dat", ".", NULL}));
    assert_true(runs(NULL, (const char *[]){"gnuplot", "sizes--size.gp", NULL}));
    assert_file_has("sizes--size.svg", "Time per body and step (ns)");
}

static void users_text_stays_text(void **state) {
    (void)state;
    need_gnuplot();
    synthetic out = synthetic_open(HOSTILE, 1);
    for (int threads = 1; threads <= 2; threads++) {
        synthetic_add(&out, HOSTILE, 1,
                      "{`threads`: %d, `overlap`: `=\\u0060touch ran\\u0060 50%%d`}", threads);
        synthetic_add(&out, HOSTILE, 2,
                      "{`threads`: %d, `overlap`: `'@name &#x41; {a}^2\\n!touch ran''\\u0060touch "
                      "ran\\u0060\\\\`}",
                      threads);
    }
    synthetic_close(&out);
    assert_int_equal(run_dembench("report", HOSTILE, NULL), 0);
    assert_file_has("printed", HOSTILE "/report.html");
    assert_int_equal(chdir(HOSTILE), 0);
    assert_false(file_exists("plots/ran"));

    static const char *const plots[] = {"plots/" HOSTILE_SLUG "--variants.svg",
                                        "plots/" HOSTILE_SLUG "--speedup.svg"};
    for (size_t i = 0; i < 2; i++) {
        assert_file_has(plots[i], "link_cell's \"v2\" &lt;b> `id` =1+1");
        assert_file_has(plots[i], ">=`touch ran` 50%d<");
        assert_file_has(plots[i], ">'@name &amp;\u2060#x41; {a}^2 !touch ran''`touch ran`\\<");
    }
    assert_file_has("report.html", "<h2>link_cell's &quot;v2&quot; &lt;b&gt; `id` =1+1</h2>");
    assert_file_lacks("report.html", "<b>");
    assert_file_has("results.csv", ",\"link_cell's \"\"v2\"\" <b> `id` =1+1\",");
    assert_file_has("results.csv", ",'=`touch ran` 50%d,");
    assert_file_has("tables/winners.md", "link\\_cell's \"v2\" \\<b\\> \\`id\\` =1+1");
    assert_file_has("tables/winners.tex",
                    "\\{a\\}\\textasciicircum{}2 !touch ran\\textquotesingle{}");
    assert_file_has("tables/winners.tex", "50\\%d");
}

static void latex_has_minus_signs_and_breaks_long_texts(void **state) {
    (void)state;
    synthetic out = synthetic_open("in", 1);
    out.noise = 0;
    synthetic_add(&out, "s", 4e-6, "{`overlap`: `sign-mask`}");
    synthetic_add(&out, "s", 2e-6, "{`overlap`: `sign-mask`, `grains`: 2000, `warnings`: [`%s`]}",
                  "A sentence that is too long for one line of a table.");
    synthetic_close(&out);
    assert_int_equal(report_undrawn("in", NULL), 0);
    assert_file_has("out/tables/s--exponents.tex", "sign-mask & 1,000 & 2,000 & $-$1.00");
    assert_file_has("out/tables/s--ranking.tex", "2.00 $\\mu$s");
    assert_file_has("out/tables/warnings.tex", "{lp{6cm}rl}");
}

static void a_plot_of_scaled_stages_says_so(void **state) {
    (void)state;
    need_gnuplot();
    synthetic out = synthetic_open("in", 1);
    synthetic_add(&out, "off", 1, "{`stages`: {`overlap`: 1}, `stage_pass`: {`scale`: 0.8}}");
    synthetic_add(&out, "near", 1, "{`stages`: {`overlap`: 1}, `stage_pass`: {`scale`: 1}}");
    synthetic_close(&out);
    assert_int_equal(run_dembench("report", "in", NULL), 0);
    assert_file_has("in/plots/off--stages.gp", "scaled");
    assert_file_lacks("in/plots/near--stages.gp", "scaled");
}

static void one_sample_and_no_contacts_give_no_nan(void **state) {
    (void)state;
    need_gnuplot();
    synthetic out = synthetic_open("in", 1);
    out.samples = 1;
    for (int i = 0; i < 8; i++) {
        synthetic_add(&out, "s", 1 + i,
                      "{`overlap`: `v%d`, `threads`: %d, `grains`: %d, `peak_memory_bytes`: null,"
                      "`work`: {`pairs`: 0, `contacts`: 0, `rejected`: 0},"
                      "`stages`: {`broadphase`: 0, `overlap`: 0}}",
                      i % 2, 1 + i / 2 % 2, 1000 << i / 4);
    }
    synthetic_close(&out);
    assert_int_equal(run_dembench("report", "in", NULL), 0);
    assert_file_lacks("printed", "not drawn");
    assert_file_has("in/report.html", "Samples are too few to tell it from v1");
    assert_true(isnan(csv_number("in/results.csv", "seconds_low", "v0", NULL)));
    assert_false(runs(NULL, (const char *[]){"grep", "-rIwE", "nan|inf", "in", "printed", NULL}));
    assert_true(runs(NULL, (const char *[]){"grep", "-rIwE", "v1", "in", "printed", NULL}));
}

static void decimal_commas_change_no_file(void **state) {
    write_gallery();
    assert_int_equal(report_undrawn("in", NULL), 0);
    assert_int_equal(rename("out", "plain"), 0);

    append("comma",
           "LC_NUMERIC\ndecimal_point \",\"\nthousands_sep \".\"\ngrouping 3\nEND LC_NUMERIC\n");
    runs(NULL, (const char *[]){"localedef", "-c", "-i", "./comma", "./xx_XX", NULL}); // it warns
    setenv("LOCPATH", *state, 1);
    if (!setlocale(LC_NUMERIC, "xx_XX")) {
        skip();
    }
    assert_string_equal(localeconv()->decimal_point, ",");
    int status = report_undrawn("in", NULL);
    setlocale(LC_NUMERIC, "C");
    unsetenv("LOCPATH");
    assert_int_equal(status, 0);
    assert_true(runs(NULL, (const char *[]){"diff", "-r", "plain", "out", NULL}));
}

static void without_gnuplot_the_report_says_so_and_shows_no_stale_plot(void **state) {
    (void)state;
    write_gallery();
    assert_int_equal(report_undrawn("in", NULL), 0);
    append("out/plots/sizes--size.svg", "from an earlier report");
    append("out/plots/mine.gp", "the user's own");
    assert_int_equal(report_undrawn("in", NULL), 0);
    assert_file_has("out/report.html", "gnuplot is not installed");
    assert_file_has("printed", "gnuplot is not installed");
    assert_false(file_exists("out/plots/sizes--size.svg"));
    assert_true(file_exists("out/plots/sizes--size.gp"));
    assert_true(file_exists("out/plots/mine.gp"));
}

static void scene_pictures_go_into_the_page(void **state) {
    (void)state;
    synthetic out = synthetic_open("in", 1);
    synthetic_add(&out, "s", 1, "{`scene_hash`: `abc`}");
    synthetic_add(&out, "s", 1, "{`scene`: `heap`}");
    synthetic_close(&out);
    failure error = {0};
    assert_true(folder_make("in/scenes", &error));
    append("in/scenes/abc.svg", "<svg id=\"drum\"/>");
    assert_int_equal(report_undrawn("in", NULL), 0);
    assert_file_has("out/report.html", "%3Csvg id=%22drum%22/%3E");
    assert_file_has("out/report.html", "No picture was stored of: heap");
}

static void bad_input_is_refused_with_its_place(void **state) {
    (void)state;
    assert_int_equal(report_undrawn("absent", NULL), 2);
    assert_file_has("printed", "absent/results.jsonl: No such file");

    synthetic out = synthetic_open("in", 1);
    synthetic_add(&out, "s", 1, "{}");
    synthetic_close(&out);
    append("out", "a file where the folder should go");
    assert_int_equal(report_undrawn("in", NULL), 2);
    assert_int_equal(unlink("out"), 0);

    append("in/results.jsonl", "{\"schema\": 1, \"ca");
    assert_int_equal(report_undrawn("in/results.jsonl", NULL), 0);
    assert_file_has("out/report.html", "Line 2 of in/results.jsonl is torn");
    append("in/results.jsonl", "\n");
    assert_int_equal(report_undrawn("in", NULL), 2);
    assert_file_has("printed", "in/results.jsonl:2: not JSON");

    out = synthetic_open("in", 1);
    synthetic_add(&out, "s", 1, "{`schema`: 2}");
    synthetic_close(&out);
    assert_int_equal(report_undrawn("in", NULL), 2);
    assert_file_has("printed", ":1: schema: 2 is from a newer dembench");
    assert_int_equal(run_dembench("report", "in", "--outt", "x", NULL), 2);
    assert_file_has("printed", "did you mean '--out'?");
}

// Random mixtures of axes, with holes, failures and missing keys.
static void ragged_studies_are_reported(void **state) {
    (void)state;
    static const char *const choices[] = {
        "`threads`: 2",
        "`threads`: 4",
        "`ranks`: 2",
        "`jobs`: 2",
        "`grains`: 2000",
        "`grains`: 4000",
        "`grains`: null",
        "`overlap`: `other`",
        "`overlap`: null",
        "`peer`: true",
        "`build`: `scalar`",
        "`build`: `avx2-serial`",
        "`baseline`: true",
        "`emulated`: true",
        "`shape`: `sphere`",
        "`scene`: `heap`",
        "`measure`: `step`",
        "`status`: `failed`",
        "`options`: {`skin`: 0}",
        "`options`: {`skin`: 0.5}",
        "`options`: {`skin`: `auto`}",
        "`machine`: null",
        "`stages`: {`overlap`: 1}",
        "`work`: null",
        "`scene_hash`: null",
        "`binary_hash`: `f`",
        "`published`: [{`quantity`: `speedup`, `value`: 2, `threads`: 2}, 7, {}]"};
    synthetic out = synthetic_open("in", 5);
    for (int i = 0; i < 900; i++) {
        char study[16];
        snprintf(study, sizeof study, "s%d", i % (i % 2 ? 150 : 10));
        size_t count = sizeof choices / sizeof *choices;
        const char *first = choices[random_bits(&out.random) % count];
        const char *second = choices[random_bits(&out.random) % count];
        synthetic_add(&out, study, random_between(&out.random, 1, 9), "{%s, %s}", first, second);
    }
    synthetic_close(&out);
    assert_int_equal(report_undrawn("in", NULL), 0);
    assert_int_equal(count_files("out/plots/*.gp"), 72);
    assert_false(runs(NULL, (const char *[]){"grep", "-rwE", "nan|inf|\\(null\\)", "out", NULL}));
}

static void close_values_keep_their_plots_and_labels(void **state) {
    (void)state;
    need_gnuplot();
    static const char *const values[][2] = {{"0.3", "0.30000001"},
                                            {"9.99999999999998", "9.99999999999999"},
                                            {"-1000000001", "-1000000000"}};
    synthetic out = synthetic_open("in", 1);
    for (int i = 0; i < 6; i++) {
        const char study[] = {(char)('a' + i / 2), '\0'};
        synthetic_add(&out, study, 1 + i, "{`options`: {`k`: %s}}", values[i / 2][i % 2]);
    }
    synthetic_close(&out);
    assert_int_equal(run_dembench("report", "in", NULL), 0);
    assert_file_lacks("printed", "not drawn");
    assert_file_has("in/plots/a--option-k.svg", ">0.30000001<");
    assert_file_has("in/plots/b--option-k.svg", ">9.99999999999998<");
    assert_file_has("in/plots/b--option-k.dat", "9.99999999999999\t");
    assert_file_has("in/plots/c--option-k.svg", "1,000,000,001<");
}

static void close_values_get_no_exponent(void **state) {
    (void)state;
    synthetic out = synthetic_open("in", 1);
    for (int i = 0; i < 2; i++) {
        synthetic_add(&out, "s", 1 + i, "{`grains`: %d, `bodies`: %d}", 1000 + i, 1000 + i);
    }
    synthetic_close(&out);
    assert_int_equal(report_undrawn("in", NULL), 0);
    assert_file_has("out/report.html", "Cost exponents");
    assert_file_lacks("out/report.html", "to the power");
    assert_file_lacks("out/plots/s--size.gp", ", k = ");
}

static void options_with_one_slug_keep_their_own_tables(void **state) {
    (void)state;
    synthetic out = synthetic_open("in", 1);
    for (int i = 0; i < 4; i++) {
        synthetic_add(&out, "s", 1 + i, "{`options`: {`α`: %d, `β`: %d}}", 1 + i / 2, 1 + i % 2);
    }
    synthetic_close(&out);
    assert_int_equal(report_undrawn("in", NULL), 0);
    assert_int_equal(count_files("out/tables/s--option*.csv"), 2);
    assert_int_equal(count_files("out/plots/s--option*.gp"), 2);
}

// The stand-in gives up at the first of its scripts that is study a's, as gnuplot does at an error.
static void a_plot_that_fails_costs_no_other(void **state) {
    (void)state;
    append("gnuplot", "#!/bin/sh\nshift\nfor script; do\n"
                      "case $script in a--*) exit 1;; esac\n: >\"${script%.gp}.svg\"\ndone\n");
    assert_int_equal(chmod("gnuplot", 0755), 0);
    synthetic out = synthetic_open("in", 1);
    for (int i = 0; i < 4; i++) {
        synthetic_add(&out, i < 2 ? "a" : "b", 1 + i, "{`options`: {`k`: %d}}", 1 + i % 2);
    }
    synthetic_close(&out);
    char *usual = formatted("%s", getenv("PATH"));
    char *here = allocated(getcwd(NULL, 0));
    setenv("PATH", here, 1);
    int status = run_dembench("report", "in", NULL);
    setenv("PATH", usual, 1);
    free(here);
    free(usual);
    assert_int_equal(status, 0);
    assert_file_has("printed", "not drawn");
    assert_int_equal(count_files("in/plots/b--option-k.svg"), 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        WORKSPACE_TEST(every_kind_of_plot_is_drawn_in_three_formats),
        WORKSPACE_TEST(users_text_stays_text),
        WORKSPACE_TEST(latex_has_minus_signs_and_breaks_long_texts),
        WORKSPACE_TEST(a_plot_of_scaled_stages_says_so),
        WORKSPACE_TEST(one_sample_and_no_contacts_give_no_nan),
        WORKSPACE_TEST(decimal_commas_change_no_file),
        WORKSPACE_TEST(without_gnuplot_the_report_says_so_and_shows_no_stale_plot),
        WORKSPACE_TEST(scene_pictures_go_into_the_page),
        WORKSPACE_TEST(bad_input_is_refused_with_its_place),
        WORKSPACE_TEST(close_values_keep_their_plots_and_labels),
        WORKSPACE_TEST(close_values_get_no_exponent),
        WORKSPACE_TEST(options_with_one_slug_keep_their_own_tables),
        WORKSPACE_TEST(a_plot_that_fails_costs_no_other),
        WORKSPACE_TEST(ragged_studies_are_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
