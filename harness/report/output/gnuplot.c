#include "harness/report/output/gnuplot.h"

#include "support/files.h"
#include "support/process.h"

#include <errno.h>
#include <sched.h>

// Starting gnuplot and finding its fonts costs as much as a few plots.
enum { LEAST_PLOTS_EACH = 4, MOST_PROCESSES = 8 };

static size_t process_count(size_t plots) {
    cpu_set_t allowed;
    size_t cpus = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? (size_t)CPU_COUNT(&allowed)
                                                                      : MOST_PROCESSES;
    size_t count = 1 + plots / LEAST_PLOTS_EACH;
    count = count < cpus ? count : cpus;
    count = count < MOST_PROCESSES ? count : MOST_PROCESSES;
    return count < plots ? count : plots;
}

static const char *const environment[] = {"LC_ALL=C.UTF-8", "GNUTERM=svg", NULL};

// For every `stride`-th plot from `first` on.
static process_request request_for(pool *memory, const char *folder, text_list names, size_t first,
                                   size_t stride) {
    text_list arguments = {0};
    APPEND(memory, arguments, "gnuplot");
    APPEND(memory, arguments, "--default-settings"); // not the user's ~/.gnuplot
    for (size_t i = first; i < names.count; i += stride) {
        APPEND(memory, arguments, pool_text(memory, "%s.gp", names.at[i]));
    }
    APPEND(memory, arguments, NULL);
    return (process_request){arguments.at, environment, .folder = folder};
}

// gnuplot stops at the first script that fails, which must not cost the plots after it.
static void draw_singly(pool *memory, const char *folder, text_list names, size_t first,
                        size_t stride) {
    for (size_t i = first; i < names.count; i += stride) {
        process_request request = request_for(memory, folder, names, i, names.count);
        process_result outcome;
        process_run(&request, &outcome, &(failure){0});
        process_result_free(&outcome);
    }
}

const char *gnuplot_draw(pool *memory, const char *folder, text_list names) {
    if (names.count == 0) {
        return NULL;
    }
    size_t count = process_count(names.count);
    process_request requests[MOST_PROCESSES];
    process_result outcomes[MOST_PROCESSES];
    for (size_t p = 0; p < count; p++) {
        requests[p] = request_for(memory, folder, names, p, count);
    }
    failure error = {0};
    bool drawn = process_run_together(requests, outcomes, (int)count, &error);
    bool missing = outcomes[0].end == PROCESS_NOT_STARTED && outcomes[0].status == ENOENT;
    for (size_t p = 0; p < count; p++) {
        if (outcomes[p].end == PROCESS_EXITED && outcomes[p].status != 0) {
            draw_singly(memory, folder, names, p, count);
        }
        process_result_free(&outcomes[p]);
    }

    if (missing) {
        return "No plot was drawn, because gnuplot is not installed (Debian's gnuplot-nox). Their "
               "scripts and data are in plots/; install it and run dembench report again.";
    }
    if (!drawn) {
        return pool_text(memory, "Some plots were not drawn: %s", error.message);
    }
    if (!file_exists(pool_text(memory, "%s/%s.png", folder, names.at[0]))) {
        return "This gnuplot has no Cairo terminals, so the plots are SVG only.";
    }
    return NULL;
}
