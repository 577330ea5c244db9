// Runs that are killed, starved of disk, doubled or split lose nothing and repeat nothing.
#include "tests/campaign/bench.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { PATIENCE = 6000 }; // hundredths of a second

static const char five_studies[] = "most_repeats: 1\nstudies:\n"
                                   "- {name: a, measure: overlap, scene: drum}\n"
                                   "- {name: b, measure: overlap, scene: drum}\n"
                                   "- {name: c, measure: overlap, scene: drum, overlap: stall}\n"
                                   "- {name: d, measure: overlap, scene: drum}\n"
                                   "- {name: e, measure: overlap, scene: drum}\n";

static void write_five_studies(void) {
    add_driver("tree", "overlap-polyhedron-stall");
    put("c.yaml", five_studies);
}

// Starts a run of the five studies, and returns when it is stuck in the third.
static pid_t start_stalled_run(const char *shard) {
    write_five_studies();
    pid_t pid = fork();
    if (pid == 0) {
        setenv("FAKE_STALL", "1", 1);
        dup2(open("messages", O_WRONLY | O_CREAT, 0666), STDERR_FILENO);
        execl(DEMBENCH, DEMBENCH, "run", "c.yaml", "--out", "out", "--shard", shard, NULL);
        _exit(127);
    }
    for (int i = 0; i < PATIENCE && calls("stall") < 2; i++) {
        usleep(10000);
    }
    assert_int_equal(calls("stall"), 2);
    return pid;
}

// A zombie has no command line.
static bool is_running(long pid) {
    return strstr(text_of(printf_kept("/proc/%ld/cmdline", pid)), "stall") != NULL;
}

// Signals the run, and checks that it ends so, and with it the driver and the driver's child.
static void end_run(pid_t pid, int number) {
    int status = 0;
    assert_int_equal(kill(pid, number), 0);
    assert_int_equal(waitpid(pid, &status, 0), pid);
    assert_true(WIFSIGNALED(status) && WTERMSIG(status) == number);
    for (const char *line = text_of("log"); *line; line = strchr(line, '\n') + 1) {
        long driver = strtol(line, NULL, 10);
        for (int i = 0; i < PATIENCE && is_running(driver); i++) {
            usleep(10000);
        }
        assert_false(is_running(driver));
    }
}

static void assert_next_run_does_the_rest(void) {
    int finished = count_records("");
    const char *before = text_of("out/results.jsonl");
    put("log", "");
    run(0, five_studies);
    assert_int_equal(calls("--scene"), 5 - finished);
    assert_int_equal(count_records("'status': 'ok'"), 5);
    assert_int_equal(count_records(""), 5);
    assert_memory_equal(text_of("out/results.jsonl"), before, strlen(before));
}

static void kill_9_keeps_the_finished_records(void **state) {
    (void)state;
    end_run(start_stalled_run("1/1"), SIGKILL);
    assert_int_equal(count_records(""), 2);
    assert_next_run_does_the_rest();
}

static void ctrl_c_records_no_failure(void **state) {
    (void)state;
    end_run(start_stalled_run("1/1"), SIGINT);
    assert_has(text_of("messages"), "the same command does the rest");
    assert_int_equal(count_records(""), 2);
    assert_next_run_does_the_rest();
}

static void a_second_run_on_the_folder_is_refused(void **state) {
    (void)state;
    pid_t first = start_stalled_run("1/1");
    assert_has(run(2, five_studies)->messages, "another run");
    dembench(2, "run", "c.yaml", "--out", "out", "--fresh");
    dembench(2, "run", "c.yaml", "--out", "out", "--shard", "2/2");
    end_run(first, SIGTERM);
    assert_int_equal(count_records(""), 2);
}

static void shards_share_a_folder_but_no_case(void **state) {
    (void)state;
    pid_t first = start_stalled_run("1/2");
    dembench(2, "run", "c.yaml", "--out", "out", "--shard", "2/3"); // it has the study e too
    assert_has(dembench(0, "run", "c.yaml", "--out", "out", "--shard", "2/2")->messages,
               "2 cases are left");
    assert_true(has_warning(only_record("'study': 'd'"), "Another shard"));
    assert_false(has_warning(only_record("'study': 'a'"), "Another shard"));
    end_run(first, SIGKILL);
    assert_int_equal(count_records(""), 3);
    assert_next_run_does_the_rest();
}

static void a_torn_last_line_is_cut_off(void **state) {
    (void)state;
    write_five_studies();
    run(0, five_studies);
    off_t size = (off_t)strlen(text_of("out/results.jsonl"));
    assert_int_equal(truncate("out/results.jsonl", size - 1), 0);
    run(0, five_studies); // only the line break was missing
    assert_int_equal(calls("--scene"), 5);
    assert_int_equal(count_records(""), 5);
    assert_int_equal(truncate("out/results.jsonl", size - 40), 0);
    run(0, five_studies);
    assert_int_equal(calls("--scene"), 6);
    assert_int_equal(count_records("'status': 'ok'"), 5);
}

