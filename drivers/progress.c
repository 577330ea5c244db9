#include "drivers/progress.h"

#include "support/clock.h"

#include <stdbool.h>
#include <stdio.h>
#include <unistd.h>

void show_progress(const char *task, long done, long steps) {
    static struct {
        const char *task;
        double began, shown;
        long done_at_first;
    } last;
    double now = clock_seconds();
    if (task != last.task) {
        last.task = task;
        last.began = now;
        last.shown = 0;
        last.done_at_first = done;
    }
    bool terminal = isatty(STDERR_FILENO);
    bool due = last.shown == 0 ? now - last.began > 1 && done < steps
                               : done == steps || now - last.shown > (terminal ? 0.2 : 10);
    if (!due) {
        return;
    }
    last.shown = now;
    double left = (now - last.began) / (double)(done - last.done_at_first) * (double)(steps - done);
    fprintf(stderr, "%s%s: step %ld of %ld, about %.0f s left%s", terminal ? "\r\033[K" : "", task,
            done, steps, left, terminal && done < steps ? "" : "\n");
}
