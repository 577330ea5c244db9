// Speaks the drivers' protocol without simulating anything, so that the harness can be tested
// against known times and faults. Its file name says which driver it is, and how it behaves.
//
// Each measurement appends its command line to $FAKE_LOG. A scene is "drum", or a file whose text
// is its hash.
#include "support/files.h"
#include "support/json.h"
#include "support/string_list.h"

#include <fcntl.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char **words;

static const char *flag(const char *name, const char *otherwise) {
    for (int i = 1; words[i]; i++) {
        if (strcmp(words[i], name) == 0) {
            return words[i + 1] ? words[i + 1] : "";
        }
    }
    return otherwise;
}

static const char *option(const char *prefix) {
    for (int i = 1; words[i]; i++) {
        if (strncmp(words[i], prefix, strlen(prefix)) == 0) {
            return words[i] + strlen(prefix);
        }
    }
    return NULL;
}

// Whether this is that variant's driver, or a whole step with it.
static bool is(const char *variant) {
    const char *dash = strrchr(basename(words[0]), '-');
    return strcmp(dash ? dash + 1 : flag("--overlap", "plain"), variant) == 0;
}

static const char *overlap(void) {
    const char *file = basename(words[0]);
    return strstr(file, "overlap") ? strrchr(file, '-') + 1 : flag("--overlap", "plain");
}

static int print(json_t *answer) {
    json_dumpf(answer, stdout, JSON_INDENT(1));
    json_decref(answer);
    return 0;
}

static int describe(void) {
    const char *file = basename(words[0]);
    if (strcmp(file, "simulation") == 0) {
        return print(json_pack("{ss ss s[{ss}]}", "family", "step", "name", "cpu", "options",
                               "name", "frames"));
    }
    json_t *options = is("filter")
                          ? json_pack("[{ss s[ss]}]", "name", "exact", "choices", "plain", "quick")
                      : is("grid") ? json_pack("[{ss}]", "name", "skin")
                                   : json_array();
    const char *shape = strstr(file, "sphere") ? "sphere" : "polyhedron";
    return print(json_pack("{ss# ss ss? sb sb so}", "family", file, (int)strcspn(file, "-"), "name",
                           strrchr(file, '-') + 1, "shape", strstr(file, "overlap") ? shape : NULL,
                           "peer", is("libccd") || is("lammps"), "approximate", is("rough"),
                           "options", options));
}

static json_t *read_scene(void) {
    const char *scene = flag("--scene", "");
    long grains = strtol(flag("--grains", "100"), NULL, 10);
    failure error = {0};
    char *text = strcmp(scene, "drum") == 0 ? formatted("d") : file_read(scene, NULL, &error);
    if (option("skin=-") || option("frames=-")) {
        refuse(&error, "it must not be negative");
    } else if (text && strstr(text, "novel") && strstr(words[0], "/old/")) {
        refuse(&error, "unknown key");
    } else if (grains < 10) {
        refuse(&error, "too few grains");
    }
    json_t *facts = error.kind
                        ? NULL
                        : json_pack("{ss so ss sI sI ss ss? ss ss si}", "tile_hash", "711e",
                                    "scene_hash", json_formatted("%s%ld", text, grains), "shape",
                                    flag("--shape", "polyhedron"), "bodies", (json_int_t)grains + 4,
                                    "grains", (json_int_t)grains, "broadphase", "grid", "overlap",
                                    is("lammps") ? NULL : overlap(), "summation", "gather",
                                    "integrator", "verlet", "frames", 10);
    json_object_set_new(facts, "dt", json_real(0.01));
    if (text && strstr(text, "lasts")) {
        json_object_update_new(
            facts, json_pack("{sf s[ss]}", "duration", 1.0, "probe_columns", "left", "gone"));
    }
    fputs(error.message, stderr);
    free(text);
    return facts;
}

// Returns how many lines the log then has with this driver's name.
static int log_call(void) {
    const char *path = getenv("FAKE_LOG");
    char *command = strings_joined((const char *const *)words, " ");
    int log = open(path ? path : "/dev/null", O_WRONLY | O_CREAT | O_APPEND, 0666);
    char *line = formatted("%d %s\n", (int)getpid(), command);
    write_fully(log, line, strlen(line));
    close(log);
    failure ignored;
    char *text = file_read(path ? path : "/dev/null", NULL, &ignored);
    int calls = 0;
    for (const char *at = text; at && (at = strstr(at, words[0])); at++) {
        calls++;
    }
    free(text);
    free(line);
    free(command);
    return calls;
}