// A limit on file size fails a write part of the way, as a full disk does.
static void a_full_disk_leaves_whole_records(void **state) {
    (void)state;
    write_five_studies();
    const char *limited = "ulimit -f 9 && exec \"$0\" run c.yaml --out out";
    assert_has(run_program(1, (const char *[]){"/bin/sh", "-c", limited, DEMBENCH, NULL})->messages,
               "results.jsonl: cannot be written");
    assert_in_range(count_records(""), 1, 4);
    assert_next_run_does_the_rest();
}

static void an_unwritable_folder_is_refused_first(void **state) {
    (void)state;
    write_five_studies();
    assert_has(dembench(2, "run", "c.yaml", "--out", "c.yaml/out")->messages, "c.yaml");
    assert_int_equal(mkdir("out", 0777), 0);
    assert_int_equal(mkdir("out/results.jsonl", 0777), 0);
    assert_has(run(2, five_studies)->messages, "cannot be written");
    assert_false(file_exists("log"));
}

static void changed_inputs_are_never_mixed_in(void **state) {
    (void)state;
    put("bed.yaml", "one");
    run(0, "most_repeats: 1\nstudies: [{measure: overlap, scene: bed.yaml}]");
    // Another case on the same scene and library, so that no id is shared.
    const char *other =
        "most_repeats: 1\nstudies: [{measure: overlap, scene: bed.yaml, overlap: quick}]";
    put("bed.yaml", "two");
    assert_has(run(2, other)->messages, "scene bed.yaml");
    put("bed.yaml", "one");
    put("tree/scalar/lib.so", "faster kernels");
    assert_has(run(2, other)->messages, "'scalar/lib.so' has changed");
    const char *before = text_of("out/results.jsonl");
    dembench(0, "run", "c.yaml", "--out", "out", "--fresh");
    assert_string_equal(text_of("out/earlier-1/results.jsonl"), before);
    assert_int_equal(count_records(""), 1);
    only_record("'overlap': 'quick'");
}

static void a_change_during_the_run_stops_it(void **state) {
    (void)state;
    put("bed.yaml", "one");
    add_driver("tree", "overlap-polyhedron-meddler");
    const char *campaign = "studies: [{measure: overlap, scene: bed.yaml, overlap: meddler}]";
    setenv("FAKE_MEDDLE", "bed.yaml", 1);
    assert_has(run(1, campaign)->messages, "bed.yaml changed while the campaign ran");
    setenv("FAKE_MEDDLE", "tree/scalar/lib.so", 1);
    assert_has(run(1, campaign)->messages, "lib.so changed while the campaign ran");
    assert_int_equal(count_records(""), 0);
}

static void a_byte_order_mark_hides_no_record(void **state) {
    (void)state;
    static const char campaign[] =
        "most_repeats: 1\nstudies: [{name: a, measure: overlap, scene: drum}]";
    run(0, campaign);
    const char *line = text_of("out/results.jsonl");
    // With its line break, and without, when it could be taken for a torn line.
    for (int cut = 0; cut < 2; cut++) {
        put("out/results.jsonl", printf_kept("\xEF\xBB\xBF%.*s", (int)strlen(line) - cut, line));
        put("log", "");
        assert_null(strstr(run(0, campaign)->messages, "no records"));
        assert_int_equal(calls("--scene"), 0);
        assert_string_equal(text_of("out/results.jsonl") + 3, line);
    }
    put("out/results.jsonl", "\xFF\xFE{");
    assert_has(run(2, campaign)->messages, "results.jsonl: is saved as UTF-16");
    assert_has(dembench(2, "report", "out")->messages, "results.jsonl: is saved as UTF-16");
    assert_string_equal(text_of("out/results.jsonl"), "\xFF\xFE{");
}

static void closed_streams_leave_only_records(void **state) {
    (void)state;
    static const char *const closings[] = {">&- 2>&-", "<&- >&- 2>&-", "<&- 2>&-", "<&- >&-"};
    write_five_studies();
    for (size_t i = 0; i < sizeof closings / sizeof *closings; i++) {
        const char *command =
            printf_kept("exec \"$0\" run c.yaml --out out --fresh %s", closings[i]);
        const char *program = DEMBENCH;
        run_program(0, (const char *[]){"/bin/sh", "-c", command, program, NULL});
        assert_int_equal(count_records(""), 5);
        assert_int_equal(count_records("'status': 'ok'"), 5);
        assert_string_equal(text_of("out/.lock"), "");
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        BENCH_TEST(kill_9_keeps_the_finished_records),
        BENCH_TEST(ctrl_c_records_no_failure),
        BENCH_TEST(a_second_run_on_the_folder_is_refused),
        BENCH_TEST(shards_share_a_folder_but_no_case),
        BENCH_TEST(a_torn_last_line_is_cut_off),
        BENCH_TEST(a_byte_order_mark_hides_no_record),
        BENCH_TEST(closed_streams_leave_only_records),
        BENCH_TEST(a_full_disk_leaves_whole_records),
        BENCH_TEST(an_unwritable_folder_is_refused_first),
        BENCH_TEST(changed_inputs_are_never_mixed_in),
        BENCH_TEST(a_change_during_the_run_stops_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
