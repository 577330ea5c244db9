// The perf back end against the kernel's software events, and a PMU where there is one.
#include "tests/counters/hybrid.h"
#include "tests/counters/passes.h"

#include <linux/perf_event.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { PAGES = 200, TURNS = 1000000 };

static bool kernel_counts(uint32_t type, uint64_t event) {
    struct perf_event_attr attributes = {.type = type,
                                         .size = sizeof attributes,
                                         .config = event,
                                         .exclude_kernel = 1,
                                         .exclude_hv = 1};
    int file = (int)syscall(SYS_perf_event_open, &attributes, 0, -1, -1, 0);
    return file >= 0 && close(file) == 0;
}

// A sanitizer would fault in pages of its own.
__attribute__((no_sanitize("address"))) static void touch_pages(const worker *self) {
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    size_t size = page * PAGES * (size_t)(self->thread + 1);
    volatile char *memory =
        mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    madvise((void *)memory, size, MADV_NOHUGEPAGE);
    for (size_t offset = 0; offset < size; offset += page) {
        memory[offset] = 1;
    }
    munmap((void *)memory, size);
}

static void page_faults_are_those_of_each_threads_stage(void **state) {
    (void)state;
    counted_work work = {.stage = touch_pages, .between = touch_pages, .threads = 3, .steps = 4};
    json_t *report = count_work(work, "task-clock,r0000,page-faults", NULL);
    const json_t *faults = at(report, "page-faults");
    assert_string_equal(json_get_text(faults, "source", ""), "perf");
    for (size_t thread = 0; thread < 3; thread++) {
        expect_near(item(faults, "per_thread", thread), PAGES * (double)(thread + 1), 0.03);
    }
    assert_true(number(at(report, "task-clock"), "value") > 0);
    json_decref(report);
}

// The first kind's PMU is the kernel's own, whose event number 2 is a page fault.
static void events_are_opened_on_the_pmu_of_the_threads_core(void **state) {
    (void)state;
    add_two_kinds("cpu_core", PERF_TYPE_SOFTWARE, "cpu_atom", 9999);
    counted_work work = {.stage = touch_pages, .threads = 1, .steps = 4};
    json_t *report = count_work(work, "r02,instructions", "perf");
    expect_missing(at(report, "instructions"), "pin the threads");
    json_decref(report);

    team_run(2, pin_in_order, NULL);
    report = count_work(work, "r02", "perf");
    expect_near(number(at(report, "r02"), "value"), PAGES, 0.03);
    json_decref(report);

    work.threads = 2;
    report = count_work(work, "r02,page-faults", "perf");
    expect_missing(at(report, "r02"), "different kinds of core");
    expect_near(number(at(report, "page-faults"), "value"), 3 * PAGES, 0.03);
    json_decref(report);
}

// The time-stamp counter is the one named event that virtual machines have. Its PMU refuses to
// leave out the kernel.
static void a_named_event_of_this_machine_is_counted(void **state) {
    (void)state;
    counted_work work = {.stage = touch_pages, .threads = 2, .steps = 4};
    json_t *report = count_work(work, "msr/tsc/", NULL);
    const char *reason = json_get_text(at(report, "msr/tsc/"), "reason", "");
    if (strstr(reason, "forbidden") || strstr(reason, "no PMU msr")) {
        json_decref(report);
        skip();
    }
    assert_true(item(at(report, "msr/tsc/"), "per_thread", 1) > 100 * PAGES);
    json_decref(report);
}

static void more_threads_than_the_soft_limit_of_files_are_counted(void **state) {
    (void)state;
    struct rlimit limit;
    getrlimit(RLIMIT_NOFILE, &limit);
    int first_free = dup(STDOUT_FILENO);
    close(first_free);
    limit.rlim_cur = (rlim_t)first_free + 2;
    assert_int_equal(setrlimit(RLIMIT_NOFILE, &limit), 0);
    counted_work work = {.stage = touch_pages, .between = team_barrier, .threads = 3, .steps = 1};
    json_t *report = count_work(work, "page-faults", "perf");
    expect_near(number(at(report, "page-faults"), "value"), 6 * PAGES, 0.03);
    json_decref(report);
}

static double thread_nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return 1e9 * (double)now.tv_sec + (double)now.tv_nsec;
}

static void first_thread_works(const worker *self) {
    double end = thread_nanoseconds() + 2e7;
    while (self->thread == 0 && thread_nanoseconds() < end) {
    }
    team_barrier(self);
}

static void waiting_at_a_barrier_is_not_counted(void **state) {
    (void)state;
    counted_work work = {.stage = first_thread_works, .threads = 2, .steps = 3};
    json_t *report = count_work(work, "task-clock", "perf");
    const json_t *clock = at(report, "task-clock");
    assert_true(item(clock, "per_thread", 0) > 1.5e7);
    assert_true(item(clock, "per_thread", 1) < 0.25 * item(clock, "per_thread", 0));
    assert_false(json_get_flag(clock, "includes_waiting"));
    json_decref(report);
}

static void turn(const worker *self) {
    for (volatile int i = 0; i < TURNS * (self->thread + 1); i++) {
    }
}

static void instructions_are_counted_or_null_with_a_reason(void **state) {
    (void)state;
    counted_work work = {.stage = turn, .threads = 2, .steps = 2};
    json_t *report = count_work(work, "instructions,l2-misses,task-clock", "perf");
    const json_t *entry = at(report, "instructions");
    if (!kernel_counts(PERF_TYPE_HARDWARE, PERF_COUNT_HW_INSTRUCTIONS)) {
        expect_missing(entry, "no PMU");
    } else if (json_is_null(at(entry, "value"))) {
        expect_missing(entry, "on thread"); // a hypervisor's PMU that counts nothing
    } else {
        expect_between(item(entry, "per_thread", 0), 3.0 * TURNS, 60.0 * TURNS);
        expect_near(item(entry, "per_thread", 1), 2 * item(entry, "per_thread", 0), 0.2);
    }
    expect_missing(at(report, "l2-misses"), "no generic event");
    assert_true(number(at(report, "task-clock"), "value") > 0);
    json_decref(report);
}

static void wrapped_back_ends_say_when_their_wrapper_is_absent(void **state) {
    (void)state;
    counted_work work = {.stage = turn, .threads = 1, .steps = 1};
    counters_prepare("likwid");
    json_t *report = count_work(work, "cycles", "likwid");
    expect_missing(at(report, "cycles"), "not running under likwid-perfctr");
    json_decref(report);
    assert_null(count_work(work, "cycles", "vtune"));
    assert_null(count_work(work, "cycles,", NULL));
}

int main(void) {
    if (!kernel_counts(PERF_TYPE_SOFTWARE, PERF_COUNT_SW_TASK_CLOCK)) {
        puts("Skipped: perf events are forbidden here");
        return 77;
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(page_faults_are_those_of_each_threads_stage),
        HYBRID_TEST(events_are_opened_on_the_pmu_of_the_threads_core),
        cmocka_unit_test(a_named_event_of_this_machine_is_counted),
        cmocka_unit_test(more_threads_than_the_soft_limit_of_files_are_counted),
        cmocka_unit_test(waiting_at_a_barrier_is_not_counted),
        cmocka_unit_test(instructions_are_counted_or_null_with_a_reason),
        cmocka_unit_test(wrapped_back_ends_say_when_their_wrapper_is_absent),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
