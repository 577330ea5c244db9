// Energy from a stand-in for powercap's files, whose meters move by 3 J and 2 J in each step.
#include "tests/counters/hybrid.h"
#include "tests/counters/passes.h"

#include <time.h>

static const char *const zones[][2] = {{"intel-rapl:0", "package-0"},
                                       {"intel-rapl:1", "package-1"},
                                       {"intel-rapl:0:0", "dram"},
                                       {"intel-rapl:2", "psys"},
                                       {"intel-rapl-mmio:0", "package-0"}};
enum { ZONES = sizeof zones / sizeof *zones };

static long long meter_range, steps_taken;

static void write_zone(int zone, const char *name, long long number) {
    char *file = formatted("%s/%s", zones[zone][0], name);
    char *text =
        strcmp(name, "name") ? formatted("%lld\n", number) : formatted("%s\n", zones[zone][1]);
    write_sysfs_file("class/powercap", file, text);
    free(text);
    free(file);
}

// They begin 4 J before the end of their range.
static void show_meters(void) {
    for (int zone = 0; zone < ZONES; zone++) {
        write_zone(zone, "energy_uj",
                   (meter_range - 4000000 + steps_taken * (zone ? 2 : 3) * 1000000) % meter_range);
    }
}

static void add_zones(long long microjoules) {
    meter_range = microjoules;
    steps_taken = 0;
    for (int zone = 0; zone < ZONES; zone++) {
        write_zone(zone, "name", 0);
        write_zone(zone, "max_energy_range_uj", meter_range);
    }
    show_meters();
}

static void sleep_only(const worker *self) {
    (void)self;
    nanosleep(&(struct timespec){.tv_nsec = 6000000}, NULL);
}

static void step(const worker *self) {
    sleep_only(self);
    if (self->thread == 0) {
        steps_taken++;
        show_meters();
    }
}

static json_t *count(void (*stage)(const worker *self), void (*between)(const worker *self),
                     long steps) {
    counted_work work = {.stage = stage, .between = between, .threads = 2, .steps = steps};
    return count_work(work, "energy", NULL);
}

static void packages_alone_count_and_may_wrap_around(void **state) {
    (void)state;
    add_zones(262143328850);
    json_t *report = count(step, step, 1);
    const json_t *energy = at(report, "energy");
    expect_near(number(energy, "value"), 5, 1e-9);
    assert_string_equal(json_get_text(energy, "source", ""), "powercap");
    assert_string_equal(json_get_text(energy, "covers", ""), "all CPU packages");
    assert_true(json_is_null(at(energy, "per_thread")));
    assert_false(json_get_flag(energy, "estimated"));
    json_decref(report);
}

// Three intervals and the two gaps between them use 25 J. Each gap lasts at least 6 ms.
static void intervals_get_a_share_of_the_energy_of_their_window(void **state) {
    (void)state;
    add_zones(262143328850);
    json_t *report = count(step, step, 3);
    expect_between(number(at(report, "energy"), "total"), 0.01, 24.99);
    json_decref(report);
}

static void expect_refusal(void (*stage)(const worker *self), const char *words) {
    json_t *report = count(stage, NULL, 1);
    expect_missing(at(report, "energy"), words);
    json_decref(report);
}

static void a_meter_that_cannot_be_trusted_gives_a_reason(void **state) {
    (void)state;
    expect_refusal(sleep_only, "powercap: it has no zone of a package");
    add_zones(5000000);
    expect_refusal(step, "gone round twice");
    add_zones(262143328850);
    expect_refusal(sleep_only, "stayed at zero");
    write_sysfs_file("class/powercap", "intel-rapl:1/energy_uj", "");
    expect_refusal(sleep_only, "keep for root");
}

// With no step at all, no time can pass on the meter.
static void a_short_window_is_refused_and_a_longer_one_repeated(void **state) {
    (void)state;
    add_zones(262143328850);
    json_t *report = count(step, NULL, 0);
    expect_missing(at(report, "energy"), "use more frames");
    json_decref(report);

    failure error;
    counter_session *session = counters_open("energy", NULL, 1, &error);
    double seconds = 0;
    do {
        counters_attach(session, 0, 0);
        counters_start(session, 0);
        step(&(worker){.threads = 1});
        counters_stop(session, 0);
        counters_detach(session, 0);
    } while (counters_need_more(session, 0, seconds += 0.1));
    report = counters_report(session, 1, 0.1);
    expect_near(number(at(report, "energy"), "steps"), 3, 0);
    expect_near(number(at(report, "energy"), "value"), 5, 1e-9);
    json_decref(report);
    counters_close(session);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        HYBRID_TEST(packages_alone_count_and_may_wrap_around),
        HYBRID_TEST(intervals_get_a_share_of_the_energy_of_their_window),
        HYBRID_TEST(a_meter_that_cannot_be_trusted_gives_a_reason),
        HYBRID_TEST(a_short_window_is_refused_and_a_longer_one_repeated),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