static void misbehave(bool verify) {
    if (is("crash") || (is("flaky") && !verify)) {
        fputs("last words \xff\n", stderr);
        raise(SIGKILL);
    }
    if (is("greedy")) {
        static volatile char hoard[300 << 20];
        for (size_t i = 0; i < sizeof hoard; i += 4096) {
            hoard[i] = 1;
        }
    }
    if (is("stall") && getenv("FAKE_STALL") && fork() == 0) {
        log_call(); // a child of the driver, which must not outlive the harness either
    }
    while (is("hang") || is("greedy") || (is("stall") && getenv("FAKE_STALL"))) {
        pause();
    }
    // Changes a file under the harness's feet.
    if (is("meddler") && getenv("FAKE_MEDDLE")) {
        failure ignored;
        file_write(getenv("FAKE_MEDDLE"), "changed", 7, &ignored);
    }
}

static double step_seconds(long threads, int calls) {
    double seconds = is("quick") ? 0.5e-3 : is("rough") || is("wrong") ? 1e-5 : 1e-3;
    seconds *= is("noisy") ? 1 + calls % 3 : 1;
    seconds *= option("skin=0.2") && !getenv("FAKE_BEST_SKIN") ? 0.8 : 1;
    if (getenv("FAKE_BEST_SKIN")) {
        double skin = option("skin=") ? strtod(option("skin="), NULL) : 0.1;
        seconds *= 1 + fabs(log2((skin + 1e-9) / strtod(getenv("FAKE_BEST_SKIN"), NULL))) / 10;
    }
    return seconds / (double)threads;
}

static int measure(json_t *answer) {
    int calls = log_call();
    bool verify = !flag("--no-verify", NULL);
    misbehave(verify);
    long threads = strtol(flag("--threads", "1"), NULL, 10);
    json_t *placement = json_array();
    for (long thread = 0; thread < threads; thread++) {
        long first = strtol(flag("--pin-from", "0"), NULL, 10);
        json_array_append_new(placement, json_integer(is("huddle") ? 0 : first + thread));
    }
    double seconds = is("timeless") ? 0 : step_seconds(threads, calls);
    bool wrong = is("wrong") && verify;
    json_object_update_new(
        answer,
        json_pack("{ss ss? sb s[fff] sf s{si} si so s{sf} s[]}", "status", wrong ? "wrong" : "ok",
                  "reason", wrong ? "pair 3 differs" : NULL, "verified", verify, "samples", seconds,
                  0.9 * seconds, 5 * seconds, "cold_seconds", 2 * seconds, "work", "contacts", 0,
                  "peak_memory_bytes", verify ? 9000000 : 2000000, "placement", placement,
                  "options", "skin", 0.1, "warnings"));
    puts(is("babble") ? "{not JSON" : "a launcher's greeting");
    if (is("babble")) {
        json_decref(answer);
        return 0;
    }
    return print(answer);
}

// test_runs.c describes the run. A snapshot holds the step that it was taken at.
static int simulate(json_t *answer) {
    log_call();
    failure error;
    char *snapshot = flag("--resume", NULL) ? file_read(flag("--resume", ""), NULL, &error) : NULL;
    long first = snapshot ? strtol(snapshot, NULL, 10) : 0;
    long end = flag("--steps", NULL) ? first + strtol(flag("--steps", ""), NULL, 10) : 100;
    const char *stall = getenv("FAKE_STALL_AT");
    while (stall && first == strtol(stall, NULL, 10)) {
        pause();
    }
    char *path = formatted("%s/probes.csv", flag("--out", ""));
    FILE *probes = allocated(fopen(path, "a"));
    fputs(first ? "" : "time,left,gone\n0,100,\n", probes);
    double seconds = 0;
    double updates = 0;
    for (long step = first + 1; step <= end; step++) {
        seconds += step <= 50 ? 1e-3 : 3e-3;
        updates += step <= 50 ? 100 : 60;
        if (step % 10 == 0) {
            fprintf(probes, "%g,%ld,\n", (double)step / 100, 100 - step / 2);
        }
    }
    fclose(probes);
    char *reached = formatted("%ld", end);
    if (flag("--snapshot", NULL)) {
        file_write(flag("--snapshot", ""), reached, strlen(reached), &error);
    }
    free(reached);
    free(path);
    free(snapshot);
    json_object_update_new(answer,
                           json_pack("{sI sf sf}", "steps", (json_int_t)(end - first), "seconds",
                                     seconds, "updates_per_second", updates / seconds));
    return print(answer);
}

int main(int argc, char **argv) {
    (void)argc;
    words = argv;
    if (flag("--describe", NULL)) {
        return describe();
    }
    json_t *facts = read_scene();
    if (!facts) {
        return FAILURE_INPUT;
    }
    if (flag("picture", NULL)) {
        json_decref(facts);
        return puts("<svg xmlns=\"http://www.w3.org/2000/svg\"/>") < 0;
    }
    if (flag("prepare", NULL) && strstr(json_get_text(facts, "scene_hash", ""), "explodes")) {
        json_decref(facts);
        fputs("body 7 is at NaN\n", stderr);
        return FAILURE_RUN;
    }
    if (flag("simulate", NULL)) {
        return simulate(facts);
    }
    return flag("check", NULL) || flag("prepare", NULL) ? print(facts) : measure(facts);
}
