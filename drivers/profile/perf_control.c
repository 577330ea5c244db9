#include "drivers/profile/perf_control.h"

#include "support/files.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { PATIENCE_MILLISECONDS = 10000 };

static void tell(perf_control *control, const char *command) {
    struct pollfd answer = {.fd = control->answers, .events = POLLIN};
    char text[16];
    control->broken =
        control->broken || !write_fully(control->commands, command, strlen(command)) ||
        poll(&answer, 1, PATIENCE_MILLISECONDS) != 1 || read(answer.fd, text, sizeof text) <= 0;
}

static void enable(step_marks *marks, const worker *self) {
    if (self->thread == 0) {
        tell((perf_control *)marks, "enable\n");
    }
    team_barrier(self);
}

static void disable(step_marks *marks, const worker *self) {
    if (self->thread == 0) {
        tell((perf_control *)marks, "disable\n");
    }
    team_barrier(self);
}

static int open_pipe(const char *path, int direction, failure *error) {
    struct stat about;
    if (stat(path, &about) != 0 || !S_ISFIFO(about.st_mode)) {
        refuse(error, "--perf-control: %s is not a named pipe; make it with mkfifo", path);
        return -1;
    }
    int file = open(path, direction | O_NONBLOCK | O_CLOEXEC);
    if (file < 0) {
        refuse(error, "--perf-control: %s: %s", path,
               errno == ENXIO ? "no perf reads it; give perf the same pipes with --control"
                              : strerror(errno));
    }
    return file;
}

bool perf_control_open(perf_control *control, const char *pipes, failure *error) {
    static const char prefix[] = "fifo:";
    const char *comma = strchr(pipes, ',');
    if (strncmp(pipes, prefix, strlen(prefix)) != 0 || !comma) {
        return refuse(error, "--perf-control: '%s' is not fifo:COMMANDS,ANSWERS", pipes);
    }
    pipes += strlen(prefix);
    char *first = formatted("%.*s", (int)(comma - pipes), pipes);
    *control = (perf_control){{enable, disable}, open_pipe(first, O_WRONLY, error), -1};
    free(first);
    if (control->commands >= 0 && (control->answers = open_pipe(comma + 1, O_RDONLY, error)) < 0) {
        close(control->commands);
    }
    (void)signal(SIGPIPE, SIG_IGN); // should perf end first
    return control->answers >= 0;
}

bool perf_control_close(perf_control *control, failure *error) {
    close(control->commands);
    close(control->answers);
    return !control->broken || fail(error, "--perf-control: perf did not answer");
}
